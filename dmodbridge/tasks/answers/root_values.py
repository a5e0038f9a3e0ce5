"""The values that `evaluate` gave the square roots, for its notes and its JSON."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.radicals import spelled_root
from dmodbridge.formats.documents import Document, brief
from dmodbridge.numerics.decimals import Disc
from dmodbridge.numerics.proven.sheets import approximately
from dmodbridge.numerics.root_sheets import SignedRoot


@dataclass(frozen=True)
class RootValue:
    """A root at the ends of a path. Without a path there is no `start`."""

    name: str
    radicand: RationalFunction
    start: SignedRoot | None
    end: SignedRoot | None
    """None where the path leaves it open, as at infinity."""

    def facts(self, digits: int) -> dict[str, Any]:
        """The name, and at each end the value as a ball and its ratio to the principal value."""
        found: dict[str, Any] = {"name": self.name}
        with working_precision(4 * digits + 128):
            for key, root in (("start", self.start), ("end", self.end)):
                found |= {key: root.ball(), f"{key}_sign": root.sign} if root else {}
        return found

    def note(self) -> str:
        title = f"{self.name} = {brief(spelled_root(self.radicand), 120)}"
        if self.start is None:
            return f"{title} is {_spelled(self.end)}"
        return f"{title} starts at {_spelled(self.start)}" + (
            f", and ends at {_spelled(self.end)}" if self.end else ""
        )


def _spelled(root: SignedRoot | None) -> str:
    assert root is not None
    with working_precision(64):
        number = approximately(root.ball()).removeprefix("0+")
    number = number[1:] if number.startswith("0-") else number
    return f"{number} ({'minus ' * (root.sign < 0)}the principal value)"


def root_value_entries(roots: Sequence[RootValue], digits: int) -> Document:
    """The key `root_values`, if there are roots."""

    def plain(key: str, value: Any) -> Any:
        return vars(Disc.around(value, digits)) if key in ("start", "end") else value

    found = [{k: plain(k, v) for k, v in root.facts(digits).items()} for root in roots]
    return {"root_values": found} if found else {}
