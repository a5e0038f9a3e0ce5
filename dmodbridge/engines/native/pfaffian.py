"""The Pfaffian system of an ideal from its Macaulay matrix."""

from dmodbridge.algebra import FunctionField, PfaffianSystem
from dmodbridge.connections.macaulay import pfaffian_of_ideal
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question


def _of_ideal(question: Question, context: Context) -> Pfaffian:
    return Pfaffian(*pfaffian_of_ideal(question.ideal, context.seed))


def _of_system(question: Question, context: Context) -> Pfaffian:
    system = question.problem
    assert isinstance(system, PfaffianSystem)
    names = tuple(system.field.fresh_name(f"F{i + 1}") for i in range(system.rank))
    return Pfaffian(system, tuple(map(FunctionField(names), names)))


ROUTES = (Route(_of_ideal), Route(_of_system, accepts=(PfaffianSystem,)))
