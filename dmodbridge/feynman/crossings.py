"""A crossed family as the same family at other values of the symbols."""

from __future__ import annotations

from contextlib import suppress

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.feynman.family_sets import Crossing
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
