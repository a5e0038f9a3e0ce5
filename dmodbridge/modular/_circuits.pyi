from array import array
from collections.abc import Iterable
from mmap import mmap

from dmodbridge.modular.elimination import SparseRows
from dmodbridge.modular.samples import SampleBlock

class Circuit:
    stage: int
    def __init__(self, constants: int, inputs: int) -> None: ...
    def sum(self, left: Iterable[int], right: Iterable[int]) -> int: ...
    def product(self, a: int, b: int) -> int: ...
    def negated_inverse(self, node: int) -> int: ...
    def assembled(self, outputs: array[int]) -> tuple[array[int], array[int], int, int]: ...

class Tracer:
    circuit: Circuit
    def __init__(self, width: int, table: array[int], ones: Iterable[int], prime: int) -> None: ...
    def add_rows(self, rows: SparseRows, reduce_tails: bool) -> None: ...
    def reduce(self, targets: SparseRows) -> tuple[list[list[int]], array[int]]: ...

def fastest_form() -> int: ...
def pruned(
    code: array[int], pairs: array[int], registers: int, numbers: array[int]
) -> tuple[array[int], array[int], int]: ...
def run(
    code: array[int],
    pairs: array[int],
    room: bytearray | mmap,
    constants: array[int],
    input_count: int,
    inputs: SampleBlock,
    outputs: SampleBlock,
    prime: int,
    form: int,
) -> None: ...
def copy_values(
    source: SampleBlock,
    functions: array[int] | None,
    points: array[int],
    target: SampleBlock,
    first: int,
) -> None: ...
