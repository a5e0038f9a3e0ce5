"""Digits from samples: one value, or Laurent coefficients from values at small ε.

The coefficients are those of the polynomial through the values at ε = h, −2h, 3h, …, after the
pole is divided out (arXiv:2201.11669, section 4). Each radius is an estimate, of two parts:
rounding, from the same sample at two precisions, and the rest of the series, from fits with fewer
samples. Whichever is too large decides what is done next.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil, log2
from typing import Protocol

from flint import acb, acb_mat, arb

from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.errors import NoAnswerError
from dmodbridge.numerics import floats
from dmodbridge.numerics.decimals import missing_bits
from dmodbridge.numerics.floats import Float, to_ball
from dmodbridge.numerics.lines import LINE, Row, X
from dmodbridge.numerics.sampled.approaches import DivergentError
from dmodbridge.numerics.sampled.rational_rows import Poles
from dmodbridge.values.schedules import MARGIN_BITS, SampleKey, Schedule, bits_of, fit_weights, node

_ROUNDS = 10
_DECIMALS_BELOW = 20
_STEADY_BITS = 56


class SampleSource(Protocol):
    """A vector function of ε."""

    schedule: Schedule

    def __call__(self, orders: Sequence[SampleKey]) -> list[list[Float]]: ...


@dataclass(frozen=True)
class SeriesShape:
    """What is known of a series beforehand."""

    lowest: int
    """The deepest pole that is expected. A deeper one is found."""
    halvings: int = 0
    """How often the usual values of ε are halved, to stay clear of another pole."""
    unit: Callable[[int], float] = lambda component: 0
    """A power of ten below which no coefficient of a component is expected, unless it is 0."""

    @classmethod
    def of(cls, lowest: int, rows: Iterable[Row]) -> SeriesShape:
        """The shape of a function that these rows go into. Only their poles in ε alone count."""
        below = common_denominator(LINE, (entry for row in rows for entry in row.values()))
        poles = [
            1 / f.substitute({"eps": X}) for f, _ in below.factors() if "x" not in f.free_symbols()
        ]
        nearest = min(map(abs, Poles([dict(enumerate(poles))]).fixed), default=1)
        return cls(lowest, max(0, ceil(-log2(nearest)) - 3))


@dataclass(frozen=True)
class Fit:
    """For each component, the coefficients of the powers of ε from `lowest` on."""

    lowest: int
    coefficients: list[list[acb]]
    met: bool
    """False if more work stopped helping before the digits were reached."""


def _twice(
    sample: SampleSource, first: SampleKey, beside: int = 0
) -> tuple[list[Float], list[int], int]:
    """A sample, the sizes of its errors at the lower of two precisions, and that precision.

    So many of the next nodes are worked out beside it.
    """
    (start, shift, bits), gap = first, sample.schedule.gap
    for attempt in range(4):
        finer = [(n, shift, bits + gap) for n in (start, *map(node, range(1, beside + 1)))]
        try:
            rough, fine, *_ = sample([(start, shift, bits), *finer])
        except ArithmeticError as error:
            failure = error
        else:
            errors = [
                max(floats.size([floats.difference(a, b)]), floats.size([b]) - bits)
                for a, b in zip(rough, fine, strict=True)
            ]
            # If nothing agrees, then either all is zero or the precision is far too low.
            if attempt > 1 or not any(map(any, fine)) or max(errors) < floats.size(fine) - 8:
                return fine, errors, bits
        bits *= 2
    raise _refusal(failure)


def _refusal(error: ArithmeticError) -> NoAnswerError:
    if isinstance(error, DivergentError):
        return NoAnswerError(
            "the integral has a divergence that the dimension does not regulate, or one of the "
            "integrals on the way to it has"
        )
    return NoAnswerError(
        "the differential equation is singular on the path, or as eps goes to 0, at any precision"
    )


def _blurred(value: acb, radius: arb) -> acb:
    error = arb(0, radius.abs_upper())
    return value + acb(error, error)


def _noisy(values: Sequence[Float], errors: Sequence[int], more: int) -> list[acb]:
    return [
        _blurred(to_ball(value), arb((1, error + more))) if error > -(2**39) else to_ball(value)
        for value, error in zip(values, errors, strict=True)
    ]


def _missing(rows: Iterable[Sequence[acb]], digits: int) -> int:
    return max((missing_bits(row, digits) or 0 for row in rows), default=0)


def _in_units(rows: Sequence[Sequence[acb]], shape: SeriesShape) -> Iterator[Sequence[acb]]:
    """In a series that is huge by its dimension, a zero need not be known to so many decimals."""
    for component, row in enumerate(rows):
        largest = max(value.abs_lower() for value in row)
        if largest > 10**_DECIMALS_BELOW:
            unit = min(largest, arb(10) ** shape.unit(component))
            row = [value / max(arb(1), unit / 10**_DECIMALS_BELOW).mid() for value in row]
        yield row


def fitted(
    sample: SampleSource, shape: SeriesShape | None, order: int, digits: int, steady: bool = False
) -> Fit:
    """There is no `shape` if the function does not depend on ε.

    With `steady`, precisions are rounded up, so that like functions ask for the same samples.
    """
    if shape is None:
        return _value(sample, digits)
    return _expansion(sample, shape, order, digits, steady)


def _value(sample: SampleSource, digits: int) -> Fit:
    """The radius is the error of a rougher run."""
    bits = bits_of(digits) + 96
    for _ in range(_ROUNDS):
        values, errors, bits = _twice(sample, (0, 0, bits))
        with working_precision(bits + 112):
            balls = _noisy(values, errors, 0)
            missing = _missing([balls], digits)
        if missing <= 0:
            break
        bits += missing + 32
    return Fit(0, [[ball] for ball in balls], missing <= 0)


def _coefficients(values: Sequence[Sequence[acb]], shift: int, powers: range) -> list[list[acb]]:
    """A row for each component."""
    count, weights = len(values), fit_weights(len(values))
    scaled = [
        [acb(weights[k, j]) * arb((1, shift * n)) / acb(node(j)) ** powers[0] for j in range(count)]
        for k, n in enumerate(powers)
    ]
    return (acb_mat(scaled) * acb_mat([list(row) for row in values])).transpose().tolist()


def _leading_power(near: Sequence[acb], far: Sequence[acb]) -> int:
    """The lowest power of ε, judged by the values at h and 3h."""
    ratios = (abs(b / a) for a, b in zip(near, far, strict=True) if not (a * b).contains(0))
    return min((round(float(ratio.mid().log()) / 1.0986) for ratio in ratios), default=0)


def _losses(
    first: Sequence[Float], third: Sequence[Float], errors: Sequence[int], shift: int, lowest: int
) -> Iterator[int]:
    """For each component that is not just noise, how large its error is for what it needs.

    One whose pole is weaker than `lowest` needs fewer bits, and one that is large needs decimals.
    """
    for near, far, error in zip(first, third, errors, strict=True):
        if (size := floats.size([near])) > error + 8:
            power = _leading_power([to_ball(near)], [to_ball(far)])
            decimals = min(max(0, size + power * shift), bits_of(_DECIMALS_BELOW))
            yield error - size + decimals - (power - lowest) * shift


def _expansion(
    sample: SampleSource, shape: SeriesShape, order: int, digits: int, steady: bool
) -> Fit:
    wanted, lowest = bits_of(digits), min(order, shape.lowest)
    terms, schedule = order - lowest + 1, sample.schedule
    gain = schedule.shift(terms, wanted)
    shift, count = gain + shape.halvings, schedule.count(terms, wanted, gain)
    needed, beside = schedule.needed_bits(terms, wanted, shift), max(0, schedule.lanes - 2)
    first, errors, measured = _twice(sample, (1, shift, needed + schedule.allowance), beside)
    finer = measured + schedule.gap
    bits = needed + max(0, max(errors, default=0) - floats.size(first) + measured)
    if beside:
        (third,) = sample([(node(2), shift, finer)])
        with working_precision(64):
            losses = list(_losses(first, third, errors, shift, lowest))
        bits = max(needed - (terms - 1) * shift, needed + measured + max(losses, default=-measured))
    shortfalls, missing = [2**40] * 2, 2**40
    for _ in range(_ROUNDS):
        if steady:
            bits = max(bits + (finer - bits) % _STEADY_BITS, finer)
        ready = 1 + beside if bits <= finer + schedule.indulgence else 0
        orders = [(node(j), shift, finer if j < ready else bits) for j in range(count)]
        try:
            samples = sample(orders)
        except ArithmeticError as error:
            if bits > 4 * finer:
                raise _refusal(error) from None
            bits = max(bits * 3 // 2, finer)
            continue
        with working_precision(max(bits, finer) + 112):
            values = [
                _noisy(row, errors, measured - own + MARGIN_BITS)
                for row, (_, _, own) in zip(samples, orders, strict=True)
            ]
            lowest = min(lowest, _leading_power(values[0], values[2]))
            powers = range(lowest, order + 1)
            if count < len(powers) + 2:
                count = schedule.count(len(powers), wanted, gain)
                continue
            rounded, rows = _with_radii(values, shift, gain, powers)
            noise, missing = (_missing(_in_units(r, shape), digits) for r in (rounded, rows))
        if missing <= 0:
            return Fit(lowest, rows, True)
        if noise > 0:
            bits = max(bits + noise + 32, finer + schedule.indulgence + 1 if beside else 0)
        elif missing > shortfalls[-2] - 2:
            break
        else:
            if missing > shortfalls[-1] - 2:
                # A pole with a small coefficient does not show in the ratio, and other samples
                # may lose more to rounding than the one that was measured.
                lowest, bits = lowest - 1, bits + missing + 32
            count = schedule.filled(count + 1 + ceil(missing / (gain - 8)))
            shortfalls.append(missing)
    if missing > wanted - 8:
        raise NoAnswerError("the result is no Laurent series in eps, as far as its values show")
    return Fit(powers[0], rows, False)


def _with_radii(
    values: Sequence[Sequence[acb]], shift: int, gain: int, powers: range
) -> tuple[list[list[acb]], list[list[acb]]]:
    """The coefficients with the radii of rounding alone, and with those of truncation too."""
    best, *others = (_coefficients(values[: len(values) - n], shift, powers) for n in range(3))
    # The second comparison is for a series in which a term happens to vanish.
    discount = arb((1, 6 - gain))
    return best, [
        [
            _blurred(a, abs(a.mid() - b.mid()) + abs(a.mid() - c.mid()) * discount)
            for a, b, c in zip(*rows, strict=True)
        ]
        for rows in zip(best, *others, strict=True)
    ]
