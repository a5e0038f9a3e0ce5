"""Sums of products of rational functions, powers, exponentials and logarithms, in a normal form.

A power or logarithm of a rational function is split over its irreducible factors, each with the
sign that it has where the symbols are small and positive. That keeps the principal values there.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb, floor, prod

from flint import fmpz

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.formats import caps

MOST_SHAPES = 2_000
# Larger numbers may take too long to factor, and stand for themselves.
_FACTORED_BITS = 100


@dataclass(frozen=True)
class TermShape:
    """exp(growth)·Π base^exponent·Π log(base)^count.

    A base is an irreducible polynomial, a prime or −1, and an exponent is reduced modulo the
    integers. So different shapes are linearly independent over the rational functions.
    """

    growth: RationalFunction
    powers: frozenset[tuple[RationalFunction, RationalFunction]] = frozenset()
    logs: frozenset[tuple[RationalFunction, int]] = frozenset()

    def with_one_log_less(self, base: RationalFunction) -> TermShape:
        return replace(self, logs=frozenset((Counter(dict(self.logs)) - Counter([base])).items()))

    @property
    def is_algebraic(self) -> bool:
        """Over the rational functions of the variables, with any constants."""
        return not (
            varies(self.growth)
            or any(varies(base) for base, _ in self.logs)
            or any(varies(base) and not power.is_constant() for base, power in self.powers)
        )


ElementaryTerm = tuple[TermShape, RationalFunction]


def varies(value: RationalFunction) -> bool:
    return not value.free_symbols().isdisjoint(value.field.variables)


def is_whole(value: RationalFunction) -> bool:
    return value.is_constant() and value.denominator.is_one()


class Elementary:
    """A rational coefficient for each shape. Operations that leave the class raise `InputError`.

    >>> x = FunctionField(("x",))("x")
    >>> root = Elementary.of(x).power(x.field(Fraction(1, 2)))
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

    def rational(self) -> RationalFunction | None:
        plain = TermShape(self.field.zero)
        return None if self.terms.keys() - {plain} else self.terms.get(plain, self.field.zero)

    def single(self) -> ElementaryTerm | None:
        """The only term, if there is one and it has no logarithm."""
        found = list(self.terms.items())
        return found[0] if len(found) == 1 and not found[0][0].logs else None

    def __add__(self, other: Elementary) -> Elementary:
        return Elementary(self.field, [*self.terms.items(), *other.terms.items()])

    def __mul__(self, other: Elementary) -> Elementary:
        caps.enforce("the number of terms", len(self.terms) * len(other.terms), MOST_SHAPES)
        pairs = ((left, right) for left in self.terms.items() for right in other.terms.items())
        return Elementary(self.field, (_product(*pair) for pair in pairs))

    def diff(self, variable: str) -> Elementary:
        terms = []
        for shape, value in self.terms.items():
            slope = self.field.dot((e, base.diff(variable) / base) for base, e in shape.powers)
            terms.append(
                (shape, value.diff(variable) + value * (shape.growth.diff(variable) + slope))
            )
            for base, count in shape.logs:
                terms.append(
                    (shape.with_one_log_less(base), value * count * base.diff(variable) / base)
                )
        return Elementary(self.field, terms)

    def derived_shapes(self) -> set[TermShape]:
        """All that can occur in a derivative of any order."""
        found, new = set[TermShape](), set(self.terms)
        while new := new - found:
            found |= new
            new = {s.with_one_log_less(base) for s in new for base, _ in s.logs if varies(base)}
        return found

    def power(self, exponent: RationalFunction) -> Elementary:
        """To a power that does not depend on the variables."""
        if not self.single() and is_whole(exponent) and exponent.as_fraction() >= 0:
            count = int(exponent.as_fraction())
            caps.enforce("the exponent", count, caps.ORDER)
            return prod([self] * count, start=Elementary.of(self.field.one))
        shape, value = self._only_term("a negative or fractional power")
        powers = [(base, power * exponent) for base, power in (*shape.powers, *_split(value))]
        return Elementary(self.field, [_term(shape.growth * exponent, powers)])

    def log(self) -> Elementary:
        shape, value = self._only_term("the logarithm")
        plain = TermShape(self.field.zero)
        logs = (
            (replace(plain, logs=frozenset({(base, 1)})), power)
            for base, power in (*shape.powers, *_split(value))
        )
        return Elementary(self.field, [(plain, shape.growth), *logs])

    def exp(self) -> Elementary:
        growth, powers = self.field.zero, []
        for shape, value in self.terms.items():
            counts = [count for _, count in shape.logs]
            if shape.growth or shape.powers or sum(counts) > 1 or (counts and varies(value)):
                raise self._exp_refusal()
            if counts:
                powers += [(base, value) for base, _ in shape.logs]
            else:
                growth = value
        return Elementary(self.field, [_term(growth, powers)])

    def _exp_refusal(self) -> InputError:
        # exp(g) is holonomic exactly if the derivatives of g are algebraic.
        slopes = (self.diff(name) for name in self.field.variables)
        if not all(shape.is_algebraic for slope in slopes for shape in slope.terms):
            return InputError("this is not holonomic: it solves no linear differential equation,")
        return InputError(
            "an exponential needs a rational function, so give roots a variable and irrational "
            "numbers a parameter of their own,"
        )

    def _only_term(self, what: str) -> ElementaryTerm:
        if not self.terms:
            raise ZeroDivisionError
        if (term := self.single()) is not None:
            return term
        if all(shape.is_algebraic for shape in self.terms):
            raise InputError(
                f"{what} of a sum with roots or irrational numbers cannot be taken, so give "
                "those a variable or a parameter of their own,"
            )
        raise InputError(f"{what} of such a sum, or of a logarithm, is in general not holonomic,")


def _product(left: ElementaryTerm, right: ElementaryTerm) -> ElementaryTerm:
    (one, first), (other, second) = left, right
    shape, value = _term(one.growth + other.growth, [*one.powers, *other.powers])
    logs = Counter(dict(one.logs)) + Counter(dict(other.logs))
    caps.enforce(
        "the work of multiplying out", 50 * first.size() * second.size(), caps.EXPANSION_WORK
    )
    return replace(shape, logs=frozenset(logs.items())), first * second * value


def _term(
    growth: RationalFunction, powers: Iterable[tuple[RationalFunction, RationalFunction]]
) -> ElementaryTerm:
    total: dict[RationalFunction, RationalFunction] = {}
    for base, exponent in powers:
        total[base] = exponent + total.get(base, 0)
    wholes = {base: _whole_part(exponent) for base, exponent in total.items()}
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


def _whole_part(exponent: RationalFunction) -> int:
    """An integer that grows by one when the exponent does."""
    leading, below = next(iter(exponent.denominator.terms()))
    return floor(Fraction(int(exponent.numerator[leading]), int(below)))


def _split(value: RationalFunction) -> Iterator[tuple[RationalFunction, RationalFunction]]:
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
        primes = part.factor() if part.bit_length() <= _FACTORED_BITS else [(part, 1)]
        yield from ((field(prime), field(sign * int(count))) for prime, count in primes)


def _sign_near_zero(polynomial: RationalFunction) -> int:
    """Variables count as far smaller than parameters, and later symbols as smaller than earlier."""
    count = len(polynomial.field.variables)
    _, lowest = min(
        polynomial.numerator.terms(),
        key=lambda term: (sum(term[0][:count]), sum(term[0]), term[0][::-1]),
    )
    return 1 if lowest > 0 else -1
