"""Truncated series with powers and logarithms."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial
from math import lcm, prod
from numbers import Complex, Rational
from operator import mul
from typing import Any, NamedTuple

from flint import acb, arb, fmpq

from dmodbridge.algebra import monomials
from dmodbridge.algebra.algebraic import (
    AlgebraicNumber,
    Constant,
    ParameterValues,
    as_public,
    ball_roots,
    constant_to_sympy,
    signed_terms,
    to_ball,
)
from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.algebra.extensions import polynomials_of
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.notation import TEXT, Notation, Printable
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.rational import Exponents, FunctionField, RationalFunction
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.errors import InputError

LogPolynomial = dict[Exponents, Constant]
"""Nonzero coefficients, by the powers of the logarithms."""
LogTable = Mapping[Exponents, LogPolynomial]
"""Nonzero polynomials in the logarithms, by lattice point."""


class Term(NamedTuple):
    """coefficient · x^(exponent + shift) · log(x)^logs, whose weight is w·shift."""

    shift: Exponents
    logs: Exponents
    coefficient: RationalFunction | AlgebraicNumber
    weight: Fraction


@dataclass(frozen=True, repr=False)
class Series(Printable):
    """x^exponent · Σ c·x^shift·log(x)^logs, over the shifts with w·shift ≤ order.

    Away from the origin, x stands for the local coordinate: x − a, or 1/x at infinity.

    >>> import dmodbridge
    >>> f = dmodbridge.series(dmodbridge.ideal("dx - 1", "x"), order=3).solutions[0]
    >>> f, f.coefficient([3]), f.diff("x")
    (1 + x + x^2/2 + x^3/6, 1/6, 1 + x + x^2/2)
    """

    _chart: Chart
    weight: tuple[Fraction, ...]
    """The weight w, with one number for each variable."""
    order: int
    """The terms are complete up to this weight above the starting monomial."""
    _exponent: tuple[Constant, ...]
    _table: LogTable

    def __hash__(self) -> int:
        return hash((self._chart, self._exponent, frozenset(self._table)))

    @property
    def field(self) -> FunctionField:
        """Its symbols, as `field.variables` and `field.parameters`."""
        return self._chart.field

    @property
    def exponent(self) -> tuple[RationalFunction | AlgebraicNumber, ...]:
        """The exponent of the starting monomial, in the local coordinates."""
        return tuple(as_public(entry, self.field) for entry in self._exponent)

    def terms(self) -> Iterator[Term]:
        """The nonzero terms by weight, each as (shift, logs, coefficient, weight)."""
        for shift in self._shifts:
            weight = self._weight_of(shift)
            for logs, value in _by_degree(self._table[shift]):
                yield Term(shift, logs, as_public(value, self.field), weight)

    def coefficient(
        self, shift: Sequence[int], logs: Sequence[int] | None = None
    ) -> RationalFunction | AlgebraicNumber:
        """The coefficient of x^(exponent + shift)·log(x)^logs.

        Past the order it is unknown, which raises `InputError`.
        """
        point = self._lattice_point("shift", shift)
        powers = self._lattice_point("logs", [0] * len(point) if logs is None else logs)
        if (weight := self._weight_of(point)) > self.order:
            raise InputError(f"the shift {point} has weight {weight}, past the order {self.order}")
        return as_public(self._table.get(point, {}).get(powers, fmpq()), self.field)

    def _lattice_point(self, what: str, entries: Any) -> Exponents:
        count = len(self.weight)
        point = tuple(entries) if isinstance(entries, Sequence) else (entries,)
        if len(point) != count or not all(isinstance(entry, int) for entry in point):
            raise InputError(f"{what} needs {count} whole numbers, but found {entries!r}")
        return point

    def _weight_of(self, shift: Exponents) -> Fraction:
        return sum(map(mul, self.weight, shift), Fraction())

    @cached_property
    def _shifts(self) -> list[Exponents]:
        weight, _ = whole_weight(self.weight)
        return sorted(self._table, key=lambda p: (sum(map(mul, weight, p)), p[::-1]))

    def diff(self, *variables: Any) -> Series:
        """The derivative by each of the variables in turn, to the same order above its start."""
        series = self
        for name in map(str, variables):
            if name not in self.field.variables:
                raise InputError(f"'{name}' is not among ({', '.join(self.field.variables)})")
            series = series._derivative(self.field.index(name))
        return series

    def _derivative(self, index: int) -> Series:
        sign, unit = self._chart.signs[index], monomials.unit(len(self.weight), index)
        table = {}
        for shift, polynomial in self._table.items():
            derived = {
                monomials.over(logs, unit): value * (sign * logs[index])
                for logs, value in polynomial.items()
                if logs[index]
            }
            add_multiple(derived, (self._exponent[index] + shift[index]) * sign, polynomial)
            if derived:
                table[shift] = derived
        exponent = tuple(entry - sign * k for entry, k in zip(self._exponent, unit, strict=True))
        return replace(self, _exponent=exponent, _table=table)

    def evaluate(self, point: Mapping[Any, Any], digits: int = 15) -> acb:
        """The sum of the terms, on principal branches, as a ball that `complex` converts.

        `point` gives each variable a number, and each parameter a rational one. A root is
        chosen by a number near it. The ball covers rounding, but not the terms past the order.
        """
        given = {str(name): value for name, value in point.items()}
        if unknown := sorted(given.keys() - set(self.field.symbols)):
            raise InputError(f"'{unknown[0]}' is not among ({', '.join(self.field.symbols)})")
        if missing := [name for name in self.field.variables if name not in given]:
            raise InputError(f"the variable {missing[0]} needs a value")
        free = (n for n in self.field.parameters if n not in self.field.roots)
        values: dict[str, Any] = {n: _fraction(n, given[n]) for n in free if n in given}
        with working_precision(digits * 10 // 3 + 64):
            for name, polynomial in polynomials_of(self.field).items():
                values[name] = _nearest_root(polynomial, given.get(name), values)
            place = [_ball(name, given[name]) for name in self.field.variables]
            value = self._sum(place, values)
        if not value.is_finite():
            raise InputError("the series is singular at this point")
        return value

    def _sum(self, point: Sequence[acb], values: ParameterValues) -> acb:
        """The sum of the terms, at FLINT's current precision."""
        signs = self._chart.signs
        bases = [
            x - to_ball(as_constant(centre or 0), values)
            for x, centre in zip(point, self._chart.centres, strict=True)
        ]
        logarithms = [base.log() * sign for base, sign in zip(bases, signs, strict=True)]
        whole, rest = self._split_exponent()
        powers = (b ** to_ball(e, values) for b, e in zip(bases, rest, strict=True) if e)
        power = cache(lambda i, k: bases[i] ** as_constant(whole[i] + signs[i] * k))
        logarithm = cache(partial(_monomial, logarithms))
        total, places = acb(0), range(len(bases))
        for shift, polynomial in self._table.items():
            inner = sum(to_ball(c, values) * logarithm(logs) for logs, c in polynomial.items())
            total += prod(map(power, places, shift), start=inner)
        return prod(powers, start=total)

    def _split_exponent(self) -> tuple[list[int], list[Constant]]:
        """The exponents of the bases: those that are whole numbers, and the others."""
        signed = list(map(mul, self._exponent, self._chart.signs))
        whole = [int(e.p) if isinstance(e, fmpq) and e.q == 1 else 0 for e in signed]
        return whole, [e - k for e, k in zip(signed, whole, strict=True)]

    def _powers(self, whole: Sequence[int], shift: Exponents) -> list[int]:
        return [k + s * p for k, s, p in zip(whole, self._chart.signs, shift, strict=True)]

    def _signed(self, shift: Exponents) -> list[tuple[Exponents, Constant]]:
        """A lattice point's polynomial in the logarithms of the bases."""
        terms, signs = _by_degree(self._table[shift]), self._chart.signs
        if min(signs, default=1) > 0:
            return terms
        return [(logs, value * prod(map(pow, signs, logs))) for logs, value in terms]

    def render(self, notation: Notation) -> str:
        return self._text if notation is TEXT else self._spelled(notation)

    @cached_property
    def _text(self) -> str:
        return self._spelled(TEXT)

    def _front(self, notation: Notation) -> list[str]:
        """Factors that stand before the powers."""
        return []

    def _spelled(self, notation: Notation) -> str:
        plain = [base.render(notation) for base in self._chart.bases]
        logarithms = [notation.call("log", text) for text in plain]
        pairs = zip(plain, self._chart.centres, strict=True)
        bases = [notation.group(text) if centre else text for text, centre in pairs]
        whole, rest = self._split_exponent()
        start = self._front(notation) + [
            notation.power(base, as_public(exponent, self.field).render(notation))
            for base, exponent in zip(bases, rest, strict=True)
            if exponent
        ]
        # The powers that are not whole stand before the sum, unless it has a single term.
        inside, start = (start, []) if len(self._table) == 1 else ([], start)
        log_factors = cache(lambda logs: notation.powers(logarithms, logs))
        power = cache(lambda i, k: notation.powers([bases[i]], [k])[0])
        terms = []
        for shift in self._shifts:
            powers, polynomial = self._powers(whole, shift), self._signed(shift)
            above = inside + [power(i, k) for i, k in enumerate(powers) if k > 0]
            below = [power(i, -k) for i, k in enumerate(powers) if k < 0]
            logs, value = polynomial[0]
            if len(polynomial) == 1:
                alone = signed_terms(value, notation, above + log_factors(logs), below)
                if len(alone) == 1:
                    terms += alone
                    continue
            parts = [t for m, c in polynomial for t in signed_terms(c, notation, log_factors(m))]
            if above or below:
                parts = [notation.quotient([*above, notation.group(notation.sum(parts))], below)]
            terms += parts
        body = notation.sum(terms)
        return notation.product([*start, notation.group(body)]) if start and terms else body

    def to_sympy(self) -> Any:
        import sympy

        bases = [base.to_sympy() for base in self._chart.bases]
        logarithms = list(map(sympy.log, bases))
        whole, rest = self._split_exponent()
        terms = (
            sympy.Mul(
                constant_to_sympy(value),
                *map(pow, bases, self._powers(whole, shift)),
                *map(pow, logarithms, logs),
            )
            for shift in self._shifts
            for logs, value in self._signed(shift)
        )
        return sympy.Mul(*map(pow, bases, map(constant_to_sympy, rest)), sympy.Add(*terms))


def whole_weight(weight: Sequence[Fraction | int]) -> tuple[tuple[int, ...], int]:
    """The weight times its least common denominator, and that denominator."""
    scale = lcm(*(entry.denominator for entry in weight))
    return tuple(int(entry * scale) for entry in weight), scale


def _by_degree(polynomial: LogPolynomial) -> list[tuple[Exponents, Constant]]:
    return [(logs, polynomial[logs]) for logs in _downwards(tuple(polynomial))]


@lru_cache(maxsize=256)
def _downwards(logs: tuple[Exponents, ...]) -> list[Exponents]:
    return sorted(logs, key=lambda powers: (sum(powers), powers[::-1]), reverse=True)


def _monomial(bases: Sequence[acb], powers: Sequence[int]) -> acb:
    return prod((base**k for base, k in zip(bases, powers, strict=True) if k), start=acb(1))


def _nearest_root(polynomial: RationalFunction, near: Any, values: ParameterValues) -> acb:
    (name,) = polynomial.field.variables
    if near is None:
        raise InputError(f"{name} needs a value near one root of {polynomial} = 0")
    guess = _ball(name, near)
    roots = ball_roots([to_ball(as_constant(c), values) for c in powers_of(polynomial, name)])
    first, *others = sorted(roots, key=lambda root: abs(root - guess).mid())
    if not all(2 * abs(first - guess) < abs(other - guess) for other in others):
        raise InputError(f"{name}: {near} does not single out a root of {polynomial} = 0")
    return first


def _fraction(name: str, value: Any) -> Fraction:
    """A float counts as the decimal that it prints as."""
    if isinstance(value, Rational | fmpq):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        return Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name}: expected a rational number, but found {value!r}") from None


def _ball(name: str, value: Any) -> acb:
    if isinstance(value, acb | arb):
        return acb(value)
    if isinstance(value, Complex) and not isinstance(value, Rational | Decimal):
        return acb(*(as_constant(_fraction(name, part)) for part in (value.real, value.imag)))
    return acb(as_constant(_fraction(name, value)))
