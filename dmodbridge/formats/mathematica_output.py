"""Whole results for Mathematica, under the user's own names.

A comment lists the names that had to change. The built-in names are those that the package
pygments-mathematica knows.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from dmodbridge.algebra.notation import GREEK_NAMES, MathematicaNotation, Notation, Symbols
from dmodbridge.formats.integral_names import IntegralName


class _UsersNames(MathematicaNotation):
    def __init__(self, integrals: IntegralName) -> None:
        self._integrals = integrals
        self.spelled: dict[str, str] = {}

    def symbol(self, name: str) -> str:
        if name not in self.spelled:
            self.spelled[name] = super().symbol(name)
        return self.spelled[name]

    def integral(self, field: Symbols, indices: Sequence[int]) -> str:
        name = self._integrals.for_integral(indices)
        label = self.symbol(name.label) if name.label.isidentifier() else name.label
        head = self.symbol(field.fresh_name(name.head))
        return replace(name, head=head, label=label).spelled(tuple(indices))


def commented(
    render: Callable[[Notation], str],
    name: IntegralName | None,
    remarks: Sequence[str] = (),
    spelled: Mapping[str, str] | None = None,
) -> str:
    """An expression below comments: the remarks, and the names that had to change.

    `spelled` has the names of any text in it that was written beforehand.
    """
    notation = _UsersNames(name or IntegralName("j"))
    text = render(notation)
    names = {**notation.spelled, **(spelled or {})}
    if renamed := [f"{old} is {new}" for old, new in names.items() if "$" in new]:
        cause = "Mathematica has a meaning of its own for some names, so "
        remarks = [*remarks, cause + ", ".join(renamed)]
    quiet = (in_ascii(remark).replace("(*", "( *").replace("*)", "* )") for remark in remarks)
    return "".join(f"(* {remark} *)\n" for remark in quiet) + text


def in_ascii(text: str) -> str:
    """The text on one line of ASCII. Other letters are spelled so that no two names become one."""

    def spelled(match: re.Match[str]) -> str:
        name = GREEK_NAMES.get(match[0]) or unicodedata.name(match[0], "?").lower()
        return f"<{name.replace(' ', '-')}>"

    return re.sub("[^ -~]", spelled, " ".join(text.split()))
