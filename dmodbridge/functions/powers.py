"""Functions that are a product of powers of polynomials, as the engines' libraries take them.

The annihilator for free exponents stays whole when they get values, except on hyperplanes where a
sum of them, with whole weights from 0 up, is a rational number (Sabbah).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.functions.normal_forms import Elementary, is_whole, varies

_MOST_SUMS = 20_000


@dataclass(frozen=True)
class PowerProduct:
    """A constant times exp(growth)·Π base^exponent, where `growth` and the bases are polynomials.

    >>> from dmodbridge.functions.problem import Function
    >>> product = PowerProduct.of(Function(FunctionField(("x", "y"), ("a",)), "(x*y)^a").value)
    >>> product.bases, product.merged().bases
    ((x, y), (x*y,))
    """

    growth: RationalFunction
    bases: tuple[RationalFunction, ...]
    exponents: tuple[RationalFunction, ...]

    @classmethod
    def of(cls, value: Elementary) -> PowerProduct | None:
        """The function as a product with irreducible bases, or None if it has no such form."""
        term, field = value.single(), value.field
        if term is None or not term[0].growth.is_polynomial():
            return None
        shape, factor = term
        exponents: dict[RationalFunction, RationalFunction] = {}
        for base, power in (*shape.powers, *((f, field(k)) for f, k in factor.factors())):
            if varies(base):
                base = base if base.numerator.leading_coefficient() > 0 else -base
                exponents[base] = power + exponents.get(base, 0)
        bases = sorted(exponents, key=lambda base: (base.size(), str(base)))
        return cls(shape.growth, tuple(bases), tuple(exponents[base] for base in bases))

    @property
    def field(self) -> FunctionField:
        return self.growth.field

    @property
    def values(self) -> dict[str, RationalFunction]:
        """The exponents under names for free ones. No name of a user's starts with a digit."""
        return {f"{j}s": exponent for j, exponent in enumerate(self.exponents)}

    @property
    def free(self) -> FunctionField:
        """The field of the bases, with free exponents after their own parameters."""
        used = (name for name in self.field.parameters if name in self.coefficient_parameters)
        return FunctionField(self.field.variables, (*used, *self.values))

    def survives(self, factor: RationalFunction) -> bool:
        """Whether b(α − k) ≠ 0 for k = 1, 2, …, for a b in the Bernstein-Sato ideal.

        The annihilator for free exponents then stays whole at the exponents α.
        """
        line = FunctionField(("0k",), self.field.parameters)
        values = {name: line(exponent) - line("0k") for name, exponent in self.values.items()}
        if not (along := factor.substitute(values, line)):
            return False
        linear = (f for f, _ in along.factors() if varies(f) and f.diff(0).is_constant())
        roots = (line("0k") - f / f.diff(0) for f in linear)
        return not any(is_whole(root) and root.as_fraction() > 0 for root in roots)

    @property
    def has_polynomial_factor(self) -> bool:
        """Then nothing survives, since each sⱼ + 1 divides the Bernstein-Sato ideal."""
        return any(is_whole(e) and e.as_fraction() > 0 for e in self.exponents)

    def merged(self) -> PowerProduct:
        """The same product with one base for each exponent."""
        bases: dict[RationalFunction, RationalFunction] = {}
        for base, exponent in zip(self.bases, self.exponents, strict=True):
            bases[exponent] = base * bases.get(exponent, 1)
        return replace(self, bases=tuple(bases.values()), exponents=tuple(bases))

    @property
    def coefficient_parameters(self) -> set[str]:
        return {n for base in self.bases for n in base.free_symbols()} - {*self.field.variables}

    @property
    def quotient(self) -> RationalFunction | None:
        """The product of the powers, if that is a rational function and no polynomial."""
        if not all(map(is_whole, self.exponents)):
            return None
        powers = (int(exponent.as_fraction()) for exponent in self.exponents)
        value = prod(map(pow, self.bases, powers), start=self.field.one)
        return None if value.is_polynomial() else value

    @property
    def number(self) -> Fraction | None:
        """The exponent, if all are the same number."""
        exponents = set(self.exponents)
        first = exponents.pop() if len(exponents) == 1 else None
        return first.as_fraction() if first is not None and first.is_constant() else None

    @property
    def is_generic(self) -> bool:
        """True only if the exponents lie on none of the hyperplanes."""
        directions = set()
        for exponent in self.exponents:
            slopes = [exponent.diff(name) for name in self.field.parameters]
            if (first := next(filter(None, slopes), None)) is None:
                return False
            scale = abs(first.as_fraction()) if first.is_constant() else 1
            directions.add(tuple(slope / scale for slope in slopes))
        return Matrix(self.field, directions).rank() == len(directions)

    @property
    def has_free_exponents(self) -> bool:
        """Whether they are algebraically independent, of each other and of the coefficients."""
        names = sorted(set(self.field.parameters) - self.coefficient_parameters)
        slopes = ([exponent.diff(name) for name in names] for exponent in self.exponents)
        return Matrix(self.field, slopes).rank() == len(self.exponents)

    def may_resonate(self, weights: Sequence[int]) -> bool:
        """False if no sum of some exponents, with these nonzero weights, is an integer."""
        sums = set[RationalFunction]()
        for exponent in self.exponents:
            sums |= {total + k * exponent for total in (self.field.zero, *sums) for k in weights}
            if len(sums) > _MOST_SUMS:
                return True
        return any(map(is_whole, sums))
