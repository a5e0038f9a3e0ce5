"""The grammar of expressions: text to a tree that remembers its places."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from dmodbridge.errors import InputError, LimitError
from dmodbridge.formats import caps

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED = str.maketrans(_SUPERSCRIPTS + "⁻", "0123456789-")
PLAIN_SIGNS = str.maketrans("−–—‐‑﹣－·×⋅∗∕⁄＋", "-------****//+")
NAME = rf"[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*"
# Mathematica's functions begin with a capital, as in Sqrt[2].
INDEXED_NAME = r"[a-zα-ω]\w*\[[0-9]+\]"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b\ufeff]+)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>{INDEXED_NAME}|∂?{NAME})
    |(?P<raised>⁻?[{_SUPERSCRIPTS}]+)
    |(?P<sign>\*\*|[-+*/^(),\[\]])
    |(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_NAME_AND_BRACKET = re.compile(
    rf"[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?|({INDEXED_NAME}|∂?{NAME})([\[(]?)"
)
# Even where products are implicit, nobody means sqrt(x) as a symbol sqrt times x.
_FUNCTION = re.compile(r"(?i:sqrt|d?log|ln|exp|abs|polylog|(?:arc|a)?(?:sin|cos|tan)h?)\(")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Node(NamedTuple):
    """`kind` is number, name, call, list, sum, product, power, negative or reciprocal."""

    kind: str
    position: int
    text: str = ""
    children: tuple[Node, ...] = ()


def normal_name(name: str) -> str:
    """One spelling for look-alikes, such as ϵ and ε, x₁ and x1, or x[1] and x_1."""
    if name.endswith("]"):
        name = re.sub(r"\[ ?([0-9]+) ?\]$", r"_\1", name)
    return name if name.isascii() else unicodedata.normalize("NFKC", name)


def distinct_words(text: str) -> str:
    """A far shorter text with the same names and numbers, each with the bracket that follows it."""
    for sign in "*/^)":
        text = text.replace(sign, " ")
    return " ".join(set(text.replace("(", "( ").split()))


def is_function_name(name: str) -> bool:
    """Whether the name before a round bracket is a function even where products are implicit."""
    return _FUNCTION.fullmatch(f"{name}(") is not None


def names_in(text: str) -> set[str]:
    """The symbols in an expression, without parsing it. Functions that it calls are left out."""
    found = set(_NAME_AND_BRACKET.findall(distinct_words(text)))
    return {
        normal_name(name)
        for name, bracket in found
        if name and not (bracket == "[" or _FUNCTION.fullmatch(name + bracket))
    }


def names_only_called(text: str) -> set[str]:
    """The names that always stand right before a round bracket, as if they were functions."""
    found = set(_NAME_AND_BRACKET.findall(distinct_words(text)))
    called = {name for name, bracket in found if bracket == "(" and (name, "") not in found}
    return {normal_name(name) for name in called if not is_function_name(name)}


def error_at(
    text: str, position: int, cause: str, kind: type[InputError] = InputError
) -> InputError:
    """An error that shows the line of `text`, with a caret under the place."""
    start = text.rfind("\n", 0, position) + 1
    line, column = text[start:].partition("\n")[0], position - start
    place = f"column {column + 1}"
    if "\n" in text.strip():
        place = f"line {text.count(chr(10), 0, start) + 1}, {place}"
    first = max(0, column - 40)
    shown = "".join(c if c.isprintable() else " " for c in line[first : column + 30])
    return kind(f"{cause} at {place}\n  {shown}\n  {' ' * (column - first)}^")


def parse_tree(text: str, *, implicit_products: bool = False, lists: bool = False) -> Node:
    """Parse one expression. With `implicit_products`, `2 x (y + 1)` is a product.

    With `lists`, `(a, b)`, `(a,)`, `()`, `[a]` and `{a}` are lists.
    """
    caps.enforce("the length of an expression", len(text), caps.EXPRESSION_CHARACTERS)
    return _Parser(text, implicit_products, lists).whole()


class _Parser:
    def __init__(self, text: str, implicit_products: bool, lists: bool):
        self._text, self._lists = text, lists
        self._implicit_products = implicit_products
        self._tokens = _TOKEN.finditer(text.translate(PLAIN_SIGNS))
        self._depth = 0
        self._next = Node("end", 0)
        self._advance()

    def _advance(self) -> Node:
        taken = self._next
        match = next((m for m in self._tokens if m.lastgroup != "space"), None)
        if match is None:
            self._next = Node("end", len(self._text.rstrip()))
        else:
            self._next = Node(str(match.lastgroup), match.start(), match[0])
        return taken

    def _fail(self, cause: str) -> InputError:
        return error_at(self._text, self._next.position, f"syntax error: {cause}")

    def _unexpected(self, wanted: str) -> InputError:
        found = "the expression ends" if self._next.kind == "end" else f"found {self._next.text!r}"
        return self._fail(f"expected {wanted}, but {found[:40]}")

    def whole(self) -> Node:
        tree = self._sum()
        if self._next.kind != "end":
            raise self._unexpected("+, -, *, / or ^")
        return tree

    def _sum(self) -> Node:
        terms = [self._product()]
        while self._next.text in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else Node("sum", terms[0].position, "", tuple(terms))

    def _product(self) -> Node:
        factors = [self._signed()]
        while True:
            if self._next.text in ("*", "/"):
                sign = self._advance()
                factor = self._signed()
                inverted = Node("reciprocal", sign.position, "", (factor,))
                factors.append(factor if sign.text == "*" else inverted)
            elif self._next.kind in ("name", "number") or self._next.text == "(":
                if not self._implicit_products or self._next.text.startswith("."):
                    raise self._fail("a * is missing")
                factors.append(self._signed())
            elif len(factors) == 1:
                return factors[0]
            else:
                return Node("product", factors[0].position, "", tuple(factors))

    def _signed(self) -> Node:
        position, negative = self._next.position, False
        self._depth += 1
        if self._depth > caps.NESTING:
            cause = f"the nesting is past the limit of {caps.NESTING}"
            raise error_at(self._text, position, cause, LimitError)
        while self._next.text in ("+", "-"):
            negative ^= self._advance().text == "-"
        tree = self._power()
        self._depth -= 1
        return Node("negative", position, "", (tree,)) if negative else tree

    def _power(self) -> Node:
        base, position = self._atom(), self._next.position
        if self._next.kind == "raised":
            digits = self._advance().text.translate(_RAISED)
            exponent = Node("number", position, digits.lstrip("-"))
            if digits.startswith("-"):
                exponent = Node("negative", position, "", (exponent,))
        elif self._next.text in ("^", "**"):
            self._advance()
            exponent = self._signed()
        else:
            return base
        return Node("power", position, "", (base, exponent))

    def _atom(self) -> Node:
        if self._next.kind == "number":
            return self._advance()
        if self._next.kind == "name":
            name = self._advance()
            is_call = not self._implicit_products or _FUNCTION.match(self._text, name.position)
            if self._next.text == "[" or (self._next.text == "(" and is_call):
                return Node("call", name.position, name.text, self._bracketed(commas=True))
            return Node("name", name.position, normal_name(name.text))
        if self._lists and self._next.text in _CLOSING:
            return self._list()
        if self._next.text == "(":
            return self._bracketed(commas=False)[0]
        raise self._unexpected("a number, a name or (")

    def _list(self) -> Node:
        """A list, or one expression in round brackets."""
        opening, items = self._advance(), list[Node]()
        is_list = opening.text != "("
        while self._next.text != _CLOSING[opening.text]:
            items.append(self._sum())
            if self._next.text != ",":
                break
            is_list = bool(self._advance())
        self._close(opening)
        return (
            Node("list", opening.position, "", tuple(items)) if is_list or not items else items[0]
        )

    def _bracketed(self, *, commas: bool) -> tuple[Node, ...]:
        opening = self._advance()
        items = [self._sum()]
        while commas and self._next.text == ",":
            self._advance()
            items.append(self._sum())
        self._close(opening)
        return tuple(items)

    def _close(self, opening: Node) -> None:
        closing = _CLOSING[opening.text]
        if self._next.kind == "end":
            cause = f"syntax error: this {opening.text} is never closed"
            raise error_at(self._text, opening.position, cause)
        if self._next.text != closing:
            raise self._unexpected(closing)
        self._advance()
