"""What every answer about a family says of the way in which the family was understood."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dmodbridge.feynman.divergences import REGULATOR
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.remarks import i0_notes
from dmodbridge.tasks.options.flags import AnyOption


def _has_unnamed_regulator(family: FeynmanIntegral) -> bool:
    return str(family.regulator) == REGULATOR and REGULATOR in family.field.symbols


def family_notes(family: FeynmanIntegral, task: str, options: Sequence[AnyOption]) -> Iterator[str]:
    if family.has_integer_indices:
        try:
            yield from i0_notes(family)
        except MissingProductError:
            return
    elif task != "landau" and _has_unnamed_regulator(family):
        has_flag = any(option.name == "masters" for option in options)
        cure = "--masters auto" if has_flag else 'masters = "auto" in the file'
        yield (
            f"the family has no `masters`, so every index is 1 + {REGULATOR}, with a regulator "
            f"{REGULATOR}; for integer indices, as in Kira or FIRE, use {cure}"
        )
