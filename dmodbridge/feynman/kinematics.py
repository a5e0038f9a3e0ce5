"""Scalar products of external momenta, from the values that a family gives to some."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.errors import InputError

Pair = tuple[int, int]


class MissingProductError(InputError):
    """The kinematics leave a scalar product open."""


def quadratic_form(
    value: RationalFunction, field: FunctionField
) -> tuple[dict[Pair, RationalFunction], RationalFunction]:
    """The coefficient of each product of two momenta, by their places, and the constant."""
    terms, constant = {}, field.zero
    for exponents, coefficient in value.coefficients().items():
        places = [place for place, exponent in enumerate(exponents) for _ in range(exponent)]
        if places:
            terms[places[0], places[1]] = field(coefficient)
        else:
            constant = field(coefficient)
    return terms, constant


class Products:
    """The scalar products of external momenta, solved from the values in `kinematics`."""

    def __init__(
        self,
        field: FunctionField,
        loops: int,
        externals: Sequence[str],
        kinematics: Sequence[tuple[RationalFunction, RationalFunction]],
    ) -> None:
        self._field, self.externals = field, externals
        self._pairs = list(combinations_with_replacement(range(len(externals)), 2))
        rows = []
        for product, value in kinematics:
            terms = quadratic_form(product, field)[0]
            rows.append([*(terms.get((a + loops, b + loops), 0) for a, b in self._pairs), value])
        self._rows, self._pivots = Matrix(field, rows, len(self._pairs) + 1).rref()
        if len(self._pairs) in self._pivots:
            raise InputError("feynman.kinematics: the scalar products contradict each other")

    def value(
        self, weights: Mapping[Pair, RationalFunction], wide: FunctionField | None = None
    ) -> RationalFunction:
        """A combination of products of external momenta, with weights in `wide` or in the field."""
        wide = wide or self._field
        total, left = wide.zero, [weights.get(pair, wide.zero) for pair in self._pairs]
        for row, pivot in zip(self._rows, self._pivots, strict=False):
            if weight := left[pivot]:
                total += weight * wide(row[-1])
                left = [w - weight * wide(c) if c else w for w, c in zip(left, row, strict=False)]
        names = self.externals
        missing = [
            f"{names[a]}*{names[b]}" for (a, b), w in zip(self._pairs, left, strict=True) if w
        ]
        if missing:
            raise MissingProductError(
                f"feynman.kinematics: a value is missing for the scalar product"
                f"{'s' * (len(missing) > 1)} {', '.join(missing)}"
            )
        return total

    def of(
        self, first: Sequence[RationalFunction], second: Sequence[RationalFunction]
    ) -> RationalFunction:
        """The product of two combinations of the external momenta."""
        weights: dict[Pair, RationalFunction] = {}
        for a, left in enumerate(first):
            for b, right in enumerate(second):
                if left and right:
                    pair = min(a, b), max(a, b)
                    weights[pair] = weights.get(pair, self._field.zero) + left * right
        return self.value(weights)


def degrees(value: RationalFunction) -> set[int]:
    """The degrees of its terms in the momenta, or just −1 if it is no polynomial in them."""
    return set(map(sum, value.coefficients())) if value.is_polynomial() else {-1}
