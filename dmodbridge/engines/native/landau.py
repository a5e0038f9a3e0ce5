"""An integral's singularities: the poles of its system that its solutions have too."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.connections.apparent import is_apparent
from dmodbridge.engines.integrals import INTEGRALS, integral_of, numerator_notes
from dmodbridge.engines.native.pfaffian_integrals import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.divergences import REGULATOR, unregulated
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.landau import Landau
from dmodbridge.tasks.questions import Question

# A prime. All exponents share it, since that keeps the numbers in the system short.
_DENOMINATOR = 32749
_AT_INTEGERS = "this is for integer indices and a generic dimension, on any sheet"
_GENERIC = "this is for generic exponents, on any sheet"
_METHOD = (
    "these are the poles of the system at which some solution is not holomorphic; "
    "that rests on random exponents, and on random points modulo 63-bit primes"
)


@dataclass(frozen=True)
class SystemPoles:
    """Those of an integral's system, over the problem's field."""

    all: tuple[RationalFunction, ...]
    singular: tuple[RationalFunction, ...]
    at_integers: bool

    @property
    def scope(self) -> str:
        return _AT_INTEGERS if self.at_integers else _GENERIC


def poles_of(question: Question, context: Context) -> SystemPoles:
    """The exponents are numbers on the way: no singularity depends on them, and that is quicker."""
    problem, random = question.problem, Random(f"landau {context.seed}")
    with sampling_in(context) as sampling:
        found = isinstance(problem, FeynmanIntegral) and _at_integers(problem, sampling, random)
        system, further = found or _at_generic_exponents(integral_of(question), sampling, random)
    entries = (
        entry for matrix in (*system.matrices.values(), further) for entry in matrix.entries()
    )
    factors = common_denominator(system.field, entries).factors()
    candidates = [f for f, _ in factors if f.free_symbols() & set(system.field.variables)]
    singular = []
    for number, pole in enumerate(candidates):
        context.progress("testing the poles", number, len(candidates))
        if not is_apparent(system, pole, random, further):
            singular.append(problem.field(pole))
    return SystemPoles(tuple(map(problem.field, candidates)), tuple(singular), bool(found))


def _exponent(random: Random) -> Fraction:
    return Fraction(random.randrange(1, _DENOMINATOR), _DENOMINATOR)


def _at_integers(
    family: FeynmanIntegral, sampling: Sampling, random: Random
) -> tuple[PfaffianSystem, Matrix] | None:
    """With each sector's simplest integral, which can have a pole that no master has."""
    from dmodbridge.feynman.ibp.reducer import Reducer

    is_meant = family.has_integer_indices or str(family.regulator) == REGULATOR
    if not is_meant or unregulated(family):
        return None
    family = family.with_masters("auto")
    family = family.in_dimension(family.field(_exponent(random)))
    given = (*family.propagators, *family.auxiliary, *(value for _, value in family.kinematics))
    idle = set(family.field.parameters).difference(*(each.free_symbols() for each in given))
    family = family.in_field(family.field.without(idle), {})
    places = range(len(family.propagators))
    try:
        reducer = Reducer(family, sampling)
        corners = [tuple(sector >> j & 1 for j in places) for sector in Sectors(family).alive]
        return reducer.system(), reducer.reduce(corners)
    except (MissingProductError, UnsettledError):
        if family.cuts:
            raise
        return None


def _at_generic_exponents(
    integral: EulerIntegral, sampling: Sampling, random: Random
) -> tuple[PfaffianSystem, Matrix]:
    from dmodbridge.euler.connection import integral_pfaffian

    idle = set(integral.field.parameters) - integral.polynomial.free_symbols()
    field = integral.field.without(idle)
    polynomial = integral.polynomial.field.without(idle)(integral.polynomial)
    while True:
        beta = tuple(field(-_exponent(random)) for _ in integral.beta)
        if not integral.configuration.resonance(beta):
            system, _ = integral_pfaffian(EulerIntegral(field, polynomial, beta), None, sampling)
            return system, Matrix.zeros(field, 0, system.rank)


def _solve(question: Question, context: Context) -> Landau:
    poles = poles_of(question, context)
    notes = (poles.scope, _METHOD, *numerator_notes(question))
    return Landau(poles.singular, question.problem.field, notes=notes)


ROUTE = Route(_solve, accepts=INTEGRALS)
