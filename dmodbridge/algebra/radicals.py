"""Values over a field of square roots, printed with sqrt(radicand) in place of each name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import monomials
from dmodbridge.algebra.notation import TEXT, Notation, Printable
from dmodbridge.algebra.operators import Operator
from dmodbridge.algebra.rational import FunctionField, RationalFunction
from dmodbridge.algebra.square_roots import (
    RootProduct,
    has_square_roots,
    radicands_of,
    root_parts,
    without_roots,
)


def spelled_root(radicand: RationalFunction, notation: Notation = TEXT) -> str:
    """The root, with its radicand in factors if it has several."""
    is_product = sum(abs(power) for _, power in radicand.factors()) > 1
    return notation.call(
        "sqrt", (radicand.render_product if is_product else radicand.render)(notation)
    )


def _spelled_roots(field: FunctionField, roots: RootProduct, notation: Notation) -> list[str]:
    return [spelled_root(r, notation) for name, r in radicands_of(field).items() if name in roots]


def spelled_weight(
    weight: RationalFunction, notation: Notation, times: Sequence[str] = ()
) -> Iterator[str]:
    """The signed terms of a weight times more factors, one for each product of square roots."""
    if not (weight and has_square_roots(weight.field)):
        yield weight.render_product(notation, times)
        return
    for roots, part in root_parts(weight).items():
        yield part.render_product(
            notation, [*_spelled_roots(weight.field, roots, notation), *times]
        )


def with_sympy_roots(expression: Any, field: FunctionField) -> Any:
    """The expression of SymPy with each square root of the field written out."""
    if not has_square_roots(field):
        return expression
    import sympy

    roots = {sympy.Symbol(n): sympy.sqrt(r.to_sympy()) for n, r in radicands_of(field).items()}
    return expression.xreplace(roots)


@dataclass(frozen=True, repr=False)
class RadicalSum(Printable):
    """An operator or a combination of components, whose coefficients hold square roots."""

    value: Operator | RationalFunction

    @property
    def field(self) -> FunctionField:
        return self.value.field

    def _parts(self) -> Mapping[RootProduct, Operator | RationalFunction]:
        if isinstance(self.value, RationalFunction):
            return root_parts(self.value)
        groups: dict[RootProduct, dict[tuple[int, ...], RationalFunction]] = {}
        for orders, coefficient in self.value.terms.items():
            for roots, part in root_parts(coefficient).items():
                groups.setdefault(roots, {})[orders] = part
        base = without_roots(self.field)
        return {roots: Operator(base, terms) for roots, terms in groups.items()}

    @classmethod
    def of(cls, value: Operator | RationalFunction) -> Operator | RationalFunction | RadicalSum:
        """The value itself, over the field without the roots, if it holds none."""
        if not (value and has_square_roots(value.field)):
            return value
        parts = cls(value)._parts()
        return parts[RootProduct()] if list(parts) == [RootProduct()] else cls(value)

    def render(self, notation: Notation) -> str:
        return notation.sum(self._terms(notation))

    def _terms(self, notation: Notation) -> Iterable[str]:
        if isinstance(self.value, RationalFunction):
            yield from spelled_weight(self.value, notation)
            return
        for orders in sorted(self.value.terms, key=monomials.degrevlex, reverse=True):
            derivative = notation.derivative(self.field, orders)
            yield from spelled_weight(self.value.terms[orders], notation, derivative)

    def to_sympy(self) -> Any:
        return with_sympy_roots(self.value.to_sympy(), self.field)
