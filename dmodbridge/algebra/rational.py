"""Rational functions over Q, in variables and parameters."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from dmodbridge.algebra.notation import Notation, Printable
from dmodbridge.algebra.polynomials import (
    composed,
    factorise,
    simplicity,
    spelled_factors,
    spelled_quotient,
    spelled_terms,
)
from dmodbridge.errors import InputError

Exponents = tuple[int, ...]
Number = int | Fraction | fmpz | fmpq


@dataclass(frozen=True)
class FunctionField:
    """Q(variables, parameters). Calling it turns a name, number or polynomial into an element.

    >>> field = FunctionField(("x",), ("a",))
    >>> (field("x") ** 2 - field("a") ** 2) / (2 * field("x") * (field("x") + field("a")))
    (x - a)/(2*x)
    """

    variables: tuple[str, ...]
    parameters: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return FunctionField, (self.variables, self.parameters)

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        return self.variables + self.parameters

    @cached_property
    def roots(self) -> tuple[str, ...]:
        """The symbols that are algebraic. Only an `ExtensionField` has any."""
        return ()

    def root_slopes(self, index: int) -> list[tuple[int, RationalFunction]]:
        """The roots that depend on a symbol, by position, with their derivatives."""
        return []

    @cached_property
    def ring(self) -> fmpz_mpoly_ctx:
        """FLINT's Z[symbols] in degrevlex. It knows the symbols by position only."""
        return fmpz_mpoly_ctx.get(("s", max(1, len(self.symbols))), "degrevlex")

    @cached_property
    def zero(self) -> RationalFunction:
        return self(0)

    @cached_property
    def one(self) -> RationalFunction:
        return self(1)

    def index(self, name: str) -> int:
        if name not in self.symbols:
            raise InputError(f"'{name}' is not among the symbols ({', '.join(self.symbols)})")
        return self.symbols.index(name)

    def __call__(self, value: Scalar | fmpz_mpoly | str) -> RationalFunction:
        if isinstance(value, RationalFunction):
            if value.field is self:
                return value
            if self.roots + value.field.roots and value.field.symbols == self.symbols:
                return self.fraction(value.numerator, value.denominator)
            return value.substitute({}, self)
        ring = self.ring
        if isinstance(value, int | fmpz):
            return RationalFunction(self, ring.constant(value), ring.constant(1))
        if isinstance(value, fmpz_mpoly):
            return RationalFunction(self, value, ring.constant(1))
        if isinstance(value, str):
            return RationalFunction(self, ring.gen(self.index(value)), ring.constant(1))
        return RationalFunction(
            self, ring.constant(value.numerator), ring.constant(value.denominator)
        )

    def fraction(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> RationalFunction:
        """The quotient of two polynomials of `ring`, in lowest terms."""
        if denominator.is_one():
            return RationalFunction(self, numerator, denominator)
        if denominator.is_zero():
            raise ZeroDivisionError("division by zero")
        common = numerator.gcd(denominator)
        if denominator.leading_coefficient() < 0:
            common = -common
        if not common.is_one():
            numerator, denominator = numerator / common, denominator / common
        return RationalFunction(self, numerator, denominator)

    def monomial(self, exponents: Sequence[int]) -> RationalFunction:
        """The product of the first symbols to these powers, which may be negative."""
        padded = [*exponents, *[0] * (self.ring.nvars() - len(exponents))]
        above = self.ring.term(1, [max(e, 0) for e in padded])
        return RationalFunction(self, above, self.ring.term(1, [max(-e, 0) for e in padded]))

    def dot(self, pairs: Iterable[tuple[RationalFunction, RationalFunction]]) -> RationalFunction:
        """A sum of products, cancelled once at the end, which saves most large gcds."""
        total, below = self.zero.numerator, self.one.numerator
        for left, right in pairs:
            if not (left and right):
                continue
            term, divisor = left.numerator * right.numerator, left.denominator * right.denominator
            if divisor == below:
                total = total + term
            elif total.is_zero():
                total, below = term, divisor
            else:
                common = below.gcd(divisor)
                missing = divisor / common
                total, below = total * missing + term * (below / common), below * missing
        return self.fraction(total, below)

    def without(self, names: Iterable[str]) -> FunctionField:
        dropped = set(names)
        return FunctionField(
            tuple(name for name in self.variables if name not in dropped),
            tuple(name for name in self.parameters if name not in dropped),
        )

    def fresh_name(self, wanted: str) -> str:
        """`wanted`, or `wanted` with a number if that is a symbol already."""
        names = (f"{wanted}{number or ''}" for number in range(len(self.symbols) + 1))
        return next(name for name in names if name not in self.symbols)


class RationalFunction(Printable):
    """A quotient of two coprime polynomials with integer coefficients.

    The denominator's leading coefficient is positive. Arithmetic takes numbers, and rational
    functions with the same `field`. Calling that field makes one from a name or a number.
    """

    __slots__ = ("denominator", "field", "numerator")

    field: FunctionField
    """Its symbols, as `field.variables` and `field.parameters`."""

    def __init__(self, field: FunctionField, numerator: fmpz_mpoly, denominator: fmpz_mpoly):
        self.field = field
        self.numerator = numerator
        self.denominator = denominator

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_terms, (self.field, _terms(self.numerator), _terms(self.denominator))

    def _coerce(self, other: object) -> RationalFunction | None:
        if isinstance(other, RationalFunction):
            if other.field is not self.field and other.field != self.field:
                raise InputError(f"cannot combine values over {self.field} and {other.field}")
            return other
        return self.field(other) if isinstance(other, Number) else None

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Number):
            other = self.field(other)
        if not isinstance(other, RationalFunction):
            return NotImplemented
        return (
            (self.field is other.field or self.field == other.field)
            and self.numerator == other.numerator
            and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        if self.is_constant():
            return hash(self.as_fraction())
        # Listing the exponents of a long polynomial would take far longer.
        parts = self.numerator, self.denominator
        return hash(tuple((part.degrees(), *part.coeffs()) for part in parts))

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.field, -self.numerator, self.denominator)

    def __add__(self, other: Scalar) -> RationalFunction:
        right = self._coerce(other)
        if right is None:
            return NotImplemented
        if not (self and right):
            return self or right
        a, b, c, d = self.numerator, self.denominator, right.numerator, right.denominator
        if b == d:
            return self.field.fraction(a + c, b)
        shared = b.gcd(d)
        if shared.is_one():
            return RationalFunction(self.field, a * d + c * b, b * d)
        b, d = b / shared, d / shared
        # Only the shared factor can cancel.
        part = self.field.fraction(a * d + c * b, shared)
        return RationalFunction(self.field, part.numerator, part.denominator * b * d)

    __radd__ = __add__

    def __sub__(self, other: Scalar) -> RationalFunction:
        right = self._coerce(other)
        return NotImplemented if right is None else self + -right

    def __rsub__(self, other: Number) -> RationalFunction:
        return -self + other

    def __mul__(self, other: Scalar) -> RationalFunction:
        right = self._coerce(other)
        if right is None:
            return NotImplemented
        if not (self and right):
            return self.field.zero
        a, b, c, d = self.numerator, self.denominator, right.numerator, right.denominator
        if self.field.roots:
            return self.field.fraction(a * c, b * d)
        if not d.is_one() and not (common := a.gcd(d)).is_one():
            a, d = a / common, d / common
        if not b.is_one() and not (common := c.gcd(b)).is_one():
            c, b = c / common, b / common
        return RationalFunction(self.field, a * c, b * d)

    __rmul__ = __mul__

    def inverse(self) -> RationalFunction:
        if not self:
            raise ZeroDivisionError("division by zero")
        if self.field.roots:
            return self.field.fraction(self.denominator, self.numerator)
        if self.numerator.leading_coefficient() < 0:
            return RationalFunction(self.field, -self.denominator, -self.numerator)
        return RationalFunction(self.field, self.denominator, self.numerator)

    def __truediv__(self, other: Scalar) -> RationalFunction:
        right = self._coerce(other)
        return NotImplemented if right is None else self * right.inverse()

    def __rtruediv__(self, other: Number) -> RationalFunction:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent < 0:
            return self.inverse() ** -exponent
        powers = self.numerator**exponent, self.denominator**exponent
        if self.field.roots:
            return self.field.fraction(*powers)
        return RationalFunction(self.field, *powers)

    def diff(self, symbol: str | int) -> RationalFunction:
        """The derivative by a symbol, given by name or position."""
        index = symbol if isinstance(symbol, int) else self.field.index(str(symbol))
        if self.is_constant():
            return self.field.zero
        total = self._partial(index)
        for root, slope in self.field.root_slopes(index):
            total += self._partial(root) * slope
        return total

    def _partial(self, index: int) -> RationalFunction:
        above, below = self.numerator, self.denominator
        slope = below.derivative(index)
        if slope.is_zero():
            return self.field.fraction(above.derivative(index), below)
        repeated = below.gcd(slope)
        simple = below / repeated
        return self.field.fraction(
            above.derivative(index) * simple - above * (slope / repeated), below * simple
        )

    def is_constant(self) -> bool:
        return self.numerator.is_constant() and self.denominator.is_constant()

    def is_polynomial(self) -> bool:
        """Whether this is a polynomial in the variables, over Q(parameters)."""
        return not any(self.denominator.degrees()[: len(self.field.variables)])

    def as_fraction(self) -> Fraction:
        """The value of a constant. Raises `InputError` if it has a symbol."""
        number = self.as_fmpq()
        return Fraction(int(number.p), int(number.q))

    def as_fmpq(self) -> fmpq:
        if not self.is_constant():
            raise InputError(f"{self} is not a number")
        return fmpq(self.numerator.leading_coefficient(), self.denominator.leading_coefficient())

    def free_symbols(self) -> frozenset[str]:
        degrees = zip(self.numerator.degrees(), self.denominator.degrees(), strict=True)
        return frozenset(
            name for name, pair in zip(self.field.symbols, degrees, strict=False) if max(pair) > 0
        )

    def size(self) -> int:
        """The number of terms: a measure of cost for choosing pivots."""
        return len(self.numerator) + len(self.denominator)

    def coefficients(self) -> dict[Exponents, RationalFunction]:
        """A polynomial's coefficients in Q(parameters), by the exponents of the variables."""
        if not self.is_polynomial():
            raise InputError(f"{self} is not a polynomial in {', '.join(self.field.variables)}")
        count = len(self.field.variables)
        groups: dict[Exponents, dict[Exponents, fmpz]] = {}
        for exponents, number in self.numerator.terms():
            key = tuple(map(int, exponents[:count]))
            groups.setdefault(key, {})[(0,) * count + exponents[count:]] = number
        return {
            key: self.field.fraction(self.field.ring.from_dict(terms), self.denominator)
            for key, terms in groups.items()
        }

    def modulo(self, point: Sequence[int], prime: int) -> int:
        """The value modulo a prime at one integer for each symbol. A pole divides by zero."""
        values = point or [0]
        below = int(self.denominator(*values) % prime)
        if not below:
            raise ZeroDivisionError("the point is a pole")
        return int(self.numerator(*values) % prime) * pow(below, -1, prime) % prime

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> RationalFunction:
        """Replace symbols all at once. The others go by name into `target` (default: this field).

        Raises `ZeroDivisionError` at a pole.
        """
        target = target or self.field
        if not values and target == self.field:
            return self
        if not self:
            return target.zero
        if self.is_constant():
            return target(self.as_fmpq())
        present = self.free_symbols()
        images = [
            target(values.get(name, name)) if name in present else target.zero
            for name in self.field.symbols
        ]
        pairs = [(image.numerator, image.denominator) for image in images]
        above = target.fraction(*composed(self.numerator, pairs))
        return above / target.fraction(*composed(self.denominator, pairs))

    def factors(self) -> list[tuple[RationalFunction, int]]:
        """The irreducible factors, simplest first; those of the denominator count negative."""
        found = [
            (self.field(factor), sign * int(power))
            for sign, part in ((1, self.numerator), (-1, self.denominator))
            for factor, power in factorise(part)[1]
        ]
        return sorted(found, key=lambda pair: simplicity(pair[0].numerator))

    def render(self, notation: Notation) -> str:
        if self.denominator.is_constant():
            return notation.sum(self.render_terms(notation))
        return self.render_product(notation)

    def render_terms(self, notation: Notation) -> list[str]:
        """The signed terms of a polynomial with rational coefficients."""
        divisor = self.denominator.leading_coefficient()
        return spelled_terms(self.numerator, divisor, self.field.symbols, notation)

    def render_product(self, notation: Notation, times: Sequence[str] = ()) -> str:
        """This value in factors, then more factors: a signed term that is safe inside a sum."""
        if not self:
            return "0"
        top, above = spelled_factors(self.numerator, self.field.symbols, notation)
        bottom, below = spelled_factors(self.denominator, self.field.symbols, notation)
        if not (below and times):
            return spelled_quotient(fmpq(top, bottom), [*above, *times], below, notation)
        return notation.product(
            [spelled_quotient(fmpq(top, bottom), above, below, notation), *times]
        )

    def to_sympy(self) -> Any:
        """The function as an expression of SymPy."""
        import sympy

        symbols = [sympy.Symbol(name) for name in self.field.symbols]

        def convert(part: fmpz_mpoly) -> Any:
            return sympy.Add(
                *(
                    sympy.Mul(int(number), *map(pow, symbols, map(int, exponents)))
                    for exponents, number in part.terms()
                )
            )

        return convert(self.numerator) / convert(self.denominator)


Scalar = RationalFunction | Number


def common_denominator(
    field: FunctionField, values: Iterable[RationalFunction]
) -> RationalFunction:
    """The least common multiple of the denominators."""
    multiple = field.one.numerator
    for value in values:
        if not value.denominator.is_one():
            multiple = multiple * (value.denominator / multiple.gcd(value.denominator))
    return field(multiple)


def _terms(polynomial: fmpz_mpoly) -> dict[Exponents, int]:
    return {tuple(map(int, exponents)): int(number) for exponents, number in polynomial.terms()}


def _from_terms(
    field: FunctionField, above: dict[Exponents, int], below: dict[Exponents, int]
) -> RationalFunction:
    return RationalFunction(field, field.ring.from_dict(above), field.ring.from_dict(below))
