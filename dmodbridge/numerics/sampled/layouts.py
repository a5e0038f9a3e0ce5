"""Rows of polynomials as the flat arrays that the compiled kernel reads. See _rows.h."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from operator import itemgetter

from flint import fmpz_mpoly

from dmodbridge.numerics.sampled.partial_sums import PolynomialRow


class RowLayout:
    """The polynomials' symbols are `variables` variables, then ε, and then i, if they have those.

    Only the first `moving` variables change along a line. The partial sums follow the rows, and
    those of row i are the ones from `sums[i]` to `sums[i + 1]`.
    """

    def __init__(
        self, rows: Iterable[PolynomialRow], sums: Sequence[int], variables: int, moving: int
    ) -> None:
        self.variables, self._moving, self.count = variables, moving, len(sums) - 1
        self.sums = array("i", [self.count + n for n in sums])
        self.first, self.terms, self.start, self.ends = (array("i", [0]) for _ in range(4))
        self.column, self.exponents, self.kinds = (array("i") for _ in range(3))
        self._chunks: list[bytes] = []
        self.places, self.depth = array("q", [0]), 1
        #: The most products in any sum, and the most terms in a coefficient.
        self.longest = self.widest = 1
        for row in rows:
            for column, polynomial in row:
                self.column.append(column)
                self._add(polynomial)
            self.longest = max(self.longest, self.start[-1] - self.start[self.first[-1]])
            self.first.append(len(self.column))
        self.width = self.count if sums[-1] else max(self.column, default=-1) + 1
        self.reach = 1 + max(self._lengths(), default=1)
        self.powers = max(self.kinds, default=0) // 4 + 1
        self.bytes = b"".join(self._chunks)
        # The kernel takes the address of a first entry.
        for values in (self.column, self.exponents, self.kinds):
            values.append(0)
        self.highest = max(self.exponents)
        del self._chunks

    def _lengths(self) -> list[int]:
        """For each row, how long its polynomials would be without partial sums."""
        found = [1] * (len(self.first) - 1)
        for i in (*range(self.count, len(found)), *range(self.count)):
            for p in range(self.first[i], self.first[i + 1]):
                inner = found[j] - 1 if self.count <= (j := self.column[p]) < len(found) else 0
                found[i] = max(found[i], self.start[p + 1] - self.start[p] + inner)
        return found

    def _add(self, polynomial: fmpz_mpoly) -> None:
        count, symbols = self.variables, polynomial.context().nvars()
        flat = list(map(int, chain.from_iterable(polynomial.monoms())))
        wholes = list(map(int, polynomial.coeffs()))
        columns = [flat[k::symbols] for k in range(symbols)] + [[0] * len(wholes)] * 3
        monomials = zip(*columns[:count], strict=True) if count else [()] * len(wholes)
        terms = sorted(zip(monomials, columns[count], columns[count + 1], wholes, strict=True))
        length = 1
        for powers, size in Counter(map(itemgetter(0), terms)).items():
            self.exponents.extend(powers)
            self.ends.append(self.ends[-1] + size)
            self.widest = max(self.widest, size)
            length = max(length, sum(powers[: self._moving]) + 1)
        self.kinds.extend([4 * eps + (i + 2 * (whole < 0)) % 4 for _, eps, i, whole in terms])
        sizes = map(abs, map(itemgetter(3), terms))
        chunks = [size.to_bytes(size.bit_length() + 7 >> 3, "little") for size in sizes]
        self.places.extend(accumulate(map(len, chunks), initial=self.places.pop()))
        self._chunks.append(b"".join(chunks))
        self.terms.append(len(self.ends) - 1)
        self.start.append(self.start[-1] + length)
        self.depth = max(self.depth, length)
        self.longest = max(self.longest, self.widest, self.terms[-1] - self.terms[-2])
