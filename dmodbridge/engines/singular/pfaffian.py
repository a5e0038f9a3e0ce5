"""The Pfaffian system in Singular, by reduction in the rational Weyl algebra."""

from dmodbridge.engines.routes import script_route
from dmodbridge.engines.singular.script import weyl_script
from dmodbridge.engines.weyl_replies import parse_pfaffian
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbPfaffian(I)", ["dmbpfaffian.lib"])


ROUTES = (script_route(render, parse_pfaffian),)
