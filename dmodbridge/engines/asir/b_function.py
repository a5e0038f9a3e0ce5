"""The b-function in Asir, by elimination from the initial ideal."""

from dmodbridge.engines.asir.script import vector, weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import engine_weight, parse_b_function
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmb_b_function", vector(engine_weight(question)))


ROUTES = (script_route(render, parse_b_function),)
