"""The Pfaffian system in Macaulay2, by ConnectionMatrices."""

from dmodbridge.engines.macaulay2.script import weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_pfaffian
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbPfaffian(I)", ["pfaffian.m2"])


ROUTES = (script_route(render, parse_pfaffian, parameters="slow"),)
