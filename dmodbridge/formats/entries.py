"""The values of entries in a matrix file: plain, or sums of logarithms."""

from __future__ import annotations

import re
from functools import cache

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.extensions import plain
from dmodbridge.algebra.square_roots import square_roots_of
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import parse_function
from dmodbridge.formats.linear_forms import REST, NotLinearError, linear_form, spelled
from dmodbridge.formats.plain_arithmetic import PlainArithmetic
from dmodbridge.formats.syntax import Node
from dmodbridge.formats.written_roots import with_roots_reduced

_LOGARITHM = re.compile(r"(?<![^\W\d])(?i:d?log|ln)[\[(]")


class EntryReader:
    """Reads entries over `field`. Their square roots have been given names."""

    def __init__(self, field: FunctionField, implicit_products: bool):
        self._field, self._implicit_products = field, implicit_products
        self._plain = PlainArithmetic(plain(field), implicit_products)
        self._dlog = cache(self._logarithmic_derivative)
        # The variable that each symbol depends on, if any.
        self._moving = {name: name for name in field.variables}
        for name, radicand in square_roots_of(field).items():
            if variables := radicand.free_symbols() & {*field.variables}:
                self._moving[name] = min(variables)

    def value(self, text: str) -> RationalFunction:
        return with_roots_reduced(self._as_written(text), self._field)

    def _as_written(self, text: str) -> RationalFunction:
        if (value := self._plain.value(text)) is not None:
            return value
        return parse_function(text, plain(self._field), implicit_products=self._implicit_products)

    def differential(self, text: str, variable: str) -> RationalFunction:
        """The derivative of a sum of constants times logarithms."""
        try:
            form = linear_form(text, _letter, self._implicit_products)
        except NotLinearError:
            raise InputError("the entry is not linear in its logarithms") from None
        if self.value(form.pop(REST, "0")):
            raise InputError(
                "the entry has a term without a logarithm, though the matrix has logarithms; "
                "it must be rational, or else wholly a sum of constants times logarithms"
            )
        terms = []
        for letter, coefficient_text in form.items():
            coefficient = self.value(coefficient_text)
            if moving := sorted(coefficient.free_symbols() & self._moving.keys()):
                raise InputError(
                    f"the coefficient of a logarithm depends on {self._moving[moving[0]]}, "
                    "so the matrix has no rational differential"
                )
            terms.append((coefficient, self._dlog(letter, variable)))
        return self._field.dot(terms)

    def _logarithmic_derivative(self, text: str, variable: str) -> RationalFunction:
        if not (letter := self.value(text)):
            raise InputError("the entry holds the logarithm of 0")
        return letter.diff(variable) * with_roots_reduced(1 / self._as_written(text), self._field)


def has_logarithms(text: str) -> bool:
    lowered = text.lower()
    return ("log" in lowered or "ln" in lowered) and _LOGARITHM.search(text) is not None


def _letter(node: Node) -> str | None:
    is_logarithm = node.kind == "call" and _LOGARITHM.fullmatch(f"{node.text}[")
    return spelled(node.children[0]) if is_logarithm and len(node.children) == 1 else None
