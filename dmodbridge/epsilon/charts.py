"""The matrix of an ε-form by one variable, on the line or on a slice, without its roots."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from math import prod

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.epsilon.residues import FormSum, Residues, Twist, by_entry, dense


class Substitution:
    """Puts polynomials for symbols in functions. Each function is worked on only once."""

    def __init__(self, target: FunctionField, image: Callable[[fmpz_mpoly], fmpz_mpoly] | None):
        self._target, self._image = target, image
        self._known: dict[int, tuple[RationalFunction, RationalFunction]] = {}

    def function(self, value: RationalFunction) -> RationalFunction:
        if self._image is None:
            return value
        if not value:
            return self._target.zero
        if id(value) not in self._known:
            parts = self._image(value.numerator), self._image(value.denominator)
            self._known[id(value)] = value, self._target.fraction(*parts)
        return self._known[id(value)][1]

    def __call__(self, matrix: Matrix) -> Matrix:
        return matrix if self._image is None else matrix.map(self.function, self._target)


class AlongVariable(ABC):
    """A line or slice on which an ε-form is written as the matrix of one variable.

    `restricted` restricts functions of all variables to it, and `index` is that variable's place.
    """

    field: FunctionField
    restricted: Substitution
    letters: Sequence[RationalFunction]
    parameter: str
    index: int

    @property
    def eps(self) -> RationalFunction:
        return self.field(self.parameter) if self.parameter else self.field.one

    @abstractmethod
    def one_form(self, parts: FormSum) -> RationalFunction:
        """The sum of these forms, times the root of their twist."""

    def product(self, twist: Twist) -> RationalFunction:
        letters = (self.restricted.function(self.letters[number]) for number in twist)
        return prod(letters, start=self.field.one)

    def coupling(
        self, residues: Residues, rows: Sequence[Twist], columns: Sequence[Twist]
    ) -> Matrix:
        """The entries between components with these twists."""
        entries = {
            (i, j): self.one_form(parts) * (self.eps / self.product(rows[i] - columns[j]))
            for (i, j), parts in by_entry(residues).items()
        }
        return dense(self.field, dict(entries), len(rows), len(columns))

    def root_slopes(self, twists: Sequence[Twist]) -> Matrix:
        slopes = [square.diff(self.index) / (2 * square) for square in map(self.product, twists)]
        return Matrix.diagonal(self.field, slopes)

    def block(self, residues: Residues, twists: Sequence[Twist]) -> Matrix:
        return self.coupling(residues, twists, twists) - self.root_slopes(twists)
