"""The table `[feynman.families]` of a problem file."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.integral_sums import FamilyIndices
from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import (
    AnyFamily,
    Crossing,
    FamilySet,
    crossed,
    with_all_numerators,
)
from dmodbridge.feynman.kinematics import degrees
from dmodbridge.feynman.propagators import AUTO, FeynmanIntegral
from dmodbridge.feynman.readers.family_table import read_family, read_feynman, read_symmetries
from dmodbridge.formats import caps
from dmodbridge.formats.documents import brief
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import named_integrals
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.problem_file import Table, read_function
from dmodbridge.formats.syntax import NAME, normal_name

MAX_FAMILIES = 2_000
_SHARED = (
    "loops",
    "externals",
    "dimension",
    "i0",
    "symmetries",
    "masters",
    "kinematics",
    "families",
)
_OWN = ("propagators", "numerators", "cuts", "i0", "loops")


def read_any_family(document: Table, field: FunctionField) -> AnyFamily:
    """The table `[feynman]`, with one family or with several."""
    table = document.table("feynman")
    if "families" not in table.entries:
        return read_feynman(document, field)
    for key in table.entries.keys() & {"propagators", "numerators", "cuts"}:
        raise InputError(f"{table.place(key)}: with `families`, each family has its own {key}")
    table.allow_only(_SHARED)
    listed, members, crossings, notes = table.table("families"), {}, {}, []
    with located(listed.path):
        if not listed.entries:
            raise InputError("at least one family is needed")
        caps.enforce("the number of families", len(listed.entries), MAX_FAMILIES)

    def member(name: str, waiting: tuple[str, ...] = ()) -> FeynmanIntegral:
        if name not in members:
            own = _own_table(listed, name)
            if own.entries.keys() & {"of", "legs"}:
                own.allow_only(["of", "legs"])
                of = own.read("of", partial(_base, names=listed.entries, waiting=(*waiting, name)))
                base = member(of, (*waiting, name))
                crossings[name] = Crossing(of, _read_legs(own, base))
                family = crossed(base, crossings[name])
            else:
                own.allow_only(_OWN)
                family = replace(read_family(own, table, field), symmetries=True)
            with located(own.path):
                family.terms  # noqa: B018 - Missing scalar products show here.
                members[name], more = with_all_numerators(name, family)
            notes.extend(more)
        return members[name]

    families = FamilySet(
        tuple([(name, member(name)) for name in listed.entries]),
        tuple((name, crossings[name]) for name in listed.entries if name in crossings),
        symmetries=read_symmetries(table),
        reading_notes=tuple(notes),
    )
    if table.entries.get("masters", AUTO) == AUTO:
        return families
    return families.with_masters(table.read_list("masters", partial(_read_master, families)))


def _own_table(listed: Table, name: str) -> Table:
    if not re.fullmatch(rf"{NAME}(?::[0-9]+)?", name) or name != normal_name(name):
        raise InputError(
            f"{listed.place(name)}: a family's name is a letter, then letters or digits"
        )
    return listed.table(name)


def _base(value: Any, names: Collection[str], waiting: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in names:
        raise InputError(unknown_name("there is no family", brief(value), names))
    if value in waiting or len(waiting) > caps.NESTING:
        raise InputError(f"{value} is defined through itself; one family needs `propagators`")
    return value


def _read_legs(own: Table, base: FeynmanIntegral) -> tuple[tuple[str, RationalFunction], ...]:
    legs, momenta = own.table("legs"), FunctionField(base.externals)
    legs.allow_only(base.externals)

    def read_leg(value: Any) -> RationalFunction:
        if degrees(image := read_function(value, momenta)) != {1}:
            raise InputError("expected a sum of external momenta, such as -p1 - p2")
        return image

    found = {name: legs.read(name, read_leg) for name in legs.entries}
    images = (found.get(name, momenta(name)) for name in base.externals)
    if Matrix(momenta, ([q.diff(p) for p in base.externals] for q in images)).rank() < len(
        base.externals
    ):
        raise InputError(
            f"{legs.path}: two legs become the same; an exchange names both, as in "
            '{ p1 = "p2", p2 = "p1" }'
        )
    return tuple(found.items())


def _read_master(families: FamilySet, value: Any) -> FamilyIndices:
    if not isinstance(value, str) or len(found := named_integrals(value)) != 1:
        raise InputError('expected an integral with the name of its family, such as "top[1,1,0]"')
    return families.integral(*found[0])
