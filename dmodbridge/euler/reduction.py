"""The coordinates of some integrals in a basis, as a black box over finite fields."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import NoAnswerError
from dmodbridge.euler.semigroup import Entries
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.sampling import Pointwise

ColumnVector = Mapping[int, RationalFunction]


@dataclass(frozen=True)
class Layout:
    """Relations with the values that their slots take at any point."""

    rows: SparseRows
    entries: Entries
    beta: Sequence[RationalFunction]


class Tables:
    """The values of all slots at any point: each layout's entries, and then `functions`."""

    def __init__(self, coefficients: Iterable[RationalFunction], layouts: Sequence[Layout]) -> None:
        self.functions: dict[RationalFunction, int] = {}
        self._coefficients = list(map(self._place, coefficients))
        self._blocks = [(part.entries, list(map(self._place, part.beta))) for part in layouts]
        self._size = sum(len(part.entries) for part in layouts)

    def slot(self, function: RationalFunction) -> int:
        return self._size + self._place(function)

    def _place(self, function: RationalFunction) -> int:
        return self.functions.setdefault(function, len(self.functions))

    def at(self, point: Sequence[int], prime: int) -> list[int]:
        values = [function.modulo(point, prime) for function in self.functions]
        coefficients = [values[place] for place in self._coefficients]
        table = []
        for entries, beta in self._blocks:
            table += entries.values(coefficients, [values[place] for place in beta], prime)
        return table + values


class EulerElimination:
    """One elimination at a random point, with a new column for each element of a basis.

    Those columns come first, so a normal form in them gives coordinates. Column c of layout i is
    `c * len(layouts) + i` in `basis` and `targets`.
    """

    def __init__(
        self,
        coefficients: Iterable[RationalFunction],
        layouts: Sequence[Layout],
        basis: Sequence[ColumnVector],
        targets: Sequence[ColumnVector],
        point: Sequence[int],
        prime: int,
        *,
        reduce_tails: bool = False,
        relations: Iterable[ColumnVector] = (),
    ) -> None:
        self._rank = rank = len(basis)
        self._tables = tables = Tables(coefficients, layouts)
        self._rows, offset = SparseRows(), 0
        for place, layout in enumerate(layouts):
            self._rows.extend(layout.rows, len(layouts), rank + place, offset)
            offset += len(layout.entries)

        def slots(vector: ColumnVector) -> dict[int, int]:
            return {rank + column: tables.slot(value) for column, value in vector.items()}

        self._rows.extend(SparseRows(map(slots, relations)))
        minus_one = tables.slot(-next(iter(tables.functions)).field.one)
        for position, element in enumerate(basis):
            row = slots(element) | {position: minus_one}
            self._rows.append(row.keys(), row.values())
        self._targets = SparseRows(map(slots, targets))
        self._table = tables.at(point, prime)
        self._echelon = Eliminator(prime, reduce_tails=reduce_tails)
        self._pivots = self._echelon.add_rows(self._rows, self._table)[-rank:]
        self._vectors = [self._targets.evaluate(n, self._table) for n in range(len(targets))]

    def require_independent(self, names: Sequence[object], noun: str) -> None:
        for position, pivot in enumerate(self._pivots):
            if pivot == position:
                raise NoAnswerError(
                    f"not a basis: number {position + 1}, {names[position]}, is zero or a "
                    f"combination of those before it; {len(names)} independent {noun} are needed"
                )

    def spans(self, columns: Iterable[int] = ()) -> bool:
        """Whether the targets, and these columns, reduce to the basis."""
        vectors = [*self._vectors, *({self._rank + column: 1} for column in columns)]
        return all(max(self._echelon.normal_form(v), default=0) < self._rank for v in vectors)

    def coordinates(self) -> Coordinates:
        rows = self._rows.select(self._echelon.needed_rows(self._vectors))
        replay = Replay(rows, self._targets, self._table, self._echelon.prime, reduce_tails=False)
        return Coordinates(Pointwise(self._tables.at), replay)


def require_count(rank: int, given: int, noun: str) -> None:
    if rank == 0:
        raise NoAnswerError("the integral is scaleless: it has no critical point, and rank 0")
    if given != rank:
        raise NoAnswerError(
            f"not a basis: the rank is {rank}, so {rank} {noun} are needed, but {given} "
            f"{'was' if given == 1 else 'were'} given"
        )
