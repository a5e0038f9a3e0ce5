"""Lists of integrals as Kira, FIRE, LiteRed, AMFlow, FeynCalc, Reduze and FORM write them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.values import split_list, whole_number

Indices = tuple[int, ...]
MAX_INDEX = 100

_INDICES = r"\s*[-+]?\s*[0-9]+(?:\s*,\s*[-+]?\s*[0-9]+)*\s*"
_WORD = r"[^\W\d]\w*"
NAMED = re.compile(
    rf"""(?<!\w)(?P<head>{_WORD})\s*[\[(]\s*(?:
        (?P<label>\w+|"\w+")\s*,(?P<counts>(?:\s*[0-9]+\s*,){{4}})?\s*\{{(?P<listed>{_INDICES})\}}\s*
        |(?:(?P<family>{_WORD}|"\w+")\s*,)?(?P<indices>{_INDICES})
    )[\])]""",
    re.VERBOSE,
)
"""One integral: top[1,1], j(1,1), j[top,1,1], G[1,{1,1}] or INT["top",2,3,2,0,{1,1}]."""
_FIRE = re.compile(rf"\{{\s*([0-9]+)\s*,\s*(\{{{_INDICES}\}})\s*\}}")
REDUZE_LINE = re.compile(
    rf"(?m)(?:^|(?<=;))[ \t]*({_WORD})((?:[ \t]+[0-9]+){{4}})((?:[ \t]+-?[0-9]+)+)[ \t]*(?=;|$)"
)
_KIRA_TERM = re.compile(rf"{NAMED.pattern}(?P<weight>\s*\*[^;,]*)?", re.VERBOSE)
_BRACKETED = re.compile(rf"[\[({{]({_INDICES})[\])}}]")
_COMMENT = re.compile(r"(?s:\(\*.*?\*\))|#.*")
# These heads stand for the integrals of any family.
_COMMON_HEADS = ("j", "J", "G", "F", "I", "INT", "Int", "int")
_MARK = "\x00"


@dataclass(frozen=True)
class IntegralName:
    """All that is written of an integral but its indices."""

    head: str
    label: str = ""
    """The first argument, if it names or numbers the family. It may be in quotes."""
    has_list: bool = False
    has_counts: bool = False
    """Whether Reduze's four numbers come before the indices."""

    @classmethod
    def of(cls, match: re.Match[str]) -> IntegralName:
        """The name in a match of `NAMED`."""
        label = match["label"] or match["family"] or ""
        return cls(match["head"], label, bool(match["listed"]), bool(match["counts"]))

    @property
    def word(self) -> str:
        """What tells this name from another: the label, or else the head."""
        return self.label.strip('"') or self.head

    @property
    def family(self) -> str | None:
        """None for a common head such as j, and for FIRE's number of a problem."""
        is_common = self.word.isdigit() or (not self.label and self.head in _COMMON_HEADS)
        return None if is_common else self.word

    def arguments(self, indices: Indices) -> str:
        """What stands between its brackets."""
        listed = ", ".join(map(str, indices))
        counts = map(str, _reduze_counts(indices) if self.has_counts else ())
        last = f"{{{listed}}}" if self.has_list else listed
        return ", ".join(filter(None, (self.label, *counts, last)))

    def spelled(self, indices: Indices) -> str:
        return f"{self.head}[{self.arguments(indices)}]"


def _reduze_counts(indices: Indices) -> Indices:
    """The number of lines, the sector, and the sums of the positive and the negative indices."""
    lines = [j for j, index in enumerate(indices) if index > 0]
    above = sum(indices[j] for j in lines)
    return len(lines), sum(1 << j for j in lines), above, above - sum(indices)


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text)


def _indices(text: str) -> Indices:
    indices = tuple(whole_number(re.sub(r"[\s+]", "", item)) for item in text.split(","))
    caps.enforce("the size of an index", max(map(abs, indices)), MAX_INDEX)
    return indices


def indices_in(match: re.Match[str]) -> Indices:
    """The indices in a match of `NAMED`."""
    indices = _indices(match["listed"] or match["indices"])
    if match["counts"]:
        counts = _reduze_counts(indices)
        if tuple(map(whole_number, match["counts"].split(",")[:4])) != counts:
            raise InputError(
                f"{' '.join(match[0].split())[:80]}: with these indices, the four numbers before "
                f"them must be {' '.join(map(str, counts))}"
            )
    return indices


def _with_heads(text: str) -> str:
    """Without comments, and with FIRE's pairs and Reduze's lines as those programs export them."""
    text = _FIRE.sub(r"G[\1,\2]", without_comments(text).replace("−", "-"))
    return REDUZE_LINE.sub(
        lambda m: f'INT["{m[1]}",{",".join(m[2].split())},{{{",".join(m[3].split())}}}]', text
    )


def name_in(text: str) -> IntegralName | None:
    """The name of the integrals in a list or a sum. Raises `InputError` if there are several.

    >>> name_in('{GLI["A", {2, 1}], A[1, 1]}').family
    'A'
    """
    names = dict.fromkeys(map(IntegralName.of, NAMED.finditer(_with_heads(text))))
    require_one(name.word for name in names)
    return next(iter(names), None)


def require_one(families: Iterable[str]) -> None:
    """Raises `InputError` unless all these names are the same."""
    if len(distinct := list(dict.fromkeys(families))) > 1:
        shown = ", ".join(name[:40] for name in distinct[:8]) + ", …" * (len(distinct) > 8)
        raise InputError(
            f"the integrals have different names ({shown}), but one command works in one family; "
            "give each family its own list"
        )


def parse_integrals(text: str) -> list[Indices]:
    """Index vectors, between semicolons, on lines or in brackets, with a name in front or not.

    >>> parse_integrals("1,2,-1; 0 1 1"), parse_integrals("{G[1, {1,2}], {1, {2,0}}}  # two")
    ([(1, 2, -1), (0, 1, 1)], [(1, 2), (2, 0)])
    """
    bracketed: list[Indices] = []
    names: dict[str, None] = {}

    def taken(match: re.Match[str]) -> str:
        if match.re is NAMED:
            names[(match["label"] or match["family"] or match["head"]).strip('"')] = None
            if match["counts"]:
                indices_in(match)
            return f"[{match['listed'] or match['indices']}]"
        bracketed.append(_indices(match[1]))
        return _MARK

    marked = _BRACKETED.sub(taken, NAMED.sub(taken, _with_heads(text.replace(_MARK, "?"))))
    require_one(names)
    found, waiting = [], iter(bracketed)
    for item in re.split(r"[;\r\n]", marked):
        rest = item.replace(_MARK, " ").strip(" \t,[](){}")
        spaced = rest if "," in rest else ",".join(rest.split())
        if rest and (_MARK in item or not re.fullmatch(_INDICES, spaced)):
            shown = " ".join(item.replace(_MARK, "[…]").split())[:60]
            raise InputError(f"expected indices such as 1,2,-1, but found {shown!r}")
        found += [_indices(spaced)] if rest else [next(waiting) for _ in range(item.count(_MARK))]
    if not found:
        raise InputError("no integral is named")
    return found


def is_sum(text: str) -> bool:
    """Whether the integrals in the text have weights or signs."""
    signs = r"[*/^]|[\])]\s*[-+]|(?:^|[,;])\s*[-+]\s*[^\W\d]"
    return bool(re.search(signs, without_comments(text)))


def sums_in(text: str) -> list[str]:
    """The items between semicolons or commas. They may be in one pair of brackets."""
    text = without_comments(text).strip()
    if text[:1] + text[-1:] in ("{}", "[]") and len(split_list(text)) == 1:
        text = text[1:-1]
    return [item for part in text.split(";") for item in split_list(part)]


def sums_in_file(text: str) -> list[str]:
    """Kira has a term on each line, and a blank line after each sum. Other files have a list.

    >>> sums_in_file("A[1,0]*(1)\\n\\nA[2,1]*(s)\\nA[1,0]*(1/s)")
    ['A[1,0]*(1)', 'A[2,1]*(s) + A[1,0]*(1/s)']
    """
    # A line that holds only a comment is no blank line.
    text = without_comments(re.sub(r"(?m)^[ \t]*#.*\n?", "", text)).strip()
    blocks = [[line.strip() for line in b.splitlines()] for b in re.split(r"\n\s*\n", text)]
    terms = [[_KIRA_TERM.fullmatch(line) for line in block] for block in blocks]
    if not all(term and len(NAMED.findall(term[0])) == 1 for block in terms for term in block):
        return sums_in(text if ";" in text or text[:1] in "{[" else _with_separators(text))
    for block, lines in zip(terms, blocks, strict=True):
        if len(block) > 1 and not all(term and term["weight"] for term in block):
            raise InputError(
                f"the lines from {lines[0][:60]} on may be one sum or several: give each term of a "
                "sum its weight, as in A[1,0]*(1), and put a blank line between two sums"
            )
    return [" + ".join(lines) for lines in blocks]


def _with_separators(text: str) -> str:
    """A line ends a sum, unless it ends in an operator or inside brackets."""
    joined, depth = "", 0
    for line in filter(None, map(str.strip, text.splitlines())):
        is_new = depth <= 0 and joined[-1:] not in "+-*/^,"
        if is_new and line[0] in "+-":
            raise InputError(
                f"the line {line[:60]!r} may begin a sum or go on with one: put ; between sums, "
                "and no dash before the items of a list"
            )
        joined += f"{';' if is_new else ' '}{line}"
        depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
    return joined


def spelled_list(integrals: Sequence[Indices], name: IntegralName | None = None) -> str:
    """Text that `parse_integrals` and `name_in` read back. A named integral has its own line."""
    if name is None:
        return ";".join(",".join(map(str, indices)) for indices in integrals)
    return "".join(f"{name.spelled(indices)}\n" for indices in integrals)
