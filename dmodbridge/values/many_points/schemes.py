"""Which values of ε travel along the hops, and the fit of one point's series to them.

The fit and its radii are those of `values.laurent`, in plain integers since it is done so often.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, inf, log2
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpz_mat

from dmodbridge.numerics import floats
from dmodbridge.numerics.floats import Float
from dmodbridge.numerics.sampled.batches import LANES, Batch
from dmodbridge.values.samples import batch_of
from dmodbridge.values.schedules import MARGIN_BITS, SampleKey, bits_of, fit_weights, node

#: The first value of ε travels a second time with so many bits fewer, to show the rounding.
ROUGHER = 40
#: Digits that cancel near a wall come out of this reserve.
SPARE_BITS = 32
_DECIMALS_BELOW = 20 * log2(10)
_RADIUS_BITS = 20


class Aim(NamedTuple):
    """The powers of ε that are wanted, and their digits. Without powers, ε plays no part."""

    powers: range | None
    digits: int
    halvings: int = 0
    """How often the usual values of ε are halved, to stay clear of another pole."""

    @property
    def bits(self) -> int:
        return bits_of(self.digits)


class Scheme(NamedTuple):
    """The values of ε are h, −2h, 3h, … with h = 2^−shift. With a shift of 0 there is no ε."""

    shift: int
    samples: int
    bits: int

    @classmethod
    def cheapest(cls, aim: Aim) -> Scheme:
        """The one that should reach the aim with the least work."""
        if aim.powers is None:
            return cls(0, 1, aim.bits + 2 * SPARE_BITS + ROUGHER)
        first = ceil((len(aim.powers) + 3) / LANES)
        counts = (LANES * batches - 1 for batches in range(first, 2 * first + 2 + aim.bits // 32))
        schemes = (cls._with(count, aim) for count in counts)
        # Equations with poles in ε lose more bits the smaller it is.
        return min(schemes, key=lambda s: (s.samples + 1) * (s.bits + 2 * s.shift) ** 2.5)

    @classmethod
    def _with(cls, count: int, aim: Aim) -> Scheme:
        terms = len(aim.powers or ())
        least = 10 + (terms + aim.bits // 8).bit_length()
        gain = max(least, ceil((aim.bits + 24) / (count - terms) + 2 + log2(count)))
        shift = gain + aim.halvings
        return cls(shift, count, aim.bits + (terms - 1) * shift + 2 * MARGIN_BITS + SPARE_BITS)

    def serves(self, aim: Aim) -> bool:
        """Whether it should reach the aim."""
        if aim.powers is None or not self.shift:
            return aim.powers is None and not self.shift and self.bits >= self.cheapest(aim).bits
        if self.samples < (terms := len(aim.powers)) + 2:
            return False
        needed = self._with(self.samples, aim)
        more = (terms - 1) * (self.shift - needed.shift)
        return self.shift >= needed.shift and self.bits >= needed.bits + more

    def holds(self, other: Scheme) -> bool:
        """Whether values for this scheme are values for the other too."""
        return (
            self.shift == other.shift and self.samples >= other.samples and self.bits >= other.bits
        )

    def raised(self, bits: int, batches: int = 0) -> Scheme:
        """With more bits, and more values of ε if it has any."""
        return Scheme(
            self.shift, self.samples + LANES * batches * bool(self.shift), self.bits + bits
        )

    @property
    def lanes(self) -> list[SampleKey]:
        """The rough sample, and then all the others."""
        nodes = [node(k) * bool(self.shift) for k in range(self.samples)]
        rough = nodes[0], self.shift, self.bits - ROUGHER
        return [rough, *((n, self.shift, self.bits) for n in nodes)]

    @property
    def batches(self) -> list[Batch]:
        lanes = self.lanes
        return [batch_of(lanes[start : start + LANES]) for start in range(0, len(lanes), LANES)]


class PointFit(NamedTuple):
    """The series of some sums at one point."""

    lowest: int
    numbers: list[int]
    """Four for each coefficient of each sum: re, im and the radius, and their power of 2."""
    slack: int
    """By how many bits the radii are below what the digits allow."""

    def rows(self, count: int) -> list[list[acb]]:
        """The coefficients of each of the `count` sums."""
        quadruples = zip(*[iter(self.numbers)] * 4, strict=True)
        balls = [
            acb(arb((re, power), (radius, power)), arb((im, power), (radius, power)))
            for re, im, radius, power in quadruples
        ]
        length = len(balls) // count
        return [balls[start : start + length] for start in range(0, len(balls), length)]


class Fitter:
    """The weights that take the samples of a scheme to Laurent coefficients."""

    def __init__(self, scheme: Scheme, aim: Aim) -> None:
        self._scheme, self._aim, self._powers = scheme, aim, aim.powers or range(1)
        self._scale = scheme.bits + 64 + 8 * abs(self._powers[0])
        count, terms = scheme.samples, len(self._powers)
        best, *others = (self._weights(max(count - fewer, 1)) for fewer in range(3))
        rows = [*best]
        for other in others:
            rows += (
                [a - b for a, b in zip(*p, strict=True)] for p in zip(best, other, strict=True)
            )
        self._matrix = fmpz_mat(rows)
        self._norms = [int(sum(map(abs, row))) for row in rows[:terms]]

    def _weights(self, count: int) -> list[list[int]]:
        """A row for each power, for a fit to the first `count` samples."""
        inverse = fit_weights(count)
        factors = [2**self._scale / fmpq(node(j)) ** self._powers[0] for j in range(count)]
        rest = [0] * (self._scheme.samples - count)
        return [
            [int((inverse[k, j] * factor).round()) for j, factor in enumerate(factors)] + rest
            for k in range(len(self._powers))
        ]

    def __call__(self, lanes: Sequence[Sequence[Float]]) -> PointFit:
        """The fit to the values of the sums in each lane of the scheme."""
        numbers, slack = list[int](), inf
        for rough, *fine in zip(*lanes, strict=True):
            own = self._series(rough, fine)
            numbers += (number for coefficient in own for number in coefficient)
            slack = min(slack, _slack(own) - self._aim.bits)
        return PointFit(self._powers[0], numbers, int(min(slack, 2**20) // 1))

    def _series(self, rough: Float, fine: Sequence[Float]) -> list[tuple[int, int, int, int]]:
        shift, _, bits = self._scheme
        terms = len(self._powers)
        if not any(re or im for re, im, _ in (rough, *fine)):
            return [(0, 0, 0, 0)] * terms
        unit = floats.size([rough, *fine]) - bits - 16
        parts = [
            [re << power - unit, im << power - unit]
            if power >= unit
            else [re >> unit - power, im >> unit - power]
            for re, im, power in (rough, *fine)
        ]
        gap = abs(parts[0][0] - parts[1][0]) + abs(parts[0][1] - parts[1][1])
        noise = max(gap >> (ROUGHER - MARGIN_BITS) * bool(shift), 1 << 16 + MARGIN_BITS)
        sums = list(map(int, (self._matrix * fmpz_mat(parts[1:])).entries()))
        # The second comparison is for a series in which a term happens to vanish.
        discount, found = max(shift - self._aim.halvings - 6, 0), []
        for k, power in enumerate(self._powers):
            re, im, near, far = 2 * k, 2 * k + 1, 2 * (terms + k), 2 * (2 * terms + k)
            radius = noise * self._norms[k] + abs(sums[near]) + abs(sums[near + 1])
            radius += abs(sums[far]) + abs(sums[far + 1]) >> discount
            cut = max(radius.bit_length() - _RADIUS_BITS, 0)
            exponent = unit - self._scale + shift * power + cut
            found.append((sums[re] >> cut, sums[im] >> cut, (radius >> cut) + 2, exponent))
        return found


def _slack(series: Sequence[tuple[int, int, int, int]]) -> float:
    """The bits that are right, counted as `missing_bits` counts them, and one fewer."""
    sizes = [
        log2(lower) + power if (lower := max(abs(re), abs(im)) - radius) > 0 else None
        for re, im, radius, power in series
    ]
    for_zero = min(0, max((size for size in sizes if size is not None), default=0))
    scales = (for_zero if s is None else min(s, max(0, s - _DECIMALS_BELOW)) for s in sizes)
    pairs = zip(scales, series, strict=True)
    return min((scale - log2(r) - power - 3 for scale, (_, _, r, power) in pairs if r), default=inf)
