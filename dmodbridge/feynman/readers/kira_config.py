"""The families in Kira's folder `config`.

A key outside `integralfamilies` or `kinematics` is not used, with a note. A key that is given twice
is refused. `magic_relations` has no effect, since relations from higher sectors are always looked
for. A family with several top sectors counts once for each, under names such as top:127, while its
integrals keep the name top.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import yaml  # type: ignore[import-untyped]

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import InputError, LimitError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, with_all_numerators
from dmodbridge.feynman.kinematics import degrees
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.provenance import Provenance
from dmodbridge.feynman.readers.drafts import Draft
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import IntegralName
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.problem_file import Table, convert_list
from dmodbridge.formats.syntax import NAME, normal_name
from dmodbridge.formats.text import read_text
from dmodbridge.formats.values import whole_number

T = TypeVar("T")
_SCALE = "symbol_to_replace_by_one"
_KINEMATICS = (
    "incoming_momenta",
    "outgoing_momenta",
    "momentum_conservation",
    "kinematic_invariants",
    "scalarproduct_rules",
    _SCALE,
)
_FAMILY = ("name", "loop_momenta", "propagators", "top_level_sectors", "cut_propagators")
_WITHOUT_EFFECT = {
    **dict.fromkeys(("permutation", "permutation_option"), "the choice of masters is ours"),
    "zero_sectors": "only scaleless sectors count as zero",
}


def read_kira(folder: Path, variables: Sequence[str] | None, choice: str | None) -> AnyFamily:
    """All families, or the one that `choice` names. That name may end in `:SECTOR`."""
    families, kinematics = folder / "integralfamilies.yaml", folder / "kinematics.yaml"
    name, _, sector = (choice or "").partition(":")
    (listed, outside), (given, more) = _content(families), _content(kinematics)
    with located(str(families)):
        tables, names = _chosen(listed, name.strip())
    with located(str(kinematics)):
        scale = _scale(_table(given))

    def members(table: Table, is_scaled: bool) -> Iterator[tuple[str, FeynmanIntegral]]:
        """The family once for each of its top sectors."""
        with located(str(families)):
            loops = _items(table, "loop_momenta", _text)
        with located(str(kinematics)):
            draft = _draft(_table(given), loops, scale if is_scaled else None)
        if scale and not is_scaled:
            draft.notes.append(f"symbol_to_replace_by_one is not used, since {scale} is named")
        with located(str(families)):
            draft.propagators = _items(table, "propagators", lambda item: _propagator(draft, item))
            tops = _top_sectors(table, draft, sector.strip())
            cuts = _optional(table, "cut_propagators", lambda item: whole_number(_text(item)))
        draft.notes += [*outside, *more, *_unused(folder, table)]
        siblings = tuple(other for other in names if other != table.path)
        draft.provenance = Provenance(IntegralName(table.path), siblings, completes_masters=True)
        for number, top in sorted(tops.items()):
            with located(f"{folder}, family {table.path}"):
                family = draft.family(variables, top, cuts)
            yield table.path + f":{number}" * (len(tops) > 1), family

    def problem(is_scaled: bool) -> AnyFamily:
        found = [member for table in tables for member in members(table, is_scaled)]
        with located(str(families)):
            return found[0][1] if len(found) == 1 else _as_one_set(found)

    if scale is None or scale in map(normal_name, variables or ()):
        return problem(False)
    scaled = problem(True)
    provenance = replace(scaled.provenance or Provenance(), scale=(scale, problem(False)))
    return replace(scaled, provenance=provenance)


def _as_one_set(found: Sequence[tuple[str, FeynmanIntegral]]) -> FamilySet:
    members, notes = [], []
    for name, family in found:
        if not re.fullmatch(NAME, word := name.partition(":")[0]):
            raise InputError(f"no list can name the family {word[:60]!r}; choose one with --family")
        whole, added = with_all_numerators(name, replace(family, reading_notes=(), provenance=None))
        members.append((name, whole))
        notes += [*family.reading_notes, *added]
    provenance = Provenance(completes_masters=True)
    return FamilySet(tuple(members), reading_notes=(*dict.fromkeys(notes),), provenance=provenance)


def _unused(folder: Path, family: Table) -> Iterator[str]:
    for key, consequence in _WITHOUT_EFFECT.items():
        if family.entries.get(key) not in (None, "", [], "false", "False"):
            yield f"{key} is not used: {consequence}"
    if any((place / "jobs.yaml").is_file() for place in (folder, folder.parent)):
        yield "jobs.yaml is not read: give its lists with --integrals and --masters"


class _Loader(yaml.BaseLoader):
    """Kira takes the first of two equal keys, and PyYAML the last. We take neither."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        lines: dict[str, int] = {}
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in lines:
                raise InputError(
                    f"line {key.start_mark.line + 1}: the key {key.value[:60]!r} is given "
                    f"twice, first in line {lines[key.value]}"
                )
            lines[key.value] = key.start_mark.line + 1
        return super().construct_mapping(node, deep)


def _content(path: Path) -> tuple[Any, list[str]]:
    """What is under the key that the file is named for, and notes. Every scalar stays text."""
    text = read_text(path)
    with located(str(path)):
        try:
            # Kira's reader takes tabs as spaces.
            document = yaml.load(text.expandtabs(), _Loader)
        except RecursionError:
            raise LimitError("the nesting of lists is past the limit") from None
        except yaml.MarkedYAMLError as error:
            line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
            raise InputError(f"{line}not valid YAML: {error.problem}") from None
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
        table = _table(document)
        others = (key for key, value in table.entries.items() if value and key != path.stem)
        notes = [
            f"{path.name}: {key[:60]!r} is not used: it is outside {path.stem}" for key in others
        ]
        return table.read(path.stem, lambda value: value), notes


def _described(value: Any) -> str:
    """Never the value of a list, which aliases can make endless."""
    if isinstance(value, str):
        return repr(value[:60])
    if isinstance(value, list):
        return f"a list of {len(value)}"
    return "keys with values" if value else "nothing"


def _table(value: Any) -> Table:
    if not isinstance(value, dict):
        raise InputError(f"expected keys with values, but found {_described(value)}")
    return Table(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected a name or an expression, but found {_described(value)}")
    return value


def _pair(value: Any, example: str) -> list[Any]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"expected a pair such as {example}, but found {_described(value)}")
    return value


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, but found {_described(value)}")
    return value


def _items(table: Table, key: str, convert: Callable[[Any], T]) -> list[T]:
    return table.read(key, lambda value: convert_list(_list(value), convert))


def _optional(table: Table, key: str, convert: Callable[[Any], T]) -> list[T]:
    return _items(table, key, convert) if table.entries.get(key) else []


def _chosen(listed: Any, name: str) -> tuple[list[Table], list[str]]:
    """The table of the named family, or else of each, and the names of all."""
    tables = convert_list(_list(listed), _table, "family")
    names, chosen = [table.read("name", _text) for table in tables], []
    if not names:
        raise InputError("it lists no family")
    if name and name not in names:
        raise InputError(unknown_name("--family: there is no family", name, names))
    for each in [name] if name else names:
        if names.count(each) > 1:
            raise InputError(f"two families are named {each}")
        chosen.append(table := Table(tables[names.index(each)].entries, each))
        if table.entries.get("symbolic_ibp"):
            raise InputError(f"{table.place('symbolic_ibp')}: indices must be integers here")
        table.allow_only([*_FAMILY, *_WITHOUT_EFFECT, "symbolic_ibp", "magic_relations"])
    return chosen, names


def _scale(table: Table) -> str | None:
    return (
        table.read(_SCALE, lambda v: normal_name(_text(v))) if table.entries.get(_SCALE) else None
    )


def _draft(table: Table, loops: Sequence[str], scale: str | None) -> Draft:
    table.allow_only(_KINEMATICS)
    legs = [leg for key in _KINEMATICS[:2] for leg in _optional(table, key, _text)]
    invariants = _optional(table, "kinematic_invariants", lambda v: _text(_pair(v, "[s, 2]")[0]))
    # The momentum that conservation replaces need not be listed.
    replaced = _optional(table, "momentum_conservation", _text)[:1]
    draft = Draft(loops, [*legs, *filter(re.compile(NAME).fullmatch, replaced)], invariants)

    if scale is not None:
        if scale not in draft.field.parameters:
            raise InputError(unknown_name(f"{_SCALE}: there is no invariant", scale, invariants))
        draft.fix(scale, draft.field.one)
        draft.notes.append(f"{scale} = 1, as {_SCALE} says")

    def conserve(value: Any) -> None:
        draft.conserve(*(draft.read(_text(side)) for side in _pair(value, "[p3, -p1-p2]")))

    def rule(item: Any) -> tuple[RationalFunction, RationalFunction]:
        momenta, value = _pair(item, "[[p1, p2], s/2]")
        return _product(draft, momenta), draft.read(_text(value))

    if table.entries.get("momentum_conservation"):
        table.read("momentum_conservation", conserve)
    draft.products = _optional(table, "scalarproduct_rules", rule)
    return draft


def _product(draft: Draft, momenta: Any) -> RationalFunction:
    first, second = (draft.read(_text(item)) for item in _pair(momenta, "[p1, p2]"))
    return first * second


def _propagator(draft: Draft, item: Any) -> RationalFunction:
    """A momentum is squared, and a product of momenta is taken as it is."""
    if isinstance(item, dict) and "bilinear" in item:
        momenta, mass = _pair(item["bilinear"], "[[k, v], 0]")
        return _product(draft, momenta) - draft.read(_text(mass))
    first, mass = (draft.read(_text(part)) for part in _pair(item, '["k + p", m2]'))
    return (first**2 if degrees(first) == {1} else first) - mass


def _top_sectors(table: Table, draft: Draft, chosen: str) -> dict[int, frozenset[int]]:
    """The positions of the denominators in each, by its number."""
    count = len(draft.propagators)

    def lines(value: Any) -> frozenset[int]:
        """After a b, the first digit is that of the first propagator."""
        text = _text(value)
        if re.fullmatch("[0-9]{1,30}", text):
            text = f"b{int(text):b}"[:0:-1]
        elif re.fullmatch("b[01]+", text):
            text = text[1:]
        else:
            raise InputError(f"expected a sector such as 7 or b11100, but found {text[:60]!r}")
        found = frozenset(place for place, digit in enumerate(text, 1) if digit == "1")
        if not 0 < max(found, default=0) <= count:
            raise InputError(f"{value[:60]} is no sector of {count} propagators")
        return found

    if chosen:
        with located("--family"):
            return {0: lines(chosen)}
    sectors = set(_optional(table, "top_level_sectors", lines))
    tops = [sector for sector in sectors if not any(sector < other for other in sectors)]
    if not tops:
        draft.notes.append(
            "without top_level_sectors, every propagator may be a denominator; "
            f"--family {table.path}:SECTOR chooses fewer"
        )
    tops = tops or [frozenset(range(1, count + 1))]
    return {sum(1 << (place - 1) for place in sector): sector for sector in tops}
