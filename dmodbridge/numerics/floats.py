"""The compiled series solver's numbers, which are plain integers and so need no lock."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from random import Random

from flint import acb, arb, fmpq

Float = tuple[int, int, int]
"""(re + i·im)·2^exponent."""

ZERO: Float = (0, 0, 0)
ONE: Float = (1, 0, 0)
_SIZE_OF_ZERO = -(2**40)


def _joined(re: tuple[int, int], im: tuple[int, int]) -> Float:
    exponent = min((power for mantissa, power in (re, im) if mantissa), default=0)
    return re[0] << max(0, re[1] - exponent), im[0] << max(0, im[1] - exponent), exponent


def from_ball(value: acb) -> Float:
    """The midpoint of a ball."""
    re, im = (tuple(map(int, part.mid().man_exp())) for part in (value.real, value.imag))
    return _joined((re[0], re[1]), (im[0], im[1]))


def from_complex(value: complex) -> Float:
    re, im = (part.as_integer_ratio() for part in (value.real, value.imag))
    return _joined((re[0], 1 - re[1].bit_length()), (im[0], 1 - im[1].bit_length()))


def from_fraction(value: Fraction | fmpq, bits: int) -> Float:
    above, below = int(value.numerator), int(value.denominator)
    shift = bits + below.bit_length()
    return (above << shift) // below, 0, -shift


def to_ball(value: Float) -> acb:
    """The number as a ball, rounded to FLINT's current precision."""
    return acb(arb((value[0], value[2])), arb((value[1], value[2])))


def difference(first: Float, second: Float) -> Float:
    """The first number minus the second, without rounding."""
    exponent = min(first[2], second[2])
    up, down = first[2] - exponent, second[2] - exponent
    return (first[0] << up) - (second[0] << down), (first[1] << up) - (second[1] << down), exponent


def jittered(values: Iterable[Float], bits: int) -> list[Float]:
    """With noise in the last few of so many bits.

    Numbers that agree further than that would cancel to an exact 0, at two precisions alike.
    """
    random, found = Random(bits), []
    for re, im, exponent in values:
        factor = (1 << bits + 8) + random.randrange(-(2**16), 2**16)
        found.append((re * factor, im * factor, exponent - bits - 8))
    return [_shortened(value, bits + 64) for value in found]


def _shortened(value: Float, bits: int) -> Float:
    excess = max(0, value[0].bit_length() - bits, value[1].bit_length() - bits)
    return value[0] >> excess, value[1] >> excess, value[2] + excess


def size(values: Iterable[Float]) -> int:
    """About the binary logarithm of the largest of these numbers."""
    return max(
        (max(re.bit_length(), im.bit_length()) + power for re, im, power in values if re or im),
        default=_SIZE_OF_ZERO,
    )
