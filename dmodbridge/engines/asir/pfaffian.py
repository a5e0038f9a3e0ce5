"""The Pfaffian system in Asir, by mt_mm's `find_macaulay` and `find_pfaffian`."""

from dmodbridge.engines.asir.script import weyl_script, with_helpers
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_pfaffian
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmb_pfaffian", driver="pfaffian.rr")


def parse(question: Question, output: str) -> Pfaffian:
    return parse_pfaffian(question, with_helpers(output))


ROUTES = (script_route(render, parse),)
