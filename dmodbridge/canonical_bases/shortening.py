"""Constant changes of a canonical basis that leave its elements short and their numbers small."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from math import prod

from flint import fmpq

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.epsilon.residues import SparseMatrix
from dmodbridge.epsilon.tidying import primitive_scale
from dmodbridge.euler.integrals import Summands

_STEPS = (fmpq(1), *(fmpq(n) ** k for n in (2, 3, 5) for k in (1, -1)))


def shortened(
    sums: Sequence[Summands], roots: Sequence[RationalFunction]
) -> tuple[list[Summands], Matrix]:
    """The new sums, and the constant matrix that gives them from the old ones."""
    field, found = next(iter(sums[0].values())).field, [dict(each) for each in sums]
    mix = [{i: field.one} for i in range(len(sums))]
    for i, element in enumerate(found):
        is_settled = len(element) == 1
        while not is_settled:
            is_settled = True
            for j in reversed(range(len(found))):
                if j != i and roots[j] == roots[i] and (factor := _saving(element, found[j])):
                    add_multiple(element, factor, found[j])
                    add_multiple(mix[i], field(factor), mix[j])
                    is_settled = False
        scale = primitive_scale(list(element.values()))
        found[i] = {indices: weight * scale for indices, weight in element.items()}
        mix[i] = {j: weight * scale for j, weight in mix[i].items()}
    span = range(len(sums))
    return found, Matrix(field, ([row.get(j, field.zero) for j in span] for row in mix))


def _saving(element: Summands, other: Summands) -> RationalFunction | None:
    """A number such that adding that multiple of the other makes the element shorter."""
    if len(shared := other.keys() & element.keys()) * 2 < len(other):
        return None
    best, least = None, _length({indices: element[indices] for indices in shared})
    for factor in {f for k in sorted(shared)[:3] for f in _cancelling(element[k], other[k])}:
        changed = {indices: element[indices] for indices in shared}
        add_multiple(changed, factor, other)
        if (length := _length(changed)) < least:
            best, least = factor, length
    return best


def _cancelling(weight: RationalFunction, other: RationalFunction) -> set[RationalFunction]:
    """The numbers that cancel a term of the ratio of two weights."""
    ratio = weight / other
    above, below = ratio.numerator.to_dict(), ratio.denominator.to_dict()
    common = sorted(above.keys() & below.keys())
    return {-weight.field(above[key]) / below[key] for key in (*common[:2], *common[-2:])}


def _length(summands: Summands) -> tuple[int, int]:
    return len(summands), sum(weight.size() for weight in summands.values())


def parameter_content(summands: Summands, parameter: str) -> RationalFunction:
    """The factor of the first weight in the parameters alone, apart from ε."""
    weight = next(iter(summands.values()))
    others = {*weight.field.parameters} - {parameter}
    factors = (f**k for f, k in weight.factors() if f.free_symbols() <= others)
    return prod(factors, start=weight.field.one)


def balancing_scales(matrices: Iterable[SparseMatrix], size: int) -> list[fmpq]:
    """A number for each element that makes the entries small, and whole where that is cheap."""
    links: list[list[tuple[int, fmpq]]] = [[] for _ in range(size)]
    for entries in matrices:
        for (i, j), value in entries.items():
            if i != j and isinstance(value, fmpq):
                links[i].append((j, value))
                links[j].append((i, 1 / value))
    scales, is_settled = [fmpq(1)] * size, False

    def cost(i: int, scale: fmpq) -> int:
        # The scale counts too, so that it stays 1 unless it gains something.
        return _height(scale) ** 2 + sum(_height(v * scale / scales[j]) ** 2 for j, v in links[i])

    while not is_settled:
        is_settled = True
        for i in range(size):
            best = min((scales[i] * step for step in _STEPS), key=partial(cost, i))
            is_settled &= best == scales[i]
            scales[i] = best
    return scales


def _height(number: fmpq) -> int:
    return int(abs(number.p) * number.q)
