"""Reductions of integrals as rules for Mathematica and as statements for FORM."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.integral_sums import SumTerms, sum_in
from dmodbridge.algebra.notation import Notation
from dmodbridge.formats.integral_names import Indices, IntegralName
from dmodbridge.formats.mathematica_output import commented, in_ascii

ReductionRule = tuple[Indices, SumTerms]
"""An integral, and the terms of the sum that it equals."""


def mathematica_rules(
    rules: Iterable[ReductionRule],
    field: FunctionField,
    name: IntegralName | None,
    remarks: Sequence[str],
) -> str:
    def render(notation: Notation) -> str:
        lines = (f"  {notation.integral(field, nu)} -> {sum_in(notation, s)}" for nu, s in rules)
        return "{\n" + ",\n".join(lines) + "\n}"

    return commented(render, name, remarks)


class _FormNotation(Notation):
    def symbol(self, name: str) -> str:
        """FORM takes any name in square brackets."""
        return name if re.fullmatch("[A-Za-z][A-Za-z0-9]*", name) else f"[{in_ascii(name)}]"


def form_statements(
    rules: Iterable[ReductionRule], field: FunctionField, remarks: Sequence[str]
) -> str:
    form = _FormNotation()
    head, ratio = (form.symbol(field.fresh_name(name)) for name in ("j", "rat"))

    def integral(name: Indices | SumTerms) -> str:
        if isinstance(name, tuple):
            return f"{head}({','.join(map(str, name))})"
        return f"({' + '.join(f'{integral(nu)}*{coefficient(w)}' for w, nu in name)})"

    def coefficient(value: RationalFunction) -> str:
        parts = (field.fraction(p, p**0).render(form) for p in (value.numerator, value.denominator))
        return f"{ratio}({', '.join(parts)})"

    symbols = f"Symbols {', '.join(map(form.symbol, field.symbols))}; " * bool(field.symbols)
    declarations = f"declare first: {symbols}CFunctions {head}, {ratio}; PolyRatFun {ratio};"
    lines = [f"* {in_ascii(remark)}" for remark in (*remarks, declarations)]
    for indices, terms in rules:
        total = "".join(f"\n  + {integral(m)}*{coefficient(weight)}" for weight, m in terms)
        lines.append(f"id {integral(indices)} ={total or ' 0'};")
    return "\n".join(lines)
