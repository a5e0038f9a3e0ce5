"""The user's integrals at the user's points, as a function of ε that can be sampled."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from operator import itemgetter

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import member_of, not_whole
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
from dmodbridge.values.general_indices import GeneralExponents, IndexShifts, whole_and_shifts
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
    """A dimension or an exponent at the point, as a real function of ε with no pole at 0."""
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
    """`sums` has equally many for each point.

    With indices that are not whole, the chain may be right only through ε^order.
    """
    dimension = real_exponent(family.dimension, points[0])
    if dimension == EPS:
        symbol = family.dimension
        raise InputError(
            f'the dimension {symbol} needs a value: --set it, or --change "{symbol}=4-2*eps"'
        )
    integrals = dict.fromkeys(nu for each in sums for terms in each for _, nu in terms)
    general = not_whole(integrals)
    is_expanded = any(real_exponent(index, points[0]).free_symbols() for index in general)
    near = points
    if regulator := _regulator_in_weights(family, sums, points, () if is_expanded else general):
        if is_expanded:
            raise InputError(
                f"a limit in {regulator} cannot be taken while an index is expanded in another "
                f"symbol; leave {regulator} out of the weights"
            )
        near = [{**point, regulator: point[regulator] + EPS} for point in points]
        dimension = real_exponent(family.dimension, near[0])
    elif dimension.is_constant() and dimension.as_fraction().denominator < PLAIN_DENOMINATOR:
        dimension -= 2 * EPS * (not is_expanded)
    values = {index: real_exponent(index, near[0]) for index in general}
    # The integrals of one family that have the same shifts are found together.
    groups: dict[tuple[str, IndexShifts], dict[IntegerVector, IntegerVector]] = {}
    for nu in integrals:
        whole, shifts = whole_and_shifts(nu, values)
        groups.setdefault((member_of(nu), shifts), {})[nu] = whole
    places, start = dict[IntegerVector, range](), 0
    for own in groups.values():
        stop = start + len(own) * len(points)
        places |= {nu: range(start + k, stop, len(own)) for k, nu in enumerate(own)}
        start = stop
    rows = [
        combination((value_at(w, point), {places[nu][n]: LINE.one}) for w, nu in terms)
        for n, point in enumerate(near)
        for terms in sums[n]
    ]
    power = min((valuation(w, "eps") for row in rows for w in row.values()), default=0)
    caps.enforce("the order of a pole in a weight", -power, DEEPEST_POLE)
    members, chains, halvings, perturbation = members_of(family), list[Chain](), 0, 0
    for (name, shifts), own in groups.items():
        member, indices = members[name], list(own.values())
        if not general:
            chains.append(family_chain(member, indices, points, dimension, sampling, second))
            continue
        exponents = GeneralExponents(member, dimension, shifts)
        through = None if order is None else order - power
        chains.append(exponents.chain(indices, points, sampling, second, through))
        halvings = max(halvings, exponents.halvings)
        perturbation = max(perturbation, exponents.perturbation(through))
    chain = chains[0] if len(chains) == 1 else Chain.beside(chains)
    shape = SeriesShape.of(power - 2 * max(len(each.loops) for each in members.values()), rows)
    shape = replace(shape, halvings=max(shape.halvings + steepness([dimension]), halvings) + second)
    shape = replace(shape, unit=cache(partial(_unit, family, sums, near, points)))
    chain = chain.then(Combinations(rows))
    is_expanded = is_expanded or bool(perturbation) or not dimension.is_constant()
    return Plan(chain, shape if is_expanded else None, regulator, perturbation)


def _unit(
    family: AnyFamily,
    sums: Sequence[Sequence[WeightedIntegrals]],
    near: Sequence[SymbolValues],
    points: Sequence[SymbolValues],
    component: int,
) -> float:
    """The weights are taken at `near`."""
    n, k = divmod(component, len(sums[0]))
    if any(not isinstance(index, int) or index < 0 for _, nu in sums[n][k] for index in nu):
        return 0
    scales = cache(lambda name: Scales(members_of(family)[name], points[n]))
    dimension = float(value_at(family.dimension, points[n]).substitute(GENERIC).as_fraction())
    weights = ((value_at(w, near[n]).substitute(GENERIC).as_fraction(), nu) for w, nu in sums[n][k])
    return min(
        (decade(w) + scales(member_of(nu)).least(nu, dimension) for w, nu in weights if w),
        default=0,
    )


def _regulator_in_weights(
    family: AnyFamily,
    sums: Sequence[Sequence[WeightedIntegrals]],
    points: Sequence[SymbolValues],
    indices: Iterable[RationalFunction],
) -> str | None:
    """The symbol of a fixed dimension that must approach its value in weights and indices too."""
    weights = [*indices, *(weight for each in sums for terms in each for weight, _ in terms)]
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
    chains, is_expanded, perturbation = [], False, 0
    # Where a coefficient vanishes, the integral is that of the shorter polynomial.
    for support, group in groupby(zip(supports, points, strict=True), key=itemgetter(0)):
        orthant = Orthant(support, beta, sampling, second).regulated(order)
        targets = [split_at(map(terms.__getitem__, support), point) for _, point in group]
        chains.append(orthant.chain(targets, second))
        is_expanded |= any(entry.free_symbols() for entry in orthant.beta)
        if move := orthant.beta[0] - beta[0]:
            perturbation = max(perturbation, valuation(move, "eps"))
    shape = SeriesShape(1 - len(beta), steepness(beta) + second)
    return Plan(Chain.beside(chains), shape if is_expanded else None, None, perturbation)
