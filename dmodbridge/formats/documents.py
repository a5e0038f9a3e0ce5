"""Nested results as text, JSON, TOML, LaTeX, Mathematica or SymPy.

A document is a dictionary whose values are IR values, numbers, strings, None, lists or documents.
"""

import json
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import chain
from typing import Any

from dmodbridge.algebra import (
    LeftIdeal,
    Matrix,
    PolynomialIdeal,
)
from dmodbridge.algebra.notation import GREEK_NAMES, LatexNotation, Notation, Printable
from dmodbridge.formats.integral_names import IntegralName
from dmodbridge.formats.mathematica_output import commented

Document = Mapping[str, Any]
RESULT_FORMAT_VERSION = 1
_LINE_WIDTH = 88
# A dash before a formula would read as its sign.
_BULLET = "• "
# These are set in mathematics mode, since MathJax drops an accent that stands on nothing.
_LATEX_SIGNS = {"\\": r"\backslash", "^": r"{}^{\wedge}", "~": r"{\sim}"}
# A list with more characters of LaTeX than this gets a row for each item.
_LONGEST_LATEX_LIST = 200
_LATEX_TEXT_WIDTH = 72


class SymbolName(str):
    """A user's symbol as a key or an item, spelled as a symbol wherever that matters."""


def _items(value: Any) -> Sequence[Any] | None:
    if isinstance(value, LeftIdeal | PolynomialIdeal):
        return value.generators
    return value if isinstance(value, list | tuple) and not isinstance(value, Printable) else None


def to_plain(value: Any) -> Any:
    """JSON data: expressions become strings in the input syntax, and matrices lists of rows."""
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, Matrix):
        # The entries of a long reduction are mostly the same few objects.
        distinct = {id(entry): entry for row in value.rows for entry in row}
        texts = {key: str(entry) for key, entry in distinct.items()}
        return [list(map(texts.__getitem__, map(id, row))) for row in value.rows]
    if (items := value if isinstance(value, tuple) else _items(value)) is not None:
        return list(items) if {*map(type, items)} == {int} else [to_plain(item) for item in items]
    return value if value is None or isinstance(value, int | float) else str(value)


def to_json(document: Document) -> str:
    plain = {"format_version": RESULT_FORMAT_VERSION, **to_plain(document)}
    pieces: list[str] = []
    _write_json(plain, "\n", cache(_escaped), pieces)
    return "".join(pieces)


def json_pieces(frame: Document, key: str, items: Iterable[Document]) -> Iterator[str]:
    """The text of `to_json` and its line's end, with the items in the empty list at `key`."""
    before, _, after = to_json(frame).partition(f'\n  "{key}": []')
    yield f'{before}\n  "{key}": ['
    for number, item in enumerate(items):
        pieces = [",\n    " if number else "\n    "]
        _write_json(to_plain(item), "\n    ", _escaped, pieces)
        yield "".join(pieces)
    yield f"\n  ]{after}\n"


def _escaped(text: str) -> str:
    """What JSON has between the quotes. Mostly that is the text itself, with no copy."""
    quoted = json.encoder.encode_basestring(text)
    return text if len(quoted) == len(text) + 2 else quoted[1:-1]


def _write_json(value: Any, newline: str, escaped: Callable[[str], str], pieces: list[str]) -> None:
    """The text of `json.dumps` with an indent of 2, which that function writes item by item."""
    if not (value and isinstance(value, dict | list)):
        pieces.append(json.dumps(value, ensure_ascii=False))
        return
    inner, is_list = newline + "  ", isinstance(value, list)
    kinds = {*map(type, value)} if is_list else None
    pieces.append(("[" if is_list else "{") + inner)
    if kinds == {int}:
        pieces.append(f",{inner}".join(map(str, value)))
    elif kinds == {list} and all(value) and {*map(type, chain(*value))} == {int}:
        deeper = inner + "  "
        rows = (f",{deeper}".join(map(str, row)) for row in value)
        pieces += [f"[{deeper}", f"{inner}],{inner}[{deeper}".join(rows), f"{inner}]"]
    elif kinds == {str}:
        texts = [f'",{inner}"'] * (2 * len(value) - 1)
        texts[::2] = map(escaped, value)
        pieces += ['"', *texts, '"']
    else:
        for number, item in enumerate(value):
            pieces.append(f",{inner}" * (number > 0) + ("" if is_list else f'"{escaped(item)}": '))
            _write_json(item if is_list else value[item], inner, escaped, pieces)
    pieces.append(newline + ("]" if is_list else "}"))


def to_toml(document: Document) -> str:
    """TOML has no null, so keys without a value are left out."""
    import tomli_w

    def without_nulls(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: without_nulls(item) for key, item in value.items() if item is not None}
        return list(map(without_nulls, value)) if isinstance(value, list) else value

    plain = without_nulls(to_plain(document))
    return tomli_w.dumps({"format_version": RESULT_FORMAT_VERSION, **plain}, indent=2)


def to_text(value: Any) -> str:
    if isinstance(value, Mapping):
        lines = []
        for key, item in value.items():
            text = to_text(item)
            if "\n" in text or text.startswith(_BULLET) or (item and isinstance(item, Mapping)):
                lines.append(f"{key}:\n{textwrap.indent(text, '  ')}")
            else:
                lines.append(f"{key}: {text}")
        return "\n".join(lines) or "none"
    if (items := _items(value)) is not None:
        texts = [_item_text(item) for item in items]
        joined = ", ".join(texts)
        nested = any(isinstance(item, Mapping) for item in items)
        if not nested and "\n" not in joined and len(joined) <= _LINE_WIDTH:
            return joined or "none"
        return "\n".join(_BULLET + textwrap.indent(text, "  ")[2:] for text in texts)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else str(value)


def _item_text(value: Any) -> str:
    text = to_text(value)
    is_flat_list = _items(value) is not None and not re.match(rf"{_BULLET}|.*\n", text)
    return f"({text})" if is_flat_list else text


def in_line(*items: Any) -> str:
    """For a label or a sentence, however long the items are."""
    texts = (str(item) if _items(item) is None else f"({in_line(*item)})" for item in items)
    return ", ".join(texts) or "none"


def latex_text(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        if match[0] in GREEK_NAMES:
            return rf"}}{LatexNotation().symbol(match[0])}\text{{"
        if match[0] in _LATEX_SIGNS:
            return rf"}}{_LATEX_SIGNS[match[0]]}\text{{"
        return "\\" + match[0]

    return r"\text{" + re.sub(rf"[\\^~#$%&_{{}}{''.join(GREEK_NAMES)}]", escape, text) + "}"


def to_latex(value: Any) -> str:
    """A formula for mathematics mode; it needs amsmath."""
    return LatexNotation.unambiguous(partial(_latex, value))


def _latex(value: Any, notation: Notation) -> str:
    if isinstance(value, Mapping):
        lines = (f"&{row}" for entry in value.items() for row in _latex_rows(*entry, notation))
        return "\\begin{aligned}\n" + (" \\\\\n".join(lines) or "{}") + "\n\\end{aligned}"
    if (items := _items(value)) is not None:
        return notation.sequence(_latex(item, notation) for item in items)
    if isinstance(value, Printable):
        return value.render(notation)
    if isinstance(value, SymbolName):
        return notation.symbol(value)
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return str(value)
    return latex_text(re.sub(r"\s*\n\s*", " ", to_text(value)))


def _latex_rows(key: Any, value: Any, notation: Notation) -> list[str]:
    """One entry of a document. A long list or sentence is broken, so that it stays on the page."""
    label = rf"{_latex(key, notation)}\colon"
    if (items := _items(value)) is not None:
        texts = [_latex(item, notation) for item in items]
        if len(texts) > 1 and sum(map(len, texts)) > _LONGEST_LATEX_LIST:
            return [label, *(rf"\quad \bullet\ {{{text}}}" for text in texts)]
        return [rf"{label}\ {notation.sequence(texts)}"]
    if type(value) is str and len(value.strip()) > _LATEX_TEXT_WIDTH:
        lines = textwrap.wrap(value, _LATEX_TEXT_WIDTH, break_long_words=False)
        first, *others = map(latex_text, lines)
        return [rf"{label}\ {first}", *(rf"\qquad {line}" for line in others)]
    return [rf"{label}\ {_latex(value, notation)}"]


def to_mathematica(
    value: Any,
    integrals: IntegralName | None = None,
    remarks: Sequence[str] = (),
    spelled: Mapping[str, str] | None = None,
) -> str:
    """One expression for `Get`, below the comments of `commented`. A document is an association.

    A value may also be a function that spells itself, given the notation.
    """
    return commented(partial(_mathematica, value), integrals, remarks, spelled)


def _mathematica(value: Any, notation: Notation) -> str:
    written = partial(_mathematica, notation=notation)
    if isinstance(value, Mapping):
        rules = (f"{written(key)} -> {written(item)}" for key, item in value.items())
        return "<|\n" + textwrap.indent(",\n".join(rules), "  ") + "\n|>"
    if (items := _items(value)) is not None:
        return notation.sequence(map(written, items))
    if isinstance(value, Printable):
        return value.render(notation)
    if isinstance(value, SymbolName):
        return notation.symbol(value)
    if callable(value):
        return str(value(notation))
    if isinstance(value, str):
        quoted = '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        # Escaped, it reads the same whatever encoding Mathematica assumes.
        return re.sub("[\x80-\uffff]", lambda match: f"\\:{ord(match[0]):04x}", quoted)
    return str(value).replace("e", "*^") if isinstance(value, float) else str(value)


def to_sympy(value: Any) -> Any:
    import sympy

    if isinstance(value, Mapping):
        return {str(key): to_sympy(item) for key, item in value.items()}
    if (items := _items(value)) is not None:
        return [to_sympy(item) for item in items]
    if isinstance(value, Printable):
        return value.to_sympy()
    if isinstance(value, SymbolName):
        return sympy.Symbol(str(value))
    return sympy.Rational(value) if isinstance(value, Fraction) else value


def brief(value: object, width: int = 60) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= width else text[: width - 3] + "..."
