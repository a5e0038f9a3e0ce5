from array import array
from collections.abc import Iterable, Sequence

from dmodbridge.modular.samples import SampleBlock

class Lagrange:
    def __init__(self, nodes: Iterable[int], prime: int, form: int = 0) -> None: ...
    def interpolate(self, values: Iterable[int]) -> list[int]: ...
    def fitted(self, samples: SampleBlock, first: int, last: int) -> list[tuple[int, bytes]]: ...

class Tables:
    def __init__(
        self,
        ends: array[int],
        monomials: array[int],
        heights: array[int],
        has_spare: bool,
        prime: int,
        form: int,
    ) -> None: ...
    def set_first_rows(self, coefficients: array[int]) -> None: ...
    def fill(
        self,
        entries: array[int],
        tops: SampleBlock,
        places: array[int],
        bottoms: SampleBlock,
        rows: array[int],
        columns: array[int],
    ) -> None: ...
    def solve(
        self, entries: array[int], nodes: array[int], lagrange: Lagrange | None = None
    ) -> int: ...
    def row(self, entry: int, row: int) -> array[int]: ...
    def terms(
        self, known: int, span: int
    ) -> tuple[array[int], array[int], array[int], array[int]]: ...

def divided_out(
    polynomial: bytes, factors: list[bytes], prime: int
) -> tuple[list[tuple[int, int]], array[int]]: ...
def centred(residues: array[int], factor: int, prime: int) -> array[int]: ...
def value_at(
    coefficients: array[int], monomials: array[int], values: array[int], prime: int
) -> int: ...
def unmixed(nodes: Iterable[int], sums: Sequence[int], prime: int) -> array[int] | None: ...
