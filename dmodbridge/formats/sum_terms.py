"""A sum of integrals taken apart: for each integral, the text of the factors that multiply it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.documents import brief
from dmodbridge.formats.integral_names import NAMED
from dmodbridge.formats.syntax import PLAIN_SIGNS

_MARK = "\x00"
_PARTS = re.compile(r"[()]|(?<=[^-+*/^\s(])\s*(?=[-+])")
_SCIENTIFIC = re.compile(r"(?<![\w.])([0-9]+\.?[0-9]*|\.[0-9]+)[eE]([-+][0-9]+)")
_FIRST_POWER = re.compile(r"^(?:\^|\*\*)\s*(?:1(?![\w.])|\(\s*1\s*\))\s*")
_BRACKETS_AND_MARKS = re.compile(r"[()\x00]")


class SumTerm(NamedTuple):
    """The weight is the product of the `factors`, one for each bracket around the integral."""

    factors: tuple[str, ...]
    integral: re.Match[str]


def terms_of_sum(text: str) -> list[SumTerm]:
    """The terms of a sum of any length, which may hold further sums in brackets.

    >>> [(term.factors, term.integral[0]) for term in terms_of_sum("2*(j(1) - s*j(2))")]
    [(('2* 1',), 'j(1)'), (('2* 1', '- s* 1'), 'j(2)')]
    """
    integrals: list[re.Match[str]] = []

    def marked(match: re.Match[str]) -> str:
        integrals.append(match)
        return _MARK

    # Every sign that is left then parts two terms, unless it follows an operator.
    text = _SCIENTIFIC.sub(r"(\1*10^\2)", text.replace(_MARK, "?").translate(PLAIN_SIGNS))
    factors = list(_weights(NAMED.sub(marked, text), ()))
    return list(map(SumTerm, factors, integrals))


def _split(text: str) -> Iterator[str]:
    """The terms between the signs that stand outside brackets."""
    depth = start = 0
    for match in _PARTS.finditer(text):
        if match[0] == "(":
            depth += 1
        elif match[0] == ")":
            depth -= 1
        elif not depth:
            yield text[start : match.start()]
            start = match.end()
    yield text[start:]


def _core(term: str) -> tuple[int, int]:
    """The span of the first integral, or of the outermost bracket around it."""
    first = term.index(_MARK)
    if term.count("(", 0, first) == term.count(")", 0, first):
        return first, first + 1
    depth = start = 0
    for match in _BRACKETS_AND_MARKS.finditer(term):
        start = start if depth else match.start()
        depth += (match[0] == "(") - (match[0] == ")")
        if not depth and match.start() > first:
            return start, match.end()
    raise InputError(f"syntax error: the brackets do not match in {_shown(term)}")


def _shown(term: str) -> str:
    return repr(brief(term[:500].replace(_MARK, "j(…)")))


def _weights(text: str, outer: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    caps.enforce("the nesting", len(outer), caps.NESTING)
    for term in _split(text):
        if _MARK not in term:
            if term.strip(" \t\n+-") == "0":
                continue
            raise InputError(
                f"expected a sum of integrals such as s*j(1,2), but found {_shown(term)}"
            )
        start, end = _core(term)
        before, after = term[:start].strip(), _FIRST_POWER.sub("", term[end:].strip())
        is_linear = not before.rstrip(" \t\n+-").endswith(
            ("/", "^", "**")
        ) and not after.startswith(("^", "**"))
        is_argument = end > start + 1 and (
            term[start - 1 : start].isalnum() or before.count("[") > before.count("]")
        )
        if _MARK in after or is_argument or not is_linear or (after[:1] in "⁻⁰¹²³⁴⁵⁶⁷⁸⁹" and after):
            raise InputError(
                f"expected a sum of integrals such as s*j(1,2), but found {_shown(term)}"
            )
        weight = f"{before} 1 {after}".strip()
        factors = outer if weight in ("1", "+ 1") and end == start + 1 else (*outer, weight)
        if end == start + 1:
            yield factors
        else:
            yield from _weights(term[start + 1 : end - 1], factors)
