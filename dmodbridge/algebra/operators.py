"""Linear differential operators with rational coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import comb, prod
from types import MappingProxyType
from typing import Any

from dmodbridge.algebra import monomials
from dmodbridge.algebra.notation import Frozen, Notation
from dmodbridge.algebra.rational import (
    Exponents,
    FunctionField,
    Number,
    RationalFunction,
    Scalar,
    common_denominator,
)
from dmodbridge.errors import InputError


class Operator(Frozen):
    """A sum of rational functions times derivatives, with the derivatives on the right.

    It has `+`, `-`, `*` and `**`. Products keep their order.

    >>> field = FunctionField(("x",))
    >>> Operator.derivative(field, "x") * field("x") ** 2
    x^2*dx + 2*x
    """

    __slots__ = ("field", "terms")

    field: FunctionField
    """Its symbols, as `field.variables` and `field.parameters`."""
    terms: Mapping[Exponents, RationalFunction]
    """The nonzero coefficient of each derivative, by its orders in the variables."""

    def __init__(self, field: FunctionField, terms: Mapping[Exponents, Scalar]):
        self.field = field
        self.terms = MappingProxyType(
            {orders: field(value) for orders, value in terms.items() if value}
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Operator, (self.field, dict(self.terms))

    @classmethod
    def scalar(cls, field: FunctionField, value: Scalar) -> Operator:
        return cls(field, {(0,) * len(field.variables): value})

    @classmethod
    def derivative(cls, field: FunctionField, variable: str) -> Operator:
        return cls(field, {monomials.unit(len(field.variables), field.index(variable)): 1})

    @classmethod
    def theta(cls, field: FunctionField, variable: str) -> Operator:
        return field(variable) * cls.derivative(field, variable)

    @classmethod
    def from_weyl_terms(
        cls, field: FunctionField, terms: Iterable[tuple[Exponents, Exponents, Scalar]]
    ) -> Operator:
        """The sum of c·x^a·∂^b over the given (a, b, c)."""
        groups: dict[Exponents, list[tuple[RationalFunction, RationalFunction]]] = {}
        for powers, orders, value in terms:
            groups.setdefault(orders, []).append((field.monomial(powers), field(value)))
        return cls(field, {orders: field.dot(pairs) for orders, pairs in groups.items()})

    def weyl_terms(self) -> Iterator[tuple[Exponents, Exponents, RationalFunction]]:
        """(a, b, c) for each term c·x^a·∂^b, with c in Q(parameters)."""
        for orders, coefficient in self.terms.items():
            for powers, value in coefficient.coefficients().items():
                yield powers, orders, value

    @property
    def order(self) -> int:
        """The highest total order of a derivative; -1 for zero."""
        return max(map(sum, self.terms), default=-1)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Number):
            other = Operator.scalar(self.field, other)
        if not isinstance(other, Operator):
            return NotImplemented
        return self.field == other.field and self.terms == other.terms

    def __hash__(self) -> int:
        if self.order <= 0:
            return hash(next(iter(self.terms.values()), 0))
        return hash(frozenset(self.terms.items()))

    def _coerce(self, other: object) -> Operator | None:
        if isinstance(other, Operator):
            if other.field != self.field:
                raise InputError(f"cannot combine operators over {self.field} and {other.field}")
            return other
        return Operator.scalar(self.field, other) if isinstance(other, Scalar) else None

    def __neg__(self) -> Operator:
        return Operator(self.field, {orders: -value for orders, value in self.terms.items()})

    def __add__(self, other: Operator | Scalar) -> Operator:
        right = self._coerce(other)
        if right is None:
            return NotImplemented
        total = dict(self.terms)
        for orders, value in right.terms.items():
            total[orders] = total[orders] + value if orders in total else value
        return Operator(self.field, total)

    __radd__ = __add__

    def __sub__(self, other: Operator | Scalar) -> Operator:
        return self + -other

    def __rsub__(self, other: Scalar) -> Operator:
        return -self + other

    def __mul__(self, other: Operator | Scalar) -> Operator:
        right = self._coerce(other)
        if right is None:
            return NotImplemented
        groups: dict[Exponents, list[tuple[RationalFunction, RationalFunction]]] = {}
        most = [max(column) for column in zip(*self.terms, strict=True)]
        for inner, coefficient in right.terms.items():
            # Leibniz's rule: `used` derivatives fall on the coefficient, and the rest pass.
            for used, derived in _derivatives(coefficient, most):
                for outer, factor in self.terms.items():
                    if ways := prod(map(comb, outer, used)):
                        orders = monomials.times(monomials.over(outer, used), inner)
                        pair = (factor if ways == 1 else factor * ways, derived)
                        groups.setdefault(orders, []).append(pair)
        return Operator(self.field, {o: self.field.dot(pairs) for o, pairs in groups.items()})

    def __rmul__(self, factor: Scalar) -> Operator:
        if not isinstance(factor, Scalar):
            return NotImplemented
        left = self.field(factor)
        return Operator(self.field, {orders: left * value for orders, value in self.terms.items()})

    def __truediv__(self, divisor: Scalar) -> Operator:
        """The product with 1/divisor on the right, as written."""
        if not isinstance(divisor, Scalar):
            return NotImplemented
        return self * self.field(divisor).inverse()

    def __pow__(self, exponent: int) -> Operator:
        if exponent < 0:
            raise InputError("a differential operator has no negative powers")
        power = Operator.scalar(self.field, 1)
        for _ in range(exponent):
            power = self * power
        return power

    def __call__(self, function: RationalFunction) -> RationalFunction:
        """The action on a rational function."""
        return (self * function).terms.get((0,) * len(self.field.variables), self.field.zero)

    def apply(self, function: Any) -> Any:
        """The action on a SymPy expression, whose symbols are matched by name.

        >>> import sympy
        >>> Operator.theta(FunctionField(("x",)), "x").apply(sympy.log(sympy.Symbol("x")))
        1
        """
        import sympy

        if isinstance(function, int | Fraction):
            function = sympy.Rational(function)
        if not isinstance(function, sympy.Expr):
            raise InputError(f"an operator applies to a SymPy expression, not to {function!r}")
        theirs = {symbol.name: symbol for symbol in function.free_symbols}
        if len(theirs) != len(function.free_symbols):
            raise InputError(f"{function} has two different symbols of the same name")
        renaming = {sympy.Symbol(name): symbol for name, symbol in theirs.items()}
        variables = [theirs.get(name, sympy.Symbol(name)) for name in self.field.variables]
        return sympy.Add(
            *(
                value.to_sympy().xreplace(renaming)
                * (function.diff(*zip(variables, orders, strict=True)) if any(orders) else function)
                for orders, value in self.terms.items()
            )
        )

    def cleared(self) -> Operator:
        """This operator with the least left factor that makes its coefficients polynomials."""
        return common_denominator(self.field, self.terms.values()) * self

    def leading_weyl_term(self) -> tuple[Exponents, Exponents, RationalFunction]:
        """The greatest of `weyl_terms` in degrevlex on the variables, then the derivatives."""
        return max(self.weyl_terms(), key=lambda term: monomials.degrevlex(term[0] + term[1]))

    def monic(self) -> Operator:
        return self.leading_weyl_term()[2].inverse() * self if self else self

    def initial_form(self, weight: Sequence[int | Fraction]) -> Operator:
        """The terms of greatest (-w, w)-weight."""
        weighed = [
            (sum(w * (b - a) for w, a, b in zip(weight, *term[:2], strict=True)), term)
            for term in self.weyl_terms()
        ]
        top = max((value for value, _ in weighed), default=0)
        return Operator.from_weyl_terms(self.field, (t for value, t in weighed if value == top))

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> Operator:
        """Substitute in the coefficients. Derivatives go by name into `target`."""
        target = target or self.field
        terms = {}
        for orders, value in self.terms.items():
            named = {name: k for name, k in zip(self.field.variables, orders, strict=True) if k}
            for name in named:
                if name in values or name not in target.variables:
                    raise InputError(
                        f"cannot give {name} a value, because an operator differentiates by it; "
                        f"the equations on such a slice come from `restrict --at {name}=...`"
                    )
            moved = tuple(named.get(name, 0) for name in target.variables)
            terms[moved] = value.substitute(values, target)
        return Operator(target, terms)

    def theta_form(self) -> ThetaForm:
        """The same operator written with θ = x·dx.

        >>> field = FunctionField(("x",))
        >>> (Operator.derivative(field, "x") ** 2).theta_form()
        1/x^2*theta_x^2 - 1/x^2*theta_x
        """
        thetas = theta_field(self.field)
        groups: dict[Exponents, list[tuple[RationalFunction, RationalFunction]]] = {}
        for orders, value in self.terms.items():
            scaled = value / self.field.monomial(orders)
            for powers, number in falling_factorial(thetas, orders).coefficients().items():
                groups.setdefault(powers, []).append((scaled, self.field(number)))
        return ThetaForm(self.field, {p: self.field.dot(pairs) for p, pairs in groups.items()})

    def render(self, notation: Notation) -> str:
        return notation.sum(
            _render_term(notation, self.terms[orders], notation.derivative(self.field, orders))
            for orders in sorted(self.terms, key=monomials.degrevlex, reverse=True)
        )

    def to_sympy(self) -> Any:
        """This operator applied to an unknown function `f` of the variables."""
        import sympy

        unknown = sympy.Function(self.field.fresh_name("f"))
        return self.apply(unknown(*map(sympy.Symbol, self.field.variables)))


class ThetaForm(Frozen):
    """An operator as rational functions times powers of the θs; `terms` maps those powers."""

    def __init__(self, field: FunctionField, terms: Mapping[Exponents, RationalFunction]):
        self.field = field
        self.terms = MappingProxyType({powers: value for powers, value in terms.items() if value})

    def __reduce__(self) -> tuple[Any, ...]:
        return ThetaForm, (self.field, dict(self.terms))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ThetaForm) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def render(self, notation: Notation) -> str:
        names = [notation.symbol(name) for name in theta_field(self.field).variables]
        return notation.sum(
            _render_term(notation, self.terms[powers], notation.powers(names, powers))
            for powers in sorted(self.terms, key=monomials.degrevlex, reverse=True)
        )

    def to_sympy(self) -> Any:
        """A polynomial in commuting symbols `theta_x`, which stand to the right."""
        import sympy

        thetas = theta_field(self.field)
        return sympy.Add(
            *(value.to_sympy() * thetas.monomial(p).to_sympy() for p, value in self.terms.items())
        )


def theta_field(field: FunctionField) -> FunctionField:
    """The field with a commuting `theta_x` in place of each variable x."""
    return FunctionField(tuple(f"theta_{name}" for name in field.variables), field.parameters)


def symbol_field(field: FunctionField) -> FunctionField:
    """The field of principal symbols: a commuting `dx` after the variables, for each x."""
    derivatives = tuple(f"d{name}" for name in field.variables)
    return FunctionField(field.variables + derivatives, field.parameters)


def falling_factorial(thetas: FunctionField, orders: Exponents) -> RationalFunction:
    """x^b·∂^b as a polynomial in the variables of `thetas`."""
    factors = (
        thetas(name) - step
        for name, order in zip(thetas.variables, orders, strict=True)
        for step in range(order)
    )
    return prod(factors, start=thetas.one)


def _derivatives(
    function: RationalFunction, most: Sequence[int]
) -> list[tuple[Exponents, RationalFunction]]:
    """The nonzero derivatives up to the given order in each variable."""
    found: list[tuple[Exponents, RationalFunction]] = [((), function)]
    for index, bound in enumerate(most):
        longer = []
        for orders, derived in found:
            longer.append(((*orders, 0), derived))
            for order in range(1, bound + 1):
                if not (derived := derived.diff(index)):
                    break
                longer.append(((*orders, order), derived))
        found = longer
    return found


def _render_term(notation: Notation, coefficient: RationalFunction, tail: Sequence[str]) -> str:
    return coefficient.render_product(notation, tail) if tail else coefficient.render(notation)
