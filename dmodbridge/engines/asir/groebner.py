"""Gröbner bases in Asir, for a weight through the homogenised Weyl algebra."""

from dmodbridge.engines.asir.script import vector, weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import engine_weight, parse_groebner
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    if question.weight is None:
        return weyl_script(question.ideal, "dmb_groebner")
    return weyl_script(question.ideal, "dmb_weight_groebner", vector(engine_weight(question)))


ROUTES = (script_route(render, parse_groebner),)
