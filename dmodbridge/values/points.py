"""Rational functions at complex rational points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.univariate import divides
from dmodbridge.errors import InputError
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import EPS, IMAGINARY, LINE, number_of, on_line

SymbolValues = Mapping[str, RationalFunction]
"""A value over `LINE` for each of the user's symbols. The one that is expanded in has ε."""


def point_on_line(numbers: Mapping[str, Gaussian], parameter: str | None) -> SymbolValues:
    point = {name: on_line(number) for name, number in numbers.items()}
    return {**point, parameter: EPS} if parameter else point


def value_at(value: RationalFunction, point: SymbolValues) -> RationalFunction:
    try:
        found = value.substitute(point, LINE)
        if divides((IMAGINARY**2 + 1).numerator, found.denominator):
            raise ZeroDivisionError
    except ZeroDivisionError:
        raise InputError(f"--to: {value} has a pole there") from None
    return found


def parts_at(value: RationalFunction, point: SymbolValues) -> tuple[fmpq, fmpq]:
    """The real and imaginary parts."""
    number = number_at(value, point)
    return number.re[0], number.im[0]


def number_at(value: RationalFunction, point: SymbolValues) -> Gaussian:
    found = value_at(value, point)
    if "eps" in found.free_symbols():
        raise InputError(f"only the exponents may have the parameter that is left, but {value} has")
    return number_of(found)


def split_at(
    values: Iterable[RationalFunction], point: SymbolValues
) -> tuple[tuple[fmpq, ...], tuple[fmpq, ...]]:
    """The real parts of the values at a point, and then their imaginary parts."""
    re, im = zip(*(parts_at(value, point) for value in values), strict=True)
    return re, im
