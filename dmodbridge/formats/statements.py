"""The lists and assignments of a computer algebra file, in any dialect. Nothing is evaluated.

A statement that could change a matrix in a way that we do not follow is refused, never skipped.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from dmodbridge.errors import InputError, LimitError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.linear_forms import REST, linear_form
from dmodbridge.formats.lists import Entry, ListValue, Refusal, Rule
from dmodbridge.formats.syntax import NAME, distinct_words

STRING = r'"(?:[^"\\]|\\.)*"'
CONTINUED = "\x1f"
"""Stands for a line end that a comment or a backslash took away, so that lines keep their count."""
_SPACE = re.compile(r"\s*")
_NAME = re.compile(NAME)
_CLOSING = {"{": "}", "[": "]", "(": ")", "<": ">", "<|": "|>"}


class Statements(NamedTuple):
    lists: dict[str, ListValue]
    """Each list under the name that it is assigned to, or under "line N"."""
    ingredients: set[str]
    """The names of those that went into a later one, as A into eps*A."""
    items: set[str]
    """The names of those that stand for themselves in another, as A in {A, B}."""


class Piece(NamedTuple):
    """An expression as written, with names in place of the lists inside it."""

    raw: str
    line: int
    lists: dict[str, ListValue]


def without_comments(text: str, openings: str, strings: str = STRING) -> str:
    """Blank out the comments that begin with a match of `openings`, and join continued lines."""
    pattern = re.compile(
        rf"(?=[\"'(/#%\\])(?:{strings}|(?P<comment>{openings})|(?P<joint>\\\n[ \t]*))", re.DOTALL
    )
    kept, position = [], 0
    while match := pattern.search(text, position):
        kept.append(text[position : match.start()])
        position = match.end()
        if match.lastgroup == "comment":
            position = _end_of_comment(text, match)
            kept.append(" " + CONTINUED * text.count("\n", match.start(), position))
        else:
            kept.append(CONTINUED if match.lastgroup == "joint" else match[0])
    return "".join([*kept, text[position:]])


def _end_of_comment(text: str, opening: re.Match[str]) -> int:
    if opening[0] not in ("(*", "/*"):
        return opening.end()
    depth, marks = 0, re.compile(r"\(\*|\*\)" if opening[0] == "(*" else r"/\*|\*/")
    for match in marks.finditer(text, opening.start()):
        depth += 1 if match[0] == opening[0] else -1
        if depth == 0:
            return match.end()
    line = text.count("\n", 0, opening.start()) + 1
    raise InputError(f"line {line}: this comment is never closed")


class Reader(ABC):
    """A dialect gives the patterns and the spelling; `read` does the rest."""

    implicit_products: ClassVar[bool]
    stops: ClassVar[str]
    """Matches a `string`, a `list`'s opening, a `maker`'s name and bracket, or a `mark`."""
    flat_list: ClassVar[re.Pattern[str]]
    """The rest of a list that holds only arithmetic, which is split at once."""
    rule_marks: ClassVar[tuple[str, ...]]
    harmless: ClassVar[re.Pattern[str]]
    goes_on: ClassVar[re.Pattern[str] | None] = None
    """A new line that continues the statement before it."""

    def __init__(self, text: str, assignment_marks: Sequence[str], end_marks: Sequence[str]):
        self._text, self._position, self._line = text, 0, 1
        self._assignment_marks, self._end_marks = assignment_marks, ("\n", "", *end_marks)
        self._stops = {
            closing: re.compile(rf"{self.stops}|(?P<edge>{edge}|\Z)", re.DOTALL)
            for closing, edge in {"": r"\n", ")": r"[()]", "other": r"\Z"}.items()
        }
        self._stand_in = "List"
        while self._stand_in in text:
            self._stand_in += "X"
        self._mark = ""
        self._lists: dict[str, ListValue] = {}
        self._ingredients: set[str] = set()
        self._items_elsewhere: set[str] = set()
        self._scalars: dict[str, str] = {}
        self._used: set[str] = set()
        self._characters_made = 0

    @abstractmethod
    def spelled(self, raw: str, defining: bool = False) -> str:
        """An expression in our syntax. Where it is `defining` a name, built-in ones pass too."""

    @abstractmethod
    def made(self, maker: str, arguments: list[ListValue], line: int) -> ListValue:
        """What a call such as SparseArray[...] stands for."""

    def target(self, raw: str) -> str:
        """The name that is assigned to."""
        return self.spelled(raw, defining=True)

    def cleared(self, statement: str) -> Sequence[str]:
        """The names that a harmless statement takes the values from; "*" is all."""
        return ()

    def arranged(self, opening: str, items: list[ListValue], separators: set[str]) -> ListValue:
        """A list from its items, which are in rows already if a ; is among the separators."""
        if separators - {","}:
            raise self._fail(f"a comma or {_CLOSING[opening]}", min(separators - {","}))
        return items

    def read(self) -> Statements:
        while self._skip_space():
            self._statement()
            if self._mark not in self._end_marks:
                raise self._fail("the end of the statement")
        return Statements(self._lists, self._ingredients, self._items_elsewhere)

    def _move(self, position: int) -> None:
        passed = self._text[self._position : position]
        self._position = position
        self._line += passed.count("\n") + passed.count(CONTINUED)

    def _skip_space(self) -> bool:
        match = _SPACE.match(self._text, self._position)
        assert match is not None
        self._move(match.end())
        return self._position < len(self._text)

    def _fail(self, wanted: str, mark: str | None = None) -> InputError:
        found = f"found {mark or self._mark!r}" if mark or self._mark else "the file ends"
        return InputError(f"line {self._line}: expected {wanted}, but {found}")

    def _statement(self) -> None:
        left = self._piece("", 0)
        assigns = self._mark in self._assignment_marks
        if not left.lists and not assigns and self.harmless.fullmatch(left.raw):
            self._forget(self.cleared(left.raw))
            return
        if not assigns:
            self._bare(left)
            return
        with located(f"line {left.line}"):
            name = self.target(left.raw)
        if left.lists or not _NAME.fullmatch(name):
            raise InputError(self._not_followed(left))
        value = self._value("", 0)
        if isinstance(value, Refusal):
            raise InputError(value.message)
        self._lists.pop(name, None)
        self._ingredients.discard(name)
        if not isinstance(value, Entry):
            self._scalars.pop(name, None)
            self._lists[name] = value
        elif name in self._used:
            raise InputError(
                f"line {left.line}: {name} is assigned after it was used; assign it first"
            )
        else:
            self._scalars[name] = value.text

    def _bare(self, piece: Piece) -> None:
        value = self._meaning(piece)
        if isinstance(value, Refusal):
            raise InputError(value.message)
        # A line that begins with a sign was probably meant to continue the one before.
        detached = self._lists and piece.raw[0] in "+-"
        if not isinstance(value, list) or detached or self._mark in self.rule_marks[:1]:
            raise InputError(self._not_followed(piece))
        name = None if piece.lists else self.spelled(piece.raw, defining=True)
        if name in self._lists:
            self._lists[name] = self._lists.pop(name)
        else:
            self._lists[f"line {piece.line}, number {len(self._lists) + 1}"] = value

    def _not_followed(self, piece: Piece) -> str:
        shown = re.sub(rf" ?{self._stand_in}[0-9]+ ?", "{…}", " ".join(piece.raw.split()))
        return (
            f"line {piece.line}: cannot follow {shown[:40]!r}; a matrix file holds lists, sums of "
            "their multiples, and plain assignments"
        )

    def _forget(self, names: Sequence[str]) -> None:
        for name in [*self._scalars] if "*" in names else names:
            self._scalars.pop(name, None)

    def _piece(self, closing: str, depth: int) -> Piece:
        """Up to and including the next mark outside brackets, which is left in `_mark`."""
        caps.enforce(f"line {self._line}: the nesting of lists", depth, caps.NESTING)
        self._skip_space()
        stops, line = self._stops.get(closing, self._stops["other"]), self._line
        raw, unclosed = "", 0
        lists: dict[str, ListValue] = {}
        while True:
            stop = stops.search(self._text, self._position)
            assert stop is not None
            chunk, kind, mark = self._text[self._position : stop.start()], stop.lastgroup, stop[0]
            raw += chunk
            unclosed += chunk.count("(") - chunk.count(")")
            self._move(stop.end())
            if kind == "maker" or (kind == "list" and not self._is_index(raw, mark)):
                name = f"{self._stand_in}{len(lists)}"
                lists[name] = self._list(mark, depth + 1)
                raw += f" {name} "
            elif kind == "string" or mark in ("(", "[") or (mark and unclosed > 0):
                unclosed += (mark in ("(", "[")) - (mark in (")", "]"))
                raw += mark
            elif mark == "\n" and self._continues(raw):
                raw += mark
            elif unclosed > 0:
                raise InputError(f"line {line}: a bracket in this entry is never closed")
            else:
                self._mark = mark
                return Piece(raw.replace(CONTINUED, "").strip(), line, lists)

    def _is_index(self, before: str, opening: str) -> bool:
        return opening == "[" and re.match(r"[\w\])]", before[-1:]) is not None

    def _continues(self, raw: str) -> bool:
        if raw.rstrip()[-1:] in "+-*/^" and not self.harmless.fullmatch(raw.strip()):
            return True
        return bool(self.goes_on and self.goes_on.match(self._text, self._position))

    def _list(self, opening: str, depth: int) -> ListValue:
        line, closing = self._line, _CLOSING.get(opening) or _CLOSING[opening[-1]]
        if opening in _CLOSING:
            flat = self._flat_items(closing)
            return self.arranged(opening, *((flat, {","}) if flat else self._items(closing, depth)))
        arguments = self.arranged(opening[-1], *self._items(closing, depth))
        assert isinstance(arguments, list)
        maker = opening[:-1].strip()
        try:
            with located(f"line {line}: {maker}"):
                return self.made(maker, arguments, line)
        except LimitError:
            raise
        except InputError as error:
            return Refusal(str(error))

    def _flat_items(self, closing: str) -> list[ListValue] | None:
        match = self.flat_list.match(self._text, self._position)
        if match is None or not self._text.startswith(closing, match.end()):
            return None
        raws, line = match[0].split(","), self._line
        for raw in set(raws):
            balanced = raw.count("(") == raw.count(")") and raw.count("[") == raw.count("]")
            if not (balanced and raw.strip()):
                return None
        items: list[ListValue] = []
        on_this_line: dict[str, ListValue] = {}
        for raw in raws:
            if "\n" in raw:
                first = line + raw.count("\n", 0, len(raw) - len(raw.lstrip()))
                items.append(self._meaning(Piece(raw.strip(), first, {})))
                line, on_this_line = line + raw.count("\n"), {}
                continue
            if raw not in on_this_line:
                on_this_line[raw] = self._meaning(Piece(raw.strip(), line, {}))
            items.append(on_this_line[raw])
        self._move(match.end() + len(closing))
        return items

    def _items(self, closing: str, depth: int) -> tuple[list[ListValue], set[str]]:
        items: list[ListValue] = []
        marks: list[str] = []
        while True:
            self._skip_space()
            may_end = not items or not self.implicit_products
            if may_end and self._text.startswith(closing, self._position):
                self._move(self._position + len(closing))
                break
            items.append(self._value(closing, depth))
            if self._mark == closing:
                break
            if self._mark not in (",", ";", "|"):
                raise self._fail(f"a comma or {closing}")
            marks.append(self._mark)
        if ";" in marks:
            rows: list[list[ListValue]] = [[]]
            for item, mark in zip(items, [*marks, ""], strict=False):
                rows[-1].append(item)
                rows += [[]] * (mark == ";")
            items = [row for row in rows if row]
        return items, set(marks)

    def _value(self, closing: str, depth: int) -> ListValue:
        piece = self._piece(closing, depth)
        if not piece.raw:
            raise self._fail("an entry")
        if self._mark not in (self.rule_marks if closing else self.rule_marks[:1]):
            return self._meaning(piece)
        if piece.raw[0] in "\"'":
            key = piece.raw[1:-1]
        elif not piece.lists:
            with located(f"line {piece.line}"):
                key = self.spelled(piece.raw, defining=True)
        elif isinstance(position := piece.lists.get(piece.raw), list):
            key = ",".join(getattr(index, "text", "?") for index in position)
        else:
            raise InputError(self._not_followed(piece))
        if not closing and self._lists.keys() & set(_NAME.findall(key)):
            raise InputError(self._not_followed(piece))
        return Rule(key, self._value(closing, depth + 1))

    def _meaning(self, piece: Piece) -> ListValue:
        raw, line, lists = piece
        if raw in lists:
            return lists[raw]
        if raw.isdigit() or (raw[0] == '"' and self.implicit_products and not lists):
            return Entry(raw, line)
        try:
            text = self.spelled(raw)
        except LimitError:
            raise
        except InputError as error:
            return Refusal(f"line {line}: {error}")
        if text in self._lists:
            self._items_elsewhere.add(text)
            return self._lists[text]
        names = set(_NAME.findall(distinct_words(text)))
        self._used |= names
        if names & self._scalars.keys():
            length = sum(len(self._scalars.get(name, "")) for name in _NAME.findall(text))
            caps.enforce(f"line {line}: the length", length, caps.EXPRESSION_CHARACTERS)
            text = re.sub(rf"[0-9.]e[-+]?[0-9]+|{NAME}", self._with_value, text)
        lists = lists | {name: self._lists[name] for name in names & self._lists.keys()}
        return self._combination(piece, text, lists) if lists else Entry(text, line)

    def _with_value(self, name: re.Match[str]) -> str:
        return f"({self._scalars[name[0]]})" if name[0] in self._scalars else name[0]

    def _combination(self, piece: Piece, text: str, lists: Mapping[str, ListValue]) -> ListValue:
        """A sum of multiples of lists. Any other use of a list is refused."""
        for value in lists.values():
            if isinstance(value, Refusal):
                return value
        try:
            form = linear_form(
                text,
                lambda node: node.text if node.kind == "name" and node.text in lists else None,
                self.implicit_products,
            )
        except LimitError:
            raise
        except InputError:
            return Refusal(self._not_followed(piece))
        if REST in form or not all(isinstance(lists[name], list) for name in form):
            return Refusal(self._not_followed(piece))
        self._ingredients |= form.keys() & self._lists.keys()
        return self._sum([*form.values()], [lists[name] for name in form], piece.line)

    def _sum(self, coefficients: list[str], values: Sequence[ListValue], line: int) -> ListValue:
        entries = [value for value in values if isinstance(value, Entry)]
        if len(entries) == len(values):
            pairs = zip(coefficients, entries, strict=True)
            terms = [(f"{c}*({entry.text})", entry.line) for c, entry in pairs if entry.text != "0"]
            text = "+".join(term for term, _ in terms) or "0"
            self._characters_made += len(text) + 2
            caps.enforce(f"line {line}: the length", self._characters_made, caps.FILE_BYTES)
            return Entry(text, terms[0][1] if terms else line)
        rows = [value for value in values if isinstance(value, list)]
        if len(rows) == len(values) and len(set(map(len, rows))) == 1:
            return [self._sum(coefficients, items, line) for items in zip(*rows, strict=True)]
        other = Refusal(f"line {line}: the lists in this sum differ in shape")
        return next((value for value in values if isinstance(value, Refusal)), other)
