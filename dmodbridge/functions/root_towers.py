"""The field of the algebraic functions in one formula: its roots, and division in it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache
from math import lcm, prod

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.extensions import adjoined, irreducible_factors, plain
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.functions.normal_forms import (
    FACTORED_BITS,
    Elementary,
    ElementaryTerm,
    TermShape,
    Transcendent,
    number_part,
)
from dmodbridge.functions.small_values import is_nonzero, winding
from dmodbridge.modular.points import point_modulo
from dmodbridge.modular.primes import random_prime, seeded

# The degrees of fields in which a root is still proven to be new, and is still denested.
_MOST_TESTED, _MOST_FACTORED = 512, 32
_MOST_DEGREE = 64
_WITNESSES = 12


class RootTower:
    """Roots of polynomials and primes come first, and then roots of sums, each of prime degree.

    A root of a sum is adjoined only if the field lacks it, so equal functions look the same.
    """

    def __init__(
        self, field: FunctionField, simple: Mapping[RationalFunction, int], fixed: Collection[str]
    ):
        self.field, self._fixed = field, fixed
        self.simple = dict(simple)
        """The degree of the root of each base."""
        self.nested: list[Transcendent] = []
        self.is_field = True
        """False once a root of a sum could not be shown to be new."""
        self.is_stale = False
        """True if a simple root came after a nested one, which may then not be new after all."""
        self._known: dict[tuple[Elementary, int], Elementary] = {}

    def noted(self, value: Elementary) -> Elementary:
        """The value, whose simple roots now belong to the field."""
        for shape in in_square_roots(value).terms:
            for base, power in shape.powers:
                known = self.simple.get(base, 1)
                if known % (degree := number_part(power).denominator):
                    self.simple[base] = lcm(known, degree)
                    self.is_stale |= bool(self.nested)
        return value

    def root(self, value: Elementary, degree: int) -> Elementary:
        """The principal root of prime degree of an algebraic value."""
        caps.enforce("the degree of a root of a sum", degree, caps.ORDER)
        if (value, degree) not in self._known:
            if (found := self._root_within(value, degree)) is None:
                found = self._new_root(value, degree)
            else:
                turn = Fraction(2 * winding([(1, value), (-degree, found)], self._fixed), degree)
                minus = self.field(-1), self.field(turn)
                found *= in_square_roots(self.noted(Elementary.product(self.field.zero, [minus])))
            self._known[value, degree] = found
        return self._known[value, degree]

    def _new_root(self, value: Elementary, degree: int) -> Elementary:
        @cache
        def slope(variable: str) -> Elementary:
            return found * (value.diff(variable) * inverse(value)) * Fraction(1, degree)

        root = Transcendent("root", (value,), slope if value.varies() else None, degree)
        found = Elementary.named(self.field, root)
        self.nested.append(root)
        return found

    def _root_within(self, value: Elementary, degree: int) -> Elementary | None:
        """Some root that the field has already."""
        own = _roots_in(value)
        whole: dict[Generator, int] = dict(self.simple.items())
        whole |= {root: root.degree for root in self.nested}
        is_field = self.is_field and _are_independent(self.simple)
        field = _Generated.up_to(self.field, whole, _MOST_TESTED) if is_field else None
        if field and field.lacks_root(value, degree):
            return None
        # The roots in the value itself mostly suffice, and are far cheaper.
        for roots in (own, whole) if is_field else ():
            field = _Generated.up_to(self.field, roots, _MOST_FACTORED)
            if field and (found := field.root(value, degree)):
                return found
        self.is_field = is_field and prod(whole.values()) <= _MOST_FACTORED
        return None


def in_square_roots(value: Elementary) -> Elementary:
    """The value with each 24th root of unity written in i, √2 and √3, which have no relations."""
    field, terms = value.field, list[ElementaryTerm]()

    def power(base: int, exponent: Fraction) -> Elementary:
        return Elementary.product(field.zero, [(field(base), field(exponent))])

    for shape, factor in value.terms.items():
        turn = next((number_part(e) for base, e in shape.powers if base == -1), Fraction(0))
        if (12 * turn).denominator > 1 or turn.denominator <= 2:
            terms.append((shape, factor))
            continue
        half, steps = Fraction(1, 2), int(12 * turn)
        eighth = (1 + power(-1, half)) * power(2, -half)
        third = (power(-1, half) * power(3, half) - 1) * half
        # A step is three eighths of a turn, less a third of one.
        unity = eighth ** (3 * steps % 8) * third ** (-steps % 3)
        terms += (Elementary(field, [(shape, factor)]) * power(-1, -turn) * unity).terms.items()
    return Elementary(field, terms)


Generator = RationalFunction | Transcendent
"""The base of a simple root, or a nested root."""


def _are_independent(simple: Mapping[RationalFunction, int]) -> bool:
    """Whether the simple roots have no relations, as those of −1 have beyond the square root."""
    return all(
        degree <= 2 if base == -1 else is_irreducible(base) for base, degree in simple.items()
    )


def is_irreducible(base: RationalFunction) -> bool:
    """False for a number that was too large to factor."""
    return not base.is_constant() or base.as_fraction().numerator.bit_length() <= FACTORED_BITS


def _roots_in(value: Elementary) -> dict[Generator, int]:
    """The roots with their degrees. Each comes after those in its radicand."""
    found: dict[Generator, int] = {}
    for shape in sorted(value.terms, key=lambda shape: shape.key):
        more: list[tuple[Generator, int]] = [
            (base, power.as_fraction().denominator) for base, power in shape.powers
        ]
        for root, _ in sorted(shape.factors, key=lambda pair: pair[0].key):
            more += [*_roots_in(root.arguments[0]).items(), (root, root.degree)]
        for generator, degree in more:
            found[generator] = lcm(found.get(generator, 1), degree)
    return dict(sorted(found.items(), key=lambda pair: isinstance(pair[0], Transcendent)))


class _Generated:
    """Some of the roots as an `ExtensionField`, in which polynomials can be factored."""

    def __init__(self, base: FunctionField, roots: Mapping[Generator, int]):
        self._base, self._degrees, self._field = base, roots, base
        # No name of a user's starts with a digit.
        self._names = {root: f"{number}r" for number, root in enumerate(roots)}
        for root, degree in roots.items():
            is_nested = isinstance(root, Transcendent)
            radicand = self._image(root.arguments[0]) if is_nested else self._field(root)  # type: ignore[union-attr,arg-type]
            lower = (-radicand, *[self._field.zero] * (degree - 1))
            self._field = adjoined(self._field, self._names[root], lower)

    @classmethod
    def up_to(
        cls, base: FunctionField, roots: Mapping[Generator, int], most: int
    ) -> _Generated | None:
        return cls(base, roots) if prod(roots.values()) <= most else None

    def _image(self, value: Elementary) -> RationalFunction:
        field, total = self._field, self._field.zero
        for shape, coefficient in value.terms.items():
            counts: list[tuple[Generator, int | Fraction]] = [*shape.factors]
            counts += [(b, power.as_fraction() * self._degrees[b]) for b, power in shape.powers]
            roots = (field(self._names[root]) ** int(count) for root, count in counts)
            total += prod(roots, start=field(coefficient))
        return total

    def _preimage(self, value: RationalFunction) -> Elementary:
        base, total = self._base, Elementary(self._base, [])
        in_roots = FunctionField(tuple(self._names.values()), base.symbols)
        for counts, coefficient in in_roots(plain(self._field)(value)).coefficients().items():
            term = Elementary.of(base(coefficient))
            for (root, degree), count in zip(self._degrees.items(), counts, strict=True):
                if isinstance(root, Transcendent):
                    term *= Elementary.named(base, root) ** count
                else:
                    term *= Elementary.product(base.zero, [(root, base(Fraction(count, degree)))])
            total += term
        return total

    def lacks_root(self, value: Elementary, degree: int) -> bool:
        """True only if there is no root: at some point modulo a prime, the value is no power."""
        image, random, powers = self._image(value), seeded("roots"), 0
        for _ in range(40 * degree * prod(self._degrees.values())):
            if (prime := random_prime(random, 30)) % degree == 1:
                with suppress(ZeroDivisionError):
                    residue = image.modulo(*point_modulo(self._field, prime, random))
                    if pow(residue, (prime - 1) // degree, prime) > 1:
                        return True
                    if (powers := powers + 1) == _WITNESSES:
                        break
        return False

    def root(self, value: Elementary, degree: int) -> Elementary | None:
        if self.lacks_root(value, degree):
            return None
        factors = irreducible_factors((-self._image(value), *[self._field.zero] * (degree - 1)))
        return next((self._preimage(-f[0]) for f in factors if len(f) == 1), None)


def inverse(value: Elementary) -> Elementary:
    """The inverse of an algebraic value. Raises `ZeroDivisionError` for 0."""
    if not value:
        raise ZeroDivisionError
    field, roots = value.field, _roots_in(value)
    if len(value.terms) == 1:
        [(shape, factor)] = value.terms.items()
        found = Elementary.product(field.zero, ((base, -power) for base, power in shape.powers))
        for root, count in shape.factors:
            found *= Elementary.named(field, root, root.degree - count) * inverse(root.arguments[0])
        return found * factor.inverse()
    caps.enforce("the degree of the roots in a divisor", prod(roots.values()), _MOST_DEGREE)
    last, degree = next(reversed(roots.items()))
    if degree % 2 == 0:
        # Changing the sign of the last root gives a factor that removes it.
        def is_odd(shape: TermShape) -> bool:
            if isinstance(last, Transcendent):
                return dict(shape.factors).get(last, 0) % 2 == 1
            return dict(shape.powers).get(last, field.zero).as_fraction() * degree % 2 == 1

        other = Elementary(field, ((s, -v if is_odd(s) else v) for s, v in value.terms.items()))
        if other != value and (last != -1 or degree == 2):
            with suppress(ZeroDivisionError):
                return other * inverse(value * other)
    return _inverse_by_powers(value)


def _inverse_by_powers(value: Elementary) -> Elementary:
    """The first relation among the powers of a value gives its inverse."""
    powers, span = [value**0], Echelon()
    while (lower := span.add(len(powers) - 1, powers[-1].terms)) is None:
        powers.append(powers[-1] * value)
    lower[len(powers) - 1] = -value.field.one
    # Roots with unknown relations can make a factor of 0 out of a value that is not 0.
    if (least := min(lower)) and not is_nonzero(value):
        raise InputError("this may be a division by zero,")
    scale = -lower.pop(least).inverse()
    return sum((powers[k - least - 1] * (c * scale) for k, c in lower.items()), value * 0)
