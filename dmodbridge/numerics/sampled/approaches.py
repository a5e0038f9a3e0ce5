"""From a solution's value at one point to its constant term at x = 0, which may be singular.

The constant term is the coefficient of x⁰·log(x)⁰. In dimensional regularisation it is the value
of an integral at a singular point, and that of a primitive is a regulated integral.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, factorial, inf, log2

from flint import acb, fmpq

from dmodbridge.algebra.precision import working_precision
from dmodbridge.numerics import floats
from dmodbridge.numerics.floats import ZERO, Float, from_ball, from_complex, from_fraction, to_ball
from dmodbridge.numerics.gaussian import ONE, Gaussian
from dmodbridge.numerics.lines import Row, X, combination, composed, mirrored, reparametrised
from dmodbridge.numerics.sampled._series import MOMENT_SPARE_BITS, Rows, Vector
from dmodbridge.numerics.sampled.batches import WIDEST_GAP, Batch, Lanes
from dmodbridge.numerics.sampled.rational_rows import Poles, RationalRows
from dmodbridge.numerics.sampled.simple_pole import GENERIC, SimplePole, pole, times
from dmodbridge.numerics.sampled.walks import REACH, Tick, cheapest, detours, stations, walk
from dmodbridge.numerics.sampled.zero_masks import ZeroMasks

Logarithms = tuple[Gaussian, Sequence[int]]
"""A scale, and powers."""

_PROBE_BITS = 380
_CROWDED = 2.0**-20


class DivergentError(ArithmeticError):
    """A negative power or a logarithm stands beside the constant term, or seems to."""


class Approach:
    """The way from `start` to 0 for F′ = equation·F, within −angle < arg(x/(1 − x)) ≤ 0.

    The solution must be analytic there, whatever poles the equation has. Calling this gives the
    limits of readouts·F, or `DivergentError`. With `logarithms`, nothing need converge: it gives
    the coefficient of x⁰·log(scale·x)^k, with a k for each readout.
    """

    def __init__(
        self,
        equation: Sequence[Row],
        readouts: Sequence[Row],
        start: Fraction,
        angle: float,
        logarithms: Logarithms | None = None,
    ) -> None:
        self._start, self._ways = start, detours(float(start), angle)
        self._poles, self._entry, self._local = Poles(equation), None, None
        is_crowded = start == 1 and any(abs(x - 1) < _CROWDED for x in self._poles.fixed)
        self._departure = _Departure(equation) if is_crowded else None
        #: A power of x that is a fraction becomes whole if x is replaced by this power of it.
        self.ramification = 1
        known = ZeroMasks()
        if logarithms or any(pole(row) > 0 for row in (*equation, *readouts)):
            form = SimplePole.of(equation)
            self.ramification = form.ramification()
            equation, self._entry = form.equation, RationalRows(form.inverse)
            readouts = times(readouts, form.gauge)
            self._local = _ConstantTerms(form, readouts, self._poles, logarithms, known)
        else:
            self._readouts = RationalRows(readouts)
        self._equation = RationalRows(equation, masks=known)

    @property
    def is_singular(self) -> bool:
        return self._local is not None

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        first, poles = from_fraction(self._start, max(batch.bits) + 64), self._poles.at(batch.eps)
        equation, ways = self._equation.at(batch), self._ways
        vector = equation.vector(vectors)
        if self._departure is not None:
            gone, vector = self._departure(batch, vector, tick, [way[1] for way in ways])
            first = floats.difference(floats.ONE, from_complex(gone))
            ways = [[1 - gone, *way[1:]] for way in ways]
        if self._local is None or self._entry is None:
            points = cheapest(ways, poles, 0)[1:]
            vector = walk(equation, first, points, vector, tick)
            return equation.samples(self._readouts.at(batch).times([ZERO], vector))
        radius = _radius(poles)
        points = cheapest(ways, [*poles, 0], REACH * radius)[1:]
        vector = walk(equation, first, points, self._entry.at(batch).times([first], vector), tick)
        last, distance = (
            from_complex(points[-1]) if points else first,
            abs([ways[0][0], *points][-1]),
        )
        return self._local(batch, last, vector, log2(radius / distance))


def unramified_approach(equation: Sequence[Row], readouts: Sequence[Row], angle: float) -> Approach:
    """The way from 1 to 0, in a root of x if exponents that are free of ε are fractions.

    Only a whole power is seen to diverge, and one such as x^(−1/2) must not pass for zero.
    """
    line = Approach(equation, readouts, Fraction(1), angle)
    if (power := line.ramification) == 1:
        return line
    equation, readouts = reparametrised(equation, X**power), composed(readouts, X**power)
    return Approach(equation, readouts, Fraction(1), angle / power)


class _Departure:
    """The first steps from x = 1, in 1 − x, since doubles cannot tell a pole near 1 from 1."""

    def __init__(self, equation: Sequence[Row]) -> None:
        rows = mirrored(equation)
        self._rows, self._poles = RationalRows(rows, masks=ZeroMasks()), Poles(rows)

    def __call__(
        self, batch: Batch, vector: Vector, tick: Tick, aims: Sequence[complex]
    ) -> tuple[complex, Vector]:
        """The 1 − x of a point on the way to one of the aims, and the solution there."""
        points = cheapest([[0j, (1 - aim) / 4] for aim in aims], self._poles.at(batch.eps), 0)[1:]
        return points[-1], walk(self._rows.at(batch), ZERO, points, vector, tick)


class Segment:
    """From x = 1 to 0 where no pole is in the way, given the equation in x and in 1 − x.

    Each half is walked in the coordinate that vanishes at its end, which may be close to a pole.
    """

    def __init__(self, equation: Sequence[Row], reverse: Sequence[Row]) -> None:
        self._halves = [
            (RationalRows(rows, masks=ZeroMasks()), Poles(rows), ends)
            for rows, ends in ((reverse, [0j, 0.5]), (equation, [0.5, 0j]))
        ]

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        for half, poles, ends in self._halves:
            rows, (first, *points) = half.at(batch), cheapest([ends], poles.at(batch.eps), 0)
            vector = walk(rows, from_complex(first), points, rows.vector(vectors), tick)
            vectors = rows.samples(vector)
        return vectors


def approach_cost(start: Fraction, angle: float, poles: Sequence[complex]) -> float:
    """A measure of the steps of an `Approach` to a singular point, among these other poles."""
    ways = detours(float(start), angle)
    found = (stations(way, [*poles, 0], REACH * _radius(poles)) for way in ways)
    return min((each[0] for each in found if each), default=inf)


def _radius(poles: Sequence[complex]) -> float:
    return min([4.0, *map(abs, poles)])


class _ConstantTerms:
    """The constant terms of a solution, from its moments (see _moments.h) and one series."""

    def __init__(
        self,
        form: SimplePole,
        readouts: Sequence[Row],
        poles: Poles,
        logarithms: Logarithms | None,
        known: ZeroMasks,
    ) -> None:
        self._powers, self._block_ends = list(map(pole, readouts)), form.block_ends
        self._logarithms, projectors = logarithms, form.projectors()
        # Only exponents up to the highest power that is read matter.
        self._highest = max(self._powers, default=0)
        projectors = {n: row for n, row in projectors.items() if n <= self._highest}
        self._lowest = min(projectors, default=self._highest + 1)
        self._places = [(-n, place) for n, row in projectors.items() for place in row]
        entries = [{0: entry} for row in projectors.values() for entry in row.values()]
        self._projectors = RationalRows(entries)
        scales = [X] * len(form.equation) + [X**power for power in self._powers]
        pairs = zip(scales, (*form.equation, *readouts), strict=True)
        rows = [combination([pair]) for pair in pairs]
        self._rows = RationalRows(rows, masks=known, block_ends=form.block_ends)
        self._order = self._pole_order(poles) if projectors else 0

    def _moments(
        self, batch: Batch, rows: Rows, point: Float, vector: Vector, order: int, gain: float | None
    ) -> tuple[Vector, bool]:
        """Without `gain`, only the steps with poles are taken, and with random right sides."""
        entries = self._projectors.at(batch).times([ZERO], rows.vector([[floats.ONE]]))
        lead = ceil((rows.bits + MOMENT_SPARE_BITS) / gain) if gain else 0
        # No step beyond the last whole exponent can raise the order of a pole.
        last = -self._highest if gain else min(s for s, _ in self._places)
        span = (lead - self._lowest, -self._lowest, last)
        ends, projectors = self._block_ends, (self._places, entries)
        return rows.moments(point, vector, ends, projectors, span, order, gain or 0, not gain)

    def _pole_order(self, poles: Poles) -> int:
        """One more than the highest power of a logarithm that any solution has so far."""
        eps = fmpq(GENERIC["eps"].numerator, GENERIC["eps"].denominator)
        batch, size = (
            Batch((eps, eps), (_PROBE_BITS - WIDEST_GAP, _PROBE_BITS)),
            self._block_ends[-1],
        )
        rows, point = self._rows.at(batch), from_complex(complex(REACH * _radius(poles.at([eps]))))
        ones = rows.vector([[floats.ONE] * size])
        for order in range(1, size):
            if not self._moments(batch, rows, point, ones, order + 1, None)[1]:
                return order
        return size

    def __call__(self, batch: Batch, point: Float, vector: Vector, gain: float) -> Lanes:
        if not self._order:
            return [[ZERO] * len(self._powers) for _ in batch.eps]
        rows = self._rows.at(batch)
        poles, _ = self._moments(batch, rows, point, vector, self._order, gain)
        vectors, lanes = rows.samples(vector), rows.samples(poles)
        if not self._logarithms:
            self._require_convergence(batch, vectors, lanes)
        return [self._from_poles(point, *lane) for lane in zip(lanes, batch.bits, strict=True)]

    def _own(self, poles: Sequence[Float], i: int) -> list[Float]:
        """The poles of readout i: the highest first, and for each power of x up to 0."""
        order, count = self._order, len(self._powers)
        starts = [(n * count + i) * order for n in range(self._powers[i] - self._lowest + 1)]
        return [value for start in starts for value in poles[start : start + order]]

    def _require_convergence(self, batch: Batch, vectors: Lanes, poles: Lanes) -> None:
        """All but the constant terms must vanish to half the precision, or else be rounding.

        One lane tells, since ε is generic. Rounding shows if a rougher lane has the same ε.
        """

        def others(lane: int) -> list[Float]:
            return [x for i in range(len(self._powers)) for x in self._own(poles[lane], i)[:-1]]

        twins = sorted(
            (bits, k) for k, bits in enumerate(batch.bits) if batch.eps[k] == batch.eps[0]
        )
        (_, rough), (bits, fine) = twins[0], twins[-1]
        least = floats.size([*vectors[fine], *poles[fine]]) - bits // 2
        for value, blurred in zip(others(fine), others(rough), strict=True):
            if floats.size([value]) > max(least, floats.size([floats.difference(value, blurred)])):
                raise DivergentError

    def _from_poles(self, point: Float, poles: Sequence[Float], bits: int) -> list[Float]:
        order, count, found = self._order, len(self._powers), []
        with working_precision(bits):
            x = to_ball(point)
            scale, wanted = self._logarithms or (ONE, [0] * count)
            logarithm = x.log() + scale.ball().log()
            for i, power in enumerate(self._powers):
                own = self._own(poles, i)
                total, k = acb(0), wanted[i]
                for m, residue in enumerate(own[::-1][k:order]):
                    total += to_ball(residue) * logarithm**m / factorial(m)
                found.append(from_ball(total * (-1) ** k / factorial(k) / x**power))
        return found
