"""Matrices of rational functions, and exact linear algebra on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from dmodbridge.algebra.echelon import add_multiple, eliminate
from dmodbridge.algebra.notation import Frozen, Notation
from dmodbridge.algebra.rational import FunctionField, RationalFunction, Scalar
from dmodbridge.errors import InputError

Vector = tuple[RationalFunction, ...]


class Matrix(Frozen):
    """An immutable matrix over a `FunctionField`.

    It has `+` and `-`. `@` multiplies matrices, `*` scales, and `[i, j]` gives an entry.

    >>> field = FunctionField(("x",))
    >>> Matrix(field, [[field("x"), 1], [0, 2]]).inverse()
    [[1/x, -1/(2*x)],
     [0, 1/2]]
    """

    __slots__ = ("field", "rows", "width")

    field: FunctionField
    """Its symbols, as `field.variables` and `field.parameters`."""
    rows: tuple[Vector, ...]
    """The rows, each a tuple of rational functions."""

    def __init__(self, field: FunctionField, rows: Iterable[Iterable[Scalar]], width: int = 0):
        """A matrix from its rows. `width` matters only when there are none."""
        self.field = field
        self.rows = tuple(tuple(map(field, row)) for row in rows)
        self.width = len(self.rows[0]) if self.rows else width
        for number, row in enumerate(self.rows, 1):
            if len(row) != self.width:
                raise InputError(f"row {number} has {len(row)} entries, but row 1 has {self.width}")

    @classmethod
    def of_elements(cls, field: FunctionField, rows: Iterable[Vector], width: int) -> Matrix:
        """From rows that are known to have this width and entries in the field, which is quick."""
        matrix = cls.__new__(cls)
        matrix.field, matrix.rows, matrix.width = field, tuple(rows), width
        return matrix

    @classmethod
    def diagonal(cls, field: FunctionField, entries: Sequence[Scalar]) -> Matrix:
        span = range(len(entries))
        return cls(field, ([entries[i] if i == j else field.zero for j in span] for i in span))

    @classmethod
    def identity(cls, field: FunctionField, size: int) -> Matrix:
        return cls.diagonal(field, [field.one] * size)

    @classmethod
    def zeros(cls, field: FunctionField, height: int, width: int) -> Matrix:
        return cls(field, [[field.zero] * width] * height, width)

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self.height, self.width

    def __getitem__(self, place: tuple[int, int]) -> RationalFunction:
        return self.rows[place[0]][place[1]]

    def __iter__(self) -> Iterator[Vector]:
        return iter(self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and (self.width, self.rows) == (other.width, other.rows)

    def __hash__(self) -> int:
        return hash(self.rows)

    def entries(self) -> Iterator[RationalFunction]:
        return (entry for row in self.rows for entry in row)

    def is_zero(self) -> bool:
        return not any(self.entries())

    def map(
        self, function: Callable[[RationalFunction], Scalar], target: FunctionField | None = None
    ) -> Matrix:
        return Matrix(target or self.field, (map(function, row) for row in self.rows), self.width)

    def diff(self, symbol: str | int) -> Matrix:
        """The derivative of each entry by a symbol, given by name or position."""
        return self.map(lambda entry: entry.diff(symbol))

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> Matrix:
        return self.map(lambda entry: entry.substitute(values, target), target)

    def transpose(self) -> Matrix:
        """The matrix whose rows are these columns."""
        columns = ([row[j] for row in self.rows] for j in range(self.width))
        return Matrix(self.field, columns, self.height)

    def select(self, rows: Iterable[int], columns: Iterable[int] | None = None) -> Matrix:
        kept = list(range(self.width) if columns is None else columns)
        return Matrix(self.field, ([self.rows[i][j] for j in kept] for i in rows), len(kept))

    def __neg__(self) -> Matrix:
        return self.map(lambda entry: -entry)

    def __add__(self, other: Matrix) -> Matrix:
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.shape != other.shape:
            raise InputError(f"cannot add matrices of shapes {self.shape} and {other.shape}")
        pairs = zip(self.rows, other.rows, strict=True)
        return Matrix(self.field, (map(RationalFunction.__add__, *p) for p in pairs), self.width)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other if isinstance(other, Matrix) else NotImplemented

    def __mul__(self, factor: Scalar) -> Matrix:
        if isinstance(factor, Matrix):
            raise InputError("`*` scales a matrix; use `@` to multiply two")
        if not isinstance(factor, Scalar):
            return NotImplemented
        return self.map(lambda entry: entry * factor)

    __rmul__ = __mul__

    def __matmul__(self, other: Matrix) -> Matrix:
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.width != other.height or self.field != other.field:
            raise InputError(
                f"cannot multiply a {self.shape} matrix over {self.field} "
                f"by a {other.shape} matrix over {other.field}"
            )
        return Matrix(self.field, map(other.combine_rows, self.rows), other.width)

    def combine_rows(self, weights: Sequence[RationalFunction]) -> Vector:
        """The row vector `weights` times this matrix."""
        used = [(weight, row) for weight, row in zip(weights, self.rows, strict=True) if weight]
        if len(used) == 1 and used[0][0] == self.field.one:
            return used[0][1]
        columns = ([(weight, row[j]) for weight, row in used if row[j]] for j in range(self.width))
        return tuple(self.field.dot(pairs) if pairs else self.field.zero for pairs in columns)

    def rref(self) -> tuple[Matrix, tuple[int, ...]]:
        """The nonzero rows of the reduced row echelon form, and their pivot columns."""
        span, field = range(self.width), self.field
        rules = eliminate(
            ({j: entry for j, entry in enumerate(row) if entry} for row in self), span
        )
        for rule in reversed(rules.values()):
            for pivot in [j for j in rule if j in rules]:
                add_multiple(rule, rule.pop(pivot), rules[pivot])
        rows = (
            [-rule[j] if j in rule else field.one if j == pivot else field.zero for j in span]
            for pivot, rule in rules.items()
        )
        return Matrix(field, rows, self.width), tuple(rules)

    def rank(self) -> int:
        """The rank over the rational functions."""
        return len(self.rref()[1])

    def kernel(self) -> Matrix:
        """A matrix whose rows are a basis of the vectors v with M v = 0."""
        reduced, pivots = self.rref()
        basis = []
        for free in sorted(set(range(self.width)) - set(pivots)):
            vector = [self.field.zero] * self.width
            vector[free] = self.field.one
            for row, pivot in zip(reduced.rows, pivots, strict=True):
                vector[pivot] = -row[free]
            basis.append(vector)
        return Matrix(self.field, basis, self.width)

    def solve(self, right: Matrix) -> Matrix | None:
        """Some X with M X = `right`, or None if there is none."""
        joined = (a + b for a, b in zip(self.rows, right.rows, strict=True))
        reduced, pivots = Matrix(self.field, joined, self.width + right.width).rref()
        if pivots and pivots[-1] >= self.width:
            return None
        solution = [(self.field.zero,) * right.width] * self.width
        for row, pivot in zip(reduced.rows, pivots, strict=True):
            solution[pivot] = row[self.width :]
        return Matrix(self.field, solution, right.width)

    def inverse(self) -> Matrix:
        """The inverse matrix. Raises `ZeroDivisionError` if there is none."""
        square = self.height == self.width
        inverse = self.solve(Matrix.identity(self.field, self.height)) if square else None
        if inverse is None:
            raise ZeroDivisionError("the matrix is not invertible")
        return inverse

    def render(self, notation: Notation) -> str:
        return notation.matrix([[entry.render(notation) for entry in row] for row in self.rows])

    def to_sympy(self) -> Any:
        """The matrix as one of SymPy."""
        import sympy

        return sympy.Matrix(*self.shape, [entry.to_sympy() for entry in self.entries()])
