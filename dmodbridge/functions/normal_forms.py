"""Sums of products of rational functions, powers, exponentials, logarithms and special functions.

This is their normal form, with its arithmetic and derivatives. A power or logarithm of a rational
function is split over its irreducible factors, each with the sign that it has where the symbols are
small and positive. That keeps the principal values there.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import comb, floor, prod
from typing import Any

from flint import fmpz

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.rational import Scalar
from dmodbridge.formats import caps

MOST_SHAPES = 2_000
# Larger numbers may take too long to factor, and stand for themselves.
FACTORED_BITS = 100


@dataclass(frozen=True, eq=False)
class Transcendent:
    """A factor that is kept by name: a special function, a constant, or a root or log of a sum."""

    name: str
    arguments: tuple[Elementary, ...] = ()
    slope: Callable[[str], Elementary] | None = None
    """Gives its derivative by a variable. A constant has none."""
    degree: int = 0
    """For a root, the power of it that equals its argument."""
    origin: Any = None
    """What `independence` needs to know about it."""

    @cached_property
    def key(self) -> str:
        return f"{self.name}{self.degree or ''}({', '.join(a.key for a in self.arguments)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Transcendent) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


@dataclass(frozen=True)
class TermShape:
    """exp(growth + exponent)·Π base^power·Π log(base)^count·Π factor^count.

    A base is an irreducible polynomial, a prime or −1, and its power is reduced modulo the
    integers. So different shapes are linearly independent over the rational functions, unless
    their named factors or constants have relations.
    """

    growth: RationalFunction
    powers: frozenset[tuple[RationalFunction, RationalFunction]] = frozenset()
    logs: frozenset[tuple[RationalFunction, int]] = frozenset()
    exponent: frozenset[ElementaryTerm] = frozenset()
    """The terms under exp that are neither rational nor give `powers`."""
    factors: frozenset[tuple[Transcendent, int | Fraction]] = frozenset()
    """Only a constant may have a negative or fractional count."""

    @cached_property
    def _hash(self) -> int:
        return hash((self.growth, self.powers, self.logs, self.exponent, self.factors))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def key(self) -> str:
        """A text that is the same in every run, to sort by."""
        parts = [f"({base})^({power})" for base, power in self.powers]
        parts += [f"log({base})^{count}" for base, count in self.logs]
        parts += [f"exp({shape.key}*({value}))" for shape, value in self.exponent]
        parts += [f"{factor.key}^{count}" for factor, count in self.factors]
        return "*".join([f"exp({self.growth})", *sorted(parts)])

    def with_one_log_less(self, base: RationalFunction) -> TermShape:
        return replace(self, logs=frozenset((Counter(dict(self.logs)) - Counter([base])).items()))

    @property
    def is_algebraic(self) -> bool:
        """Whether it is algebraic over the rational functions of all symbols."""
        return (
            not (self.growth or self.logs or self.exponent)
            and all(power.is_constant() for _, power in self.powers)
            and all(factor.degree for factor, _ in self.factors)
        )


ElementaryTerm = tuple[TermShape, RationalFunction]


def varies(value: RationalFunction) -> bool:
    return not value.free_symbols().isdisjoint(value.field.variables)


def is_whole(value: RationalFunction) -> bool:
    return value.is_constant() and value.denominator.is_one()


class Elementary:
    """A rational coefficient for each shape.

    >>> x = FunctionField(("x",))("x")
    >>> root = Elementary.product(x.field.zero, [(x, x.field(Fraction(1, 2)))])
    >>> (root * root.diff("x")).rational()
    1/2
    """

    def __init__(self, field: FunctionField, terms: Iterable[ElementaryTerm]):
        total: dict[TermShape, RationalFunction] = {}
        for shape, value in terms:
            total[shape] = total[shape] + value if shape in total else value
        self.field = field
        self.terms: Mapping[TermShape, RationalFunction] = {s: v for s, v in total.items() if v}

    @classmethod
    def of(cls, value: RationalFunction) -> Elementary:
        return cls(value.field, [(TermShape(value.field.zero), value)])

    @classmethod
    def of_shape(cls, shape: TermShape) -> Elementary:
        field = shape.growth.field
        return cls(field, [(shape, field.one)])

    @classmethod
    def named(
        cls, field: FunctionField, factor: Transcendent, count: int | Fraction = 1
    ) -> Elementary:
        return cls.of_shape(TermShape(field.zero, factors=frozenset({(factor, count)})))

    @classmethod
    def product(
        cls, growth: RationalFunction, powers: Iterable[tuple[RationalFunction, RationalFunction]]
    ) -> Elementary:
        """exp(growth)·Π base^power."""
        return cls(growth.field, [_term(growth, powers)])

    @cached_property
    def key(self) -> str:
        """A text that is the same for equal values."""
        return " + ".join(sorted(f"{shape.key}*({value})" for shape, value in self.terms.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Elementary) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def rational(self) -> RationalFunction | None:
        plain = TermShape(self.field.zero)
        return None if self.terms.keys() - {plain} else self.terms.get(plain, self.field.zero)

    def number(self) -> Fraction | None:
        """The value, if it is a rational number."""
        value = self.rational()
        return value.as_fraction() if value is not None and value.is_constant() else None

    def single(self) -> ElementaryTerm | None:
        """The only term, if it is a rational function times `powers`, exp(growth) and constants.

        Those constants are in the shape's `exponent` and `factors`.
        """
        if len(self.terms) != 1:
            return None
        [(shape, value)] = self.terms.items()
        has_more = any(factor.slope for factor, _ in shape.factors)
        if shape.logs or has_more or Elementary(self.field, shape.exponent).varies():
            return None
        return shape, value

    @property
    def is_algebraic(self) -> bool:
        return all(shape.is_algebraic for shape in self.terms)

    def varies(self) -> bool:
        return any(map(self.diff, self.field.variables))

    def _coerce(self, other: Elementary | Scalar) -> Elementary:
        return other if isinstance(other, Elementary) else Elementary.of(self.field(other))

    def __add__(self, other: Elementary | Scalar) -> Elementary:
        return Elementary(self.field, [*self.terms.items(), *self._coerce(other).terms.items()])

    __radd__ = __add__

    def __neg__(self) -> Elementary:
        return self * -1

    def __sub__(self, other: Elementary | Scalar) -> Elementary:
        return self + -other

    def __rsub__(self, other: Scalar) -> Elementary:
        return -self + other

    def __mul__(self, other: Elementary | Scalar) -> Elementary:
        if not isinstance(other, Elementary):
            return Elementary(self.field, ((s, value * other) for s, value in self.terms.items()))
        caps.enforce("the number of terms", len(self.terms) * len(other.terms), MOST_SHAPES)
        pairs = ((left, right) for left in self.terms.items() for right in other.terms.items())
        return Elementary(self.field, (term for pair in pairs for term in _product(*pair)))

    __rmul__ = __mul__

    def __pow__(self, count: int) -> Elementary:
        """To a whole power from 0 up."""
        caps.enforce("the exponent", count, caps.ORDER)
        return prod([self] * count, start=Elementary.of(self.field.one))

    def diff(self, variable: str) -> Elementary:
        field, terms = self.field, list[ElementaryTerm]()
        for shape, value in self.terms.items():
            slope = field.dot((e, base.diff(variable) / base) for base, e in shape.powers)
            terms.append(
                (shape, value.diff(variable) + value * (shape.growth.diff(variable) + slope))
            )
            for base, count in shape.logs:
                terms.append(
                    (shape.with_one_log_less(base), value * count * base.diff(variable) / base)
                )
            if shape.exponent:
                for inner in Elementary(field, shape.exponent).diff(variable).terms.items():
                    terms += _product((shape, value), inner)
            for factor, times in shape.factors:
                if factor.slope:
                    lower = replace(shape, factors=_added(shape.factors, [(factor, -1)]))
                    for inner in factor.slope(variable).terms.items():
                        terms += _product((lower, value * times), inner)
        return Elementary(field, terms)

    def derived_shapes(self) -> set[TermShape]:
        """All that can occur in a derivative of any order."""
        found, new = set[TermShape](), set(self.terms)
        while new := new - found:
            found |= new
            slopes = (Elementary.of_shape(s).diff(x) for s in new for x in self.field.variables)
            new = {shape for slope in slopes for shape in slope.terms}
        return found


def _added(first: Iterable[tuple[Any, Any]], second: Iterable[tuple[Any, Any]]) -> frozenset[Any]:
    """The sum of two sparse vectors."""
    total = dict(first)
    for key, value in second:
        total[key] = total[key] + value if key in total else value
    return frozenset((key, value) for key, value in total.items() if value)


def _product(left: ElementaryTerm, right: ElementaryTerm) -> Iterable[ElementaryTerm]:
    (one, first), (other, second) = left, right
    shape, value = _term(one.growth + other.growth, [*one.powers, *other.powers])
    caps.enforce(
        "the work of multiplying out", 50 * first.size() * second.size(), caps.EXPANSION_WORK
    )
    factors = _added(one.factors, other.factors)
    full = [root for root, count in factors if 0 < root.degree <= count]
    shape = TermShape(
        shape.growth,
        shape.powers,
        _added(one.logs, other.logs),
        _added(one.exponent, other.exponent),
        _added(factors, ((root, -root.degree) for root in full)),
    )
    term = shape, first * second * value
    if not full:
        return [term]
    radicands = (root.arguments[0] for root in full)
    return prod(radicands, start=Elementary(value.field, [term])).terms.items()


def _term(
    growth: RationalFunction, powers: Iterable[tuple[RationalFunction, RationalFunction]]
) -> ElementaryTerm:
    total: dict[RationalFunction, RationalFunction] = {}
    for base, exponent in powers:
        total[base] = exponent + total.get(base, 0)
    wholes = {base: floor(number_part(exponent)) for base, exponent in total.items()}
    _admit(wholes)
    rest = frozenset((base, e - wholes[base]) for base, e in total.items() if e != wholes[base])
    return TermShape(growth, rest), prod((b**k for b, k in wholes.items()), start=growth.field.one)


def _admit(powers: Mapping[RationalFunction, int]) -> None:
    """Refuse a product of powers that would be too large."""
    counts = [(base.numerator, abs(count)) for base, count in powers.items() if count]
    caps.enforce("the exponent", max((k for _, k in counts), default=0), caps.DEGREE)
    sparse = prod(comb(len(p) + k - 1, k) for p, k in counts)
    degrees = ([int(degree) * k for degree in p.degrees()] for p, k in counts)
    dense = prod(sum(column) + 1 for column in zip(*degrees, strict=True))
    caps.enforce("the number of terms, multiplied out,", min(sparse, dense), caps.TERMS)
    digits = sum(k * len(str(sum(map(abs, p.coeffs())))) for p, k in counts)
    caps.enforce("the number of digits", digits, caps.DIGITS)


def number_part(value: RationalFunction) -> Fraction:
    """A number that grows by as much as any number that is added to the value."""
    leading, below = next(iter(value.denominator.terms()))
    return Fraction(int(value.numerator[leading]), int(below))


def split_bases(value: RationalFunction) -> Iterator[tuple[RationalFunction, RationalFunction]]:
    """The bases of a nonzero rational function, with their powers."""
    field, rest = value.field, value
    for factor, count in value.factors():
        base = factor * _sign_near_zero(factor)
        rest /= base**count
        yield base, field(count)
    number = rest.as_fraction()
    if number < 0:
        yield field(-1), field.one
    for part, sign in ((fmpz(abs(number.numerator)), 1), (fmpz(number.denominator), -1)):
        primes = part.factor() if part.bit_length() <= FACTORED_BITS else [(part, 1)]
        yield from ((field(prime), field(sign * int(count))) for prime, count in primes)


def _sign_near_zero(polynomial: RationalFunction) -> int:
    """Variables count as far smaller than parameters, and later symbols as smaller than earlier."""
    count = len(polynomial.field.variables)
    _, lowest = min(
        polynomial.numerator.terms(),
        key=lambda term: (sum(term[0][:count]), sum(term[0]), term[0][::-1]),
    )
    return 1 if lowest > 0 else -1
