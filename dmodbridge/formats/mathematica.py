"""Mathematica's dialect of matrix files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from dmodbridge.algebra.notation import GREEK_NAMES, LIKE_A_BUILT_IN
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.lists import Entry, ListValue, Rule, counts, diagonal, filled, indexed
from dmodbridge.formats.look_alikes import (
    require_distinct,
    with_curly_letters_apart,
    with_escapes_read,
)
from dmodbridge.formats.statements import CONTINUED, STRING, Reader, without_comments

_LETTERS = {
    ("Capital" if letter.isupper() else "") + name.capitalize(): letter
    for letter, name in GREEK_NAMES.items()
}
_SIGNS = {
    **dict.fromkeys(("Times", "InvisibleTimes"), "*"),
    **dict.fromkeys(("IndentingNewLine", "InvisibleSpace", "NonBreakingSpace", "ThinSpace"), " "),
    **{"Minus": "-", "Divide": "/", "ExponentialE": " E ", "Infinity": " Infinity "},
    **dict.fromkeys(("ImaginaryI", "ImaginaryJ"), " I "),
    **{"Rule": "->", "Equal": "==", "LeftAssociation": "<|", "RightAssociation": "|>"},
}
# Any other named character may be an operator, such as \[Sqrt], and must not pass for a letter.
_OTHER_LETTERS = re.compile(r"(Curly|Script|Gothic|DoubleStruck|Formal|Capital)\w+|Micro|HBar")
_TYPED = {"ⅈ": " I ", "ⅉ": " I ", "ⅇ": " E ", "→": "->", ":>": "->", ":=": "="}
_NOT_RATIONAL = ("Infinity", "ComplexInfinity", "Indeterminate", "GoldenRatio", "Null")
_SYMBOL = re.compile(r"(?:[^\W\d][\w$]*`)*([^\W\d][\w$]*)")
# What may be spelled otherwise than we do. The capitals are those of `_NOT_RATIONAL` and of I.
_NOT_AS_OURS = [re.compile(p) for p in (r"[`$\\.\[IGN]", "e(?<=[0-9]e)", "E(?<=[0-9]E)", r"\*\^")]
# How a notebook stores the derivative that it shows as a superscript.
_DERIVATIVE_BOX = re.compile(
    r"""\\!\\\(\s*\\\*\s*SuperscriptBox\[\s*(?:\\\((?P<boxed>[^()]*?)\\\)|"(?P<quoted>[^"]*)"
    |SubscriptBox\[(?P<subscripted>(?:[^\[\]]|\\\[\w+\])*)\]),\s*
    (?:TagBox\[\s*RowBox\[\{"\(",\s*(?P<orders>RowBox\[\{["0-9,\s]*\}\]|"[0-9]+"),\s*"\)"\}\],\s*
    Derivative\]|"(?P<primes>(?:\\\[Prime\])+)"),\s*MultilineFunction\s*->\s*None\]\s*\\\)""",
    re.VERBOSE,
)


class MathematicaReader(Reader):
    implicit_products = True
    stops = (
        rf"(?P<string>{STRING}|==)|(?P<list>\{{|<\|)"
        r"|(?P<maker>(?<![\w$`])(?:SparseArray|Normal|MatrixForm|(?:Diagonal|Identity)Matrix)\[)"
        r"|(?P<mark>\|>|->|[\[\]},;=])"
    )
    flat_list = re.compile(r"(?:[\w \t\n+\-*/^().,$`]++(?<!Matrix)|\[[0-9]+\])*+")
    rule_marks = ("->",)
    harmless = re.compile(r'(Print|Clear|ClearAll|Remove|Needs)\[.*\]|Null|".*"|', re.DOTALL)

    def __init__(self, text: str):
        text = without_comments(with_escapes_read(text), r"\(\*")
        text = with_curly_letters_apart(_DERIVATIVE_BOX.sub(_derivative, text), text)
        code = re.sub(STRING, lambda string: "\n" * string[0].count("\n"), text)
        require_distinct(code)
        if dashes := re.search(r"(?<!\S)--", code):
            line = 1 + sum(code.count(end, 0, dashes.start()) for end in ("\n", CONTINUED))
            raise InputError(
                f"line {line}: -- begins a comment only beside Macaulay2's word `matrix`; "
                "write (* a comment *), or - -x for two signs"
            )
        for typed, plain in _TYPED.items():
            text = text.replace(typed, plain)
        for name in set(re.findall(r"\\\[(\w+)\]", text)):
            known = _LETTERS.get(name) or _SIGNS.get(name)
            if known or _OTHER_LETTERS.fullmatch(name):
                text = text.replace(f"\\[{name}]", known or name)
        text = re.sub(r"// *(?:MatrixForm|InputForm|Normal)\b", "", text)
        # Macaulay2's word, which would pass for a factor.
        text = re.sub(r"(?<![\w$])matrix *(?=\{)", "", text)
        text = re.sub(r"(?<=\]), *\{([\w$]+), *1\}\]", r", \1]", text)  # D[f[x], {x, 1}]
        super().__init__(text, assignment_marks=["="], end_marks=[";"])

    def target(self, raw: str) -> str:
        return super().target(re.sub(r"\[\s*([\w$]+)_?\s*\]$", r"_\1", raw))

    def cleared(self, statement: str) -> Sequence[str]:
        if not statement.startswith(("Clear", "Remove")):
            return ()
        arguments = self.spelled(statement.partition("[")[2][:-1], defining=True)
        return ["*"] if "*" in arguments else re.findall(r'[^\s,"]+', arguments)

    def spelled(self, raw: str, defining: bool = False) -> str:
        text = " ".join(raw.split())
        if not any(pattern.search(text) for pattern in _NOT_AS_OURS):
            return text
        if character := re.search(r"\\\[(\w+)\]", text):
            raise InputError(f"\\[{character[1][:40]}] is no part of a rational function")
        if number := re.search(r"(?<![\w$])[0-9]*+\.[0-9]*+[eE][-+]?[0-9]+", text):
            raise InputError(
                f"Mathematica reads {number[0][:30]} with a symbol e; "
                "write a power of ten as in 1.5*^-3"
            )
        # Mathematica writes 2000 as 2*^3, and reads 2e3 as 2 times the symbol e3.
        text = re.sub(r"(?<![\w$.])([0-9]++\.?[0-9]*+)(?=[eE])", r"\1*", text)
        text = re.sub(r"(?<=[0-9.])(?:`+[0-9.]*)?\*\^(?=[-+]?[0-9])", "e", text)
        text = re.sub(r"(?<![\w$])([0-9]++\.?[0-9]*+)`+[0-9.]*", r"\1", text)
        text = re.sub(r"Subscript\[ ?([\w$]+) ?, ?(\w+) ?\]", r"\1_\2", text)
        text = re.sub(r"(?<![\w$])([a-zα-ω]\w*)\[ ?([0-9]+) ?\]", r"\1_\2", text)
        text = re.sub(r"\bRational\[([-0-9 ]+),([-0-9 ]+)\]", r"((\1)/(\2))", text)
        text = re.sub(r"\bComplex\[([-0-9 /()]+),([-0-9 /()]+)\]", r"((\1) + (\2)*I)", text)

        def symbol(match: re.Match[str]) -> str:
            if match[1] in _NOT_RATIONAL and not defining:
                raise InputError(
                    f"the entry {raw[:60]!r} holds {match[1]}, "
                    "but entries must be rational functions with rational coefficients"
                )
            # The user's own I is written I$, so the two must part here.
            return " Sqrt[-1]" if match[1] == "I" and not defining else user_name(match[1])

        return _SYMBOL.sub(symbol, text).strip()

    def made(self, maker: str, arguments: list[ListValue], line: int) -> ListValue:
        match maker, arguments:
            case "Normal" | "MatrixForm", [list() as value]:
                return value
            case "DiagonalMatrix", [list() as entries]:
                return diagonal(entries, line)
            case "IdentityMatrix", [Entry()]:
                caps.enforce("the size of the matrix", counts(arguments)[0], caps.MATRIX_SIZE)
                return diagonal([Entry("1", line)] * counts(arguments)[0], line)
            case "SparseArray", [
                Entry("Automatic"),
                shape,
                default,
                list([_, list([ends, list() as at]), data]),
            ]:
                return filled(counts(shape), _compressed_rows(counts(ends), at, data), default)
            case "SparseArray", [list([list(), *_]) as value]:
                return value
            case "SparseArray", [list() | Rule() as rules, *rest] if len(rest) <= 2:
                cells = indexed(rules if isinstance(rules, list) else [rules])
                largest = [max(column) for column in zip(*(at for at, _ in cells), strict=False)]
                shape_given = counts(rest[0]) if rest else largest
                return filled(shape_given, cells, rest[1] if rest[1:] else Entry("0", line))
        raise InputError("cannot follow its arguments; write the matrix out as a list of rows")


def _compressed_rows(
    ends: list[int], columns: list[ListValue], values: ListValue
) -> list[tuple[list[int], ListValue]]:
    """The entries of a SparseArray as Mathematica saves it: row by row, with each row's end."""
    in_order = ends[:1] == [0] and ends == sorted(ends)
    if not (in_order and isinstance(values, list) and ends[-1] == len(columns) == len(values)):
        raise InputError("its lists of rows, columns and values do not fit together")
    return [
        ([row, *counts(columns[k])], values[k])
        for row, (start, end) in enumerate(pairwise(ends), 1)
        for k in range(start, end)
    ]


def _derivative(box: re.Match[str]) -> str:
    orders = re.findall("[0-9]+", box["orders"] or str(box["primes"].count("Prime")))
    below = box["subscripted"] and "Subscript[" + re.sub(r'\\[()]|"', "", box["subscripted"]) + "]"
    function = " ".join(
        (below or box["boxed"] or box["quoted"] or "").replace(CONTINUED, "").split()
    )
    lines = CONTINUED * (box[0].count("\n") + box[0].count(CONTINUED))
    return f"Derivative[{','.join(orders)}][{function}]{lines}"


def user_name(symbol: str) -> str:
    """The inverse of `MATHEMATICA.symbol`, which in release 0.1.0 marked more names than now."""
    plain = symbol.replace("π$", "π")
    marked = plain.endswith("$") and LIKE_A_BUILT_IN.fullmatch(plain[:-1])
    return (plain[:-1] if marked else plain).replace("$", "_")
