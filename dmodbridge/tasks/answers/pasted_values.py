"""The values of `evaluate` as expressions to paste into LaTeX or Mathematica.

A number has the digits that were asked for, or fewer if its radius does not support them. Its real
and imaginary parts are then each within one unit of their last digit.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from math import floor, log10
from typing import Any, NamedTuple

from flint import acb

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.notation import LatexNotation, Notation
from dmodbridge.algebra.precision import working_precision
from dmodbridge.formats import documents
from dmodbridge.formats.documents import Document, latex_text
from dmodbridge.numerics.decimals import DecimalNumber, decade_of, nearest_decimal
from dmodbridge.tasks.answers.answer import _LONGEST_FORMULA, Answer

# In characters that are seen, so that a line fits a page of the class `article`.
_LINE_WIDTH = 64
_UNSEEN = re.compile(r"\\(?:left|right|math[a-z]+|frac|text|,)|(?<=\\)[A-Za-z]+|[{}^_ ]")


class PastedTerm(NamedTuple):
    """A ball, times a power of the parameter, times any factor in the symbols that were kept."""

    value: acb
    power: int = 0
    factor: RationalFunction | None = None


@dataclass(frozen=True)
class NumericSeries:
    """A Laurent series that is known through its last term. With no parameter, it is a sum."""

    terms: Sequence[PastedTerm]
    parameter: str | None
    digits: int

    @property
    def _shown_terms(self) -> Iterator[PastedTerm]:
        return (term for term in self.terms if not term.value.is_zero())

    @property
    def _first_unknown(self) -> int:
        return self.terms[-1].power + 1

    def latex_terms(self, notation: Notation) -> list[str]:
        found = [self._latex_term(term, notation) for term in self._shown_terms]
        if self.parameter is not None:
            rest = self._power(self._first_unknown, notation)
            found.append(rf"\mathcal{{O}}({notation.product(rest)})")
        return found or ["0"]

    def _latex_term(self, term: PastedTerm, notation: Notation) -> str:
        real, imaginary = significant_parts(term.value, self.digits)
        parts = [real.render(notation)] if real.mantissa else []
        parts += [rf"{imaginary.render(notation)}\,i"] if imaginary.mantissa else []
        number = notation.sum(parts) if parts else rf"0 \pm 10^{{{real.exponent}}}"
        sign, number = _split_sign(number) if len(parts) == 1 else ("", number)
        factor = _factor(term, notation)
        if term.power < 0:
            number = notation.quotient([number], self._power(-term.power, notation))
        elif len(parts) != 1 and (self.parameter or factor or len(self.terms) > 1):
            number = f"({number})"
        product = r"\,".join([number, *self._power(max(term.power, 0), notation)])
        return sign + r" \cdot ".join([product, *factor])

    def in_mathematica(self, notation: Notation) -> str:
        if self.parameter is None:
            return self._mathematica_sum(self.terms, notation)
        name, end = notation.symbol(self.parameter), self._first_unknown
        if end > 0:
            terms = (self._mathematica_term(term, notation) for term in self._shown_terms)
            return notation.sum([*terms, f"O[{name}]^{end}"])
        # Mathematica's own form of a series needs no power 0 of O[eps], which may be read as 1.
        start = self.terms[0].power
        coefficients = notation.sequence(
            self._mathematica_sum(
                [t._replace(power=0) for t in self.terms if t.power == k], notation
            )
            for k in range(start, end)
        )
        return f"SeriesData[{name}, 0, {coefficients}, {start}, {end}, 1]"

    def _mathematica_sum(self, terms: Sequence[PastedTerm], notation: Notation) -> str:
        shown = (term for term in terms if not term.value.is_zero())
        return notation.sum(self._mathematica_term(term, notation) for term in shown)

    def _mathematica_term(self, term: PastedTerm, notation: Notation) -> str:
        real, imaginary = significant_parts(term.value, self.digits)
        parts = [_with_precision(real)] if real.mantissa or not imaginary.mantissa else []
        parts += [f"{_with_precision(imaginary)}*I"] if imaginary.mantissa else []
        number = parts[0] if len(parts) == 1 else notation.group(notation.sum(parts))
        above = [number, *_factor(term, notation), *self._power(max(term.power, 0), notation)]
        return notation.quotient(above, self._power(max(-term.power, 0), notation))

    def _power(self, exponent: int, notation: Notation) -> list[str]:
        if self.parameter is None:
            return []
        return notation.powers([notation.symbol(self.parameter)], [exponent])


def significant_parts(value: acb, digits: int) -> tuple[DecimalNumber, DecimalNumber]:
    """The real and imaginary parts, rounded at the last decimal place that is worth showing."""
    with working_precision(4 * digits + 200):
        places = [] if value.rad().is_zero() else [decade_of(2 * value.rad()) + 1]
        if not value.contains(0):
            # As for `--digits`, they are significant ones, and below 10^20 also decimals.
            size = decade_of(abs(value).mid()) + 1
            places.append(min(size, max(0, size - 20)) - digits)
        place = max(places, default=0)
        real, imaginary = (nearest_decimal(part.mid(), place) for part in (value.real, value.imag))
    return DecimalNumber(real.mantissa, place), DecimalNumber(imaginary.mantissa, place)


def _split_sign(text: str) -> tuple[str, str]:
    return ("-", text[1:]) if text.startswith("-") else ("", text)


def _factor(term: PastedTerm, notation: Notation) -> list[str]:
    if term.factor is None or term.factor == term.factor.field.one:
        return []
    text = term.factor.render_product(notation)
    return [notation.group(text) if text.startswith("-") else text]


def _with_precision(number: DecimalNumber) -> str:
    """With a mark by which Mathematica takes it to be uncertain by a unit of its last digit."""
    size = abs(int(number.mantissa))
    if size < 2:
        # No digit is left, and only the mark for accuracy can tell how small the number is.
        return f"0``{-number.exponent - size}"
    digits, _, power = str(Decimal(f"{number.mantissa}e{number.exponent}")).partition("E")
    return f"{digits}`{floor(10 * log10(size)) / 10}" + (f"*^{int(power)}" if power else "")


def series_in(answer: Any) -> list[NumericSeries]:
    """One for each label of an answer at one point."""
    parameter, factors = getattr(answer, "parameter", None), getattr(answer, "factors", None)
    expansions = [{0: value} for value in answer.values] if parameter is None else answer.expansions

    def terms(label: int) -> Iterator[PastedTerm]:
        named = {str(factor): factor for factor in factors[label]} if factors else {}
        for power, found in expansions[label].items():
            if isinstance(found, acb):
                yield PastedTerm(found, power)
            else:
                yield from (PastedTerm(value, power, named[text]) for text, value in found.items())

    return [NumericSeries([*terms(k)], parameter, answer.digits) for k in range(len(expansions))]


def _seen(text: str) -> int:
    return len(_UNSEEN.sub("", text))


def _filled(start: str, terms: Sequence[str]) -> list[str]:
    """The rows of a sum after its label, broken between terms."""
    rows = [start]
    for number, term in enumerate(terms):
        sign, rest = _split_sign(term)
        piece = f"{sign or '+'} {rest}" if number else "{-}" * bool(sign) + rest
        if _seen(rows[-1] + piece) > _LINE_WIDTH:
            rows.append(r"\qquad" + " {}" * bool(number))
        rows[-1] += f" {piece}"
    return rows


def text_rows(text: str) -> list[str]:
    return list(map(latex_text, textwrap.wrap(text, _LINE_WIDTH)))


def _aligned(rows: Callable[[Notation], Iterable[str]], notation: Notation) -> str:
    body = " \\\\\n".join(f"&{row}" for row in rows(notation)) or "{}"
    return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"


class PastedValues(Answer):
    """How an answer of `evaluate` is written in LaTeX, in a notebook and for Mathematica."""

    labels: tuple[str, ...]

    def _latex_rows(self, notation: Notation) -> Iterator[str]:
        for label, series in zip(self.labels, series_in(self), strict=True):
            yield from _filled(rf"{latex_text(label)}\colon\;", series.latex_terms(notation))

    def _series_entries(self) -> Document:
        return {"series": [series.in_mathematica for series in series_in(self)]}

    def _typeset(self, notes: Iterable[str] = ()) -> str:
        remarks = [row for note in notes for row in text_rows(f"note: {note}")]
        rows = partial(_aligned, lambda notation: [*self._latex_rows(notation), *remarks])
        return LatexNotation.unambiguous(rows)

    def to_latex(self) -> str:
        """The text that `--format latex` prints: each value as a number or a Laurent series.

        It is for mathematics mode, and needs amsmath. A number has the digits that were asked
        for, or fewer if its radius supports fewer, and is right to one unit of the last.
        """
        return self._typeset()

    def to_mathematica(self) -> str:
        """The text that `--format mathematica` prints: an association with the JSON keys.

        The further key "series" has an expression for each label, whose numbers carry their
        precision. It is a sum that ends with `O[eps]^n`, a `SeriesData` if it has only poles, or a
        plain value if every parameter is set. With several points, each of "points" that has a
        value has this key.
        """
        entries = {**self._document(), **self._series_entries()}
        return documents.to_mathematica(entries, self._integral_name)

    def _repr_latex_(self) -> str | None:
        formula = self._typeset(note for note in self.notes if not note.startswith("certified"))
        return f"$${formula}$$" if len(formula) <= _LONGEST_FORMULA else None
