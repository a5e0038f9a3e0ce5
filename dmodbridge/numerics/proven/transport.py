"""The transition matrix of q(s)·F′ = N(s)·F, with a proven error bound.

Each step sums a Taylor series Y about the middle of an interval, in fixed point. The proof comes
afterwards and covers rounding and truncation alike: if |N/q| ≤ W entry by entry on the interval and
the residual R = q·Y′ − N·Y is small, then |F − Y| ≤ exp(W)·|R|/min|q| (Grönwall's inequality).

The system is over the Gaussian integers, after a diagonal gauge that lowers its degree. An interval
reaches 0.4 of the way to the nearest pole. A segment that retraces an earlier one, or its mirror
image in the real axis, uses the same series backwards.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import islice, starmap

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_poly, fmpz

from dmodbridge.errors import LimitError
from dmodbridge.modular.sampling import cores, shared_threads
from dmodbridge.numerics.floats import to_ball
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.proven._recurrence import Recurrence
from dmodbridge.numerics.proven.equations import Equation

MOST_STEPS = 20_000
# Half a step, over the distance to the nearest singular point. This ratio needs the fewest terms.
_REACH = fmpq(2, 5)
_BOUND_PRECISION = 128
# The recurrence ends when its terms have no more bits than this.
_SMALL_BITS = 48
_THREADS_PAY_BITS = 600


class ImpreciseError(ArithmeticError):
    """The working precision is too low for this step."""


def identity(size: int) -> acb_mat:
    return acb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def transition(
    equation: Equation, start: fmpq, stop: fmpq, tick: Callable[[], None] = lambda: None
) -> acb_mat:
    """T with F(stop) = T·F(start), at FLINT's current precision. q must not vanish on the way."""
    total = identity(equation.rank)
    for step in _crossings(equation, start, stop, tick):
        total = step.forward * total
    return total


def there_and_back(
    equation: Equation, start: fmpq, stop: fmpq, tick: Callable[[], None]
) -> tuple[acb_mat, acb_mat]:
    """T and its inverse, from the same series. Inverting T itself would lose many digits."""
    there = back = identity(equation.rank)
    for step in _crossings(equation, start, stop, tick):
        there, back = step.forward * there, back * step.backward
    return there, back


@dataclass(frozen=True)
class _Crossing:
    """A fundamental matrix at both ends of a step."""

    first: acb_mat
    last: acb_mat
    is_real: bool

    @property
    def forward(self) -> acb_mat:
        try:
            step = self.first.transpose().solve(self.last.transpose()).transpose()
        except ZeroDivisionError:
            raise ImpreciseError from None
        # A real equation has a real transition matrix.
        return acb_mat(step.real) if self.is_real else step

    @property
    def backward(self) -> acb_mat:
        return _Crossing(self.last, self.first, self.is_real).forward


def _crossings(
    equation: Equation, start: fmpq, stop: fmpq, tick: Callable[[], None]
) -> Iterator[_Crossing]:
    if any(equation.numerators):
        steps = _steps(equation, start, stop)
        together = cores() if ctx.prec > _THREADS_PAY_BITS else 1
        while batch := list(islice(steps, together)):
            for step, series in zip(batch, _summed(batch), strict=True):
                yield step.crossing(series)
                tick()


def _summed(steps: Sequence[_Step]) -> list[Recurrence]:
    """Side by side, and in pieces so that a time-out can stop it."""
    rank, point = steps[0].growth.nrows(), ctx.prec + _SMALL_BITS
    piece = 1 + 2**28 // (point * rank**2 * len(steps[0].denominators))
    found = pending = [step.series(point) for step in steps]
    apply = shared_threads().map if len(steps) > 1 else map
    try:
        while pending:
            ended = list(apply(lambda series: series.advance(piece), pending))
            pending = [series for series, end in zip(pending, ended, strict=True) if not end]
    except OverflowError:
        raise ImpreciseError from None
    return found


def _steps(equation: Equation, start: fmpq, stop: fmpq) -> Iterator[_Step]:
    roots, here, last = equation.singular_points(), start, stop - start
    # exp(W) may cost this many bits, which is less than shorter steps would.
    allowed = arb(2) ** (48 + ctx.prec // 24) * equation.rank
    for _ in range(MOST_STEPS):
        if here == stop:
            return
        half = min(_half_step(roots, here, stop), 2 * last)
        while not (step := _Step.of(equation, roots, here + half, half)).growth.trace() < allowed:
            if (half := half / 2) * MOST_STEPS * 2**20 < last:
                raise ImpreciseError
        yield step
        here, last = here + 2 * half, half
    raise LimitError(f"the path needs more than the limit of {MOST_STEPS:,} steps")


def _half_step(roots: Sequence[tuple[acb, int]], here: fmpq, stop: fmpq) -> fmpq:
    def distance(s: fmpq) -> arb:
        return min(((root - s).abs_lower() for root, _ in roots), default=arb(4 * (stop - here)))

    if not distance(here) > 0:
        raise ImpreciseError
    half = (stop - here) / 2
    if not distance(here + half) * _REACH > half or not distance(here) > half:
        # Few bits in the step keep the integers of the recurrence short.
        mantissa, exponent = distance(here).mid().man_exp()
        unit = fmpq(2) ** int(exponent + mantissa.bit_length() - 5)
        lengths = (unit * count for count in range(22, 0, -1) if unit * count < half)
        half = next((h for h in lengths if distance(here + h) * _REACH > h), min(unit, half))
    return half


@dataclass(frozen=True)
class _Step:
    """The equation in u, where s = centre + half·u, with Gaussian integers and q(0) > 0."""

    numerators: Sequence[Sequence[tuple[int, int]]]
    """For each power of u, the real and imaginary parts of the entries."""
    denominators: Sequence[tuple[int, int]]
    least_denominator: arb
    growth: arb_mat
    """exp(W)."""

    @classmethod
    def of(
        cls, equation: Equation, roots: Sequence[tuple[acb, int]], centre: fmpq, half: fmpq
    ) -> _Step:
        shift, rank = fmpq_poly([centre, half]), equation.rank
        q = equation.denominator.composed(shift)
        factor = q[0].conjugate() if q.im[0] else q[0] * (1 / abs(q.re[0]))
        parts = [q * factor, *(n.composed(shift) * (factor * half) for n in equation.numerators)]
        integers = [side for part in parts for side in (part.re, part.im) if side]
        scale = fmpq(
            reduce(fmpz.lcm, (side.denom() for side in integers)),
            reduce(fmpz.gcd, (side.numer().content() for side in integers)),
        )
        q, *entries = (part * scale for part in parts)
        depth = max(q.degree, *(entry.degree + 1 for entry in entries))
        numerators = list(zip(*(_integers(entry, depth) for entry in entries), strict=True))
        denominators = _integers(q, depth + 1)
        least = equation.least_denominator(roots, centre - half, centre + half)
        least = (least * abs((factor * scale).ball())).lower()
        if not least > 0:
            raise ImpreciseError
        above = [acb_mat(rank, rank, list(starmap(acb, matrix))) for matrix in numerators]
        growth = _growth(above, list(starmap(acb, denominators)), least)
        return cls(numerators, denominators, least, growth)

    def series(self, point: int) -> Recurrence:
        """The recurrence of this step, in fixed point with `point` bits after the point."""
        most = 3 * point + max(0, *map(_bits, self.growth.entries()))
        return Recurrence(self.growth.nrows(), self.numerators, self.denominators, 1 << point, most)

    def crossing(self, series: Recurrence) -> _Crossing:
        """The fundamental matrix at u = −1 and at u = 1, with its error bound."""
        even, odd, residual = self._sums(series)
        bound = self.growth * residual / self.least_denominator
        radii = [arb(0, entry.upper()) for entry in bound.entries()]
        error = acb_mat(bound.nrows(), bound.ncols(), [acb(radius, radius) for radius in radii])
        real = not any(im for part in (*self.numerators, self.denominators) for _, im in part)
        return _Crossing(even - odd + error, even + odd + error, real)

    def _sums(self, recurrence: Recurrence) -> tuple[acb_mat, acb_mat, arb_mat]:
        """The even and odd parts of Y at u = 1, and a bound for its residual on the interval."""
        rank, point = self.growth.nrows(), ctx.prec + _SMALL_BITS
        even, odd = (
            acb_mat(rank, rank, [to_ball((re, im, -point)) for re, im in recurrence.sums(parity)])
            for parity in range(2)
        )
        # Each coefficient of the residual is the remainder of one division.
        sizes = [
            arb((2 * recurrence.count * bool(b), b - point)) for b in recurrence.remainder_bits()
        ]
        return even, odd, arb_mat(rank, rank, sizes)


def _integers(polynomial: Gaussian, count: int) -> list[tuple[int, int]]:
    re, im = ([*map(int, p.numer().coeffs()), *[0] * count] for p in (polynomial.re, polynomial.im))
    return list(zip(re[:count], im, strict=False))


def _growth(numerators: Sequence[acb_mat], denominators: Sequence[acb], least: arb) -> arb_mat:
    """exp(W), where W bounds N/q on the interval: some Taylor terms, and then the remainder."""
    rank, depth = numerators[0].nrows(), len(numerators)
    with ctx.workprec(_BOUND_PRECISION + 4 * depth):
        remainder, bound = deque(numerators), arb_mat(rank, rank)
        for _ in range(2 * depth + 6):
            term = remainder.popleft() / denominators[0]
            bound += _magnitudes(term)
            remainder.append(acb_mat(rank, rank))
            for j, q in enumerate(denominators[1:]):
                remainder[j] -= term * q
        for left in remainder:
            bound += _magnitudes(left) / least
        ceiling = [entry.upper() for entry in bound.entries()]
    # Entries of very different sizes need more bits, lest the large ones blur the small.
    with ctx.workprec(_BOUND_PRECISION + 4 * max(0, _bits(max(ceiling)))):
        return arb_mat(rank, rank, ceiling).exp()


def _magnitudes(matrix: acb_mat) -> arb_mat:
    return arb_mat(matrix.nrows(), matrix.ncols(), [x.abs_upper() for x in matrix.entries()])


def _bits(size: arb) -> int:
    """About the binary logarithm."""
    mantissa, exponent = size.mid().man_exp()
    return int(exponent + mantissa.bit_length())
