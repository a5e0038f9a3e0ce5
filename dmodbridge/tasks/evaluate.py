"""Solutions as numbers at the end of a path."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from flint import acb, acb_mat, arb, fmpq

from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.documents import Document, to_text
from dmodbridge.formats.expressions import located
from dmodbridge.formats.values import split_assignments, split_list
from dmodbridge.numerics.arcs import Point
from dmodbridge.numerics.constants import ball_number, exact_number
from dmodbridge.numerics.continuation import MOST_DIGITS
from dmodbridge.numerics.decimals import Disc
from dmodbridge.numerics.paths import Path
from dmodbridge.tasks.answers import Answer, Basis, counted
from dmodbridge.tasks.places import ON, hypersurface_of
from dmodbridge.tasks.questions import BASIS, WEIGHT, Option, Question, Task, gkz_as_ideal
from dmodbridge.tasks.series import POINT

DEFAULT_DIGITS = 15
START = Option("start", "The point where the values are known.", "X=..,Y=..", flag_name="from")
VALUES = Option("values", "The basis there. Without it you get the transition matrix.", "V1,V2,..")
VIA = Option("via", "A waypoint. Repeat it for several.", "X=..,Y=..", "repeated")
TO = Option("to", "The point where the values are wanted.", "X=..,Y=..")
DIGITS = Option("digits", f"The digits to get right (default {DEFAULT_DIGITS}).", "N", "integer")


@dataclass(frozen=True)
class Evaluation(Answer):
    """Values as python-flint balls, which `complex` converts."""

    _columns: tuple[tuple[acb, ...], ...]
    labels: tuple[str, ...]
    """What each value is."""
    digits: int
    proven: bool
    """False if the radii are only estimates."""
    basis: Basis
    _is_matrix: bool
    _draw: Callable[[str | os.PathLike[str]], None] | None

    def __eq__(self, other: object) -> bool:
        """By the discs that are printed, since an inexact ball equals none, not even itself."""
        return isinstance(other, Evaluation) and self._shown() == other._shown()

    def __getstate__(self) -> dict[str, Any]:
        """python-flint cannot pickle a ball."""
        columns = [[(_dyadics(z.real), _dyadics(z.imag)) for z in c] for c in self._columns]
        return {**vars(self), "_columns": columns, "_draw": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        columns = (tuple(acb(arb(*re), arb(*im)) for re, im in c) for c in state["_columns"])
        vars(self).update(state, _columns=tuple(columns))

    def __hash__(self) -> int:
        return hash((self.labels, self._discs))

    @property
    def values(self) -> tuple[acb, ...]:
        """Solution by solution, if there are several."""
        return tuple(value for column in self._columns for value in column)

    @property
    def matrix(self) -> acb_mat:
        """The values with a column for each solution."""
        return acb_mat([list(column) for column in self._columns]).transpose()

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the values along the path."""
        if self._draw is None:
            raise InputError("a pickled or copied answer has lost its path; evaluate again to plot")
        self._draw(path)

    @property
    def _discs(self) -> tuple[Disc, ...]:
        return tuple(Disc.around(value, self.digits) for value in self.values)

    def _entries(self) -> Document:
        pairs = zip(self.labels, self._discs, strict=True)
        values = [{"label": label, **vars(disc)} for label, disc in pairs]
        size = len(self._columns)
        matrix = {"matrix": [values[i::size] for i in range(size)]} if self._is_matrix else {}
        facts = {"digits": self.digits, "proven": self.proven, "basis": self.basis}
        return {"values": values, **matrix, **facts}

    def _shown(self) -> Document:
        return dict(zip(self.labels, self._discs, strict=True))

    def _summary(self) -> str:
        return f"{counted(len(self.values), 'value')} to {self.digits} digits"

    def _difference(self, other: Self) -> str | None:
        for label, ours, theirs in zip(self.labels, self.values, other.values, strict=True):
            if not ours.overlaps(theirs):
                return f"{label}: {ours} against {theirs}"
        return None


def _dyadics(ball: arb) -> list[tuple[int, ...]]:
    return [tuple(map(int, part.man_exp())) for part in (ball.mid(), ball.rad())]


def value_labels(basis: Sequence[Any], columns: int, what: str) -> tuple[str, ...]:
    """Such as `dx`, or `solution 2`, or `column 2, dx`."""
    names = [to_text([element]) for element in basis]
    if not what:
        return tuple(names)
    endings = [f", {name}" for name in names] or [""]
    return tuple(f"{what} {k + 1}{ending}" for k in range(columns) for ending in endings)


def digits_of(question: Question) -> int:
    digits = question.read(DIGITS, int)
    return DEFAULT_DIGITS if digits is None else digits


def _known(question: Question) -> dict[str, fmpq]:
    numbers = {name: v.as_fraction() for name, v in question.values.items() if v.is_constant()}
    return {name: fmpq(value.numerator, value.denominator) for name, value in numbers.items()}


def _coordinates(text: str, variables: Sequence[str]) -> dict[str, str]:
    bare = len(variables) == 1 and "=" not in text
    return {variables[0]: text} if bare else split_assignments(text, variables)


def dependent_variable(question: Question) -> str | None:
    """With --on: the variable that follows the others: the one that --to omits, or the last."""
    if (surface := hypersurface_of(question)) is None:
        return None
    variables = question.problem.field.variables
    given = question.read(TO, lambda text: _coordinates(text, variables)) or {}
    present = [name for name in variables if name in surface.free_symbols()]
    return next((name for name in reversed(present) if name not in given), present[-1])


def dependent_value(question: Question, option: Option) -> acb | None:
    """Its value in --from or --to, which may be irrational or rounded."""
    name, variables = dependent_variable(question), question.problem.field.variables

    def convert(text: str) -> acb | None:
        value = _coordinates(text, variables).get(str(name))
        return None if value is None else ball_number(value, _known(question))

    return question.read(option, convert)


def path_of(question: Question) -> Path:
    everything, dependent = question.problem.field.variables, dependent_variable(question)
    variables = tuple(name for name in everything if name != dependent)

    def point(text: str, allowed: Sequence[str] = everything) -> Point:
        given = _coordinates(text, allowed)
        return tuple(_coordinate(given, name, question) for name in variables)

    first, last = question.read(START, point), question.read(TO, point)
    middle = question.read(VIA, lambda texts: [point(text, variables) for text in texts]) or []
    return Path(variables, tuple(p for p in (first, *middle, last) if p is not None))


def _coordinate(given: Mapping[str, str], name: str, question: Question) -> Any:
    if name not in given:
        raise InputError(f"the point has no value for {name}")
    with located(name):
        return exact_number(given[name], _known(question))


def values_of(question: Question) -> list[acb]:
    """At FLINT's current precision."""

    def convert(text: str) -> list[acb]:
        values = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"value {number}"):
                values.append(ball_number(item, _known(question)))
        return values

    return question.read(VALUES, convert) or []


def _prepare(question: Question) -> Question:
    question, given = gkz_as_ideal(question), question.options.keys()
    if parameters := question.problem.field.parameters:
        raise InputError(f"evaluate needs rational values for {', '.join(parameters)}; use --set")
    if TO.name not in given or (START.name in given) == (WEIGHT.name in given):
        raise InputError("evaluate needs --to, and one of --from and --weight")
    barred, mode = ((VALUES, BASIS, ON), WEIGHT) if WEIGHT.name in given else ((POINT,), START)
    for option in barred:
        if option.name in given:
            raise InputError(f"{option.flag} does not go with {mode.flag}")
    caps.enforce("--digits", digits_of(question), MOST_DIGITS)
    if not digits_of(question):
        raise InputError("--digits: expected at least 1")
    if len(question.problem.field.variables) <= (ON.name in given):
        raise InputError("evaluate needs a variable to move along, but none is left")
    path_of(question)
    values_of(question)
    question.check_weight()
    if ON.name in given and dependent_value(question, START) is None:
        raise InputError(f"--from: the point has no value for {dependent_variable(question)}")
    return question


TASK = Task(
    "evaluate",
    "evaluate examples/triangle.toml --weight=-1,0,1 --to x1=1,x2=1/20,x3=1/30 --digits 30",
    _prepare,
    options=(START, BASIS, VALUES, VIA, TO, WEIGHT, POINT, ON, DIGITS),
    plot_help="Draw the values along the path.",
)
