"""Python and SymPy values as input text, and the lists and assignments of options."""

from __future__ import annotations

import numbers
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import log10
from typing import Any

from flint import acb, arb, fmpq, fmpz

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.notation import Printable
from dmodbridge.algebra.square_roots import free_field, square_roots_of
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.syntax import normal_name


def as_text(value: Any, field: FunctionField) -> str:
    """What a user would type for this value. Everything from Python takes this one way in.

    >>> as_text({"x": Fraction(1, 2), "y": 0.05}, FunctionField(("x", "y")))
    'x=1/2,y=0.05'
    """
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or value is None:
        raise InputError(f"expected an expression, but found {value}")
    if (items := as_list(value)) is not None:
        return ",".join(as_text(item, field) for item in items)
    if is_sympy(value):
        from dmodbridge.formats.from_sympy import sympy_text

        return sympy_text(value, field)
    if isinstance(value, numbers.Rational):
        return str(fmpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, Printable | fmpz | fmpq | Decimal | numbers.Real):
        return str(value)
    if isinstance(value, acb | arb):
        ball = acb(value)
        real, imaginary, radius = (_dyadic(part) for part in (ball.real, ball.imag, ball.rad()))
        return f"ball({real} + {imaginary}*I, {radius})"
    if isinstance(value, numbers.Complex):
        return f"{value.real} + ({value.imag})*I"
    if isinstance(value, Mapping):
        return ",".join(f"{as_text(k, field)}={as_text(v, field)}" for k, v in value.items())
    raise InputError(f"expected an expression, but found the {type(value).__name__} {value!r}")


def as_list(value: Any) -> list[Any] | None:
    """The items of anything that has them in order, such as a NumPy or SymPy vector; else None."""
    if isinstance(value, str | bytes):
        return None
    if getattr(value, "shape", ()) and hasattr(value, "tolist"):
        rows: list[Any] = value.tolist()
        is_flat = len(value.shape) == 2 and 1 in value.shape
        return [entry for row in rows for entry in row] if is_flat else rows
    is_tuple = is_sympy(value) and isinstance(value, sys.modules["sympy"].Tuple)
    return list(value) if is_tuple or isinstance(value, Sequence | Iterator) else None


def whole_number(value: Any) -> int:
    """An integer of any kind, or its text."""
    if type(value) is int and value.bit_length() < 64:
        return value
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]+\s*", value):
        value = fmpz(value.strip())
    if isinstance(value, bool) or not isinstance(value, numbers.Integral | fmpz):
        raise InputError(f"expected a whole number, but found {value!r}")
    _require_short(int(value))
    return int(value)


def _require_short(number: int) -> None:
    caps.enforce("the number of digits", number.bit_length() * log10(2), caps.OPTION_DIGITS)


def place_text(place: Any, field: FunctionField) -> str:
    """`as_text` for points and assignments, where SymPy's equations and infinity make sense."""
    if (items := as_list(place)) is not None:
        return ",".join(place_text(item, field) for item in items)
    if is_sympy(place) and place.is_Equality:
        place = {place.lhs: place.rhs}
    if isinstance(place, Mapping):
        place = {
            name: "infinity" if is_sympy(v) and str(v) == "oo" else v for name, v in place.items()
        }
    return as_text(place, field)


def _dyadic(value: arb) -> str:
    mantissa, exponent = value.mid().man_exp()
    return f"({mantissa})*2^({exponent})"


def is_sympy(value: Any) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def split_list(text: str) -> list[str]:
    """The items between the commas that stand outside brackets."""
    items, depth, start = [], 0, 0
    for match in re.finditer(r"[(\[{]|[)\]}]|,", text):
        if match[0] == "," and depth <= 0:
            items.append(text[start : match.start()].strip())
            start = match.end()
        else:
            depth += (match[0] in "([{") - (match[0] in ")]}")
    return [*items, text[start:].strip()] if text.strip() else []


def split_assignments(text: str, allowed: Iterable[str]) -> dict[str, str]:
    """`x=1,y=2` as a dictionary. Each name must be among `allowed`, and appear once."""
    names, found = list(allowed), dict[str, str]()
    for item in split_list(text):
        name, equals, value = item.partition("=")
        name = normal_name(name.strip())
        if not equals:
            raise InputError(f"expected NAME=VALUE, but found {item!r}")
        if name not in names:
            raise InputError(unknown_name("no value can be given to", name, names))
        if name in found:
            raise InputError(f"'{name}' is given two values")
        found[name] = value.strip()
    return found


def require_no_root(names: Iterable[str], field: FunctionField) -> None:
    """Refuse a value for a square root, which must follow its radicand."""
    for name in (name for name in names if name in square_roots_of(field)):
        raise InputError(
            f"{name} is the square root of {square_roots_of(field)[name]}, "
            "so it cannot be given a value of its own"
        )


def parse_values(text: str, field: FunctionField) -> dict[str, RationalFunction]:
    """The values of `--set`, as functions of the symbols that remain."""
    given, values = split_assignments(text, field.symbols), {}
    require_no_root(given, field)
    field = free_field(field)
    for name, expression in given.items():
        with located(name):
            value = parse_function(expression, field)
            barred = set(given) | set(field.variables if name in field.parameters else ())
            if clash := sorted(value.free_symbols() & barred):
                why = "is itself given a value" if clash[0] in given else "is a variable"
                raise InputError(f"its value cannot depend on {clash[0]}, which {why}")
            values[name] = field.without(given)(value)
    return values


def parse_weight(text: str, field: FunctionField) -> tuple[Fraction, ...]:
    """One rational number for each variable."""
    items = split_list(text)
    if len(items) != len(field.variables):
        raise InputError(
            f"a weight needs one number for each of {', '.join(field.variables)}, "
            f"but {len(items)} {'was' if len(items) == 1 else 'were'} given"
        )
    weight = tuple(parse_function(item, field).as_fraction() for item in items)
    _require_short(max((abs(w.numerator) * w.denominator for w in weight), default=0))
    return weight
