"""The characteristic ideal in Macaulay2, from a Gröbner basis for the order filtration."""

from dmodbridge.engines.macaulay2.script import weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_characteristic
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbCharacteristic(I)")


ROUTES = (script_route(render, parse_characteristic),)
