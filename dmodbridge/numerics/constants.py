"""The numbers that users write: exact points, and values such as sqrt(2)*pi."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from math import prod
from operator import add, mul
from typing import TypeVar

from flint import acb, arb, fmpq

from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import parse_number
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.syntax import Node, error_at, parse_tree
from dmodbridge.numerics.gaussian import ONE, ZERO, Gaussian

T = TypeVar("T")


def _ball(middle: acb, radius: acb) -> acb:
    error = arb(0, abs(radius).upper())
    return middle + acb(error, error)


_CONSTANTS: dict[str, Callable[[], acb]] = {
    "I": lambda: acb(0, 1),
    "pi": acb.pi,
    "π": acb.pi,
    "EulerGamma": lambda: acb(arb.const_euler()),
}
_UNARY = ("sqrt", "exp", "log", "sin", "cos", "gamma", "zeta")
_BINARY: dict[str, Callable[[acb, acb], acb]] = {
    "polylog": lambda order, argument: argument.polylog(order),
    "ball": _ball,
}


def _evaluate(text: str, combine: Callable[[Node, list[T]], T]) -> T:
    def value(node: Node) -> T:
        operands = [value(child) for child in node.children]
        try:
            return combine(node, operands)
        except ZeroDivisionError:
            raise error_at(text, node.position, "division by zero") from None
        except InputError as error:
            raise error_at(text, node.position, str(error), type(error)) from None

    return value(parse_tree(text))


def exact_number(text: str, known: Mapping[str, fmpq]) -> Gaussian:
    """A rational complex number. `I` is the imaginary unit.

    >>> print(exact_number("0.5/(1 + I)", {}))
    1/4-I/4
    """

    def combine(node: Node, operands: list[Gaussian]) -> Gaussian:
        match node.kind:
            case "number":
                return Gaussian.of(parse_number(node.text))
            case "name" if node.text == "I":
                return Gaussian.of(0, 1)
            case "name" if node.text in known:
                return Gaussian.of(known[node.text])
            case "negative":
                return ZERO - operands[0]
            case "reciprocal":
                return ONE // operands[0]
            case "sum" | "product":
                return reduce(add if node.kind == "sum" else mul, operands)
            case "power":
                return _exact_power(*operands)
        raise InputError(f"a point is made of rational numbers and I, but found '{node.text}'")

    return _evaluate(text, combine)


def _exact_power(base: Gaussian, exponent: Gaussian) -> Gaussian:
    if exponent.im or exponent.re[0].q != 1:
        raise InputError("in a point, an exponent must be a whole number")
    count = int(exponent.re[0].p)
    bits = max(base.re[0].height_bits(), base.im[0].height_bits())
    caps.enforce("the number of digits", abs(count) * bits // 3, caps.DIGITS)
    power = ONE
    for bit in f"{abs(count):b}":
        power = power * power * (base if bit == "1" else ONE)
    return power if count >= 0 else ONE // power


def ball_number(text: str, known: Mapping[str, fmpq]) -> acb:
    """A constant at FLINT's current precision, on principal branches."""

    def combine(node: Node, operands: list[acb]) -> acb:
        value = _ball_operation(node, operands, known)
        if not value.is_finite():
            raise InputError("the value is not finite")
        if value.abs_upper() > arb(10) ** caps.DIGITS:
            caps.enforce("the number of digits", caps.DIGITS + 1, caps.DIGITS)
        return value

    return _evaluate(text, combine)


def _ball_operation(node: Node, operands: list[acb], known: Mapping[str, fmpq]) -> acb:
    match node.kind:
        case "number":
            return acb(parse_number(node.text))
        case "name" if node.text in known and node.text != "I":
            return acb(known[node.text])
        case "name" if node.text in _CONSTANTS:
            return _CONSTANTS[node.text]()
        case "name":
            raise InputError(unknown_name("unknown constant", node.text, [*_CONSTANTS, *known]))
        case "negative":
            return -operands[0]
        case "reciprocal":
            return 1 / operands[0]
        case "sum":
            return sum(operands, acb(0))
        case "product":
            return prod(operands, start=acb(1))
        case "power":
            return operands[0] ** operands[1]
    if node.text not in (*_UNARY, *_BINARY):
        raise InputError(unknown_name("unknown function", node.text, [*_UNARY, *_BINARY]))
    if len(operands) != (count := 1 + (node.text in _BINARY)):
        raise InputError(f"{node.text} takes {('one argument', 'two arguments')[count - 1]}")
    if node.text in _BINARY:
        return _BINARY[node.text](*operands)
    result: acb = getattr(operands[0], node.text)()
    return result
