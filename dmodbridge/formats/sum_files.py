"""Lists of sums of integrals, as FORM, Mathematica, FeynCalc and Kira write them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

from dmodbridge.errors import InputError
from dmodbridge.formats.documents import brief
from dmodbridge.formats.integral_names import BARE, GENERAL, NAMED, without_comments
from dmodbridge.formats.values import split_list

_KIRA_TERM = re.compile(rf"{NAMED.pattern}(?P<weight>\s*\*[^;,]*)?", re.VERBOSE)
_FORM_LOG = re.compile(
    r"(?m)^T?FORM [0-9].*Run: .*"
    r"|^ *[0-9.]+ sec (?:\+ [0-9.]+ sec: [0-9.]+ sec )?out of [0-9.]+ sec *$"
    r"|^W?Time *=.*Generated terms.*\n.*Terms in output.*\n.*Bytes used.*"
    r"|^ *\.(?:sort|end|store)\b.*"
)
FORM_COMMAND = re.compile(r"(?im)^[ \t]*#(?:include|do|call|if|ifdef|ifndef|define)\b")
_FORM_COMMENTS = re.compile(r"(\A|;[ \t]*\n)(?:\s*\n)?(?:\*.*\n(?:\s*\n)?)+")
_FORM_SETUP = re.compile(
    r"(?i)(?:(?:auto(?:declare)?\s+)?(?:symbols?|c?functions?|cf|vectors?)|polyratfun|print|format"
    r"|brackets?|on|off)(?:\s[\w\s,+-]*(?:\[[^]]*\][\w\s,]*)*)?"
)
_NAME_OF_SUM = re.compile(
    r"(?:(?i:local|global|l|g)\s+)?([^\W\d]\w*(?:[\[(][\w\s,+-]{1,60}[\])])?|\[\w[\w.]*\])\s*(?::?=|->)(?!=)"
)
_MOMENTUM = r"\s*Momentum\[([^\[\],]*)(?:,\s*D\s*)?\]\s*"
_PAIR = re.compile(rf"\bPair\[{_MOMENTUM},{_MOMENTUM}\]")
_PRODUCT = re.compile(
    r"\b(?:SPD?|spd?|ScalarProduct|Dot)[\[(](?![-\d\s,]*[\])])([^\[\](),]*)(?:,([^\[\](),]*))?[\])]"
)
_QUOTIENT = re.compile(r"\b(?i:rat|prf|den|num)[\[(]")
_BRACKET = re.compile(r"[][()]")
_SIGNS_OF_A_SUM = re.compile(r"[*/^=]|[\])]\s*[-+]|(?:^|[,;])\s*[-+]\s*[^\W\d]|->|\b[Ss]qrt\b")


def is_sum(text: str) -> bool:
    """Whether the integrals in the text have weights, signs or general indices."""
    if BARE.fullmatch(text):
        return False
    text = without_comments(text)
    return bool(_SIGNS_OF_A_SUM.search(text) or GENERAL.search(text))


@lru_cache(maxsize=2)
def sums_in(text: str) -> Sequence[str]:
    """The items between semicolons or commas. They may be in one pair of brackets."""
    text = without_comments(text).strip()
    if text[:1] + text[-1:] in ("{}", "[]") and len(split_list(text)) == 1:
        text = text[1:-1]
    return [item for part in text.split(";") for item in split_list(part)]


def named(item: str) -> tuple[str, str]:
    """The name of a sum, or nothing, and its terms.

    >>> named("Local amp = 2*A(1,1)"), named("amp[2] -> A[1,0]")
    (('amp', ' 2*A(1,1)'), ('amp[2]', ' A[1,0]'))
    """
    if match := _NAME_OF_SUM.match(item):
        name = "".join(match[1].split())
        return name.strip("[]") if name[0] == "[" else name, item[match.end() :]
    return "", item


def plain_sums(items: Iterable[str]) -> str:
    """The sums as one text in our own syntax, with semicolons between them."""
    found = []
    for name, terms in map(named, items):
        body = terms.strip()
        parts = sums_in(body) if name and body[:1] == "{" else [body]
        names = [f"{name}[{k + 1}]" for k in range(len(parts))] if body[:1] == "{" else [name]
        found += [
            f"{n} = " * bool(name) + _plain(part) for n, part in zip(names, parts, strict=False)
        ]
    return ";".join(found)


def _plain(text: str) -> str:
    """Without the functions by which programs write scalar products and quotients."""
    text = _PAIR.sub(r"((\1)*(\2))", text)
    text = _PRODUCT.sub(lambda m: f"(({m[1]})*({m[2] or m[1]}))", text)
    text = re.sub(r"\(\(\s*(\w+)\s*\)\*\(\s*(\w+)\s*\)\)", r"(\1.\2)", text)
    while _QUOTIENT.search(text):
        text = _without_quotients(text)
    # In FORM, [s+t] is a name for what it holds.
    return re.sub(r"(?<![\w\]])(?<!\w )\[([^\[\]{},]*)\]", r"(\1)", text)


def _without_quotients(text: str) -> str:
    """The outermost calls of rat, den and num as plain arithmetic."""
    pieces, end = [], 0
    while call := _QUOTIENT.search(text, end):
        depth = 1
        for bracket in _BRACKET.finditer(text, call.end()):
            if not (depth := depth + (1 if bracket[0] in "([" else -1)):
                break
        arguments = (
            [f"({item})" for item in split_list(text[call.end() : bracket.start()])]
            if not depth
            else []
        )
        head = call[0][:-1].lower()
        if len(arguments) != (2 if head in ("rat", "prf") else 1):
            shown = brief(text[call.start() : call.start() + 80])
            raise InputError(f"expected rat(a, b), num(a) or den(b), but found {shown!r}")
        pieces += [text[end : call.start()], "(", "1/" * (head == "den"), "/".join(arguments), ")"]
        end = bracket.end()
    return "".join(pieces) + text[end:]


def without_log(text: str) -> str:
    """A file without FORM's statistics, and with the lines joined that a backslash has broken."""
    text = re.sub(r"\\\r?\n[ \t]*", "", text.replace("\r\n", "\n"))
    if "sec" in text or "\n." in text or "Run:" in text:
        text = _FORM_LOG.sub("", text)
    return _FORM_COMMENTS.sub(r"\1", text) if ";" in text else text


def sums_in_file(text: str) -> Sequence[str]:
    """Kira has a term on each line, and a blank line after each sum. Other files have a list.

    >>> sums_in_file("A[1,0]*(1)\\n\\nA[2,1]*(s)\\nA[1,0]*(1/s)")
    ['A[1,0]*(1)', 'A[2,1]*(s) + A[1,0]*(1/s)']
    """
    if command := FORM_COMMAND.search(text):
        raise InputError(
            f"{command[0].strip()} is not followed; give the expression that FORM prints"
        )
    # A line that holds only a comment is no blank line.
    text = without_comments(re.sub(r"(?m)^[ \t]*#.*\n?", "", text)).strip()
    blocks = [[line.strip() for line in b.splitlines()] for b in re.split(r"\n\s*\n", text)]
    if not all(map(_is_kira_term, chain(*blocks))):
        is_ended = ";" in text
        text = ";".join(part for part in text.split(";") if not _is_form_setup(part.strip()))
        return sums_in(text if is_ended or text[:1] in "{[" else _with_separators(text))
    for lines in blocks:
        if len(lines) > 1 and not all("*" in line for line in lines):
            raise InputError(
                f"the lines from {lines[0][:60]} on may be one sum or several: give each term of a "
                "sum its weight, as in A[1,0]*(1), and put a blank line between two sums"
            )
    return [" + ".join(lines) for lines in blocks]


def _is_form_setup(statement: str) -> bool:
    return bool(_FORM_SETUP.fullmatch(statement)) and not NAMED.search(statement)


def _is_kira_term(line: str) -> bool:
    return (
        bool(_KIRA_TERM.fullmatch(line))
        and len(NAMED.findall(line)) == 1
        and line[-1] not in "+-*/"
    )


def _with_separators(text: str) -> str:
    """A line ends a sum, unless it ends in an operator or inside brackets, or the next goes on."""
    lines, pieces, depth, last = list(filter(None, map(str.strip, text.splitlines()))), [], 0, ""
    # Dashes alone may be those of a list, but FORM begins lines with either sign.
    has_signs = any(line[0] == "+" for line in lines) or bool(lines and named(lines[0])[0])
    for line in lines:
        is_new = depth <= 0 and last not in "+-*/^,=." and line[0] not in "*/^" + "+-" * has_signs
        if is_new and line[0] == "-":
            raise InputError(
                f"the line {line[:60]!r} may begin a sum or go on with one: put ; between sums, "
                "and no dash before the items of a list"
            )
        pieces += [";" if is_new else " ", line]
        depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
        last = line[-1]
    return "".join(pieces)


def is_foreign(text: str) -> bool:
    """Whether sums need `plain_sums` before they can be read."""
    return "=" in text or "->" in text or any(p.search(text) for p in (_PAIR, _PRODUCT, _QUOTIENT))
