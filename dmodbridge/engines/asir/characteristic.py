"""The characteristic ideal in Asir, from a Gröbner basis for the order of operators."""

from dmodbridge.engines.asir.script import weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_characteristic
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmb_characteristic")


ROUTES = (script_route(render, parse_characteristic),)
