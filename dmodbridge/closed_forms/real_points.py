"""Signs and principal roots of functions at real rational points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import gcd, prod
from typing import NamedTuple

from flint import acb, fmpq

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.square_roots import exact_root, odd_factors, radicands_of, root_parts
from dmodbridge.polylogs.evaluation import FormValues
from dmodbridge.polylogs.terms import IMAGINARY_UNIT, ClosedForm, applied

RealPoint = Mapping[str, Fraction]
_DENOMINATORS = (5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43)


def number_in(function: RationalFunction, point: RealPoint) -> fmpq:
    """The function's value. Raises `ZeroDivisionError` at a pole."""
    return function.substitute(point).as_fmpq()


def sign_at(function: RationalFunction, point: RealPoint) -> int:
    """The function's sign at the point: 1 or −1, and 0 at a zero or a pole."""
    try:
        value = number_in(function, point)
    except ZeroDivisionError:
        return 0
    return (value > 0) - (value < 0)


def ball_in(function: RationalFunction, values: Mapping[str, acb]) -> acb:
    """The function's value where its symbols are balls."""
    return acb(FormValues(values).rational(function))


def without_number(value: RationalFunction) -> tuple[fmpq, RationalFunction]:
    """A function's numerical factor, and what is left without it, which leads positive."""
    above, below = (gcd(*map(int, part.coeffs())) for part in (value.numerator, value.denominator))
    number = fmpq(above if value.numerator.leading_coefficient() > 0 else -above, below)
    return number, value / number


def balls_of(point: RealPoint) -> dict[str, acb]:
    """The point's coordinates as balls, at FLINT's current precision."""
    return {name: acb(fmpq(x.numerator, x.denominator)) for name, x in point.items()}


def with_root_values(field: FunctionField, values: Mapping[str, acb]) -> dict[str, acb]:
    """The values, and the principal value of each of the field's square roots."""
    radicands = radicands_of(field) if field.roots else {}
    return {**values, **{name: ball_in(r, values).sqrt() for name, r in radicands.items()}}


def neighbours(point: RealPoint) -> Iterator[dict[str, Fraction]]:
    """Points in no special position, which come ever closer to this one."""
    for attempt in range(80):
        moved, scale = {}, 2 ** (attempt // 2)
        for k, (name, x) in enumerate(point.items()):
            step = Fraction((-1) ** (attempt + k // 2), _DENOMINATORS[k % 12] * scale + k // 12)
            moved[name] = x + step * (abs(x) or 1)
        yield moved


def generic_near(point: RealPoint, functions: Sequence[RationalFunction]) -> RealPoint:
    """The point, or one close to it at which no function vanishes or has changed its sign."""
    signs = [sign_at(function, point) for function in functions]
    if all(signs):
        return point
    return next(
        moved
        for moved in neighbours(point)
        if all(
            sign_at(f, moved) in ((s,) if s else (1, -1))
            for f, s in zip(functions, signs, strict=True)
        )
    )


class PrincipalRoot(NamedTuple):
    """`factor` times the principal root of `radicand`, which has no square in it."""

    factor: RationalFunction
    radicand: RationalFunction

    @classmethod
    def of(
        cls, radicands: Iterable[RationalFunction], field: FunctionField, point: RealPoint
    ) -> PrincipalRoot:
        """The product of principal roots, near a point."""
        given = [field(radicand) for radicand in radicands]
        square = prod(given, start=field.one)
        radicand = prod(odd_factors(square), start=field.one)
        factor, negative = exact_root(square / radicand), sum(sign_at(r, point) < 0 for r in given)
        return cls(factor * sign_at(factor, point) * (-1) ** (negative // 2), radicand)

    @classmethod
    def parts(
        cls, value: RationalFunction, field: FunctionField, point: RealPoint
    ) -> list[PrincipalRoot]:
        """The terms of a value whose named roots have their principal values."""
        radicands = radicands_of(value.field) if value.field.roots else {}
        found = []
        for names, part in root_parts(value).items():
            root = cls.of(map(radicands.__getitem__, names), field, point)
            found.append(cls(root.factor * field(part), root.radicand))
        return found


def written_root(radicand: RationalFunction, is_negative: bool) -> ClosedForm:
    """The principal root, with I in front if the radicand is negative."""
    size = -radicand if is_negative else radicand
    root = ClosedForm.of(1) if size == 1 else applied("sqrt", size)
    return IMAGINARY_UNIT * root if is_negative else root


def times_root(
    weight: RationalFunction, radicand: RationalFunction, is_negative: bool
) -> ClosedForm:
    """A weight times the principal root, which goes below the line if that is shorter."""
    root = written_root(radicand, is_negative)
    if (moved := weight * radicand).size() < weight.size() or moved == 1:
        return ClosedForm.of(moved) * root**-1
    return ClosedForm.of(weight) * root


def written_with_roots(value: RationalFunction, values: Mapping[str, acb]) -> ClosedForm:
    """An element of a field with square roots, whose radicands have their signs at these values."""
    radicands = radicands_of(value.field) if value.field.roots else {}
    parts = root_parts(value)
    used = {name: radicands[name] for names in parts for name in names}
    roots = {name: written_root(r, ball_in(r, values).real < 0) for name, r in used.items()}
    if len(parts) == 1 and len(names := min(parts)) == 1:
        radicand = radicands[min(names)]
        return times_root(parts[names], radicand, ball_in(radicand, values).real < 0)
    return ClosedForm.sum(
        prod(map(roots.__getitem__, names), start=ClosedForm.of(part))
        for names, part in parts.items()
    )
