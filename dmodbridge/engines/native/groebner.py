"""Gröbner bases by our own Buchberger algorithm, which gives way to the engines on hard ideals."""

from dmodbridge.algebra.weyl_groebner import WeylGroebner, initial_basis
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.groebner import GroebnerBasis
from dmodbridge.tasks.questions import Question


def _solve(question: Question, context: Context) -> GroebnerBasis:
    field, groebner = question.ideal.field, WeylGroebner(question.ideal)
    if (weight := question.integer_weight) is None:
        return GroebnerBasis.of(field, groebner.degrevlex)
    basis = groebner.for_weight(weight)
    return GroebnerBasis.of(field, basis, initial_basis(field, basis, weight))


ROUTES = (Route(_solve),)
