"""The values of entries in a matrix file: with roots that cancel, or sums of logarithms."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from math import prod

from flint import fmpz, fmpz_mpoly

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import parse_function
from dmodbridge.formats.linear_forms import REST, NotLinearError, linear_form, spelled
from dmodbridge.formats.plain_arithmetic import PlainArithmetic
from dmodbridge.formats.syntax import Node

_LOGARITHM = re.compile(r"(?<![^\W\d])(?i:d?log|ln)[\[(]")
_RADICAND = r"-?[0-9]{1,24}(?:[ ]?/[ ]?[1-9][0-9]{0,11})?"
_ROOT = re.compile(
    rf"""(?<![^\W\d])[Ss]qrt(?:\[\ ?(?P<a>{_RADICAND})\ ?\]|\(\ ?(?P<b>{_RADICAND})\ ?\))
    |(?:\(\ ?(?P<c>{_RADICAND})\ ?\)|(?<![\w.])(?P<d>[0-9]{{1,24}}))
     \ ?(?:\^|\*\*)\ ?\(\ ?(?P<halves>-?[0-9]{{0,2}}[13579])\ ?/\ ?2\ ?\)(?!\ ?(?:\^|\*\*))
    |(?<!\w)(?P<unit>I)(?!\w)""",
    re.VERBOSE,
)
_MOST_ROOTS = 30


class EntryReader:
    """Reads entries over `field`, by way of a field with a symbol for each root in `texts`."""

    def __init__(self, field: FunctionField, texts: Iterable[str], implicit_products: bool):
        self._field, self._implicit_products = field, implicit_products
        self._plain = PlainArithmetic(field, implicit_products)
        found = [m for text in texts if _may_hold_roots(text) for m in _ROOT.finditer(text)]
        radicands = {self._radicand(match) for match in found}
        primes = {p for r in radicands if r for p, power in _factors(r).items() if power % 2}
        if len(primes) > _MOST_ROOTS:
            raise InputError(f"the entries hold the square roots of over {_MOST_ROOTS} primes")
        stem = "root"
        while any(name.startswith(stem) for name in field.symbols):
            stem += "_"
        self._roots = {p: f"{stem}{abs(p)}" for p in sorted(primes)}
        self._wide = FunctionField(field.variables, (*field.parameters, *self._roots.values()))
        self._wide_plain = PlainArithmetic(self._wide, implicit_products)

    @property
    def roots(self) -> list[str]:
        return list(map(_root_name, self._roots))

    def value(self, text: str) -> RationalFunction:
        if (value := self._plain.value(text)) is not None:
            return value
        if self._without_roots(text) == text:
            return parse_function(text, self._field, implicit_products=self._implicit_products)
        return self._narrowed(self._wide_value(self._without_roots(text)))

    def differential(self, text: str, variable: str) -> RationalFunction:
        """The derivative of a sum of constants times logarithms."""
        try:
            form = linear_form(self._without_roots(text), _letter, self._implicit_products)
        except NotLinearError:
            raise InputError("the entry is not linear in its logarithms") from None
        if self._wide_value(form.pop(REST, "0")):
            raise InputError(
                "the entry has a term without a logarithm, though the matrix has logarithms; "
                "it must be rational, or else wholly a sum of constants times logarithms"
            )
        total = self._wide.zero
        for letter_text, coefficient_text in form.items():
            letter, coefficient = self._wide_value(letter_text), self._wide_value(coefficient_text)
            if moving := sorted(coefficient.free_symbols() & {*self._field.variables}):
                raise InputError(
                    f"the coefficient of a logarithm depends on {moving[0]}, "
                    "so the matrix has no rational differential"
                )
            if not letter:
                raise InputError("the entry holds the logarithm of 0")
            total += coefficient * letter.diff(variable) / letter
        return self._narrowed(total)

    def _wide_value(self, text: str) -> RationalFunction:
        if (value := self._wide_plain.value(text)) is not None:
            return value
        return parse_function(text, self._wide, implicit_products=self._implicit_products)

    def _radicand(self, root: re.Match[str]) -> Fraction | None:
        if root["unit"]:
            return None if "I" in self._field.symbols else Fraction(-1)
        return Fraction((root["a"] or root["b"] or root["c"] or root["d"]).replace(" ", ""))

    def _without_roots(self, text: str) -> str:
        def in_symbols(root: re.Match[str]) -> str:
            if (radicand := self._radicand(root)) is None:
                return root[0]
            powers = _factors(radicand) if radicand else {0: 2}
            whole = prod((Fraction(p) ** (power // 2) for p, power in powers.items()), start=1)
            factors = [str(whole), *(self._roots[p] for p, power in powers.items() if power % 2)]
            return f" (({'*'.join(factors)})^({root['halves'] or 1})) "

        return _ROOT.sub(in_symbols, text) if _may_hold_roots(text) else text

    def _narrowed(self, value: RationalFunction) -> RationalFunction:
        """A quotient is free of the roots if both its sides are in the same ratio beside each."""
        above, below = self._by_roots(value.numerator), self._by_roots(value.denominator)
        if not below:
            raise InputError("the entry divides by zero")
        zero, first = self._field.zero.numerator, min(below)
        top, bottom = above.get(first, zero), below[first]
        for key in above.keys() | below.keys():
            if above.get(key, zero) * bottom != below.get(key, zero) * top:
                left = [
                    _root_name(p) for p, name in self._roots.items() if name in value.free_symbols()
                ]
                raise InputError(
                    f"the entry holds {' and '.join(left)}, and is no rational function with "
                    "rational coefficients"
                )
        return self._field.fraction(top, bottom)

    def _by_roots(self, polynomial: fmpz_mpoly) -> dict[tuple[int, ...], fmpz_mpoly]:
        """The coefficient of each product of distinct roots."""
        count, groups = (
            len(self._field.symbols),
            dict[tuple[int, ...], dict[tuple[int, ...], fmpz]](),
        )
        for exponents, number in polynomial.terms():
            powers = list(map(int, exponents[count:]))
            terms = groups.setdefault(tuple(power % 2 for power in powers), {})
            squares = prod(p ** (power // 2) for p, power in zip(self._roots, powers, strict=True))
            terms[exponents[:count]] = terms.get(exponents[:count], 0) + number * squares
        parts = {key: self._field.ring.from_dict(terms) for key, terms in groups.items()}
        return {key: part for key, part in parts.items() if not part.is_zero()}


def has_logarithms(text: str) -> bool:
    lowered = text.lower()
    return ("log" in lowered or "ln" in lowered) and _LOGARITHM.search(text) is not None


def _may_hold_roots(text: str) -> bool:
    return "I" in text or "qrt" in text or "/2" in text or "/ 2" in text


def _factors(number: Fraction) -> dict[int, int]:
    """The powers of the primes, and of -1."""
    above = {int(p): int(power) for p, power in fmpz(number.numerator).factor()}
    below = {int(p): -int(power) for p, power in fmpz(number.denominator).factor()}
    return above | below | ({-1: 1} if number < 0 else {})


def _root_name(prime: int) -> str:
    return "I" if prime == -1 else f"√{prime}"


def _letter(node: Node) -> str | None:
    is_logarithm = node.kind == "call" and _LOGARITHM.fullmatch(f"{node.text}[")
    return spelled(node.children[0]) if is_logarithm and len(node.children) == 1 else None
