"""Constant changes of a canonical basis that leave its elements short and their numbers small."""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.epsilon.tidying import primitive_scale
from dmodbridge.euler.integrals import Summands


def shortened(
    sums: Sequence[Summands], roots: Sequence[RationalFunction]
) -> tuple[list[Summands], Matrix]:
    """The new sums, and the constant matrix that gives them from the old ones."""
    field, found = roots[0].field, [dict(each) for each in sums]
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
