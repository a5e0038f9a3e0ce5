from array import array
from collections.abc import Sequence

def spelled_sum(
    coefficients: Sequence[int],
    numbers: array[int],
    ranks: array[int],
    monomials: list[bytes],
    sign: int,
) -> str: ...
