from array import array
from collections.abc import Iterable, Mapping, Sequence

class Echelon:
    operations: int
    terms: int
    def __init__(self, prime: int, reduce_tails: bool) -> None: ...
    def widen(self, width: int) -> None: ...
    def add_row(self, row: Mapping[int, int]) -> int: ...
    def add_rows(
        self,
        ends: array[int],
        columns: array[int],
        slots: array[int],
        table: array[int],
        pivots: array[int],
    ) -> None: ...
    def reduce(
        self, row: Mapping[int, int], keep: bool = False
    ) -> tuple[dict[int, int], list[int]]: ...
    def ancestors(self, rules: Iterable[int]) -> list[int]: ...
    def streams(self) -> tuple[array[int], ...]: ...

def replay(
    rows: tuple[array[int], ...],
    pivots: array[int],
    streams: tuple[array[int], ...],
    width: int,
    tables: Sequence[array[int]],
    prime: int,
) -> list[list[int] | int]: ...
