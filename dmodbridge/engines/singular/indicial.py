"""The initial ideal in Singular, from which the task makes the indicial ideal."""

from dmodbridge.engines.deformations import indicial_route
from dmodbridge.engines.singular.script import vector, weyl_script
from dmodbridge.engines.weyl_replies import engine_weight
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, f"dmbInitial(I, {vector(engine_weight(question))})")


ROUTES = (indicial_route(render),)
