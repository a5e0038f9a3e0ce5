"""A crossed family as the same family at other values of the symbols."""

from __future__ import annotations

from contextlib import suppress
from operator import add

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.feynman.family_sets import Crossing, crossed
from dmodbridge.feynman.kinematics import MissingProductError, quadratic_form
from dmodbridge.feynman.propagators import FeynmanIntegral


def crossed_symbols(
    family: FeynmanIntegral, crossing: Crossing
) -> dict[str, RationalFunction] | None:
    """The change of symbols that does to the scalar products what the crossing does, if any.

    >>> from dmodbridge import load
    >>> boxes = load("examples/feynman_crossed_boxes.toml")
    >>> crossed_symbols(boxes.families["box"], dict(boxes.crossings)["box213"])
    {'s': s, 't': -s - t}
    """
    field, momenta, loops = family.field, family.propagators[0].field, len(family.loops)
    legs = {name: momenta(image) for name, image in crossing.legs}
    fixed = (*family.propagators, *family.auxiliary, family.dimension)
    values = [value for _, value in family.kinematics]
    moving = set[str]().union(*(value.free_symbols() for value in values))
    moving = moving.difference(*(each.free_symbols() for each in fixed))
    names = [name for name in field.symbols if name in moving]
    wanted = []
    for product, _ in family.kinematics:
        terms = quadratic_form(product.substitute(legs), field)[0]
        try:
            wanted.append(
                family.products.value({(a - loops, b - loops): c for (a, b), c in terms.items()})
            )
        except MissingProductError:
            return None
    # One step of Newton's method is exact where the kinematics are linear in the symbols.
    rows = ([*map(old.diff, names), new - old] for old, new in zip(values, wanted, strict=True))
    reduced, pivots = Matrix(field, rows, len(names) + 1).rref()
    if len(names) in pivots:
        return None
    images = {name: field(name) for name in names}
    for row, pivot in zip(reduced, pivots, strict=False):
        images[names[pivot]] += row[-1]
    jacobian = Matrix(field, ([image.diff(name) for name in names] for image in images.values()))
    with suppress(ZeroDivisionError):
        if jacobian.rank() == len(names) and [v.substitute(images) for v in values] == wanted:
            return images
    return None


def crossing_between(of: str, first: FeynmanIntegral, second: FeynmanIntegral) -> Crossing | None:
    """The substitution of external momenta that turns each line of one into that of the other."""
    shapes = (
        (f.loops, len(f.propagators), len(f.auxiliary), f.marked, f.cuts, f.i0)
        for f in (first, second)
    )
    if len({*shapes}) > 1:
        return None
    field, momenta, count = first.field, first.propagators[0].field, len(first.externals)
    before, after = (
        [s for line in f.propagators + f.auxiliary for s in f.momenta.shifts(line)]
        for f in (first, second)
    )
    reduced, pivots = Matrix(field, map(add, before, after), 2 * count).rref()
    if pivots and pivots[-1] >= count:
        return None
    # A momentum that the lines do not pin down is sent to zero, which `crossed_symbols` refuses.
    images = dict.fromkeys(first.externals, momenta.zero)
    for row, pivot in zip(reduced, pivots, strict=False):
        parts = zip(map(momenta, row[count:]), map(momenta, first.externals), strict=True)
        images[first.externals[pivot]] = momenta.dot(parts)
    crossing = Crossing(of, tuple(images.items()))
    return crossing if crossed(first, crossing) == second else None
