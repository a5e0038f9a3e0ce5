"""Reductions of integrals as rules for Mathematica and as statements for FORM."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.notation import GREEK_NAMES, MATHEMATICA, Notation

Indices = tuple[int, ...]
Rule = tuple[Indices, tuple[tuple[RationalFunction, Indices], ...]]
"""An integral, and the terms of the sum that it equals."""


def mathematica_rules(rules: Iterable[Rule], field: FunctionField, remarks: Sequence[str]) -> str:
    head = MATHEMATICA.symbol(field.fresh_name("j"))

    def integral(indices: Indices) -> str:
        return f"{head}[{', '.join(map(str, indices))}]"

    def total(terms: Sequence[tuple[RationalFunction, Indices]]) -> str:
        return MATHEMATICA.sum(w.render_product(MATHEMATICA, [integral(m)]) for w, m in terms)

    lines = [f"  {integral(indices)} -> {total(terms)}" for indices, terms in rules]
    quiet = (_ascii(remark).replace("(*", "( *").replace("*)", "* )") for remark in remarks)
    return "".join(f"(* {remark} *)\n" for remark in quiet) + "{\n" + ",\n".join(lines) + "\n}"


class _FormNotation(Notation):
    def symbol(self, name: str) -> str:
        """FORM takes any name in square brackets."""
        return name if re.fullmatch("[A-Za-z][A-Za-z0-9]*", name) else f"[{_ascii(name)}]"


def form_statements(rules: Iterable[Rule], field: FunctionField, remarks: Sequence[str]) -> str:
    form = _FormNotation()
    head, ratio = (form.symbol(field.fresh_name(name)) for name in ("j", "rat"))

    def integral(indices: Indices) -> str:
        return f"{head}({','.join(map(str, indices))})"

    def coefficient(value: RationalFunction) -> str:
        parts = (field.fraction(p, p**0).render(form) for p in (value.numerator, value.denominator))
        return f"{ratio}({', '.join(parts)})"

    symbols = f"Symbols {', '.join(map(form.symbol, field.symbols))}; " * bool(field.symbols)
    declarations = f"declare first: {symbols}CFunctions {head}, {ratio}; PolyRatFun {ratio};"
    lines = [f"* {_ascii(remark)}" for remark in (*remarks, declarations)]
    for indices, terms in rules:
        total = "".join(f"\n  + {integral(m)}*{coefficient(weight)}" for weight, m in terms)
        lines.append(f"id {integral(indices)} ={total or ' 0'};")
    return "\n".join(lines)


def _ascii(text: str) -> str:
    """On one line. Other letters are spelled so that no two names become one."""

    def spelled(match: re.Match[str]) -> str:
        name = GREEK_NAMES.get(match[0]) or unicodedata.name(match[0], "?").lower()
        return f"<{name.replace(' ', '-')}>"

    return re.sub("[^ -~]", spelled, " ".join(text.split()))
