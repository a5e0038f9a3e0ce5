"""The Weyl closure in Singular, by localising at each factor of the singular locus."""

from dmodbridge.engines.routes import script_route
from dmodbridge.engines.singular.script import weyl_script
from dmodbridge.engines.weyl_replies import parse_weyl_closure
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbWeylClosure(I)", ["dmbclosure.lib"])


ROUTES = (script_route(render, parse_weyl_closure, parameters="slow"),)
