"""A formula such as exp(2*EulerGamma*eps)/eps, and its Laurent series at a point, in balls."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from flint import acb, acb_poly, acb_series, arb, ctx

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import parse_number
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.syntax import Node, error_at, parse_tree
from dmodbridge.numerics.lines import IMAGINARY, LINE, X, gaussian

_CONSTANTS: dict[str, Callable[[], acb]] = {
    **dict.fromkeys(("pi", "Pi", "π"), acb.pi),
    "EulerGamma": lambda: acb(arb.const_euler()),
    "E": lambda: acb(1).exp(),
}
_FUNCTIONS = {
    spelling: name
    for name in ("exp", "log", "sqrt", "gamma", "sin", "cos", "zeta")
    for spelling in (name, name.capitalize())
} | {"ln": "log", "Γ": "gamma"}
# Terms that are worked out beyond those that are wanted, since leading ones may cancel.
_SPARE_TERMS = (2, 16, 128)
_MOST_POWER = 1_000


class FormulaSeries(NamedTuple):
    """The coefficients of the powers of ε from `lowest` on."""

    lowest: int
    coefficients: list[acb]
    is_on_cut: bool = False
    """Whether the formula takes a power or the logarithm of a negative number."""


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Its powers and logarithms are on their principal branches.

    >>> from dmodbridge.numerics.lines import EPS
    >>> found = Formula.parse("gamma(e)", ["e"]).series({"e": EPS}, 2)
    >>> found.lowest, [c.real.str(5, radius=False) for c in found.coefficients]
    (-1, ['1.0000', '-0.57722'])
    """

    text: str
    tree: Node
    symbols: frozenset[str]
    """The user's symbols in it. They come before constants of the same name."""

    @classmethod
    def parse(cls, text: str, symbols: Collection[str]) -> Formula:
        """Read a formula in these symbols. Raises `InputError` for any unknown name."""
        tree, used = parse_tree(text), set[str]()
        for node in _nodes(tree):
            if node.kind == "name" and node.text in symbols:
                used.add(node.text)
            elif node.kind == "name" and node.text not in (*_CONSTANTS, "I"):
                cause = unknown_name("undeclared name", node.text, [*symbols, *_CONSTANTS, "I"])
                raise error_at(text, node.position, cause)
            elif node.kind == "call" and node.text in symbols and node.text not in _FUNCTIONS:
                cause = f"syntax error: a * is missing after '{node.text}'"
                raise error_at(text, node.position, cause)
            elif node.kind == "call" and node.text not in _FUNCTIONS:
                cause = unknown_name("unknown function", node.text, _FUNCTIONS)
                raise error_at(text, node.position, cause)
            elif node.kind == "call" and len(node.children) != 1:
                raise error_at(text, node.position, f"{node.text} takes one argument")
        return cls(text, tree, frozenset(used))

    def series(self, values: Mapping[str, RationalFunction], terms: int) -> FormulaSeries:
        """The first terms of the Laurent series in ε, at FLINT's current precision.

        The values of the symbols are over `LINE`, and free of x.

        Raises `InputError` if the formula is 0, or no Laurent series in ε.
        """
        for spare in _SPARE_TERMS:
            expander = _Expander(self.text, values, terms + spare)
            try:
                found = expander.expanded(expander.value(self.tree))
            except _TooFewTerms:
                continue
            except ZeroDivisionError:
                raise InputError("the formula divides by zero") from None
            if len(found.coefficients) >= terms:
                return FormulaSeries(found.lowest, found.coefficients[:terms], expander.is_on_cut)
        raise InputError("the formula, or a divisor in it, is 0 at this point")


def _nodes(tree: Node) -> Iterator[Node]:
    yield tree
    for child in tree.children:
        yield from _nodes(child)


def truncated_product(first: list[acb], second: list[acb]) -> list[acb]:
    """The coefficients of a product of two series, as far as both are known."""
    product = acb_poly(first) * acb_poly(second)
    return [product[k] for k in range(min(len(first), len(second)))]


class _TooFewTerms(Exception):
    pass


_Part = RationalFunction | FormulaSeries
"""Rational parts stay exact, so that their zeros and poles are certain."""


def _stripped(lowest: int, coefficients: list[acb]) -> FormulaSeries:
    zeros = next((k for k, c in enumerate(coefficients) if not c.is_zero()), len(coefficients))
    return FormulaSeries(lowest + zeros, coefficients[zeros:])


class _Expander:
    def __init__(self, text: str, values: Mapping[str, RationalFunction], terms: int) -> None:
        self._text, self._values, self._terms = text, values, terms
        self.is_on_cut = False

    def value(self, node: Node) -> _Part:
        operands = [self.value(child) for child in node.children]
        try:
            found = self._combined(node, operands)
            if isinstance(found, FormulaSeries):
                _require_moderate(found)
            return found
        except ZeroDivisionError:
            raise error_at(self._text, node.position, "division by zero") from None
        except InputError as error:
            raise error_at(self._text, node.position, str(error), type(error)) from None

    def _combined(self, node: Node, operands: list[_Part]) -> _Part:
        match node.kind:
            case "number":
                return LINE(parse_number(node.text))
            case "name" if node.text in self._values:
                return self._values[node.text]
            case "name" if node.text == "I":
                return IMAGINARY
            case "name":
                return FormulaSeries(0, [_CONSTANTS[node.text](), *[acb(0)] * (self._terms - 1)])
            case "negative":
                return self._product(LINE(-1), operands[0])
            case "reciprocal":
                return self._inverse(operands[0])
            case "sum" | "product":
                return reduce(self._sum if node.kind == "sum" else self._product, operands)
            case "power":
                return self._power(*operands)
        if (function := _FUNCTIONS[node.text]) == "sqrt":
            return self._power(operands[0], LINE.one / 2)
        return self._gamma(operands[0]) if function == "gamma" else self._at(function, operands[0])

    def expanded(self, part: _Part) -> FormulaSeries:
        if isinstance(part, FormulaSeries):
            return part
        moved = part.substitute({"eps": X})
        above, below = gaussian(moved.numerator), gaussian(moved.denominator)
        if not below:
            raise ZeroDivisionError
        if not above:
            return FormulaSeries(self._terms, [])
        # With a real denominator, a real coefficient has an imaginary part that is exactly 0.
        sides = (above * below.conjugate(), below * below.conjugate())
        top, bottom = (
            _stripped(0, [p.ball(k) for k in range(p.degree + self._terms)]) for p in sides
        )
        quotient = self._by_flint(lambda a, b: a / b, top.coefficients, bottom.coefficients)
        return FormulaSeries(top.lowest - bottom.lowest, quotient)

    def _by_flint(self, function: Callable[..., acb_series], *series: list[acb]) -> list[acb]:
        if not (terms := min(self._terms, *map(len, series))):
            raise _TooFewTerms
        # FLINT's length of a series is global, as its precision is, and so shares the lock.
        with working_precision(ctx.prec):
            before, ctx.cap = ctx.cap, terms
            try:
                found = function(*(acb_series(s[:terms], prec=terms) for s in series)).coeffs()
            finally:
                ctx.cap = before
        return [*found, *[acb(0)] * (terms - len(found))]

    def _sum(self, first: _Part, second: _Part) -> _Part:
        if isinstance(first, RationalFunction) and isinstance(second, RationalFunction):
            return first + second
        if not (first and second):
            return first or second
        a, b = sorted(map(self.expanded, (first, second)), key=lambda series: series.lowest)
        shifted = [*[acb(0)] * (b.lowest - a.lowest), *b.coefficients]
        return _stripped(a.lowest, [x + y for x, y in zip(a.coefficients, shifted, strict=False)])

    def _product(self, first: _Part, second: _Part) -> _Part:
        if not (first and second):
            return LINE.zero
        if isinstance(first, RationalFunction) and isinstance(second, RationalFunction):
            return first * second
        a, b = self.expanded(first), self.expanded(second)
        return FormulaSeries(a.lowest + b.lowest, truncated_product(a.coefficients, b.coefficients))

    def _inverse(self, part: _Part) -> _Part:
        if isinstance(part, RationalFunction):
            return part.inverse()
        if part.coefficients and part.coefficients[0].contains(0):
            raise InputError("the leading term of a divisor cannot be told from 0; simplify it")
        return FormulaSeries(-part.lowest, self._by_flint(acb_series.inv, part.coefficients))

    def _power(self, base: _Part, exponent: _Part) -> _Part:
        number = None
        if isinstance(exponent, RationalFunction) and exponent.is_constant():
            number = exponent.as_fraction()
        if number is None or number.denominator != 1:
            if not base and number is not None and number > 0:
                return base
            return self._at("exp", self._product(exponent, self._at("log", base)))
        caps.enforce("the exponent", abs(number.numerator), _MOST_POWER)
        base, power = self._inverse(base) if number < 0 else base, LINE.one
        if isinstance(base, RationalFunction) and not base.free_symbols():
            bits = base.as_fmpq().height_bits() * abs(number.numerator)
            caps.enforce("the number of digits", bits // 3, caps.DIGITS)
        elif isinstance(base, RationalFunction) and base.size() * abs(number) > 40:
            base = self.expanded(base)
        found: _Part = power
        for bit in f"{abs(number.numerator):b}":
            found = self._product(self._product(found, found), base if bit == "1" else power)
        return found

    def _regular(self, part: _Part) -> list[acb]:
        """The coefficients from the constant on."""
        lowest, coefficients, _ = self.expanded(part)
        if lowest < 0:
            raise InputError("an argument or exponent has a pole, so there is no Laurent series")
        return [*[acb(0)] * lowest, *coefficients]

    def _at(self, function: str, argument: _Part) -> _Part:
        coefficients = self._regular(argument)
        if function == "log" and coefficients:
            if coefficients[0].contains(0):
                raise InputError("a power or logarithm of 0 has no Laurent series")
            self.is_on_cut |= coefficients[0].real < 0 and coefficients[0].imag.contains(0)
        return _stripped(0, self._by_flint(getattr(acb_series, function), coefficients))

    def _gamma(self, argument: _Part) -> _Part:
        """At a pole, Γ(z) is Γ(z + 1)/z."""
        first = self._regular(argument)[:1]
        pole = first[0].real.unique_fmpz() if first and first[0].is_exact() else None
        steps = 1 - int(pole) if pole is not None and pole <= 0 and first[0].imag.is_zero() else 0
        caps.enforce("the distance of a pole of gamma from 0", steps, _MOST_POWER)
        found = self._at("gamma", self._sum(argument, LINE(steps)))
        for step in range(steps):
            found = self._product(found, self._inverse(self._sum(argument, LINE(step))))
        return found


def _require_moderate(series: FormulaSeries) -> None:
    caps.enforce("the order of a zero or pole", abs(series.lowest), caps.DEGREE)
    if not all(value.is_finite() for value in series.coefficients):
        raise InputError("the value is not finite")
    if any(value.abs_upper() > arb(10) ** caps.DIGITS for value in series.coefficients):
        caps.enforce("the number of digits", caps.DIGITS + 1, caps.DIGITS)
