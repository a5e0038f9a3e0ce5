"""The b-function, by linear algebra modulo the initial ideal."""

from dmodbridge.connections.indicial_polynomial import indicial_polynomial
from dmodbridge.engines.deformations import native_bases
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.b_function import BFunction
from dmodbridge.tasks.questions import Question


def _solve(question: Question, context: Context) -> BFunction:
    ideal, weight = question.ideal, question.integer_weight or ()
    initial = native_bases(ideal, context)(weight).initial
    return BFunction(indicial_polynomial(ideal.field, initial, weight))


ROUTES = (Route(_solve),)
