"""Holding Laurent series against closed forms."""

import mpmath
from flint import acb


def ball(number):
    number = mpmath.mpc(number)
    return acb(*(mpmath.nstr(part, 55) for part in (number.real, number.imag)))


def within_radius(ours, true):
    """The closed form itself is trusted to 40 digits."""
    return (ours - ball(true)).abs_lower() <= 1e-40 * (1 + float(abs(true)))


def coefficients(function, powers):
    """By Cauchy's formula on a small circle."""
    with mpmath.workdps(90):
        nodes = [mpmath.expjpi(mpmath.mpf(2 * k + 1) / 32) / 512 for k in range(32)]
        values = list(map(function, nodes))
        return {n: sum(v / e**n for v, e in zip(values, nodes, strict=True)) / 32 for n in powers}


def assert_series(ours, function, digits=15):
    """The true coefficients lie within the radii, which are small, and no pole is left out."""
    true = coefficients(function, range(min(ours) - 2, max(ours) + 1))
    largest = max(1, *map(abs, true.values()))
    for power, value in true.items():
        if power in ours:
            assert within_radius(ours[power], value), (power, ours[power], value)
            assert ours[power].rad() < float(largest) * 10.0**-digits
        else:
            assert abs(value) < largest * 10.0**-digits, (power, value)
