"""An expression as a sum of coefficients times chosen parts: matrices, unknowns or logarithms."""

from __future__ import annotations

from collections.abc import Callable

from dmodbridge.errors import InputError
from dmodbridge.formats.syntax import Node, parse_tree

REST = ""
"""The key of the terms that hold none of the parts."""


class NotLinearError(InputError):
    pass


def linear_form(
    text: str, part_at: Callable[[Node], str | None], implicit_products: bool
) -> dict[str, str]:
    """The text of the coefficient of each part. `part_at` names the nodes that are parts.

    >>> linear_form("2*(f - x*g)/y", lambda n: n.text if n.text in ("f", "g") else None, False)
    {'f': '(2*1*(1/y))', 'g': '(2*((-x)*1)*(1/y))'}
    """
    return _form(parse_tree(text, implicit_products=implicit_products), part_at)


def _form(node: Node, part_at: Callable[[Node], str | None]) -> dict[str, str]:
    if (part := part_at(node)) is not None:
        return {part: "1"}
    forms = [_form(child, part_at) for child in node.children]
    holding = [form for form in forms if len(form) > 1 or REST not in form]
    if not holding:
        return {REST: _joined(node, [form[REST] for form in forms])}
    if node.kind == "sum":
        terms: dict[str, list[str]] = {}
        for form in forms:
            for key, coefficient in form.items():
                terms.setdefault(key, []).append(coefficient)
        return {key: _joined(node, texts) for key, texts in terms.items()}
    if len(holding) > 1 or node.kind not in ("product", "negative"):
        raise NotLinearError
    return {
        key: _joined(node, [coefficient if form is holding[0] else form[REST] for form in forms])
        for key, coefficient in holding[0].items()
    }


def spelled(node: Node) -> str:
    return _joined(node, [spelled(child) for child in node.children])


def _joined(node: Node, operands: list[str]) -> str:
    match node.kind:
        case "sum" | "product" | "power":
            sign = {"sum": "+", "product": "*", "power": "^"}[node.kind]
            return f"({sign.join(operands)})" if len(operands) > 1 else operands[0]
        case "negative":
            return f"(-{operands[0]})"
        case "reciprocal":
            return f"(1/{operands[0]})"
        case "call":
            return f"{node.text}[{', '.join(operands)}]"
    return node.text
