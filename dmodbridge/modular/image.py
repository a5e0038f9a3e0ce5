"""The functions of a black box modulo one prime."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from operator import mul

from dmodbridge.modular._kernel import Lagrange
from dmodbridge.modular.denominators import Denominators, find_denominators
from dmodbridge.modular.points import sample_points
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import SamplePoint, Sampler, Unlucky
from dmodbridge.modular.univariate import restrict
from dmodbridge.modular.zippel import ModularTerms, Monomial, Supports, lifted, powers


@dataclass
class ModularImage:
    """Numerators over denominators whose factors are monic."""

    prime: int
    numerators: list[ModularTerms]
    denominators: Denominators


def discover(sampler: Sampler, variables: int, prime: int) -> ModularImage:
    """The image, with nothing known in advance."""
    sampler.stage = "degrees"
    [[(anchor, values)]] = sampler.gather([(sample_points(variables, prime, "anchor"), 1)], prime)
    slices = [restrict(sampler, anchor, axis, prime) for axis in range(variables)]
    sampler.stage = "denominators"
    denominators = find_denominators(sampler, anchor, slices, len(values), prime)

    sampler.stage = "numerators"
    degrees = [[top.degree() for top, _ in quotients] for quotients in slices]
    numerators: list[ModularTerms] = [
        {(): c} if c else {} for c in denominators.clear(anchor, values)
    ]
    # A variable costs its degree times the number of terms so far, so low degrees go last.
    order = sorted(range(variables), key=lambda axis: -max(degrees[axis], default=0))
    back = [order.index(axis) for axis in range(variables)]
    base = tuple(anchor[axis] for axis in order)
    for step, axis in enumerate(order):
        numerators = _extend(
            sampler, base, step, back, numerators, degrees[axis], denominators, prime
        )
    moved = cache(partial(_moved, places=back))
    numerators = [{moved(m): c for m, c in terms.items()} for terms in numerators]
    return ModularImage(prime, numerators, denominators)


def refill(
    sampler: Sampler,
    supports: Sequence[Sequence[Monomial]],
    denominators: Denominators,
    variables: int,
    prime: int,
) -> ModularImage | None:
    """The image, given denominators and monomials from other primes. None if those are wrong."""
    base = next(sample_points(variables, prime, "anchor"))
    count = max(map(len, supports), default=0) + 1
    [samples] = sampler.gather([(powers(base, (), prime), count)], prime)
    points = [point for point, _ in samples]
    rows = [denominators.clear(point, values) for point, values in samples]
    numerators, shared, spare = [], Supports(base, prime), Supports(points[-1], prime)
    for monomials, column in zip(supports, zip(*rows, strict=True), strict=True):
        coefficients = shared.of(monomials).solve(points, column)
        numerators.append(dict(zip(monomials, coefficients, strict=True)))
        if sum(map(mul, coefficients, map(spare.node, monomials))) % prime != column[-1]:
            return None
    return ModularImage(prime, numerators, denominators)


def _moved(coordinates: tuple[int, ...], places: Sequence[int]) -> tuple[int, ...]:
    return tuple(coordinates[place] for place in places)


def _extend(
    sampler: Sampler,
    base: SamplePoint,
    step: int,
    back: Sequence[int],
    numerators: list[ModularTerms],
    degrees: Sequence[int],
    denominators: Denominators,
    prime: int,
) -> list[ModularTerms]:
    """The numerators in one more variable. `base` is the anchor, in the order of the steps."""
    if any(terms and degree < 0 for terms, degree in zip(numerators, degrees, strict=True)):
        raise Unlucky("the black box contradicts itself")
    rng = seeded("nodes", base, step)
    nodes = [base[step], *(rng.randrange(1, prime) for _ in range(max(degrees, default=0)))]
    order = [back.index(place) for place in range(len(back))]
    shared = Supports(base[:step], prime)
    by_node = [[array("Q", terms.values())] for terms in numerators]
    # One node at a time, since the samples take far more room than the coefficients.
    for number, node in enumerate(nodes[1:], 1):
        open_ = [entry for entry, degree in enumerate(degrees) if degree >= number]
        source = powers(base[:step], (node, *base[step + 1 :]), prime)
        count = max(len(numerators[entry]) for entry in open_)
        [samples] = sampler.gather([((_moved(point, back) for point in source), count)], prime)
        points = [_moved(point, order) for point, _ in samples]
        rows = [denominators.clear(*samples.pop()) for _ in points][::-1]
        for entry in open_:
            column = [row[entry] for row in rows[: len(numerators[entry])]]
            by_node[entry].append(array("Q", shared.of(numerators[entry]).solve(points, column)))
    lagranges = {degree: Lagrange(nodes[: degree + 1], prime) for degree in set(degrees)}
    return [
        lifted([*terms], [lagranges[degree].interpolate(v) for v in zip(*found, strict=True)])
        for terms, degree, found in zip(numerators, degrees, by_node, strict=True)
    ]
