"""Expressions to rational functions and operators, within the limits."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from math import comb, log10, prod
from typing import NamedTuple, cast

from flint import fmpq, fmpz

from dmodbridge.algebra import FunctionField, Operator, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.names import derivation_names, unknown_name
from dmodbridge.formats.syntax import Node, error_at, parse_tree

Value = RationalFunction | Operator

# What one step of Leibniz's rule costs in Python, in the word operations of EXPANSION_WORK.
_LEIBNIZ_STEP = 5_000


def parse_function(
    text: str, field: FunctionField, *, implicit_products: bool = False
) -> RationalFunction:
    """Read a rational function of the field's symbols.

    >>> parse_function("0.05*x^2 − 1", FunctionField(("x",)))
    x^2/20 - 1
    """
    value = _Evaluator(text, field, {}).value(parse_tree(text, implicit_products=implicit_products))
    assert isinstance(value, RationalFunction)
    return value


def parse_operator(text: str, field: FunctionField) -> Operator:
    """Read a differential operator. Products are in the order written.

    >>> parse_operator("dx*x - theta_x", FunctionField(("x",)))
    1
    """
    value = _Evaluator(text, field, derivation_names(field)).value(parse_tree(text))
    return value if isinstance(value, Operator) else Operator.scalar(field, value)


def function_reader(text: str, field: FunctionField) -> Callable[[Node], RationalFunction]:
    """Reads rational parts of the tree of `text`, all within one limit on the work."""
    return cast(Callable[[Node], RationalFunction], _Evaluator(text, field, {}).value)


def require_clearable(operator: Operator) -> Operator:
    """Refuse an operator that would pass the limits once its denominators are cleared."""
    field = operator.field
    multiple = field.one
    for value in filter(_has_denominator, operator.terms.values()):
        missing = field((field(value.denominator) / multiple).numerator)
        terms = _Size.of(multiple).times(_Size.of(missing)).enforce() * len(operator.terms)
        caps.enforce("the number of terms, with denominators cleared,", terms, caps.TERMS)
        multiple *= missing
    return operator


def parse_number(text: str) -> fmpq:
    """The exact value of a number token, such as 12, 0.05 or 1e-3."""
    if len(text) < 20 and text.isdigit():
        return fmpq(int(text))
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    shift = fmpz(exponent.lstrip("+") or 0) - len(decimals)
    caps.enforce("the number of digits", int(len(mantissa) + abs(shift)), caps.DIGITS)
    return fmpq(fmpz(whole + decimals)) * fmpq(10) ** shift


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a place, such as a file or a key, in front of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


class _Size(NamedTuple):
    """Upper bounds that predict the cost of a product before it is made."""

    terms: int
    bits: int
    degrees: tuple[int, ...]
    total_degree: int

    @classmethod
    def of(cls, value: Value) -> _Size:
        functions = value.terms.values() if isinstance(value, Operator) else [value]
        parts = [part for f in functions for part in (f.numerator, f.denominator)]
        return cls(
            sum(max(len(f.numerator), len(f.denominator)) for f in functions),
            max((number.bit_length() for part in parts for number in part.coeffs()), default=1),
            tuple(int(max(column)) for column in zip(*(p.degrees() for p in parts), strict=True)),
            int(max((part.total_degree() for part in parts), default=0)),
        )

    def times(self, other: _Size) -> _Size:
        degrees = tuple(map(sum, zip(self.degrees, other.degrees, strict=True)))
        total = self.total_degree + other.total_degree
        return _Size(self.terms * other.terms, self.bits + other.bits, degrees, total)

    def enforce(self) -> int:
        """Refuse a value of this size if it is too large; else bound its number of terms."""
        used = [degree for degree in self.degrees if degree > 0]
        caps.enforce("the degree", max(used, default=0), caps.DEGREE)
        caps.enforce("the number of digits", self.bits * log10(2), caps.DIGITS)
        dense = min(prod(d + 1 for d in used), comb(self.total_degree + len(used), len(used)))
        terms = min(self.terms, dense)
        caps.enforce("the number of terms, multiplied out,", terms, caps.TERMS)
        return terms


class _Evaluator:
    def __init__(self, text: str, field: FunctionField, derivations: dict[str, tuple[str, bool]]):
        self._text = text
        self._field = field
        self._derivations = derivations
        self._names: dict[str, Value] = {}
        self._work = 0

    def value(self, node: Node) -> Value:
        operands = [] if node.kind == "call" else [self.value(child) for child in node.children]
        try:
            return self._combine(node, operands)
        except ZeroDivisionError:
            raise error_at(self._text, node.position, "division by zero") from None
        except InputError as error:
            raise error_at(self._text, node.position, str(error), type(error)) from None

    def _combine(self, node: Node, operands: Sequence[Value]) -> Value:
        match node.kind:
            case "number":
                return self._field(parse_number(node.text))
            case "name":
                if node.text not in self._names:
                    self._names[node.text] = self._look_up(node.text)
                return self._names[node.text]
            case "negative":
                return -operands[0]
            case "reciprocal":
                return self._function(operands[0], "cannot divide by").inverse()
            case "sum":
                return self._sum(operands)
            case "product":
                if len(large := [o for o in operands if o and not _is_small(o)]) > 2:
                    reduce(_Size.times, map(_Size.of, large)).enforce()
                product = operands[0]
                for factor in operands[1:]:
                    product = self._times(product, factor)
                return product
            case "power":
                return self._power(*operands)
        if node.text in self._field.symbols or node.text in self._derivations:
            raise InputError(f"syntax error: a * is missing after '{node.text}'")
        raise InputError(f"'{node.text}' is not allowed, since only rational functions are,")

    def _look_up(self, name: str) -> Value:
        field = self._field
        if name in field.symbols:
            return field(name)
        if name in self._derivations:
            variable, theta = self._derivations[name]
            return (Operator.theta if theta else Operator.derivative)(field, variable)
        if name in derivation_names(field):
            raise InputError(f"a function is needed here, but '{name}' differentiates")
        if name == "I":
            raise InputError("undeclared name 'I' (coefficients and parameters are rational)")
        raise InputError(
            unknown_name("undeclared name", name, [*field.symbols, *self._derivations])
        )

    def _function(self, value: Value, complaint: str) -> RationalFunction:
        if isinstance(value, RationalFunction):
            return value
        if value.order > 0:
            raise InputError(f"{complaint} a differential operator")
        return value(self._field.one)

    def _spend(self, work: int) -> None:
        self._work += work
        caps.enforce("the work of multiplying out", self._work, caps.EXPANSION_WORK)

    def _sum(self, terms: Sequence[Value]) -> Value:
        if len(terms) == 1:
            return terms[0]
        # Halving keeps a long sum from being copied once for each term.
        left, right = self._sum(terms[: len(terms) // 2]), self._sum(terms[len(terms) // 2 :])
        if _has_denominator(left) or _has_denominator(right):
            self._admit_product(left, right)
        return left + right

    def _admit_product(self, left: Value, right: Value) -> None:
        if not (left and right) or (_is_small(left) and _is_small(right)):
            return
        size = _Size.of(left).times(_Size.of(right))
        terms = size.enforce()
        self._spend(5 * min(size.terms, 1000 * terms) * (1 + size.bits // 64))

    def _times(self, left: Value, right: Value) -> Value:
        self._admit_product(left, right)
        if isinstance(left, Operator) and right:
            inner = right if isinstance(right, Operator) else Operator.scalar(self._field, right)
            caps.enforce("the order", left.order + inner.order, caps.ORDER)
            size = _Size.of(right)
            reach = [caps.ORDER if d and _has_denominator(right) else d for d in size.degrees]
            most = [max(column) for column in zip(*left.terms, strict=True)]
            steps = len(left.terms) * prod(min(pair) + 1 for pair in zip(most, reach, strict=False))
            growth = 1 + left.order * _has_denominator(right)
            self._spend(steps * (len(inner.terms) * _LEIBNIZ_STEP + 20 * size.terms) * growth)
            if growth > 1:
                # Each derivative puts the distinct factors of a denominator into it once more.
                below = (self._field(value.denominator) for value in inner.terms.values())
                slopes = (q.diff(i) / q for q in below for i, count in enumerate(most) if count)
                self._admit_power(_Size.of(common_denominator(self._field, slopes)), growth, steps)
        return left * right

    def _admit_operator_power(self, base: Operator, power: int) -> None:
        """Estimate the result as for commuting terms, with one more for the commutators."""
        if base:
            size = _Size.of(base)
            orders = [max(column) for column in zip(*base.terms, strict=True)]
            degrees = tuple(degree * power for degree in (*size.degrees, *orders))
            total = (size.total_degree + base.order) * power
            terms = _Size(
                comb(size.terms + power, power), size.bits * power, degrees, total
            ).enforce()
            derivatives = min(
                comb(len(base.terms) + power - (not size.total_degree), power),
                prod(order * power + 1 for order in orders),
            )
            work = max(200 * terms, derivatives * len(base.terms) * _LEIBNIZ_STEP // 2) * power
            caps.enforce("the work of multiplying out", work, caps.EXPANSION_WORK)

    def _power(self, base: Value, exponent: Value) -> Value:
        number = self._function(exponent, "an exponent cannot be")
        if not number.is_constant() or not number.denominator.is_one():
            raise InputError("an exponent must be a whole number")
        power = int(number.as_fraction())
        caps.enforce("the exponent", abs(power), caps.DEGREE)
        if isinstance(base, Operator) and power >= 0:
            caps.enforce("the order", base.order * power, caps.ORDER)
            self._admit_operator_power(base, power)
            product: Value = self._field.one
            for _ in range(power):
                product = self._times(base, product)
            return product
        function = self._function(base, "there is no negative power of")
        if abs(power) <= 20 and function.size() == 2 and _is_small(function):
            return function**power
        self._admit_power(_Size.of(function), abs(power))
        return function**power

    def _admit_power(self, size: _Size, count: int, times: int = 1) -> None:
        bits = (size.bits + size.terms.bit_length() - 2) * count
        terms = _Size(
            comb(size.terms + count - 1, count),
            bits,
            tuple(degree * count for degree in size.degrees),
            size.total_degree * count,
        ).enforce()
        self._spend(times * terms * min(size.terms, 1000) * (1 + bits // 64) * 10)


def _is_small(value: Value) -> bool:
    """A quick test that spares the estimate for nearly every product."""
    if not isinstance(value, RationalFunction) or value.size() > 20:
        return False
    above, below = value.numerator, value.denominator
    bits = above.leading_coefficient().bit_length() + below.leading_coefficient().bit_length()
    return bits < 1000 and above.total_degree() + below.total_degree() < 200


def _has_denominator(value: Value) -> bool:
    if isinstance(value, Operator):
        return any(map(_has_denominator, value.terms.values()))
    return not value.denominator.is_constant()
