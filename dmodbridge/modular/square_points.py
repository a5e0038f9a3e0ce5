"""Points in the field with p² elements, where every radicand has a square root.

Modulo p itself, only one point in 2ⁿ has values for n roots.
"""

from __future__ import annotations

from itertools import compress
from math import prod
from typing import Any

from flint import fmpz_mpoly, fq_default_ctx, nmod_mat

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.square_roots import radicands_of
from dmodbridge.modular.points import ModularPoint


class SquarePoint:
    """`point` gives a value to each symbol of the field but its roots."""

    def __init__(self, field: FunctionField, point: ModularPoint):
        self._prime = point.prime
        self.number = fq_default_ctx(point.prime, 2)
        self._values: dict[str | int, int] = dict(enumerate(point.values))
        squares = (square.modulo(*point) for square in radicands_of(field).values())
        self._roots = [self.number(square).sqrt() for square in squares]

    def __call__(self, value: RationalFunction) -> Any:
        return self._of(value.numerator) / self._of(value.denominator)

    def _of(self, polynomial: fmpz_mpoly) -> Any:
        """The roots are the last symbols."""
        total, first = self.number(0), len(self._values)
        for powers, number in polynomial.subs(self._values).terms():
            total += prod(compress(self._roots, powers[first:]), start=self.number(number))
        return total

    def matrix(self, rows: Matrix) -> nmod_mat:
        """The matrix modulo p, with each entry as the 2×2 block that multiplies by it."""
        found = nmod_mat(2 * rows.height, 2 * rows.width, self._prime)
        for i, row in enumerate(rows):
            for j, value in ((j, self(entry)) for j, entry in enumerate(row) if entry):
                for column, image in enumerate((value, value * self.number.gen()), 2 * j):
                    for place, number in enumerate(image.to_list(), 2 * i):
                        found[place, column] = int(number)
        return found
