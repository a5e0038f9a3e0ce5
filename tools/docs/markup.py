"""Writing Markdown that GitHub and the site read alike."""

import posixpath
import re
import unicodedata
from collections.abc import Iterable, Sequence

# How the source names a page of the manual, with an anchor or without.
MENTION = re.compile(r"(?<![\w/.-])docs/([\w/-]+\.(?:md|ipynb))(?:#([\w-]+))?")
_CODE = re.compile(r"(`[^`]+`)")
_SPECIAL = re.compile(r"[\\*$]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])")


def anchor_of(heading: str) -> str:
    """The anchor that GitHub gives to a heading with this text."""
    return "".join(
        sign.replace(" ", "-")
        for sign in heading.strip().lower()
        if sign in " -" or re.fullmatch("L.|M.|Nd|Nl|Pc", unicodedata.category(sign))
    )


def prose(text: str) -> str:
    """A docstring or help text for a page of the reference. Only backticks are markup in it."""
    pieces = _CODE.split(text)
    for place, piece in enumerate(pieces):
        if place % 2 == 0:
            escaped = _SPECIAL.sub(r"\\\g<0>", piece).replace(r"\$", "&#36;")
            pieces[place] = MENTION.sub(_link, re.sub(r"<(?=[A-Za-z/!?])", "&lt;", escaped))
        elif mention := MENTION.fullmatch(piece.strip("`")):
            pieces[place] = _link(mention)
    return "".join(pieces)


def _link(mention: re.Match[str]) -> str:
    target = posixpath.relpath(mention[0], "docs/reference")
    return f"[{target.removeprefix('../')}]({target})"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table, or nothing if there are no rows."""
    lines = [[" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows]
    whole = [head, ["---"] * len(head), *lines] if lines else []
    return "\n".join(f"| {' | '.join(cells)} |" for cells in whole)


def fenced(language: str, text: str) -> str:
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", text)))
    return f"{fence}{language}\n{text.strip(chr(10))}\n{fence}"


def in_words(items: Iterable[str]) -> str:
    """The items as "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
