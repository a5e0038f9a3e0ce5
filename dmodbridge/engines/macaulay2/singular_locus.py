"""The singular locus in Macaulay2, by elimination from the characteristic ideal."""

from dmodbridge.engines.macaulay2.script import weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_singular_locus
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbSingularLocus(I)")


ROUTES = (script_route(render, parse_singular_locus),)
