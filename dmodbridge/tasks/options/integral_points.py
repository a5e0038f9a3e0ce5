"""What `evaluate` is asked of an integral with no boundary values: which sums, at which points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import chain

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.extensions import bound_symbols
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, general_indices
from dmodbridge.algebra.radicals import spelled_root
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.numerators import idle_symbols, multiplied_out
from dmodbridge.formats.documents import brief
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import Indices
from dmodbridge.formats.point_tables import FAULT, PointTable, is_table, names_of_table
from dmodbridge.formats.syntax import names_in
from dmodbridge.formats.values import split_assignments, split_list
from dmodbridge.tasks.kinds import any_family, integral_of
from dmodbridge.tasks.options.evaluation import INTEGRALS, SAVING, TO, coordinate_of, known_values
from dmodbridge.tasks.options.integral_lists import integrals_of
from dmodbridge.tasks.options.point_rows import Assignment, PointRows, number_in_cell
from dmodbridge.tasks.options.sums import (
    asked_amplitudes,
    integral_basis,
    symbols_in_sums,
    weight_roots,
)
from dmodbridge.tasks.options.times import TIMES
from dmodbridge.tasks.questions import Question, read_once


@read_once
def sums_of(question: Question) -> list[IntegralSum]:
    """`--basis` or `--integrals`, which may be sums such as eps*s*j(2,1) - j(1,1).

    Of several families, the masters are meant if neither is given.
    """
    one, family = question.problem.field.one, any_family(question)
    if basis := integral_basis(question):
        return list(basis)
    if found := asked_amplitudes(question):
        return [
            each if _is_kept_whole(each) else _merged(family, each, n)
            for n, each in enumerate(found[0], 1)
        ]
    return [IntegralSum(((one, nu),)) for nu in integrals_of(question) or _usual(family)]


def _is_kept_whole(amplitude: Amplitude) -> bool:
    return bool(amplitude.name or amplitude.products)


def _merged(family: AnyFamily, amplitude: Amplitude, number: int) -> IntegralSum:
    if not (found := multiplied_out(family, amplitude)).terms:
        raise InputError(f"{INTEGRALS.flag}: element {number}: the sum is 0")
    return found


def _usual(family: AnyFamily) -> Sequence[Indices]:
    if isinstance(family, FamilySet):
        from dmodbridge.feynman.ibp.reducer import Reducer

        if not (masters := family.masters or Reducer(family).masters):
            raise NoAnswerError("all the families are scaleless, so they have no master")
        return masters
    return [tuple(int(j in family.denominators) for j in range(len(family.propagators)))]


@read_once
def _weight_symbols(question: Question) -> set[str]:
    weights = {id(weight): weight for each in sums_of(question) for weight, _ in each.terms}
    degrees: dict[FunctionField, set[tuple[int, ...]]] = {}
    for weight in weights.values():
        degrees.setdefault(weight.field, set()).update(
            (weight.numerator.degrees(), weight.denominator.degrees())
        )
    return bound_symbols(weight_roots(question).field) | {
        n
        for f, found in degrees.items()
        for each in found
        for n, k in zip(f.symbols, each, strict=False)
        if k > 0
    }


def unused_symbols(question: Question) -> set[str]:
    """Those that neither a family's integrals nor their weights depend on."""
    if not isinstance(family := question.problem, AnyFamily):
        return set()
    used = [family.dimension]
    try:
        for member in members_of(family).values():
            used += [*member.momenta.gram.entries(), *chain(*member.momenta.forms)]
    except MissingProductError:
        return set()
    if any("." in name for name in _weight_symbols(question)):
        return {*idle_symbols(family)} - _weight_symbols(question)
    return {*family.field.symbols}.difference(
        _weight_symbols(question), *(v.free_symbols() for v in used)
    )


@read_once
def _open_symbols(question: Question) -> list[str]:
    """The parameters that only the weights have, and that `--to` gives no value."""
    if not isinstance(family := question.problem, AnyFamily):
        return []
    text = question.given(TO) or ""
    given = {*(names_of_table(text) if is_table(text) else names_in(text))}
    given = given.union(*(index.free_symbols() for index in general_indices(sums_of(question))))
    idle = (name for name in idle_symbols(family) if name in family.field.parameters)
    return [name for name in idle if name in _weight_symbols(question) and name not in given]


def imaginary_units(question: Question) -> list[str]:
    """The names in the weights by which Mathematica and FORM write i."""
    return [name for name in _open_symbols(question) if name in ("I", "i_")]


def kept_symbols(question: Question) -> list[str]:
    """Those in the weights that stay symbols in a value."""
    return [name for name in _open_symbols(question) if name not in imaginary_units(question)]


def require_numeric_roots(question: Question) -> None:
    """Refuse a square root in the weights that would be no number at the points."""
    open_ = {points_of(question)[1], *dict(question.late), *_open_symbols(question)}
    for radicand in weight_roots(question).radicands.values():
        if names := sorted(radicand.free_symbols() & open_):
            raise InputError(
                f"{spelled_root(radicand)} must be a number at the point, but has {names[0]}; "
                f"{TIMES.flag} takes such a factor if it has a Laurent series"
            )


def with_limits_last(question: Question) -> Question:
    """A symbol of the dimension stays one in the weights of a sum, whose poles may cancel."""
    from dmodbridge.feynman.dimensions import has_special_dimension

    family, unset = any_family(question), question.without(question.values)
    named = symbols_in_sums(question) & any_family(unset).dimension.free_symbols()
    late = {
        n: v.as_fraction() for n, v in question.values.items() if n in named and v.is_constant()
    }
    if not late:
        return question
    if not has_special_dimension(family):
        with suppress(InputError):
            sums_of(question)
            return question
    return replace(question.without(late), late=tuple(late.items()))


@read_once
def points_of(question: Question) -> tuple[PointRows, str | None]:
    """The points of an integral, and the one symbol of its exponents that they leave open."""
    return points_without(question, "")


def points_without(question: Question, optional: str) -> tuple[PointRows, str | None]:
    """The same, where the variable `optional` may be left out."""
    reader = PointReader(question, optional)
    with located(TO.flag):
        if question.has(SAVING) and not question.has(TO) and reader.required:
            return PointRows([], reader.point), reader.parameter({})
        points = reader.points(question.given(TO) or "")
        if (first := next(points.good(), None)) is None:
            with located("no row has a point; in the first"):
                first = points[0] if points else reader.point("")
    return points, reader.parameter(first)


def notes_on_table(question: Question, text: str) -> list[str]:
    """Which columns of a file of points are not used."""
    if not is_table(text):
        return []
    others = [name for name in names_of_table(text) if name not in question.problem.field.symbols]
    listed = brief(", ".join(name or "one without a name" for name in others), 200)
    return [f"columns of {TO.flag} that are no symbols were ignored: {listed}"] * bool(others)


class PointReader:
    """Reads the points of one question."""

    def __init__(self, question: Question, optional: str = "") -> None:
        self._question, field = question, question.problem.field
        is_family = isinstance(question.problem, AnyFamily)
        exponents = [any_family(question).dimension] if is_family else integral_of(question).beta
        exponents = [*exponents, *(general_indices(sums_of(question)) if is_family else ())]
        self._symbols = [name for name in field.symbols if name not in dict(question.late)]
        #: The symbols of the exponents. All points must agree in them.
        self.open = [n for n in self._symbols if any(n in e.free_symbols() for e in exponents)]
        idle = {optional} if optional else {*unused_symbols(question), *_open_symbols(question)}
        #: The symbols that each point must give a value.
        self.required = [name for name in self._symbols if name not in (*self.open, *idle)]
        moving = [name for name in field.variables if name != optional]
        self._bare = [name for name in moving if name not in idle] or moving

    def parameter(self, point: Assignment) -> str | None:
        """The symbol of the exponents that the point leaves open."""
        left = [name for name in self.open if name not in point]
        if len(left) > 1:
            raise InputError(
                f"evaluate expands in one of {', '.join(left)}; give the others with --set"
            )
        return left[0] if left else None

    def point(self, text: str) -> Assignment:
        """One point, as in s=3,t=-1."""
        is_bare = len(self._bare) == 1 and "=" not in text and text.strip()
        given = {self._bare[0]: text} if is_bare else split_assignments(text, self._symbols)
        wanted = [name for name in self._symbols if name in given or name in self.required]
        return {name: coordinate_of(given, name, self._question) for name in wanted}

    def points(self, text: str) -> PointRows:
        """The points in the text of `--to`. Only in a table may some of them be malformed."""
        if is_table(text):
            found = self._table(PointTable.of(text))
            if not any(name in self.open for name in names_of_table(text)):
                return found
        else:
            texts = text.split(";") if ";" in text or "=" in text else split_list(text)
            found = PointRows([part for part in texts if part.strip()] or [""], self.point)
        first = None
        for number, point in enumerate(found.each_or_error(), 1):
            with located(f"point {number}") if len(found) > 1 else nullcontext():
                if isinstance(point, InputError):
                    if found.is_table:
                        continue
                    raise point
                first = point if first is None else first
                if any(point.get(name) != first.get(name) for name in self.open):
                    raise InputError(f"all points must agree in {', '.join(self.open)}")
        return found

    def _table(self, table: PointTable) -> PointRows:
        question = self._question
        for name in table.names:
            if name in question.declared.symbols and name not in self._symbols:
                raise InputError(f"the column {name} gives values to a symbol that is set")
            if name in self._symbols and table.names.count(name) > 1:
                raise InputError(f"two columns are named {name}")
        for name in (name for name in self.required if name not in table.names):
            raise InputError(
                f"there is no column {name}, only {brief(', '.join(table.names), 200)}"
            )
        places = {n: table.names.index(n) for n in self._symbols if n in table.names}
        known = known_values(question)

        def cells_of(row: str) -> dict[str, str]:
            cells = [] if row.startswith(FAULT) else row.split("\t")
            return {name: cells[k] if k < len(cells) else "" for name, k in places.items()}

        def read(row: str) -> Assignment:
            if row.startswith(FAULT):
                raise InputError(row.removeprefix(FAULT))
            point = {}
            for name, cell in cells_of(row).items():
                try:
                    point[name] = number_in_cell(cell, known)
                except InputError as error:
                    raise type(error)(f"{name}: {error}") from None
            return point

        def as_written(row: str) -> str:
            cells = ((name, re.sub("[,;=]", " ", cell)) for name, cell in cells_of(row).items())
            return ",".join(f"{name}={brief(cell)}" for name, cell in cells)

        return PointRows(table.rows, read, as_written)
