"""The initial ideal in Asir, from which the task makes the indicial ideal."""

from dmodbridge.engines.asir.script import vector, weyl_script
from dmodbridge.engines.deformations import indicial_route
from dmodbridge.engines.weyl_replies import engine_weight
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmb_initial", vector(engine_weight(question)))


ROUTES = (indicial_route(render),)
