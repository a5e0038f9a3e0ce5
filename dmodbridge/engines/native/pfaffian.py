"""The Pfaffian system of an ideal from its Macaulay matrix."""

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.connections.macaulay import pfaffian_of_ideal
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.components import symbols_for
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question


def _of_ideal(question: Question, context: Context) -> Pfaffian:
    return Pfaffian(*pfaffian_of_ideal(question.ideal, context.seed))


def _of_system(question: Question, context: Context) -> Pfaffian:
    system = question.problem
    assert isinstance(system, PfaffianSystem)
    return Pfaffian(system, symbols_for(system))


ROUTES = (Route(_of_ideal), Route(_of_system, accepts=(PfaffianSystem,)))
