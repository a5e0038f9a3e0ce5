"""How a family shows itself, as text and in a notebook."""

from __future__ import annotations

from base64 import b64encode
from html import escape
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.squares import Squared


def _facts(family: FeynmanIntegral) -> dict[str, str]:
    kinematics = (f"{Squared(product)} = {value}" for product, value in family.kinematics)
    facts = {"loops": ", ".join(family.loops), "dimension": str(family.dimension)}
    return facts | ({"kinematics": ", ".join(kinematics)} if family.kinematics else {})


def _lines(family: FeynmanIntegral) -> dict[str, str]:
    """The text of each line, named by its place among the indices."""
    found = {}
    for place, line in enumerate((*family.propagators, *family.auxiliary)):
        role = " (numerator)" * (place not in family.denominators) + " (cut)" * (
            place in family.cuts
        )
        found[f"D{place + 1}"] = f"{Squared(line)}{role}"
    return found


def _rows(family: AnyFamily) -> dict[str, str]:
    members = members_of(family)
    lines = {
        f"{n} {key}".strip(): text for n, f in members.items() for key, text in _lines(f).items()
    }
    return lines | _facts(next(iter(members.values())))


def as_plain_text(family: AnyFamily) -> str:
    return "\n".join(f"{name}: {text}" for name, text in _rows(family).items())


def as_html(family: AnyFamily) -> str:
    """A table, and the picture of a `[graph]` if matplotlib is installed."""
    rows = "".join(
        f"<tr><th>{escape(name)}</th>"
        f'<td style="text-align:left"><code>{escape(text)}</code></td></tr>'
        for name, text in _rows(family).items()
    )
    return f"<div>{_picture(family)}<table>{rows}</table></div>"


def _picture(family: AnyFamily) -> str:
    if isinstance(family, FamilySet) or family.graph is None or not find_spec("matplotlib"):
        return ""
    from dmodbridge.feynman.drawing import draw_family

    with TemporaryDirectory() as folder:
        draw_family(family, [(1,) * len(family.propagators)], path := Path(folder, "graph.png"))
        data = b64encode(path.read_bytes()).decode("ascii")
    return f'<img alt="The graph of the family" width="260" src="data:image/png;base64,{data}">'
