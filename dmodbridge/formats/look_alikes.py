"""Symbols that Mathematica tells apart, though elsewhere we take them for one."""

from __future__ import annotations

import re

from dmodbridge.algebra.notation import GREEK_NAMES
from dmodbridge.errors import InputError
from dmodbridge.formats.syntax import NAME, distinct_words, normal_name

# Mathematica's name, its plain letter and its curly one.
_PAIRS = (
    ("Epsilon", "ϵ", "ε"),
    ("Phi", "ϕ", "φ"),
    ("Theta", "θ", "ϑ"),
    ("Kappa", "κ", "ϰ"),
    ("Rho", "ρ", "ϱ"),
    ("Pi", "π", "ϖ"),
)


def with_escapes_read(text: str) -> str:
    """With the letters that are written by their code, such as \\:03b5."""

    def letter(match: re.Match[str]) -> str:
        character = chr(int(match[1], 16))
        return character if character.isalpha() else match[0]

    return re.sub(r"\\:([0-9a-fA-F]{4})", letter, text)


def with_curly_letters_apart(text: str, whole: str) -> str:
    """A curly letter goes by its name, such as CurlyPhi, if the plain one is in `whole` too.

    We write ε as \\[Epsilon] and φ as \\[Phi], so in a file that was edited by hand those are one.
    """
    for name, plain, curly in _PAIRS:
        named, is_named = f"\\[Curly{name}]", f"\\[{name}]" in whole
        if plain in whole or (is_named and curly not in GREEK_NAMES):
            text = text.replace(curly, f"Curly{name}")
        if plain in whole or is_named:
            text = text.replace(named, f"Curly{name}")
        elif curly in whole or name == "Epsilon":
            text = text.replace(named, curly)
    return text


def require_distinct(text: str) -> None:
    """Refuses two symbols for which we would have one name."""
    spellings = set[tuple[str, str]]()
    if not text.isascii():
        spellings |= {(normal_name(n), n) for n in re.findall(NAME, distinct_words(text))}
    if "Subscript[" in text:
        below = set(re.findall(r"Subscript\[\s*([\w$]+)\s*,\s*([0-9]+)\s*\]", text))
        indexed = set(re.findall(r"(?<![\w$])([a-zα-ω]\w*)\[\s*([0-9]+)\s*\]", text))
        spellings |= {(f"{a}_{n}", f"Subscript[{a}, {n}]") for a, n in below}
        spellings |= {(f"{a}_{n}", f"{a}[{n}]") for a, n in indexed}
    first: dict[str, str] = {}
    for name, spelling in sorted(spellings):
        if first.setdefault(name, spelling) != spelling:
            raise InputError(
                f"{first[name][:40]} and {spelling[:40]} are two symbols in Mathematica, but both "
                f"would be {name[:40]} here; rename one"
            )
