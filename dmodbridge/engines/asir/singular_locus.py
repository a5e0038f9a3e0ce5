"""The singular locus in Asir, by elimination from the characteristic ideal."""

from dmodbridge.engines.asir.script import weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_singular_locus
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmb_singular_locus")


ROUTES = (script_route(render, parse_singular_locus),)
