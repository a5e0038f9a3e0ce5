"""The quick way through expressions as programs print them: megabytes of + - * / ^ and brackets.

Each distinct bracket, term and factor of a file is computed once. Whatever is unusual, wrong or
very large is left to the full grammar, which names the place and enforces the caps.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.formats import caps

T = TypeVar("T")
_Quotient = tuple[fmpz_mpoly, fmpz_mpoly | None, int]
"""A numerator, a denominator unless it is 1, and a bound on the degree plus the bits of either."""

_PLAIN = re.compile(r"[\w \t\n+\-*/^()]+")
_SIDE_BY_SIDE = re.compile(r" (?<=[\w)] ) *(?=[\w(])")
_SPLIT_POWER = re.compile(r"\* +\*")
_BRACKETS = re.compile(r"([()])")
_TERMS = re.compile(r"(?<=[^-+*/^])(?=[-+])")
_FACTORS = re.compile(r"\*|(?=/)")
_MULTIPLE = re.compile(r"([-+]?[0-9]{1,2000})\*(?=[^-+*/0-9])")
_POWER = re.compile(r"([^^]+)\^(-?[0-9]{1,4}|#[0-9]+;)")
_LONGEST_NUMBER = 2_000
_LOW_HEIGHT, _FEW_TERMS = 1_000, 12
_MOST_WORK = caps.EXPANSION_WORK // 50
_MOST_REMEMBERED_TERMS = 4 * caps.TERMS


class _Unusual(Exception):
    pass


class PlainArithmetic:
    """Reads many expressions over one field.

    >>> PlainArithmetic(FunctionField(("x",))).value("(x^2 - 1)/(2*(x + 1))")
    x/2 - 1/2
    """

    def __init__(
        self,
        field: FunctionField,
        implicit_products: bool = False,
        values: Mapping[str, RationalFunction] | None = None,
    ):
        """`values` has what further names stand for."""
        self._field, self._one, self._values = field, field.one.numerator, values or {}
        self._implicit_products = implicit_products
        self._work = 0
        self._forget()

    def _forget(self) -> None:
        # A bracket's text is replaced by a tag such as #7; so that all text in `_known` is flat.
        self._tags: dict[str, str] = {}
        self._known: dict[str, _Quotient] = {
            name: (self._field(name).numerator, None, 1) for name in self._field.symbols
        }
        for name, value in self._values.items():
            below = None if value.denominator.is_one() else value.denominator
            self._known[name] = value.numerator, below, _height(value)
        self._remembered_terms = 0

    def value(self, text: str) -> RationalFunction | None:
        """The value of plain arithmetic, or None if the full grammar must decide."""
        if len(text) > caps.EXPRESSION_CHARACTERS or not _PLAIN.fullmatch(text):
            return None
        text = text.replace("\n", " ").replace("\t", " ")
        if _SPLIT_POWER.search(text):
            return None
        text = _SIDE_BY_SIDE.sub("*" if self._implicit_products else "?", text.replace("**", "^"))
        if self._remembered_terms > _MOST_REMEMBERED_TERMS:
            self._forget()
        self._work = 0
        try:
            return self._function(self._nested(text.replace(" ", "")))
        except (_Unusual, ZeroDivisionError):
            return None

    def _function(self, quotient: _Quotient) -> RationalFunction:
        above, below, _ = quotient
        return self._field(above) if below is None else self._field.fraction(above, below)

    def _nested(self, text: str) -> _Quotient:
        outer: list[str] = []
        flat, tags = "", self._tags
        for piece in filter(None, _BRACKETS.split(text)):
            if piece == "(":
                outer.append(flat)
                flat = ""
                if 2 * len(outer) >= caps.NESTING:
                    raise _Unusual
            elif piece != ")":
                flat += piece
            elif not outer:
                raise _Unusual
            else:
                if flat not in tags:
                    value = self._known[f"#{len(tags)};"] = self._sum(flat)
                    self._remembered_terms += len(value[0])
                    tags[flat] = f"#{len(tags)};"
                flat = outer.pop() + tags[flat]
        if outer:
            raise _Unusual
        return self._sum(flat)

    def _sum(self, text: str) -> _Quotient:
        if text.startswith("/"):
            raise _Unusual
        known = self._known
        if "+" not in text and "-" not in text:
            return known.get(text) or self._term(text)
        terms = [known.get(term) or self._term(term) for term in _TERMS.split(text)]
        if len(terms) == 1:
            return terms[0]
        whole = [term for term in terms if term[1] is None]
        parts = [term for term in terms if term[1] is not None]
        if whole:
            height = max([term[2] for term in whole]) + len(whole).bit_length()
            total = _in_pairs(fmpz_mpoly.__add__, [term[0] for term in whole])
            if not parts:
                return total, None, height
            parts.append((total, None, height))
        return _in_pairs(self._add, parts)

    def _add(self, left: _Quotient, right: _Quotient) -> _Quotient:
        (a, b, _), (c, d, _), height = left, right, left[2] + right[2] + 1
        b, d = self._one if b is None else b, self._one if d is None else d
        if height < _LOW_HEIGHT and len(b) * len(d) <= _FEW_TERMS:
            # One gcd at the end is cheaper than several on so small a denominator.
            self._admit((len(a) + len(c)) * _FEW_TERMS, height)
            return a * d + c * b, b * d, height
        first, second = self._function(left), self._function(right)
        if height >= _LOW_HEIGHT:
            # Shared denominators make the bound far too high.
            height = _height(first) + _height(second) + 1
        self._admit((len(a) + len(b)) * len(d) + len(c) * len(b), height)
        total = first + second
        return total.numerator, total.denominator, height

    def _term(self, text: str) -> _Quotient:
        known = self._known
        if scaled := _MULTIPLE.match(text):
            # Coefficients seldom repeat, but what they multiply does.
            number, rest = int(scaled[1]), text[scaled.end() :]
            above, below, height = known.get(rest) or self._term(rest)
            return above * number, below, height + number.bit_length()
        sign, unsigned = (text[0], text[1:]) if text[:1] in ("+", "-") else ("+", text)
        first, *others = _FACTORS.split(unsigned)
        above, below, height = known.get(first) or self._factor(first)
        for factor in others:
            top, bottom, more = known.get(factor) or self._factor(factor)
            height += more
            if height > caps.DEGREE or len(top) > 1:
                self._admit(len(above) * len(top), height)
            above = above * top
            if bottom is not None and below is not None:
                self._admit(len(below) * len(bottom), height)
                below = below * bottom
            elif bottom is not None:
                below = bottom
        value = -above if sign == "-" else above, below, height
        self._remembered_terms += len(above) + 10
        known[text] = value
        return value

    def _factor(self, text: str) -> _Quotient:
        value: _Quotient
        if text.isascii() and text.isdigit() and len(text) <= _LONGEST_NUMBER:
            number = int(text)
            value = self._field.ring.constant(number), None, number.bit_length()
        elif text.startswith("/"):
            value = self._inverse(self._known.get(text[1:]) or self._factor(text[1:]))
        elif match := _POWER.fullmatch(text):
            if match[1][0] in "+-":
                raise _Unusual
            base = self._known.get(match[1]) or self._factor(match[1])
            value = self._power(base, self._exponent(match[2]))
        else:
            raise _Unusual
        self._known[text] = value
        return value

    def _exponent(self, text: str) -> int:
        if text[0] != "#":
            return int(text)
        above, below, _ = self._known[text]
        if below is not None or not above.is_constant():
            raise _Unusual
        return int(above.leading_coefficient())

    def _inverse(self, value: _Quotient) -> _Quotient:
        above, below, height = value
        if above.is_zero():
            raise _Unusual
        return self._one if below is None else below, above, height

    def _power(self, base: _Quotient, exponent: int) -> _Quotient:
        above, below, height = self._inverse(base) if exponent < 0 else base
        count = abs(exponent)
        self._admit(0, max(height, 1) * count)

        def raised(part: fmpz_mpoly) -> fmpz_mpoly:
            if len(part) < 2 or not count:
                return part**count
            power = part
            for _ in range(count - 1):
                self._admit(len(power) * len(part), height * count)
                power = power * part
            return power

        return raised(above), None if below is None else raised(below), height * count

    def _admit(self, pairs_of_terms: int, height: int) -> None:
        self._work += pairs_of_terms * (1 + height // 64)
        if pairs_of_terms > caps.TERMS or height > caps.DEGREE or self._work > _MOST_WORK:
            raise _Unusual


def _height(value: RationalFunction) -> int:
    return max(
        int(part.total_degree()) + sum(map(abs, part.coeffs())).bit_length()
        for part in (value.numerator, value.denominator)
    )


def _in_pairs(add: Callable[[T, T], T], terms: Sequence[T]) -> T:
    """Adding in pairs keeps a long sum from being copied once for each term."""
    while len(terms) > 1:
        terms = [*map(add, terms[::2], terms[1::2]), *terms[len(terms) & ~1 :]]
    return terms[0]
