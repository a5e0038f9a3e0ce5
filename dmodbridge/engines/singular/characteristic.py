"""The characteristic ideal in Singular, by dmodapp's `charVariety`."""

from dmodbridge.engines.routes import script_route
from dmodbridge.engines.singular.script import weyl_script
from dmodbridge.engines.weyl_replies import parse_characteristic
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbCharacteristic(I)")


ROUTES = (script_route(render, parse_characteristic),)
