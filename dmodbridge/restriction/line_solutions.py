"""The formal Laurent solutions of a Pfaffian system on a line, modulo a large prime.

A cyclic vector turns the system into one equation for a function g. Its indicial polynomial gives
the powers at which solutions begin, at an irregular singularity too.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import count
from math import isqrt
from random import Random

from flint import fmpz_mod_ctx, fmpz_mod_mat, fmpz_mod_poly, fmpz_mod_poly_ctx, fmpz_mpoly

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.algebra.matrices import Vector
from dmodbridge.errors import UnsettledError
from dmodbridge.modular.points import ModularPoint

MOST_TERMS = 20_000
Polynomials = list[fmpz_mod_poly]


class LineSolutions:
    """A space of solutions F(t) on the line point + t·direction, which conditions make smaller."""

    def __init__(
        self, system: PfaffianSystem, point: ModularPoint, direction: Sequence[int], random: Random
    ):
        self._prime = point.prime
        self._ring = fmpz_mod_poly_ctx(point.prime)
        line = FunctionField(("t",)).ring
        slopes = [*direction, *[0] * len(system.field.parameters)]
        self._images = [c + v * line.gen(0) for c, v in zip(point.values, slopes, strict=True)]
        self._scale, self._adjugate, self._determinant, equation = self._cyclic(
            *self._connection(system, direction), random
        )
        self._equation = _Action(equation, self._prime)
        indicial = self._equation.indicial(self._ring)
        self.is_regular = indicial.degree() == system.rank
        # The prime is so large that no other exponent has a residue this small.
        signed = (int(r) - self._prime * (2 * int(r) > self._prime) for r, _ in indicial.roots())
        self._starts = sorted(n for n in signed if abs(n) < isqrt(self._prime))
        self._first = min(self._starts, default=0)
        self._terms: list[list[int]] = []
        self._conditions: list[list[int]] = []
        if self._starts:
            self._term(self._starts[-1])

    @property
    def dimension(self) -> int:
        return len(self._starts) - len(self._conditions)

    def forbid_poles(self, rows: Matrix) -> None:
        """Keep the solutions for which rows·F has no pole."""
        for action in filter(None, map(self._action, rows)):
            for power in range(self._first + action.shift, 0):
                if not self.dimension:
                    return
                self._require(self._conditions, self._coefficient(action, power))

    def highest_order(self, orders: Sequence[int]) -> int:
        """The highest order to which a power series f can vanish, if F is in this space.

        Here F holds derivatives of f, of the given orders. The answer is -1 if there is no such f.
        """
        if not self.dimension:
            return -1
        identity = Matrix.identity(FunctionField(()), len(orders))
        actions = [self._action(row) for row in identity]
        pairs = [(a, order) for a, order in zip(actions, orders, strict=True) if a]
        conditions = list(self._conditions)
        level = min(self._first + action.shift + order for action, order in pairs)
        while True:
            for action, order in pairs:
                self._require(conditions, self._coefficient(action, level - order))
            if len(conditions) == len(self._starts):
                return max(level, -1)
            level += 1

    def _on_line(self, polynomial: fmpz_mpoly) -> fmpz_mod_poly:
        if polynomial.is_constant():
            return self._ring(polynomial.leading_coefficient())
        terms = polynomial.compose(*self._images, ctx=self._images[0].context()).to_dict()
        return self._ring([terms.get((k,), 0) for k in range(max(terms, default=(0,))[0] + 1)])

    def _cleared(self, entries: Vector) -> tuple[Polynomials, fmpz_mod_poly]:
        """Numerators and their common denominator."""
        pairs = [(self._on_line(e.numerator), self._on_line(e.denominator)) for e in entries]
        if any(below.is_zero() for _, below in pairs):
            raise UnsettledError("the random point was unlucky; try another --seed")
        common = reduce(lambda a, b: a * (b // a.gcd(b)), (below for _, below in pairs))
        return [above * (common // below) for above, below in pairs], common

    def _connection(
        self, system: PfaffianSystem, direction: Sequence[int]
    ) -> tuple[list[Polynomials], fmpz_mod_poly]:
        """The columns of A, and d, with d·F′ = A·F."""
        moving = [(v, p) for v, p in zip(direction, system.matrices.values(), strict=True) if v]
        entries, below = self._cleared(tuple(e for _, p in moving for e in p.entries()))
        size = system.rank

        def entry(place: int) -> fmpz_mod_poly:
            return self._dot([v for v, _ in moving], entries[place :: size * size])

        return [[entry(i * size + j) for i in range(size)] for j in range(size)], below

    def _dot(self, left: Sequence[fmpz_mod_poly | int], right: Polynomials) -> fmpz_mod_poly:
        return sum((a * b for a, b in zip(left, right, strict=True)), self._ring(0))

    def _cyclic(
        self, columns: list[Polynomials], below: fmpz_mod_poly, random: Random
    ) -> tuple[Polynomials, list[Polynomials], fmpz_mod_poly, Polynomials]:
        """The powers dᵏ; columns B and e with e·F = B·(dᵏ·g⁽ᵏ⁾)ₖ; and the equation for g."""
        size, slope = len(columns), below.derivative()
        for length in count(1):
            rows = [
                [
                    self._ring([random.randrange(self._prime) for _ in range(length)])
                    for _ in columns
                ]
            ]
            for k in range(size):
                rows.append(
                    [
                        entry.derivative() * below - k * slope * entry + self._dot(rows[k], column)
                        for entry, column in zip(rows[k], columns, strict=True)
                    ]
                )
            if inverse := _scaled_inverse(rows[:size], self._ring):
                break
        assert inverse is not None
        adjugate, determinant = inverse
        scale = [below**k for k in range(size + 1)]
        lower = [self._dot(rows[size], column) * scale[k] for k, column in enumerate(adjugate)]
        return scale, adjugate, determinant, [*lower, -determinant * scale[size]]

    def _action(self, row: Vector) -> _Action | None:
        """What gives row·F from g, up to a unit among power series. None if that is zero."""
        entries, below = self._cleared(row)
        parts = [self._dot(entries, b) * self._scale[k] for k, b in enumerate(self._adjugate)]
        if all(part.is_zero() for part in parts):
            return None
        return _Action(parts, self._prime, _valuation(below) + _valuation(self._determinant))

    def _coefficient(self, action: _Action, power: int) -> list[int]:
        last = power - action.shift
        self._term(last)
        return self._applied(action, last, last)

    def _applied(self, action: _Action, power: int, last: int) -> list[int]:
        """What the terms of g up to t^last give to the power at which t^power begins to count."""
        total = [0] * len(self._starts)
        for n in range(max(self._first, power - action.length + 1), last + 1):
            if factor := action.factor(n, power - n):
                term = self._terms[n - self._first]
                total = [(a + factor * b) % self._prime for a, b in zip(total, term, strict=True)]
        return total

    def _term(self, power: int) -> None:
        """Find the coefficients of g up to this power, in terms of those at the starts."""
        if power - self._first > MOST_TERMS:
            raise UnsettledError(f"the exponents are over {MOST_TERMS} apart, the native limit")
        for n in range(self._first + len(self._terms), power + 1):
            rest = self._applied(self._equation, n, n - 1)
            if n in self._starts:
                self._require(self._conditions, rest)  # Otherwise there is a logarithm.
                self._terms.append([int(n == start) for start in self._starts])
            else:
                scale = -pow(self._equation.factor(n, 0), -1, self._prime)
                self._terms.append([scale * value % self._prime for value in rest])

    def _require(self, conditions: list[list[int]], condition: list[int]) -> None:
        if any(condition):
            matrix = fmpz_mod_mat([*conditions, condition], fmpz_mod_ctx(self._prime))
            if matrix.rank() > len(conditions):
                conditions.append(condition)


class _Action:
    """t^(−pole)·Σ aₖ(t)·∂ᵏ, which takes tⁿ to Σ factor(n, j)·t^(n + shift + j)."""

    def __init__(self, coefficients: Polynomials, prime: int, pole: int = 0):
        present = [(k, a) for k, a in enumerate(coefficients) if not a.is_zero()]
        self._lowest = min(_valuation(a) - k for k, a in present)
        self._coefficients, self._prime = coefficients, prime
        self.shift = self._lowest - pole
        self.length = max(a.degree() - k for k, a in present) - self._lowest + 1
        self._slices: dict[int, list[int]] = {}

    def _slice(self, step: int) -> list[int]:
        if step not in self._slices:
            placed = enumerate(self._coefficients, self._lowest + step)
            self._slices[step] = [int(a[power]) if power >= 0 else 0 for power, a in placed]
        return self._slices[step]

    def factor(self, power: int, step: int) -> int:
        total = 0
        for k, number in reversed(list(enumerate(self._slice(step)))):
            total = total * (power - k) + number
        return total % self._prime

    def indicial(self, ring: fmpz_mod_poly_ctx) -> fmpz_mod_poly:
        total = ring(0)
        for k, number in reversed(list(enumerate(self._slice(0)))):
            total = total * ring([-k, 1]) + number
        return total


def _valuation(polynomial: fmpz_mod_poly) -> int:
    return next(k for k in count() if polynomial[k] != 0)


def _scaled_inverse(
    rows: list[Polynomials], ring: fmpz_mod_poly_ctx
) -> tuple[list[Polynomials], fmpz_mod_poly] | None:
    """The inverse as columns over one denominator, by Bareiss's elimination; None if singular."""
    size, previous = len(rows), ring(1)
    work = [[*row, *(ring(int(i == j)) for j in range(size))] for i, row in enumerate(rows)]
    for k in range(size):
        chosen = next((i for i in range(k, size) if not work[i][0].is_zero()), None)
        if chosen is None:
            return None
        work[k], work[chosen] = work[chosen], work[k]
        pivot, *rest = work[k]
        work = [
            rest
            if i == k
            else [(pivot * a - row[0] * b) // previous for a, b in zip(row[1:], rest, strict=True)]
            for i, row in enumerate(work)
        ]
        previous = pivot
    return [list(column) for column in zip(*work, strict=True)], previous
