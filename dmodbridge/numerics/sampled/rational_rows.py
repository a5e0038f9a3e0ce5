"""Sparse matrices of rational functions on a line, laid out once for use at many values of ε."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpz_mat, fmpz_mpoly

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.precision import working_precision
from dmodbridge.errors import LimitError
from dmodbridge.numerics.floats import Float, from_fraction
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import LINE, Row, X
from dmodbridge.numerics.sampled._series import BEST_FORM, Rows
from dmodbridge.numerics.sampled.batches import Batch, Lanes
from dmodbridge.numerics.sampled.layouts import RowLayout
from dmodbridge.numerics.sampled.partial_sums import PartialSums
from dmodbridge.numerics.sampled.zero_masks import ZeroMasks

_DECADES = 250
_TOO_WIDE = f"the scales of the point differ by more than 10^{_DECADES}"


class _Polynomials:
    """The coefficients of the powers of x, one polynomial after another, as functions of ε."""

    def __init__(self, polynomials: Sequence[fmpz_mpoly]) -> None:
        degrees = [tuple(map(int, polynomial.degrees())) for polynomial in polynomials]
        self.starts = [0]
        for degree in degrees:
            self.starts.append(self.starts[-1] + degree[0] + 1)
        self._width = width = 1 + max((degree[1] for degree in degrees), default=0)
        is_complex = any(degree[2] > 0 for degree in degrees)
        self._parts = [[0] * (self.starts[-1] * width) for _ in range(1 + is_complex)]
        for start, polynomial in zip(self.starts, polynomials, strict=False):
            for (x, eps, i), value in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
                self._parts[i & 1][(start + x) * width + eps] += int(-value if i & 2 else value)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_matrices"}

    @cached_property
    def _matrices(self) -> list[fmpz_mat]:
        return [fmpz_mat(self.starts[-1], self._width, part) for part in self._parts]

    def at(self, eps: fmpq) -> tuple[list[int], list[int]]:
        """Real and imaginary parts, all times the same number."""
        top = self._width - 1
        powers = fmpz_mat(top + 1, 1, [eps.p**k * eps.q ** (top - k) for k in range(top + 1)])
        re, *im = (list(map(int, (matrix * powers).entries())) for matrix in self._matrices)
        return re, im[0] if im else [0] * len(re)


class RationalRows:
    """Rows of functions over `field`, each with its own common denominator.

    The field's parameters are ε and then i, if it has them. Only its first `moving` variables
    change along a line. Rows that are made for series have no column beyond their number. They
    bring `masks`, and get partial sums, in which no entry of a diagonal block with these
    `block_ends` takes part.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        field: FunctionField = LINE,
        moving: int = 1,
        masks: ZeroMasks | None = None,
        block_ends: Sequence[int] = (),
    ) -> None:
        sums = PartialSums(len(rows), masks or ZeroMasks(), field.one.numerator)
        blocks = {i: range(a, b) for a, b in pairwise([0, *block_ends]) for i in range(a, b)}
        nested, ends = [], [0]
        for i, row in enumerate(rows):
            nested.append(sums.nested(row, blocks.get(i, ())) if masks else sums.flat(row))
            ends.append(len(sums.rows))
        self._layout = RowLayout([*nested, *sums.rows], ends, len(field.variables), moving)

    def at(self, batch: Batch, form: int = BEST_FORM) -> Rows:
        parameter = [from_fraction(eps, max(batch.bits) + 256) for eps in batch.eps]
        return Rows(self._layout, parameter, batch.bits, form)

    def times(self, batch: Batch, point: Float, vectors: Sequence[Sequence[Float]]) -> Lanes:
        """The rows of one variable at a point, times a vector for each lane."""
        rows = self.at(batch)
        return rows.samples(rows.times([point], rows.vector(vectors)))


class Poles:
    """The poles of some rows, apart from x = 0."""

    def __init__(self, rows: Iterable[Row]) -> None:
        below = LINE.one.numerator
        for entry in (entry for row in rows for entry in row.values()):
            if divmod(below, own := entry.denominator.primitive()[1])[1]:
                below *= own / below.gcd(own)
        factors = [f for f, _ in LINE(below).factors() if "x" in f.free_symbols() and f != X]
        moving = [f.numerator for f in factors if "eps" in f.free_symbols()]
        fixed = [f.numerator for f in factors if "eps" not in f.free_symbols()]
        self._moving, self.fixed = _Polynomials(moving), _roots(_Polynomials(fixed), fmpq(0))

    def at(self, values: Iterable[fmpq]) -> list[complex]:
        """The poles at any of these ε, and their mirror images, which make the polynomials real."""
        return self.fixed + [x for eps in dict.fromkeys(values) for x in _roots(self._moving, eps)]


def require_like_scales(sizes: Collection[fmpq]) -> None:
    """Refuses at once what the search for poles would refuse after a long time."""
    if sizes and max(sizes) > min(sizes) * 10**_DECADES:
        raise LimitError(_TOO_WIDE)


def _roots(polynomials: _Polynomials, eps: fmpq) -> list[complex]:
    found: list[complex] = []
    parts, starts = polynomials.at(eps), polynomials.starts
    for start, stop in pairwise(starts):
        with working_precision(60):
            roots = Gaussian.of(*(part[start:stop] for part in parts)).zeros()
        # Paths are laid out in doubles.
        if any(0 < abs(root) < 10.0**-_DECADES for root, _ in roots):
            raise LimitError(_TOO_WIDE)
        found += [complex(root) for root, _ in roots if abs(root) < 10.0**_DECADES]
    return found
