"""Learn an elimination at one point, then repeat only its useful operations at many others."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from dmodbridge.modular._kernel import Echelon, Pivoting, largest, replay
from dmodbridge.modular.elimination import Eliminator, SparseRows, check_prime, residues


class Replay:
    """The operations that reduce `targets` modulo `rows`, learnt from one table of values.

    `supports[t]` lists the columns of the normal form of target t, and `needed` the rows that
    matter. A replay holds for every prime, can be sent to another process, and may run in several
    threads at once.

    >>> plan = Replay(SparseRows([{1: 0, 0: 1}]), SparseRows([{1: 2}]), [2, 3, 1], 101)
    >>> plan.supports
    [[0]]
    >>> plan.run([[1, 5, 1], [0, 5, 1]], 7)  # -5/1, and a pivot that vanishes
    [[2], None]
    """

    def __init__(
        self,
        rows: SparseRows,
        targets: SparseRows,
        table: Sequence[int],
        prime: int,
        *,
        reduce_tails: bool = True,
    ) -> None:
        vectors = [targets.evaluate(number, table) for number in range(len(targets))]
        learner = Eliminator(prime, reduce_tails=reduce_tails)
        learner.add_rows(rows, table)
        self.needed = learner.needed_rows(vectors)
        del learner

        kept = rows.select(self.needed)
        echelon = Echelon(prime, reduce_tails)
        self._width = max(0, largest(kept.columns), largest(targets.columns)) + 1
        echelon.widen(self._width)
        pivots = array("q", [0]) * len(kept)
        values = residues(table, prime)
        echelon.add_rows(kept.ends, kept.columns, kept.slots, values, pivots)
        self.supports = [list(echelon.reduce(vector, True)[0]) for vector in vectors]
        #: Multiplications for each point.
        self.operations = echelon.operations
        for number in range(len(targets)):
            kept.append(*targets.row(number))
        self._rows = (kept.ends, kept.columns, kept.slots)
        self._pivots = array("I", list(pivots))
        self._streams = echelon.streams()
        self._table_size = len(table)

    @classmethod
    def onto(
        cls, kept: int, rows: SparseRows, targets: SparseRows, table: Sequence[int], prime: int
    ) -> Replay:
        """For targets that reduce to the first `kept` columns, so any order of pivots will do."""
        both = rows.select(range(len(rows)))
        both.extend(targets)
        numbers, pivots = Pivoting(both, len(rows), kept, residues(table, prime), prime).order()
        width = max(kept, largest(both.columns) + 1)
        # Columns that never become pivots cancel in the end, and are left out.
        marks, images = bytearray([1] * kept + [0] * (width - kept)), list(range(width))
        for image, column in enumerate(reversed(pivots), kept):
            marks[column], images[column] = 1, image
        rows, targets = rows.select(numbers, marks), targets.select(range(len(targets)), marks)
        rows.renumber(images)
        targets.renumber(images)
        return cls(rows, targets, table, prime, reduce_tails=False)

    def run(self, tables: Sequence[Sequence[int]], prime: int) -> list[list[int] | None]:
        """For each table of residues, the values on all `supports` in one list.

        None marks a point where the recorded operations do not hold. If that happens at every
        point, it was the learning point that was special.
        """
        check_prime(prime)
        packed = [array("Q", table) for table in tables]
        if any(len(t) != self._table_size or max(t, default=0) >= prime for t in packed):
            raise ValueError(f"each table must hold {self._table_size} residues modulo {prime}")
        results = replay(self._rows, self._pivots, self._streams, self._width, packed, prime)
        return [None if isinstance(result, int) else result for result in results]
