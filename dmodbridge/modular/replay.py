"""Learn an elimination at one point, then repeat only its useful operations at many others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dmodbridge.modular._circuits import Tracer
from dmodbridge.modular._kernel import Pivoting, largest
from dmodbridge.modular.elimination import Eliminator, SparseRows, check_prime, residues
from dmodbridge.modular.programs import ModularProgram
from dmodbridge.modular.samples import SampleBlock, SampleValues

_FEW_TARGETS = 8


class Replay:
    """The operations that reduce `targets` modulo `rows`, learnt from one table of values.

    `supports[t]` lists the columns of the normal form of target t. The slots in `ones` hold 1 in
    every table.

    >>> plan = Replay(SparseRows([{1: 0, 0: 1}]), SparseRows([{1: 2}]), [2, 3, 1], 101)
    >>> plan.supports
    [[0]]
    >>> list(plan.run([[1, 5, 1], [0, 5, 1]], 7))  # -5/1, and a pivot that vanishes
    [array('Q', [2]), None]
    """

    def __init__(
        self,
        rows: SparseRows,
        targets: SparseRows,
        table: Sequence[int],
        prime: int,
        *,
        reduce_tails: bool = True,
        ones: Iterable[int] = (),
        is_trimmed: bool = False,
    ) -> None:
        """Unless `is_trimmed`, a first elimination finds out which of the rows matter."""
        check_prime(prime)
        if max(largest(rows.slots), largest(targets.slots)) >= len(table):
            raise ValueError("a row names a slot beyond the table of values")
        if not is_trimmed:
            learner = Eliminator(prime, reduce_tails=reduce_tails)
            learner.add_rows(rows, table)
            vectors = (targets.evaluate(number, table) for number in range(len(targets)))
            rows = rows.select(learner.needed_rows(vectors))
            del learner
        width = max(0, largest(rows.columns), largest(targets.columns)) + 1
        tracer = Tracer(width, residues(table, prime), ones, prime)
        tracer.add_rows(rows, reduce_tails)
        self.supports, outputs = tracer.reduce(targets)
        circuit = tracer.circuit
        del tracer
        self.program = ModularProgram(circuit, outputs, len(table))

    @classmethod
    def onto(
        cls,
        kept: int,
        rows: SparseRows,
        targets: SparseRows,
        table: Sequence[int],
        prime: int,
        ones: Iterable[int] = (),
    ) -> Replay:
        """For targets that reduce to the first `kept` columns, so any order of pivots will do."""
        both = rows.select(range(len(rows)))
        # A few short targets are swept through the rules, so they count in the choice of pivots.
        if len(targets.columns) <= _FEW_TARGETS:
            both.extend(targets)
        numbers, pivots = Pivoting(both, len(rows), kept, residues(table, prime), prime).order()
        width = max(kept, largest(rows.columns) + 1, largest(targets.columns) + 1)
        # Columns that never become pivots cancel in the end, and are left out.
        marks, images = bytearray([1] * kept + [0] * (width - kept)), list(range(width))
        for image, column in enumerate(reversed(pivots), kept):
            marks[column], images[column] = 1, image
        rows, targets = rows.select(numbers, marks), targets.select(range(len(targets)), marks)
        rows.renumber(images)
        targets.renumber(images)
        return cls(rows, targets, table, prime, reduce_tails=False, ones=ones, is_trimmed=True)

    def run(self, tables: Sequence[SampleValues | None], prime: int) -> SampleBlock:
        """For each table of residues, the values on all `supports` in one list.

        None marks a point where the recorded operations do not hold. If that happens at every
        point, it was the learning point that was special.
        """
        check_prime(prime)
        return self.program.run(SampleBlock.of(tables), prime)
