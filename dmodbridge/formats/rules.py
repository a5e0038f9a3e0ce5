"""Reductions of integrals as rules for Mathematica and as statements for FORM.

Integrals are written as the options wrote them, and bare indices as j[1, 1, 2]. If no option lists
any, they take the name in the family's file. FORM's declarations stand in a comment.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum, SumTerms, sum_in
from dmodbridge.algebra.notation import Notation
from dmodbridge.algebra.packed import PackedFunction
from dmodbridge.formats.integral_names import Indices, IntegralName
from dmodbridge.formats.mathematica_output import commented, in_ascii

ReductionRule = tuple[Indices | IntegralSum, SumTerms]
"""An integral or a sum, and the terms of the sum that it equals."""
_ROUND = str.maketrans("[]", "()")


def mathematica_rules(
    rules: Iterable[ReductionRule],
    field: FunctionField,
    name: IntegralName | None,
    remarks: Sequence[str],
) -> str:
    def render(notation: Notation) -> str:
        def left(item: Indices | IntegralSum) -> str:
            return (
                notation.integral(field, item) if isinstance(item, tuple) else item.render(notation)
            )

        lines = (f"  {left(item)} -> {sum_in(notation, terms)}" for item, terms in rules)
        return "{\n" + ",\n".join(lines) + "\n}"

    return commented(render, name, remarks)


class _FormNotation(Notation):
    def symbol(self, name: str) -> str:
        """FORM takes any name in square brackets."""
        return name if re.fullmatch("[A-Za-z][A-Za-z0-9]*", name) else f"[{in_ascii(name)}]"


def form_statements(
    rules: Iterable[ReductionRule],
    field: FunctionField,
    name: IntegralName | None,
    remarks: Sequence[str],
) -> str:
    """An `id` for each integral, and an expression for each sum."""
    form, symbols, heads = _FormNotation(), dict.fromkeys(field.symbols), dict[str, None]()
    style, ratio = name or IntegralName("j"), form.symbol(field.fresh_name("rat"))

    def integral(master: Indices | SumTerms) -> str:
        if not isinstance(master, tuple):
            return f"({' + '.join(f'{integral(nu)}*{coefficient(w)}' for w, nu in master)})"
        own = style.for_integral(master)
        heads[head := form.symbol(field.fresh_name(own.head))] = None
        label = own.label.strip('"')
        if label and not label.isdigit():
            symbols[label], label = None, form.symbol(label)
        arguments = replace(own, label=label, has_list=False).arguments(master)
        return f"{head}({arguments.replace(' ', '')})"

    def coefficient(value: RationalFunction) -> str:
        if isinstance(value, PackedFunction):
            above, below = value.sides(form)
            return f"{ratio}({above}, {form.product(below)})"
        value = field(value) if field.roots else value
        parts = (field.fraction(p, p**0).render(form) for p in (value.numerator, value.denominator))
        return f"{ratio}({', '.join(parts)})"

    lines = []
    for number, (item, terms) in enumerate(rules, 1):
        if isinstance(item, tuple):
            left = f"id {integral(item)}"
        else:
            given = getattr(item, "name", "") or f"sum{number}"
            left = f"Local {form.symbol(field.fresh_name(given.translate(_ROUND)))}"
        total = "".join(f"\n  + {integral(m)}*{coefficient(weight)}" for weight, m in terms)
        lines.append(f"{left} ={total or ' 0'};")
    declared = f"Symbols {', '.join(map(form.symbol, symbols))}; " * bool(symbols)
    functions = ", ".join([*heads, ratio])
    declarations = f"declare first: {declared}CFunctions {functions}; PolyRatFun {ratio};"
    return "\n".join([*(f"* {in_ascii(remark)}" for remark in (*remarks, declarations)), *lines])
