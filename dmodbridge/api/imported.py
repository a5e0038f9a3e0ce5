"""What foreign files add to a request. It all becomes options and symbols, for the record."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.feynman.provenance import NUMERIC_IS_UNUSED, Provenance
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import NAMED, IntegralName
from dmodbridge.formats.names import declare
from dmodbridge.formats.point_tables import FAULT, PointTable, is_table, table_text
from dmodbridge.formats.syntax import names_in, normal_name
from dmodbridge.formats.values import place_text, split_list
from dmodbridge.solving.requests import Request
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.integral_lists import (
    AND_SO_ON,
    CHOICES,
    INTEGRALS,
    MASTERS,
    listed_names,
    partial_list,
)
from dmodbridge.tasks.options.point_rows import as_table
from dmodbridge.tasks.options.sums import new_symbols

_PLACES = ("set", "change", "to", "start", "via", "at", "on", "near")
_OWN_BASIS = (BASIS.name, "start", "weight")


def with_scale_if_named(family: AnyFamily, keywords: dict[str, Any]) -> AnyFamily:
    """The invariant that Kira sets to 1 is a symbol like the others, if an option names it."""
    if family.provenance is None or family.provenance.scale is None:
        return family
    scale, unscaled = cast(tuple[str, AnyFamily], family.provenance.scale)
    with located("--to"):
        # A file of points is read now, since its header may name the invariant.
        if table := as_table(keywords.get("to"), unscaled.field):
            keywords["to"] = table
    for value in (keywords.get(name) for name in _PLACES):
        # A value that cannot be read gets its error later, with its flag.
        with suppress(InputError):
            if scale in names_in(place_text(value, unscaled.field)):
                return unscaled
    return family


def completed(request: Request, tasks: Collection[str]) -> Request:
    """With what the family's file says and the options leave open."""
    family = request.problem
    if not isinstance(family, AnyFamily) or (provenance := family.provenance) is None:
        return request
    options, notes = dict(request.options), list(family.reading_notes)
    for option, name in listed_names(options).items() if provenance.name else ():
        with located(option.flag):
            _require_own(name, provenance)
    masters = str(options.get(MASTERS.name, "auto"))
    if provenance.completes_masters and masters not in CHOICES and not partial_list(masters)[1]:
        options[MASTERS.name] = f"{masters}\n{AND_SO_ON}"
    evaluates = "evaluate" in tasks and not options.keys() & {"start", "weight"}
    is_open = not options.keys() & {INTEGRALS.name, *_OWN_BASIS}
    if provenance.integrals and is_open and (evaluates or {"reduce", "solve"} & {*tasks}):
        options[INTEGRALS.name] = provenance.integrals
        notes.append("the integrals are those of SolveIntegrals; --integrals names others")
    if evaluates and (filled := _filled_points(request, provenance)):
        options["to"], taken = filled
        notes = [note for note in notes if note != NUMERIC_IS_UNUSED]
        notes.append(f'from AMFlowInfo["Numeric"]: {taken}')
    if evaluates and provenance.integrals and not options.keys() >= {"digits", "order"}:
        notes.append("the script's precision and order are not used; see --digits and --order")
    problem = replace(family, reading_notes=tuple(notes))
    return _with_scale_in_weights(
        replace(request, problem=problem, options=options), provenance, problem.reading_notes
    )


def _require_own(name: IntegralName | None, provenance: Provenance) -> None:
    if name is None or provenance.name is None or name.word == (own := provenance.name.word):
        return
    if name.word in provenance.siblings:
        raise InputError(
            f"the integrals are of the family {name.word}, but the family here is {own}; "
            f"use --family {name.word}"
        )
    if name.family:
        raise InputError(f"the integrals are named {name.word[:60]}, but the family is {own}")


def _filled_points(request: Request, provenance: Provenance) -> tuple[str, str] | None:
    """`--to` with the file's values for the invariants that it leaves out, and those values."""

    def named(text: str) -> set[str]:
        return {normal_name(item.partition("=")[0].strip()) for item in split_list(text)}

    text = str(request.options.get("to", ""))
    free = {*request.problem.field.symbols} - named(request.assignments)
    if is_table(text):
        names, rows = PointTable.of(text)
        more = {n: str(value) for n, value in provenance.point if n in free - {*names}}
        cells = (
            [*row.split("\t"), *(() if row.startswith(FAULT) else more.values())] for row in rows
        )
        listed = ", ".join(f"{name}={value}" for name, value in more.items())
        return (table_text([*names, *more], cells), listed) if more else None
    if text.strip() and "=" not in text:
        return None
    points, taken = [], dict[str, None]()
    for point in [part for part in text.split(";") if part.strip()] or [""]:
        added = [
            f"{name}={value}" for name, value in provenance.point if name in free - named(point)
        ]
        points.append(",".join([*split_list(point), *added]))
        taken |= dict.fromkeys(added)
    return (";".join(points), ", ".join(taken)) if taken else None


def _with_scale_in_weights(
    request: Request, provenance: Provenance, notes: tuple[str, ...]
) -> Request:
    """Sums may name the invariant that is 1."""
    lists = (str(request.options.get(option.name, "")) for option in (INTEGRALS, MASTERS, BASIS))
    if provenance.scale is None or provenance.scale[0] not in names_in(
        NAMED.sub("", " ".join(lists))
    ):
        return request
    scale, unscaled = provenance.scale
    problem = replace(unscaled, reading_notes=notes)
    assignments = ",".join([*split_list(request.assignments), f"{scale}=1"])
    return replace(request, problem=problem, assignments=assignments)


def with_symbols_of_weights(request: Request) -> Request:
    """The names that only the weights of `--integrals` have become parameters of the family."""
    family, text = request.problem, str(request.options.get(INTEGRALS.name, ""))
    if not isinstance(family, AnyFamily):
        return request
    with located(INTEGRALS.flag):
        if not (names := new_symbols(family, text)):
            return request
        wider = declare(family.field.variables, (*family.field.parameters, *names))
    note = f"the weights have symbols that the problem does not declare: {', '.join(names)}"
    family = replace(family.in_field(wider, {}), reading_notes=(*family.reading_notes, note))
    return replace(request, problem=family)
