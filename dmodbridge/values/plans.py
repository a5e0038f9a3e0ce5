"""The user's integrals at the user's points, as a function of ε that can be sampled."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from operator import itemgetter

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import member_of
from dmodbridge.connections.laurent import valuation
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import is_special_dimension
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.formats import caps
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import EPS, LINE, combination
from dmodbridge.numerics.sampled.simple_pole import GENERIC
from dmodbridge.values.families import family_chain
from dmodbridge.values.laurent import SeriesShape
from dmodbridge.values.orthant import Orthant
from dmodbridge.values.points import SymbolValues, number_at, split_at, value_at
from dmodbridge.values.scales import Scales, decade
from dmodbridge.values.stages import Chain, Combinations

WeightedIntegrals = Sequence[tuple[RationalFunction, IntegerVector]]

# In a dimension with a smaller denominator, the exponents of two regions may meet.
PLAIN_DENOMINATOR = 25
DEEPEST_POLE = 1_000


@dataclass(frozen=True)
class Plan:
    """The chain gives the integrals, point after point."""

    chain: Chain
    shape: SeriesShape | None
    """None if the chain does not depend on ε.

    If the user left no parameter, ε is our own regulator, and the value is the limit.
    """
    regulator: str | None = None
    """The symbol whose value is shifted by ε in the weights too, if any."""
    perturbation: int = 0
    """The power of ε by which resonant exponents were moved, if any. The samples depend on it."""


def real_exponent(value: RationalFunction, point: SymbolValues) -> RationalFunction:
    found = value_at(value, point)
    if "i" in found.free_symbols():
        raise UnsupportedError(f"the dimension and the exponents must be real, but {value} is not")
    if found and valuation(found, "eps") < 0:
        raise InputError(f"{value} has a pole where the parameter is 0, so nothing can be expanded")
    return found


def steepness(exponents: Sequence[RationalFunction]) -> int:
    """How often ε must be halved, since faster exponents bring the poles of Γ closer."""
    slopes = (e.diff("eps").substitute({"eps": LINE.zero}).as_fraction() for e in exponents)
    return max(int(abs(slope) / 4).bit_length() for slope in slopes)


def family_plan(
    family: AnyFamily,
    sums: Sequence[Sequence[WeightedIntegrals]],
    points: Sequence[SymbolValues],
    sampling: Sampling,
    second: bool = False,
    order: int | None = None,
) -> Plan:
    """`sums` has equally many for each point."""
    dimension = real_exponent(family.dimension, points[0])
    if dimension == EPS:
        name = family.dimension
        raise InputError(
            f'the dimension {name} needs a value: --set it, or --change "{name}=4-2*eps"'
        )
    near = points
    if regulator := _regulator_in_weights(family, sums, points):
        near = [{**point, regulator: point[regulator] + EPS} for point in points]
        dimension = real_exponent(family.dimension, near[0])
    elif dimension.is_constant() and dimension.as_fraction().denominator < PLAIN_DENOMINATOR:
        dimension -= 2 * EPS
    by_member: dict[str, dict[IntegerVector, int]] = {}
    for _, nu in (term for each in sums for terms in each for term in terms):
        own = by_member.setdefault(member_of(nu), {})
        own.setdefault(nu, len(own))
    places, start = dict[IntegerVector, range](), 0
    for own in by_member.values():
        stop = start + len(own) * len(points)
        places |= {nu: range(start + k, stop, len(own)) for nu, k in own.items()}
        start = stop
    rows = [
        combination((value_at(w, point), {places[nu][n]: LINE.one}) for w, nu in terms)
        for n, point in enumerate(near)
        for terms in sums[n]
    ]
    power = min((valuation(w, "eps") for row in rows for w in row.values()), default=0)
    caps.enforce("the order of a pole in a weight", -power, DEEPEST_POLE)
    members = members_of(family)
    chains = [
        family_chain(members[name], list(map(tuple, own)), points, dimension, sampling, second)
        for name, own in by_member.items()
    ]
    chain = chains[0] if len(chains) == 1 else Chain.beside(chains)
    shape = SeriesShape.of(power - 2 * max(len(each.loops) for each in members.values()), rows)
    shape = replace(shape, halvings=shape.halvings + steepness([dimension]) + second)
    shape = replace(shape, unit=cache(partial(_unit, family, sums, near, points)))
    chain = chain.then(Combinations(rows))
    return Plan(chain, None if dimension.is_constant() else shape, regulator)


def _unit(
    family: AnyFamily,
    sums: Sequence[Sequence[WeightedIntegrals]],
    near: Sequence[SymbolValues],
    points: Sequence[SymbolValues],
    component: int,
) -> float:
    """The weights are taken at `near`."""
    n, k = divmod(component, len(sums[0]))
    if any(min(nu) < 0 for _, nu in sums[n][k]):
        return 0
    scales = cache(lambda name: Scales(members_of(family)[name], points[n]))
    dimension = float(value_at(family.dimension, points[n]).substitute(GENERIC).as_fraction())
    weights = ((value_at(w, near[n]).substitute(GENERIC).as_fraction(), nu) for w, nu in sums[n][k])
    return min(
        (decade(w) + scales(member_of(nu)).least(nu, dimension) for w, nu in weights if w),
        default=0,
    )


def _regulator_in_weights(
    family: AnyFamily, sums: Sequence[Sequence[WeightedIntegrals]], points: Sequence[SymbolValues]
) -> str | None:
    """The symbol of a fixed dimension that must approach its value in the weights as well."""
    weights = [weight for each in sums for terms in each for weight, _ in terms]
    shared = family.dimension.free_symbols() & {n for w in weights for n in w.free_symbols()}
    dimension = value_at(family.dimension, points[0])
    if not shared or not dimension.is_constant():
        return None
    if not is_special_dimension(dimension, len(family.loops)):
        with suppress(InputError):
            for each, point in zip(sums, points, strict=True):
                for weight, _ in (term for terms in each for term in terms):
                    value_at(weight, point)
            return None
    if len(shared) > 1:
        raise InputError(
            f"the weights have {' and '.join(sorted(shared))} from the dimension, so the limit may "
            "depend on the way to it; leave one of them to expand in"
        )
    return min(shared)


def euler_plan(
    integral: EulerIntegral,
    points: Sequence[SymbolValues],
    order: int,
    sampling: Sampling,
    second: bool = False,
) -> Plan:
    """The chain is right through ε^order."""
    beta = tuple(real_exponent(entry, points[0]) for entry in integral.beta)
    terms = {(1, *m): integral.field(c) for m, c in integral.polynomial.coefficients().items()}
    supports = [tuple(m for m, c in terms.items() if number_at(c, point)) for point in points]
    chains, is_expanded = [], False
    # Where a coefficient vanishes, the integral is that of the shorter polynomial.
    for support, group in groupby(zip(supports, points, strict=True), key=itemgetter(0)):
        orthant = Orthant(support, beta, sampling, second).regulated(order)
        targets = [split_at(map(terms.__getitem__, support), point) for _, point in group]
        chains.append(orthant.chain(targets, second))
        is_expanded |= any(entry.free_symbols() for entry in orthant.beta)
    shape = SeriesShape(1 - len(beta), steepness(beta) + second)
    return Plan(Chain.beside(chains), shape if is_expanded else None)
