"""What follows from our own Gröbner bases, which give way to the engines on hard ideals."""

from dmodbridge.algebra.weyl_groebner import WeylGroebner, initial_basis
from dmodbridge.engines.deformations import TO_INDICIAL, canonical_bases, fan_route, native_bases
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.series_routes import quickest, sst_route
from dmodbridge.expansions.weights import generic_deformation
from dmodbridge.ideals.indicial_polynomial import indicial_polynomial
from dmodbridge.tasks.b_function import BFunction
from dmodbridge.tasks.groebner import GroebnerBasis
from dmodbridge.tasks.indicial import Indicial
from dmodbridge.tasks.questions import Question


def _groebner(question: Question, context: Context) -> GroebnerBasis:
    field, groebner = question.ideal.field, WeylGroebner(question.ideal)
    if (weight := question.integer_weight) is None:
        return GroebnerBasis.of(field, groebner.degrevlex)
    basis = groebner.for_weight(weight)
    return GroebnerBasis.of(field, basis, initial_basis(field, basis, weight))


def _indicial(question: Question, context: Context) -> Indicial:
    field, deform = question.ideal.field, native_bases(question.ideal, context)
    _, deformation = generic_deformation(deform, question.weight, len(field.variables))
    return Indicial.from_initial_ideal(field, deformation.initial)


def _b_function(question: Question, context: Context) -> BFunction:
    ideal, weight = question.ideal, question.integer_weight or ()
    initial = native_bases(ideal, context)(weight).initial
    return BFunction(indicial_polynomial(ideal.field, initial, weight))


GROEBNER = Route(_groebner)
INDICIAL = Route(_indicial, rests_on=(TO_INDICIAL,))
B_FUNCTION = Route(_b_function)
FAN = fan_route(canonical_bases)
SERIES = quickest(sst_route(native_bases))
