"""Square roots as a user writes them, each of which stands for its principal value.

One such root may be a product of others up to a sign that depends on the region. It then keeps a
name of its own, and only a point decides the sign.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import count
from math import prod

from dmodbridge.algebra.rational import FunctionField, RationalFunction, Scalar
from dmodbridge.algebra.square_roots import (
    RootRelation,
    exact_root,
    free_field,
    odd_factors,
    root_relations,
    square_roots_of,
    with_named_roots,
)


class RootTable:
    """Gives roots names as they come, and uses only the identities that hold everywhere.

    >>> base = FunctionField(("s",))
    >>> table = RootTable(base)
    >>> [table.value(table.root(r)) for r in (base("s"), 4 * base("s"), 1 / base("s"), base(9))]
    [r1, 2*r1, r2, 3]
    """

    def __init__(self, field: FunctionField, taken: Iterable[str] = ()) -> None:
        """The table starts with the square roots of `field`. New ones avoid the `taken` names."""
        self.base, self.radicands = free_field(field), square_roots_of(field)
        self._taken, self._field = {*field.symbols, *taken}, field

    @property
    def field(self) -> FunctionField:
        """The field with all the roots so far."""
        if tuple(square_roots_of(self._field)) != tuple(self.radicands):
            self._field = with_named_roots(self.base, self.radicands)
        return self._field

    def value(self, root: RootRelation) -> RationalFunction:
        return root.value(self.field)

    def root(self, radicand: RationalFunction, name: str | None = None) -> RootRelation:
        """The principal root, as a number times named roots. If it is new, it gets `name`."""
        if found := self._known(radicand):
            return found
        barred = {*self._taken, *self.radicands}
        name = name or next(n for number in count(1) if (n := f"r{number}") not in barred)
        self.radicands[name] = radicand
        return RootRelation(self.base.one, (name,))

    def _known(self, radicand: RationalFunction) -> RootRelation | None:
        if not radicand:
            return RootRelation(radicand, ())
        for name, other in self.radicands.items():
            if (ratio := radicand / other).is_constant() and not odd_factors(ratio):
                return RootRelation(exact_root(ratio), (name,))
        if not radicand.is_constant():
            return None
        numbers = {name: r for name, r in self.radicands.items() if r.is_constant()}
        if (found := root_relations({**numbers, "": radicand}).get("")) is None:
            return None
        # Two imaginary roots make a negative number.
        imaginary = sum(numbers[name].as_fmpq() < 0 for name in found.roots)
        return RootRelation(found.factor * (-1) ** (imaginary // 2), found.roots)


def moved_roots(
    field: FunctionField, values: Mapping[str, Scalar], target: FunctionField
) -> tuple[FunctionField, dict[str, RationalFunction]]:
    """`target` with the roots of `field` at these values, and what each root is there."""
    table = RootTable(target)
    found = {
        name: table.root(radicand.substitute(values, target), name)
        for name, radicand in square_roots_of(field).items()
    }
    return table.field, {name: table.value(root) for name, root in found.items()}


def joined_roots(
    field: FunctionField, other: FunctionField
) -> tuple[FunctionField, dict[str, RationalFunction]]:
    """`field` with the roots of another too, and what each of those is there."""
    table = RootTable(field)
    found = {name: table.root(table.base(r)) for name, r in square_roots_of(other).items()}
    return table.field, {name: table.value(root) for name, root in found.items()}


def with_only(field: FunctionField, kept: Collection[str]) -> FunctionField:
    """The field without those of its square roots that are not `kept`."""
    roots = square_roots_of(field)
    if roots.keys() <= {*kept}:
        return field
    return with_named_roots(free_field(field), {n: r for n, r in roots.items() if n in kept})


def roots_in(values: Iterable[RationalFunction]) -> set[str]:
    """The roots that occur in these values."""
    return {n for v in values if v and v.field.roots for n in v.free_symbols() & {*v.field.roots}}


def radicand_product(field: FunctionField, roots: Iterable[str]) -> RationalFunction:
    """The square of a product of roots, in the field without the roots."""
    radicands = square_roots_of(field)
    return prod((radicands[name] for name in roots), start=free_field(field).one)
