"""Learn an elimination at one point, then repeat only its useful operations at many others."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from dmodbridge.modular._kernel import Echelon, replay
from dmodbridge.modular.elimination import Eliminator, SparseRows, check_prime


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
        self._width = max(kept.columns + targets.columns, default=0) + 1
        echelon.widen(self._width)
        pivots = array("q", [0]) * len(kept)
        values = array("Q", [value % prime for value in table])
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
