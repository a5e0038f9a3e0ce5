"""Sparse Gaussian elimination modulo a prime of up to 63 bits.

Columns are non-negative integers, and a row's pivot is its *largest* surviving column. So number
the columns from simple to complicated: new, harder ones can then be added at any time.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, count

from flint import fmpz

from dmodbridge.modular._kernel import Echelon, largest, mapped, selected, simplest_first

_ROWS_AT_ONCE = 500


def check_prime(prime: int) -> None:
    """Refuse a modulus that the kernel cannot work with."""
    if not (1 < prime < 2**63 and fmpz(prime).is_prime()):
        raise ValueError(f"the modulus must be a prime below 2^63, not {prime}")


def residues(table: Sequence[int], prime: int) -> array[int]:
    """A table for the kernel. An array is taken to hold residues already."""
    return table if isinstance(table, array) else array("Q", [value % prime for value in table])


class SparseRows:
    """The shape of a matrix. Each entry names a slot in a table of values that comes later.

    >>> rows = SparseRows([{2: 0, 0: 1}])  # table[0] in column 2, table[1] in column 0
    >>> rows.evaluate(0, [5, 7])
    {2: 5, 0: 7}
    """

    def __init__(self, rows: Iterable[Mapping[int, int]] = ()) -> None:
        self.ends = array("Q", [0])
        self.columns = array("I")
        self.slots = array("I")
        for row in rows:
            self.append(row.keys(), row.values())

    def __len__(self) -> int:
        return len(self.ends) - 1

    def append(self, columns: Iterable[int], slots: Iterable[int]) -> None:
        """Add a row. Entries in the same column add up."""
        self.columns.extend(columns)
        self.slots.extend(slots)
        if len(self.columns) != len(self.slots):
            del self.columns[self.ends[-1] :], self.slots[self.ends[-1] :]
            raise ValueError("a row needs one slot for each column")
        self.ends.append(len(self.columns))

    def extend(
        self, other: SparseRows, stride: int = 1, first: int = 0, first_slot: int = 0
    ) -> None:
        """Add other rows, with column c moved to `first + stride * c`, and their slots raised."""
        offset = self.ends[-1]
        is_moved = first or stride != 1
        self.columns.extend(
            [first + stride * c for c in other.columns] if is_moved else other.columns
        )
        self.slots.extend(
            [first_slot + slot for slot in other.slots] if first_slot else other.slots
        )
        self.ends.extend(map(offset.__add__, other.ends[1:]))

    def renumber(self, numbers: Sequence[int]) -> None:
        """Move each column c to `numbers[c]`."""
        self.columns = mapped(
            self.columns, numbers if isinstance(numbers, array) else array("I", numbers)
        )

    def renumber_slots(self, numbers: array[int]) -> None:
        self.slots = mapped(self.slots, numbers)

    def row(self, number: int) -> tuple[Sequence[int], Sequence[int]]:
        """The columns and the slots of one row."""
        span = slice(self.ends[number], self.ends[number + 1])
        return self.columns[span], self.slots[span]

    def select(self, numbers: Iterable[int], kept: bytearray | None = None) -> SparseRows:
        """The given rows, in that order. With `kept`, only the columns that it marks."""
        chosen = SparseRows()
        chosen.ends, chosen.columns, chosen.slots = selected(self, array("I", numbers), kept)
        return chosen

    def simplest_first(self) -> array[int]:
        """The numbers of the rows, by their largest column and then by length."""
        return simplest_first(self.ends, self.columns)

    def evaluate(self, number: int, table: Sequence[int]) -> dict[int, int]:
        """One row with its values filled in."""
        values: dict[int, int] = {}
        for column, slot in zip(*self.row(number), strict=True):
            values[column] = values.get(column, 0) + table[slot]
        return values


class Eliminator:
    """An echelon form that grows row by row. One thread may use it at a time.

    With `reduce_tails=False` a new row is reduced only until its pivot is found. The answers are
    the same; which way is faster depends on the matrix.

    >>> echelon = Eliminator(7)
    >>> echelon.add_row({2: 1, 1: -1}), echelon.add_row({3: 1}), echelon.add_row({2: 2, 1: -2})
    (2, 3, None)
    >>> echelon.normal_form({2: 3, 0: 1})
    {1: 3, 0: 1}
    >>> echelon.needed_rows([{2: 1}])
    [0]
    """

    def __init__(self, prime: int, *, reduce_tails: bool = True) -> None:
        check_prime(prime)
        self.prime = prime
        self.rows_fed = 0
        #: The numbers of the rows that gave a pivot.
        self.independent = array("I")
        self._columns = array("I")
        self._pivots: dict[int, int] = {}
        self._echelon = Echelon(prime, reduce_tails)

    @property
    def pivots(self) -> dict[int, int]:
        """For each pivot column, the number of the row that gave it, in the order found."""
        known = self._pivots
        known.update(zip(self._columns[len(known) :], self.independent[len(known) :], strict=True))
        return known

    @property
    def rank(self) -> int:
        """The number of independent rows so far."""
        return len(self.independent)

    @property
    def operations(self) -> int:
        """The number of multiplications spent so far."""
        return self._echelon.operations

    @property
    def terms(self) -> int:
        """The number of entries stored."""
        return self._echelon.terms

    def add_row(self, row: Mapping[int, int]) -> int | None:
        """Feed `{column: value}`. Return its pivot column, or None if it reduced to zero."""
        pivot = self._echelon.add_row(row)
        self._note([pivot])
        return pivot if pivot >= 0 else None

    def add_rows(self, rows: SparseRows, table: Sequence[int]) -> list[int | None]:
        """Feed many rows without holding the GIL. Return what `add_row` would for each."""
        if largest(rows.slots) >= len(table):
            raise ValueError("a row names a slot beyond the table of values")
        self._echelon.widen(largest(rows.columns) + 1)
        values = residues(table, self.prime)
        unreached = -2
        pivots = array("q", [unreached]) * len(rows)
        try:
            # Coming back to Python now and then lets a time-out stop a thread too.
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                ends = rows.ends[start : start + _ROWS_AT_ONCE + 1]
                found = memoryview(pivots)[start : start + _ROWS_AT_ONCE]
                self._echelon.add_rows(ends, rows.columns, rows.slots, values, found)
        finally:  # After Ctrl-C, the rows fed so far still count.
            self._note(pivots[: len(pivots) - pivots.count(unreached)])
        return [pivot if pivot >= 0 else None for pivot in pivots]

    def spread(self, images: array[int], width: int) -> None:
        """Make room for new columns among the old: c moves to `images[c]`, which must rise."""
        self._echelon.spread(images, width)
        self._columns, self._pivots = mapped(self._columns, images), {}

    def pivot_marks(self) -> bytearray:
        """A byte for each column: 1 if it is a pivot."""
        return self._echelon.pivot_marks()

    def normal_form(self, vector: Mapping[int, int]) -> dict[int, int]:
        """The vector modulo the rows: non-zero values in columns that are not pivots."""
        return self._echelon.reduce(vector)[0]

    def needed_rows(self, vectors: Iterable[Mapping[int, int]]) -> list[int]:
        """The numbers of the rows (from 0, as fed) that give these vectors' normal forms."""
        used = {rule for vector in vectors for rule in self._echelon.reduce(vector)[1]}
        return [self.independent[rule] for rule in self._echelon.ancestors(used)]

    def _note(self, pivots: Sequence[int]) -> None:
        is_new = list(map((-1).__lt__, pivots))
        self._columns.extend(compress(pivots, is_new))
        self.independent.extend(compress(count(self.rows_fed), is_new))
        self.rows_fed += len(pivots)
