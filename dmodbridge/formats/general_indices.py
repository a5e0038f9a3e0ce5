"""Indices that are not whole numbers, as in j(1+eps,1,1) or 1/2,1,1.

Only the problem's symbols tell j(eps,1) from an integral of a family named eps, or from a product.
So such indices are found once and put in angle brackets, which all later readers can see.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from dmodbridge.algebra import FunctionField
from dmodbridge.formats.integral_names import GENERAL, NAMED, without_comments
from dmodbridge.formats.sum_files import FORM_COMMAND
from dmodbridge.formats.syntax import NAME, PLAIN_SIGNS, names_in, normal_name
from dmodbridge.formats.values import split_list

_WHOLE = re.compile(r"[-+]?\s*[0-9]+")
_EXPRESSION = re.compile(r"[-+*/^().\w \t]*[\w)]")
# This is a missing comma or a file's suffix, rather than arithmetic.
_TWO_THINGS = re.compile(r"[\w)]\s+[-+]?[\w(]|\.[^\W\d]")
# These functions may stand in a weight, and the rest of a plain integral need not be looked at.
_CALL = re.compile(
    r"(?<![\w.])(?!(?:(?i:rat|prf|den|num|sqrt)|SPD?|spd?|ScalarProduct|Dot|Pair|Momentum)\b)"
    r"([^\W\d]\w*)\s*[\[(](?![-0-9,\s]*[\])])"
)
_BRACKET = re.compile(r"[][(){}]")
_DEFINED = re.compile(r"\s*(?::?=|->)")
_SEPARATORS = re.compile(r"[][(){},\s]*")
_WHOLE_LIST = re.compile(r"[-0-9\][(){},;\s]*")
_DEEPEST = 10
# In j(b,2,1), LiteRed's way, b names a family even if it is a parameter too. These names do not.
_REGULATORS = {"eps", "ep", "epsilon"}
_TADPOLE_HEADS = ("j", "J", "G", "F")


def marked(text: str, field: FunctionField) -> str:
    """A list or sums with each general index in angle brackets. Text without one stays as it is.

    >>> field = FunctionField(("s",), ("eps",))
    >>> marked("1/2,1;1,1", field), marked("s*j(eps,1) + j[top,1,1]", field)
    ('j(<1/2>,1);j(1,1)', 's*j(<eps>,1) + j[top,1,1]')
    """
    if FORM_COMMAND.search(text) or _WHOLE_LIST.fullmatch(text):
        return text
    parts = _marked_calls(without_comments(text), field).split(";")
    rows = [None if NAMED.search(part) else _rows(part, field) for part in parts]
    listed = (_spelled(own) if own else part for part, own in zip(parts, rows, strict=True))
    if not GENERAL.search(found := ";".join(listed)):
        return text
    return ";".join(_one_by_one(part) for part in found.split(";") if part.strip())


def is_index(text: str, field: FunctionField) -> bool:
    """Whether it is arithmetic with a number or with the problem's symbols, and so no file name."""
    text = text.translate(PLAIN_SIGNS).strip()
    if not _EXPRESSION.fullmatch(text) or _TWO_THINGS.search(text):
        return False
    return names_in(text) <= {*field.symbols} or bool(re.fullmatch(r"[-+]?[0-9]+\s*[-+*].*", text))


def _marked_index(text: str) -> str:
    text = " ".join(text.translate(PLAIN_SIGNS).split())
    return text if _WHOLE.fullmatch(text) or GENERAL.fullmatch(text) else f"<{text}>"


def _spelled(rows: Sequence[Sequence[str]]) -> str:
    return ";".join(f"j({','.join(map(_marked_index, row))})" for row in rows)


def _one_by_one(part: str) -> str:
    """A list of integrals with semicolons between them, and anything else as it is."""
    is_list = NAMED.search(part) and _SEPARATORS.fullmatch(NAMED.sub("", part))
    side_by_side = re.search(r"\x00[^,\n]*\x00", NAMED.sub("\x00", part))
    return ";".join(m[0] for m in NAMED.finditer(part)) if is_list and not side_by_side else part


def _closing(text: str, start: int) -> int | None:
    """The place of the bracket that closes the one at `start`, unless they nest too deeply."""
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        if not (depth := depth + (1 if bracket[0] in "([{" else -1)):
            return bracket.start()
        if depth > _DEEPEST:
            break
    return None


def _inside(text: str) -> str | None:
    """What stands between brackets that enclose the whole text."""
    return text[1:-1] if text[:1] in "([{" and _closing(text, 0) == len(text) - 1 else None


def _rows(text: str, field: FunctionField) -> list[list[str]] | None:
    """The index vectors in a list without names, or None if the text is no such list."""
    text = text.strip()
    if (inner := _inside(text)) is not None:
        return _rows(" ".join(inner.split()), field)
    items = split_list(text)
    if "\n" in text:
        pieces = [line.strip(" \t\r,") for line in text.splitlines() if line.strip()]
    elif all("," in (_inside(item) or "") for item in items):
        pieces = items
    else:
        if len(items) == 1 and not re.search(r"[-+*/^(]\s|\s[*/^)]", text):
            items = text.split()
        return [items] if all(is_index(item, field) for item in items) else None
    found = [_rows(piece, field) for piece in pieces]
    return [row for own in found for row in own or ()] if all(found) else None


def _marked_calls(text: str, field: FunctionField) -> str:
    pieces, end = [], 0
    for call in _CALL.finditer(text):
        if call.start() < end:
            continue
        plain = NAMED.match(text, call.start())
        if plain and normal_name(plain["family"] or "") not in _REGULATORS & {*field.parameters}:
            continue
        if (close := _closing(text, call.end() - 1)) is None or _DEFINED.match(text, close + 1):
            continue
        arguments = split_list(text[call.end() : close])
        # With one argument it might be a product, as in Nc (1 + eps).
        is_tadpole = call[0][:-1] in _TADPOLE_HEADS and call[1] not in field.symbols
        if (len(arguments) > 1 or is_tadpole) and (new := _marked_arguments(arguments, field)):
            pieces += [text[end : call.end()], new]
            end = close
    return "".join(pieces) + text[end:]


def _marked_arguments(arguments: list[str], field: FunctionField) -> str | None:
    """None unless they are indices, after the name of a family or not."""
    first = arguments[0] if len(arguments) > 1 else ""
    if len(arguments) == 2 and arguments[1][:1] == "{" and (inner := _inside(arguments[1])):
        front, indices, back = f"{first},{{", split_list(inner), "}"
    elif re.fullmatch(rf'{NAME}|"\w+"', first) and normal_name(first) not in field.parameters:
        front, indices, back = f"{first},", arguments[1:], ""
    else:
        front, indices, back = "", arguments, ""
    written = list(map(_marked_index, indices))
    if not all(_EXPRESSION.fullmatch(each.strip("<>")) for each in written):
        return None
    if any(re.search(r"\w\s+[0-9]", each) for each in written):
        return None
    return front + ",".join(written) + back
