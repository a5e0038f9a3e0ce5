"""Linear maps with rational entries as FLINT's integer matrices, which need one gcd for a sum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flint import fmpq, fmpq_mat

from dmodbridge.algebra.algebraic import Constant
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.series import LogPolynomial

# Past this size a dense product costs more than the few terms that are not zero.
_MOST_ENTRIES = 400_000


class PackedMap:
    """A matrix that acts on polynomials in the logarithms. Its columns have any keys."""

    def __init__(self, rows: Sequence[Mapping[Any, Constant]], keys: Iterable[Any]):
        self.places = {key: place for place, key in enumerate(keys)}
        entries: Any = [[row.get(key, 0) for key in self.places] for row in rows]
        self._matrix, self._denominator = fmpq_mat(entries).numer_denom()

    @classmethod
    def of(cls, rows: Sequence[Mapping[Any, Constant]]) -> PackedMap | None:
        """None if an entry is not a rational number, or nothing would be gained."""
        keys = dict.fromkeys(key for row in rows for key in row)
        rational = all(type(value) is fmpq for row in rows for value in row.values())
        return cls(rows, keys) if rational and 0 < len(rows) * len(keys) <= _MOST_ENTRIES else None

    def __call__(self, column: Iterable[tuple[int, LogPolynomial]]) -> list[LogPolynomial] | None:
        """The image of the entries at these places. None if one is not rational."""
        size = len(self.places)
        vectors: dict[Exponents, list[Any]] = {}
        for place, polynomial in column:
            for logs, value in polynomial.items():
                if type(value) is not fmpq:
                    return None
                if logs not in vectors:
                    vectors[logs] = [0] * size
                vectors[logs][place] = value
        image: list[LogPolynomial] = [{} for _ in range(self._matrix.nrows())]
        for logs, vector in vectors.items():
            above, below = fmpq_mat(size, 1, vector).numer_denom()
            below *= self._denominator
            for polynomial, entry in zip(image, (self._matrix * above).entries(), strict=True):
                if entry:
                    polynomial[logs] = fmpq(entry, below)
        return image
