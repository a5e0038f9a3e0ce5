from collections.abc import Sequence

class Recurrence:
    """Y[0] = start·identity, and (k + 1)·q[0]·Y[k+1] = Σⱼ (N[j] − (k − j)·q[j+1])·Y[k−j], rounded.

    A Gaussian integer is a pair, a matrix is its entries row by row, and q[0] is positive. There
    is one more denominator than there are numerators.
    """

    count: int
    """The number of terms so far."""
    def __init__(
        self,
        rank: int,
        numerators: Sequence[Sequence[tuple[int, int]]],
        denominators: Sequence[tuple[int, int]],
        start: int,
        most_bits: int,
    ) -> None: ...
    def advance(self, terms: int) -> bool:
        """Whether the series has ended. Raises `OverflowError` if a term passes `most_bits`."""
    def sums(self, parity: int) -> list[tuple[int, int]]:
        """Of the even or the odd terms."""
    def remainder_bits(self) -> list[int]:
        """For each entry: the two sides never differed by 2^this in either part; 0 if never."""
