"""Lists of integrals as Kira, FIRE, LiteRed, AMFlow, FeynCalc, Reduze and FORM write them.

For one family, a list that uses two names is refused, and so is a name other than that of the
family in Kira's or AMFlow's file.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.values import whole_number

Indices = tuple[int, ...]
MAX_INDEX = 100

GENERAL = re.compile(r"<[^<>|,;]+>")
"""An index that is no whole number, as `general_indices.marked` writes it."""
_INDEX = rf"(?:[-+]?\s*[0-9]+|{GENERAL.pattern})"
_INDICES = rf"\s*{_INDEX}(?:\s*,\s*{_INDEX})*\s*"
_WORD = r"[^\W\d]\w*"
NAMED = re.compile(
    rf"""(?<!\w)(?![Ss]qrt\b)(?P<head>{_WORD})\s*[\[(]\s*(?:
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
BARE = re.compile(r"[-+0-9, \t;\r\n]*")
_SUM_NAME = re.compile(r"(?:^|(?<=;))[^;=]*=")
_LISTED = re.compile(rf"[\[({{]({_INDICES})[\])}}]|{NAMED.pattern}", re.VERBOSE)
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

    def for_integral(self, indices: Sequence[int]) -> IntegralName:
        """The name in this style for an integral that knows its family, and else this name."""
        if (family := getattr(indices, "family", self.word)) == self.word:
            return self
        if self.label:
            return replace(self, label=self.label.replace(self.word, family))
        return replace(self, head=family)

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
    try:
        indices = tuple(map(int, text.split(",")))
    except ValueError:
        if general := GENERAL.search(text):
            raise InputError(
                f"the index {general[0][1:-1][:60]} is not written as a whole number, and only "
                "--integrals of `evaluate` takes such indices"
            ) from None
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


@lru_cache(maxsize=4)
def names_of_integrals(text: str) -> tuple[IntegralName, ...]:
    """The different names of the integrals in a list, or in sums."""
    if BARE.fullmatch(text):
        return ()
    text = _with_heads(_SUM_NAME.sub("", text) if "=" in text else text)
    parts = {
        (*match.group("head", "label", "family"), not match["listed"], not match["counts"]): match
        for match in NAMED.finditer(text)
    }
    return tuple(map(IntegralName.of, parts.values()))


def name_in(text: str) -> IntegralName | None:
    """The name of the integrals in a list or a sum. Raises `InputError` if there are several.

    >>> name_in('{GLI["A", {2, 1}], A[1, 1]}').family
    'A'
    """
    names = names_of_integrals(text)
    require_one(name.word for name in names)
    return next(iter(names), None)


def require_one(families: Iterable[str]) -> None:
    """Raises `InputError` unless all these names are the same."""
    if len(distinct := list(dict.fromkeys(families))) > 1:
        shown = ", ".join(name[:40] for name in distinct[:8]) + ", …" * (len(distinct) > 8)
        raise InputError(
            f"the integrals have different names ({shown}), but the problem is one family; "
            "give each family its own list, or put them all into [feynman.families]"
        )


def parse_integrals(text: str) -> list[Indices]:
    """Index vectors, between semicolons, on lines or in brackets, with a name in front or not.

    >>> parse_integrals("1,2,-1; 0 1 1"), parse_integrals("{G[1, {1,2}], {1, {2,0}}}  # two")
    ([(1, 2, -1), (0, 1, 1)], [(1, 2), (2, 0)])
    """
    found = named_integrals(text)
    require_one(word for word, _ in found if word)
    return [indices for _, indices in found]


@lru_cache(maxsize=2)
def named_integrals(text: str) -> Sequence[tuple[str, Indices]]:
    """The same, each with the word that names it or with none."""
    if BARE.fullmatch(text):
        with suppress(ValueError):
            items = filter(None, map(str.strip, re.split(r"[;\r\n]", text)))
            bare = [tuple(map(int, item.split("," if "," in item else None))) for item in items]
            if max(map(abs, set().union(*bare))) <= MAX_INDEX:
                return [("", indices) for indices in bare]
    bracketed: list[tuple[str, Indices]] = []

    def taken(match: re.Match[str]) -> str:
        if match[1]:
            bracketed.append(("", _indices(match[1])))
        else:
            word = (match["label"] or match["family"] or match["head"]).strip('"')
            bracketed.append((word, indices_in(match)))
        return _MARK

    marked = _LISTED.sub(taken, _with_heads(text.replace(_MARK, "?")))
    found, waiting = [], iter(bracketed)
    for item in re.split(r"[;\r\n]", marked):
        rest = item.replace(_MARK, " ").strip(" \t,[](){}")
        spaced = rest if "," in rest else ",".join(rest.split())
        if rest and (_MARK in item or not re.fullmatch(_INDICES, spaced)):
            shown = " ".join(item.replace(_MARK, "[…]").split())[:60]
            raise InputError(f"expected indices such as 1,2,-1, but found {shown!r}")
        found += (
            [("", _indices(spaced))] if rest else [next(waiting) for _ in range(item.count(_MARK))]
        )
    if not found:
        raise InputError("no integral is named")
    return found


def spelled_list(integrals: Sequence[Indices], name: IntegralName | None = None) -> str:
    """Text that `parse_integrals` and `name_in` read back. A named integral has its own line."""
    if name is None:
        return ";".join(",".join(map(str, indices)) for indices in integrals)
    return "".join(f"{name.spelled(indices)}\n" for indices in integrals)
