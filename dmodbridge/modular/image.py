"""The functions of a black box modulo one prime."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from operator import itemgetter

from dmodbridge.modular.denominators import Denominators, find_denominators
from dmodbridge.modular.numerators import Grid
from dmodbridge.modular.points import sample_points
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Unlucky
from dmodbridge.modular.univariate import restrict
from dmodbridge.modular.zippel import SparsePolynomials, powers

POINTS_FOR_A_VARIABLE = 64
"""A guess at the samples that show the degrees."""


@dataclass
class ModularImage:
    """Numerators over denominators whose factors are monic."""

    prime: int
    numerators: SparsePolynomials
    denominators: Denominators


def discover(
    sampler: Sampler, anchor: SamplePoint, values: Sequence[int], prime: int
) -> ModularImage:
    """The image, with nothing known in advance but the values at one point."""
    axes, size = range(len(anchor)), len(values)
    sampler.tally.begin("degrees", POINTS_FOR_A_VARIABLE * len(axes))
    slices = [restrict(sampler, anchor, axis, prime) for axis in axes]
    sampler.tally.begin("denominators", POINTS_FOR_A_VARIABLE * len(axes))
    denominators = find_denominators(sampler, anchor, slices, size, prime)

    degrees = [[degree for degree, _ in fits] for fits in slices]
    bottoms_at, places = denominators.among(range(size))
    bottoms = bottoms_at([anchor])[0] or ()
    tops = [value * bottoms[place] % prime for value, place in zip(values, places, strict=True)]
    ends = array("Q", accumulate(map(bool, tops), initial=0))
    known = SparsePolynomials(
        [()], ends, array("I", [0]) * ends[-1], array("Q", filter(None, tops))
    )
    # A variable costs its degree times the number of terms so far, so low degrees go last.
    order = sorted(axes, key=lambda axis: -max(degrees[axis], default=0))
    for step in axes:
        known = _extend(sampler, anchor, order, step, known, degrees, denominators, prime)
    known.monomials = list(map(_mover(order), known.monomials))
    return ModularImage(prime, known, denominators)


def refill(
    sampler: Sampler,
    known: SparsePolynomials,
    denominators: Denominators,
    variables: int,
    prime: int,
) -> list[array[int]] | None:
    """Each numerator's coefficients, given denominators and monomials from other primes.

    None if those are wrong.
    """
    base, size = next(sample_points(variables, prime, "anchor")), len(known.ends) - 1
    grid = Grid(known, [1] * size, True, prime)
    points = list(islice(powers(base, (), prime), grid.count(0)))
    sampler.tally.begin(sampler.tally.stage, len(points))
    degree = max((monomial[0] for monomial in known.monomials if monomial), default=0)
    grid.fill(sampler, denominators, lambda _, column: points[column], 0, (0, degree))
    return [grid.tables.row(entry, 0) for entry in range(size)] if grid.solve(base) else None


def _mover(order: Sequence[int]) -> Callable[[tuple[int, ...]], tuple[int, ...]]:
    """From coordinates in the order of the steps to those in the order of the axes."""
    return itemgetter(*map(order.index, range(len(order)))) if len(order) > 1 else tuple


def _extend(
    sampler: Sampler,
    anchor: SamplePoint,
    order: Sequence[int],
    step: int,
    known: SparsePolynomials,
    degrees: Sequence[Sequence[int]],
    denominators: Denominators,
    prime: int,
) -> SparsePolynomials:
    """The numerators in one more variable."""
    base, along, sizes = tuple(anchor[axis] for axis in order), degrees[order[step]], known.sizes()
    if any(size and degree < 0 for size, degree in zip(sizes, along, strict=True)):
        raise Unlucky("the black box contradicts itself")
    rng, highest = seeded("nodes", base, step), max([0, *along])
    nodes = [base[step], *(rng.randrange(1, prime) for _ in range(highest))]
    heights = [degree + 1 if size else 0 for size, degree in zip(sizes, along, strict=True)]
    grid = Grid(known, heights, False, prime)
    grid.tables.set_first_rows(known.coefficients)
    later = _later_samples(sizes, [degrees[axis] for axis in order[step:]])
    sampler.tally.begin("numerators", grid.count(1) + later)
    heads = list(islice(powers(base[:step], (), prime), max(sizes, default=0)))
    tails, moved = [(node, *base[step + 1 :]) for node in nodes], _mover(order)

    def point(row: int, column: int) -> SamplePoint:
        return moved(heads[column] + tails[row])

    grid.fill(sampler, denominators, point, 1, (order[step], highest))
    grid.solve(base[:step], nodes)
    span = len(nodes)
    ends, numbers, coefficients, codes = grid.tables.terms(len(known.monomials), span)
    monomials = [(*known.monomials[code // span], code % span) for code in codes]
    return SparsePolynomials(monomials, ends, numbers, coefficients)


def _later_samples(sizes: Sequence[int], degrees: Sequence[Sequence[int]]) -> int:
    """A guess for the steps after this one: in the largest entry, a third of all terms occur."""
    entry = max(range(len(sizes)), key=sizes.__getitem__, default=None)
    if entry is None:
        return 0
    size, total = float(sizes[entry]), 0.0
    for before, now in pairwise(degrees):
        size *= 1 + max(before[entry], 0) / 3
        total += size * max(now[entry], 0)
    return round(total)
