"""The lists, associations and assignments of a Mathematica file. Nothing is evaluated.

A statement that could change a matrix in a way that we do not follow is refused, never skipped.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from dmodbridge.algebra.notation import GREEK_NAMES, MATHEMATICA
from dmodbridge.errors import InputError, LimitError
from dmodbridge.formats import caps

_TOKEN = re.compile(
    r"""(?P<comment>\(\*)
    |(?P<string>"(?:[^"\\]|\\.)*")
    |(?P<mark><\||\|>|->|:>|:=|\\\[(?:Rule|LeftAssociation|RightAssociation)\]|[{},;=\n→])
    |(?P<text>\\\[\w+\]|[^(){}\[\],;=\n"<|:\\→-]+|.)""",
    re.VERBOSE | re.DOTALL,
)
_PLAIN_MARKS = {
    ":>": "->",
    "→": "->",
    ":=": "=",
    r"\[Rule]": "->",
    r"\[LeftAssociation]": "<|",
    r"\[RightAssociation]": "|>",
}
_HARMLESS = re.compile(r'(Print|Clear|ClearAll|Remove|Needs)\[.*\]|Null|".*"|', re.DOTALL)
_LETTERS = {
    ("Capital" if letter.isupper() else "") + name.capitalize(): letter
    for letter, name in GREEK_NAMES.items()
}
_SIGNS = {
    **dict.fromkeys(("Times", "InvisibleTimes"), "*"),
    **dict.fromkeys(("IndentingNewLine", "InvisibleSpace", "NonBreakingSpace", "ThinSpace"), " "),
    **{"Minus": "-", "Divide": "/", "ExponentialE": " E ", "Infinity": " Infinity "},
    **dict.fromkeys(("ImaginaryI", "ImaginaryJ"), " I "),
}
# Any other named character may be an operator, such as \[Sqrt], and must not pass for a letter.
_OTHER_LETTERS = re.compile(r"(Curly|Script|Gothic|DoubleStruck|Formal|Capital)\w+|Micro|HBar")
_TYPED = {"ⅈ": r"\[ImaginaryI]", "ⅉ": r"\[ImaginaryJ]", "ⅇ": r"\[ExponentialE]"}
_NOT_RATIONAL = ("I", "Infinity", "ComplexInfinity", "Indeterminate", "GoldenRatio", "Null")
_CONTINUATION = re.compile(r"\\\n[ \t]*")
_SYMBOL = re.compile(r"(?:[^\W\d][\w$]*`)*([^\W\d][\w$]*)")


class Entry(NamedTuple):
    """An expression in our input syntax, with the line on which it begins."""

    text: str
    line: int


class Rule(NamedTuple):
    key: str
    value: Value


class Refusal(NamedTuple):
    """An entry that we cannot read. It is an error only in a matrix."""

    message: str


Value = Entry | Rule | Refusal | list["Value"]


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_statements(text: str) -> dict[str, Value]:
    """Each list in the file, under the name that it is assigned to, or under "line N"."""
    return _Reader(text).statements()


def _tokens(text: str) -> Iterator[_Token]:
    position, line = 0, 1
    while position < len(text):
        # A long number or name goes on after the indentation of the next line.
        if continuation := _CONTINUATION.match(text, position):
            position, line = continuation.end(), line + 1
            continue
        match = _TOKEN.match(text, position)
        assert match is not None
        end = _end_of_comment(text, position, line) if match.lastgroup == "comment" else match.end()
        if match.lastgroup == "comment":
            yield _Token("text", " ", line)
        else:
            yield _Token(str(match.lastgroup), _PLAIN_MARKS.get(match[0], match[0]), line)
        position, line = end, line + text.count("\n", position, end)
    yield _Token("end", "", line)


def _end_of_comment(text: str, start: int, line: int) -> int:
    depth = 0
    for match in re.compile(r"\(\*|\*\)").finditer(text, start):
        depth += 1 if match[0] == "(*" else -1
        if depth == 0:
            return match.end()
    raise InputError(f"line {line}: this comment is never closed")


class _Reader:
    def __init__(self, text: str):
        text = re.sub(r"\\:([0-9a-fA-F]{4})", _escaped_letter, text)
        self._has_plain_epsilon = "\\[Epsilon]" in text or "ϵ" in text
        typed = _TYPED | ({"ε": r"\[CurlyEpsilon]"} if "ϵ" in text else {})
        self._tokens = _tokens(text.translate(str.maketrans(typed)))
        self._next = next(self._tokens)
        self._lists: dict[str, Value] = {}
        self._scalars: dict[str, str] = {}
        self._used: set[str] = set()

    def _advance(self) -> _Token:
        taken, self._next = self._next, next(self._tokens, self._next)
        return taken

    def _skip_space(self, newlines: bool = True) -> None:
        while self._next.text.isspace() and (newlines or self._next.text != "\n"):
            self._advance()

    def _fail(self, wanted: str) -> InputError:
        found = "the file ends" if self._next.kind == "end" else f"found {self._next.text[:30]!r}"
        return InputError(f"line {self._next.line}: expected {wanted}, but {found}")

    def statements(self) -> dict[str, Value]:
        while self._next.kind != "end":
            if self._next.text.strip() in ("", ";"):
                self._advance()
                continue
            self._statement()
            self._skip_space(newlines=False)
            if self._next.text not in (";", "\n", ""):
                raise self._fail("the end of the statement")
        return self._lists

    def _statement(self) -> None:
        line = self._next.line
        if self._next.text in ("{", "<|"):
            self._lists[f"line {line}, number {len(self._lists) + 1}"] = self._value(0)
            return
        left = self._raw_text(top_level=True)
        if _HARMLESS.fullmatch(left) and self._next.text != "=":
            if left.startswith(("Clear", "Remove")):
                self._forget(left.partition("[")[2][:-1], line)
            return
        name = self._translate(re.sub(r"\[\s*([\w$]+)_?\s*\]$", r"_\1", left), line, defining=True)
        if self._next.text != "=" and name in self._lists:
            self._lists[name] = self._lists.pop(name)
            return
        if self._next.text != "=" or not _SYMBOL.fullmatch(name):
            raise InputError(
                f"line {line}: cannot follow the statement {left[:40]!r}; "
                "a matrix file holds lists, associations and plain assignments"
            )
        self._advance()
        value = self._value(0)
        if isinstance(value, Refusal):
            raise InputError(value.message)
        if not isinstance(value, Entry):
            self._lists.pop(name, None)
            self._lists[name] = value
        elif "{" in value.text or any(s in self._lists for s in _SYMBOL.findall(value.text)):
            raise InputError(
                f"line {line}: cannot follow {value.text[:40]!r}; write the matrix out as a list "
                "of rows (Normal does that for a SparseArray)"
            )
        elif name in self._used:
            raise InputError(f"line {line}: {name} is assigned after it was used; assign it first")
        else:
            self._lists.pop(name, None)
            self._scalars[name] = value.text

    def _forget(self, arguments: str, line: int) -> None:
        names = self._translate(arguments, line, defining=True).replace(",", " ").split()
        for name in [*self._scalars] if "*" in arguments else names:
            self._scalars.pop(name.strip('"'), None)

    def _value(self, depth: int) -> Value:
        caps.enforce(f"line {self._next.line}: the nesting of lists", depth, caps.NESTING)
        self._skip_space()
        if self._next.text in ("{", "<|"):
            return self._items(depth)
        line = self._next.line
        raw = self._raw_text(top_level=depth == 0)
        if not raw:
            raise self._fail("an entry")
        if self._next.text == "->":
            self._advance()
            key = raw[1:-1] if raw.startswith('"') else self._translate(raw, line, defining=True)
            return Rule(key, self._value(depth + 1))
        if raw.startswith('"'):
            return Entry(raw, line)
        try:
            text = self._translate(raw, line)
        except LimitError:
            raise
        except InputError as error:
            return Refusal(str(error))
        return self._lists.get(text, Entry(text, line))

    def _items(self, depth: int) -> list[Value]:
        closing = "}" if self._advance().text == "{" else "|>"
        items: list[Value] = []
        self._skip_space()
        while self._next.text != closing:
            if items and self._next.text != ",":
                raise self._fail(f"a comma or {closing}")
            if items:
                self._advance()
            items.append(self._value(depth + 1))
            self._skip_space()
        self._advance()
        return items

    def _raw_text(self, *, top_level: bool) -> str:
        """Up to the next mark outside brackets. A complete statement also ends with its line."""
        pieces, depth, last = [], 0, "+"
        while (token := self._next).kind != "end":
            wrapped = token.text == "\n" and (not top_level or last in "+-*/^")
            if token.kind == "mark" and depth <= 0 and not wrapped:
                break
            depth += (token.text in ("(", "[")) - (token.text in (")", "]"))
            last = token.text.strip()[-1:] or last
            pieces.append(self._advance().text)
        if depth > 0:
            line = token.line - "".join(pieces).count("\n")
            raise InputError(f"line {line}: a bracket in this entry is never closed")
        return "".join(pieces).strip()

    def _translate(self, raw: str, line: int, *, defining: bool = False) -> str:
        """Mathematica's spelling of an expression in ours."""
        text = re.sub(r"\\\[(\w+)\]", lambda m: self._character(m[1], line), " ".join(raw.split()))
        if number := re.search(r"(?<![\w$])[0-9]*+\.[0-9]*+[eE][-+]?[0-9]+", text):
            raise InputError(
                f"line {line}: Mathematica reads {number[0][:30]} with a symbol e; "
                "write a power of ten as in 1.5*^-3"
            )
        # Mathematica writes 2000 as 2*^3, and reads 2e3 as 2 times the symbol e3.
        text = re.sub(r"(?<![\w$.])([0-9]++\.?[0-9]*+)(?=[eE])", r"\1*", text)
        text = re.sub(r"(?<=[0-9.])(?:`+[0-9.]*)?\*\^(?=[-+]?[0-9])", "e", text)
        text = re.sub(r"(?<![\w$])([0-9]++\.?[0-9]*+)`+[0-9.]*", r"\1", text)
        text = re.sub(r"Subscript\[ ?([\w$]+) ?, ?(\w+) ?\]", r"\1_\2", text)
        text = re.sub(r"(?<![\w$])([a-zα-ω]\w*)\[ ?([0-9]+) ?\]", r"\1_\2", text)

        def symbol(match: re.Match[str]) -> str:
            if (
                match.start()
                and text[match.start() - 1] in "0123456789."
                and _is_exponent(match[0])
            ):
                return match[0]
            if match[1] in _NOT_RATIONAL and not defining:
                raise InputError(
                    f"line {line}: the entry {raw[:60]!r} holds {match[1]}, "
                    "but entries must be rational functions with rational coefficients"
                )
            name = user_name(match[1])
            if defining:
                return name
            self._used.add(name)
            return f"({self._scalars[name]})" if name in self._scalars else name

        expanded = sum(len(self._scalars.get(name, "")) for name in _SYMBOL.findall(text))
        caps.enforce(f"line {line}: the length", expanded, caps.EXPRESSION_CHARACTERS)
        return _SYMBOL.sub(symbol, text)

    def _character(self, name: str, line: int) -> str:
        if name == "CurlyEpsilon" and not self._has_plain_epsilon:
            return "ε"
        if not (name in _LETTERS or name in _SIGNS or _OTHER_LETTERS.fullmatch(name)):
            raise InputError(f"line {line}: \\[{name[:40]}] is no part of a rational function")
        return _LETTERS.get(name) or _SIGNS.get(name) or name


def _escaped_letter(match: re.Match[str]) -> str:
    character = chr(int(match[1], 16))
    return character if character.isalpha() else match[0]


def user_name(symbol: str) -> str:
    """The inverse of `MATHEMATICA.symbol`."""
    plain = symbol.replace("π$", "π")
    marked = plain.endswith("$") and MATHEMATICA.symbol(plain[:-1]) == plain
    return (plain[:-1] if marked else plain).replace("$", "_")


def _is_exponent(text: str) -> bool:
    return re.fullmatch("e[0-9]*", text) is not None
