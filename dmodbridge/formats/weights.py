"""The weights of integrals: rational functions that may hold scalar products of momenta."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import parse_function
from dmodbridge.formats.plain_arithmetic import PlainArithmetic
from dmodbridge.formats.syntax import NAME, Node, error_at, parse_tree

Momentum = list[tuple[str, str]]
"""The text of a coefficient for each momentum."""
_CALL = re.compile(rf"(?<![\w.]){NAME}\(")
IN_TURN = "momenta that follow each other in a product were paired from left to right"


class WeightReader:
    """Reads many weights. A product of two momenta is k*p or k.p, and a square is k^2.

    `field` has a symbol such as `k.p` for each product with one of the `loops`. `values` has what
    further names stand for, and `outer` gives the products of the other momenta.

    >>> field = FunctionField(("k.k", "k.p", "s"))
    >>> WeightReader(field, ["k"], ["p"], {}, lambda a, b: field("s")).value("(k + p)^2/s")
    (k.k + 2*k.p + s)/s
    """

    def __init__(
        self,
        field: FunctionField,
        loops: Sequence[str],
        externals: Sequence[str],
        values: Mapping[str, RationalFunction],
        outer: Callable[[str, str], RationalFunction],
    ) -> None:
        self.field, self.notes = field, list[str]()
        self._momenta, self._outer = [*loops, *externals], outer
        self._values = {name: field(value) for name, value in values.items()}
        self._count = sum("." in name for name in field.symbols)
        self._loops, self._known = len(loops), dict[str, RationalFunction]()
        self._names: dict[tuple[str, str], str] = {}
        self._quick = PlainArithmetic(field, True, self._values)
        one = "(?:" + "|".join(map(re.escape, self._momenta)) + r")(?![\w\[])"
        self._any = re.compile(rf"(?<!\w){one}")
        self._dotted = re.compile(rf"(?<![\w.])({one})\s*\.\s*({one})")
        self._starred = re.compile(
            rf"((?:^|[-+*(])\s*)({one})(?:\s*\*\s*({one})|\^2(?![\w.]))(?!\s*(?:\^|\*\*))"
        )
        self._several = re.compile(rf"(?<!\w){one}\s*\*\s*{one}[^-+()]*(?<![\w.]){one}\s*\*")

    def value(self, text: str) -> RationalFunction:
        """The same text gives the same object."""
        if text not in self._known:
            self._known[text] = self._read(text)
        return self._known[text]

    def _name(self, a: str, b: str) -> str:
        """A name that stands for the product of two momenta."""
        if (a, b) not in self._names:
            first, second = sorted((self._momenta.index(a), self._momenta.index(b)))
            name = f"product_{first}_{second}"
            while name in self.field.symbols:
                name += "_"
            pair = self._momenta[first], self._momenta[second]
            value = self.field(".".join(pair) if first < self._loops else self._outer(*pair))
            self._values[name], self._names[a, b] = value, name
            self._quick = PlainArithmetic(self.field, True, self._values)
        return self._names[a, b]

    def _read(self, text: str) -> RationalFunction:
        if call := _CALL.search(text):
            raise error_at(
                text, call.start(), f"a * is missing, or '{call[0][:-1]}' is no rational function,"
            )
        if self._any.search(text):
            text = self._without_momenta(text)
        if (value := self._quick.value(text)) is None:
            symbols = [name for name in self.field.symbols if name not in self._values]
            written = FunctionField((*symbols, *self._values))
            value = parse_function(text, written, implicit_products=True).substitute(
                self._values, self.field
            )
        if self._count and any(value.denominator.degrees()[: self._count]):
            raise InputError("a loop momentum below the line must be a propagator of the family")
        return value

    def _without_momenta(self, text: str) -> str:
        if self._several.search(text) and not self.notes:
            self.notes.append(IN_TURN)
        text = self._dotted.sub(lambda m: self._name(m[1], m[2]), text)
        simple = self._starred.sub(lambda m: m[1] + self._name(m[2], m[3] or m[2]), text)
        if not self._any.search(simple) and not re.search(
            r"(?:[/^]|\*\*)\s*[-+]*\s*" + self._any.pattern, text
        ):
            return simple
        tree = parse_tree(text, implicit_products=True)
        if not isinstance(found := self._rewritten(tree, text), str):
            raise InputError(f"the momentum {found[0][1]} is in no scalar product")
        return found

    def _dot(self, left: Momentum, right: Momentum) -> str:
        return (
            "(" + " + ".join(f"{c}*{e}*{self._name(a, b)}" for c, a in left for e, b in right) + ")"
        )

    def _rewritten(self, node: Node, text: str) -> str | Momentum:
        """The text of a scalar without momenta, or a vector."""
        if node.kind in ("name", "number"):
            return [("1", node.text)] if node.text in self._momenta else node.text
        if node.kind == "call":
            raise error_at(text, node.position, f"'{node.text}' is no rational function,")
        parts = [self._rewritten(child, text) for child in node.children]
        scalars = [part for part in parts if isinstance(part, str)]
        vectors = [part for part in parts if not isinstance(part, str)]
        if node.kind in ("product", "negative"):
            scalars += ["(-1)"] * (node.kind == "negative")
            scalars += map(self._dot, vectors[::2], vectors[1::2])
            factor = "(" + ("*".join(scalars) or "1") + ")"
            return (
                [(f"{factor}*{c}", name) for c, name in vectors[-1]] if len(vectors) % 2 else factor
            )
        if not vectors:
            form = {"sum": " + ".join, "power": "^".join, "reciprocal": lambda one: f"1/{one[0]}"}
            return f"({form[node.kind](scalars)})"
        if node.kind == "sum" and not scalars:
            return list(chain(*vectors))
        if (
            node.kind == "power"
            and isinstance(parts[1], str)
            and re.fullmatch("[0-9]*[02468]", parts[1])
        ):
            return f"({self._dot(vectors[0], vectors[0])}^({parts[1]}/2))"
        raise error_at(
            text, node.position, f"the momentum {vectors[0][0][1]} is in no scalar product"
        )
