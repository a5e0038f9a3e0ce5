"""An integral's singularities: the poles of its system that its solutions have too.

The exponents get random rational values, and the system is found as by `pfaffian`. Its poles are
the candidates. For integer indices, so are the poles in the reduction of each sector's simplest
integral: a massless triangle with legs a, b and 0 is a difference of bubbles over a − b.

Away from its singularities an integral is holomorphic on every sheet. So a pole is dropped if all
solutions of the system, and those reductions of them, are holomorphic there. The masters then only
become dependent. This is decided at a random point of the pole, modulo a 63-bit prime.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.connections.apparent import is_apparent
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.connection import integral_pfaffian
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.divergences import REGULATOR, unregulated
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.sampling import Sampling

# A prime. All exponents share it, since that keeps the numbers in the system short.
_DENOMINATOR = 32749


_AT_INTEGERS = "this is for integer indices and a generic dimension, on any sheet"


_GENERIC = "this is for generic exponents, on any sheet"


@dataclass(frozen=True)
class SystemPoles:
    """The poles of an integral's system, and those that are singular, over the problem's field."""

    all: tuple[RationalFunction, ...]
    singular: tuple[RationalFunction, ...]
    at_integers: bool

    @property
    def scope(self) -> str:
        return _AT_INTEGERS if self.at_integers else _GENERIC


def system_poles(
    problem: EulerIntegral | FeynmanIntegral,
    sampling: Sampling,
    progress: Callable[[int, int], None],
) -> SystemPoles:
    """The exponents are numbers on the way: no singularity depends on them, and that is quicker."""
    random = Random(f"landau {sampling.seed}")
    found = isinstance(problem, FeynmanIntegral) and _at_integers(problem, sampling, random)
    system, further = found or _at_generic_exponents(problem.euler_integral(), sampling, random)
    entries = (
        entry for matrix in (*system.matrices.values(), further) for entry in matrix.entries()
    )
    factors = common_denominator(system.field, entries).factors()
    candidates = [f for f, _ in factors if f.free_symbols() & set(system.field.variables)]
    singular = []
    for number, pole in enumerate(candidates):
        progress(number, len(candidates))
        if not is_apparent(system, pole, random, further):
            singular.append(problem.field(pole))
    return SystemPoles(tuple(map(problem.field, candidates)), tuple(singular), bool(found))


def _exponent(random: Random) -> Fraction:
    return Fraction(random.randrange(1, _DENOMINATOR), _DENOMINATOR)


def _at_integers(
    family: FeynmanIntegral, sampling: Sampling, random: Random
) -> tuple[PfaffianSystem, Matrix] | None:
    """With each sector's simplest integral, which can have a pole that no master has."""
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
        with reducer_of(family, sampling) as reducer:
            alive = reducer.relations.sectors.alive
            corners = [tuple(sector >> j & 1 for j in places) for sector in alive]
            return reducer.system(), reducer.reduce(corners)
    except (MissingProductError, UnsettledError):
        if family.cuts:
            raise
        return None


def _at_generic_exponents(
    integral: EulerIntegral, sampling: Sampling, random: Random
) -> tuple[PfaffianSystem, Matrix]:
    idle = set(integral.field.parameters) - integral.polynomial.free_symbols()
    field = integral.field.without(idle)
    polynomial = integral.polynomial.field.without(idle)(integral.polynomial)
    while True:
        beta = tuple(field(-_exponent(random)) for _ in integral.beta)
        if not integral.configuration.resonance(beta):
            system, _ = integral_pfaffian(EulerIntegral(field, polynomial, beta), None, sampling)
            return system, Matrix.zeros(field, 0, system.rank)
