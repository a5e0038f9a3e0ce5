"""The dialect of Maple, SymPy, Maxima and all who write a matrix as [[a, b], [c, d]]."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.lists import Entry, ListValue, Rule, counts, diagonal, filled, indexed
from dmodbridge.formats.statements import STRING, Reader, without_comments

_STRINGS = rf"{STRING}|'[^'\n]*'"
_MAKERS = r"(?:Immutable|Mutable)?(?:Dense|Sparse)?Matrix|matrix|[Aa]rray|rtable|diag|eye|ident"
_COMMENTS = r"\(\*|/\*|#[^\n]*|(?<![^\n])%(?![a-z])[^\n]*|\(%[io][0-9]+\)"
# Python's imports and declarations of symbols. A name bound to a symbol of another name is not one.
_PREAMBLE = re.compile(
    r"(?m)^(?:(?:from|import) [^\n;]*"
    r"|(?P<names>[\w, ]+)= *(?:\w+\.)?(?:symbols|Symbol|var)\( *['\"](?P<symbols>[\w, ]+)['\"].*)$"
)
_CONSTANTS = {"%i": "Sqrt[-1]", "%pi": "Pi", "%e": "E"}
# Maple prints these with every matrix. Any other value changes what the entries mean.
_PLAIN_OPTIONS = {
    "datatype": "anything|algebraic|ratpoly|polynom|rational|integer",
    "storage": "rectangular|sparse",
    "order": "Fortran_order|C_order",
    "shape": "|rectangular",
    "attributes": "",
    "subtype": "Matrix|Array",
    "dtype": "object",
}


class SquareBracketReader(Reader):
    implicit_products = False
    stops = (
        rf"(?P<string>{_STRINGS})|(?P<list>[\[{{<])"
        rf"|(?P<maker>(?<![\w.])(?:\w+\.)?(?:{_MAKERS}) *\()|(?P<mark>:=|->|[\]}}>,;|=:$])"
    )
    flat_list = re.compile(r"(?:(?!diag|eye|ident|atrix|rray|rtable)[\w \t\n+\-*/^().,%])*+")
    rule_marks = ("->", "=", ":")
    harmless = re.compile(r"restart|(with|load|print|kill) *\(.*\)|", re.DOTALL)
    goes_on = re.compile(r"\s*[-+*/^]")

    def __init__(self, text: str):
        text = _PREAMBLE.sub(_declaration, without_comments(text, _COMMENTS, _STRINGS))
        # A colon ends a statement in Maple, and assigns in Maxima.
        colon_ends = ":=" in text
        super().__init__(
            text,
            assignment_marks=["=", ":=" if colon_ends else ":"],
            end_marks=[";", "$", *[":"] * colon_ends],
        )

    def target(self, raw: str) -> str:
        return super().target(re.sub(r"\[\s*(\w+)\s*\]$", r"_\1", raw))

    def spelled(self, raw: str, defining: bool = False) -> str:
        text = " ".join(raw.split())
        if re.fullmatch(_STRINGS, text):
            text = text[1:-1]
        if not re.search(r"[%\[,S]|Integer|\.sqrt", text):
            return text
        text = re.sub(r"\b[^\W\d]\w*\.(?=sqrt\()", "", text)
        text = re.sub(r"%\w+", lambda match: _CONSTANTS.get(match[0], match[0]), text)
        text = re.sub(r"\b(?:\w+\.)?Rational\(([-0-9 ]+),([-0-9 ]+)\)", r"((\1)/(\2))", text)
        text = re.sub(r"\b(?:\w+\.)?(?:Integer|S)(?=\([-0-9 ]+\))", "", text)
        return re.sub(r"\b(?!Sqrt\[)([^\W\d]\w*)\[ ?([0-9]+) ?\]", r"\1_\2", text)

    def arranged(self, opening: str, items: list[ListValue], separators: set[str]) -> ListValue:
        if separators == {",", ";"} or separators == {";"}:
            return items if opening in "[<" else super().arranged(opening, items, separators)
        if opening != "<" or len(separators) > 1:
            return super().arranged(opening, items, separators)
        # Maple's <a, b> stacks, and <a | b> sets side by side.
        blocks: list[list[ListValue]] = [
            item if isinstance(item, list) else [[item]] for item in items
        ]
        if separators != {"|"}:
            return [row for block in blocks for row in block]
        if len(set(map(len, blocks))) > 1:
            raise self._fail("columns of one length", "|")
        return [_side_by_side(rows) for rows in zip(*blocks, strict=True)]

    def made(self, maker: str, arguments: list[ListValue], line: int) -> ListValue:
        maker, given = maker.rpartition(".")[2], _without_options(arguments)
        if maker == "diag" and all(isinstance(entry, Entry) for entry in given):
            return diagonal(given, line)
        match given:
            case [Entry()] if maker in ("eye", "ident"):
                caps.enforce("the size of the matrix", counts(given)[0], caps.MATRIX_SIZE)
                return diagonal([Entry("1", line)] * counts(given)[0], line)
            case _ if maker in ("diag", "eye", "ident"):
                pass
            case [list([list(), *_]) as rows]:
                return rows
            case [list([Entry()]) as row]:
                return [row]
            case [list(), list(), *_] if maker == "matrix":
                return given
            case [Entry() as size, list() as entries]:
                return _shaped([size, size], entries, 1, line)
            case [Entry() as height, Entry() as width, list() as entries]:
                return _shaped([height, width], entries, int("Sparse" not in maker), line)
        raise InputError("cannot follow its arguments; write the matrix out as a list of rows")


def _side_by_side(rows: Sequence[ListValue]) -> list[ListValue]:
    return [entry for row in rows for entry in (row if isinstance(row, list) else [row])]


def _without_options(arguments: Sequence[ListValue]) -> list[ListValue]:
    for option in arguments:
        if isinstance(option, Rule):
            value = "" if option.value == [] else getattr(option.value, "text", "?")
            if not re.fullmatch(_PLAIN_OPTIONS.get(option.key, "(?!)"), value):
                raise InputError(f"cannot follow its option {option.key[:40]}; write all entries")
    return [argument for argument in arguments if not isinstance(argument, Rule)]


def _shaped(sizes: Sequence[Entry], entries: list[ListValue], first: int, line: int) -> ListValue:
    """A matrix of a given size, from rows, from entries row by row, or from their positions."""
    height, width = counts([Entry(re.sub(r"^1 ?\.\. ?", "", size.text), line) for size in sizes])
    if all(isinstance(entry, Rule) for entry in entries):
        return filled([height, width], indexed(entries, first), Entry("0", line))
    if [len(row) if isinstance(row, list) else -1 for row in entries] == [width] * len(entries):
        entries = [entry for row in entries if isinstance(row, list) for entry in row]
    if len(entries) != height * width:
        raise InputError(f"its entries do not fill {height}×{width}")
    return [entries[start : start + width] for start in range(0, len(entries), width)]


def _declaration(line: re.Match[str]) -> str:
    names, symbols = (re.findall(r"\w+", line[part] or "") for part in ("names", "symbols"))
    if len(names) != len(symbols):
        return line[0]
    return ";".join(f"{a} = {b}" for a, b in zip(names, symbols, strict=True) if a != b)
