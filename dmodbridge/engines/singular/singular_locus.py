"""The singular locus in Singular, by dmodloc's `DsingularLocus`."""

from dmodbridge.engines.routes import script_route
from dmodbridge.engines.singular.script import weyl_script
from dmodbridge.engines.weyl_replies import parse_singular_locus
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbSingularLocus(I)")


ROUTES = (script_route(render, parse_singular_locus),)
