"""Solutions as numbers at the end of a path, and integrals as numbers from nothing."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from flint import acb, acb_mat, arb

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.errors import InputError, WrongAttributeError
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.formats.documents import Document, SymbolName, in_line
from dmodbridge.formats.point_tables import is_table
from dmodbridge.numerics.decimals import Disc
from dmodbridge.tasks.answers.answer import Basis, counted
from dmodbridge.tasks.answers.families import family_entries, named_families
from dmodbridge.tasks.answers.pasted_values import PastedValues
from dmodbridge.tasks.answers.root_values import RootValue, root_value_entries
from dmodbridge.tasks.answers.value_tables import csv_lines
from dmodbridge.tasks.kinds import any_family, gkz_as_ideal
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.evaluation import (
    DIGITS,
    EVALUATOR,
    INTEGRALS,
    ORDER,
    SAVING,
    START,
    TO,
    VALUES,
    VIA,
)
from dmodbridge.tasks.options.flags import BASIS, WEIGHT, AnyOption
from dmodbridge.tasks.options.integral_points import (
    notes_on_table,
    points_of,
    require_numeric_roots,
    sums_of,
    with_limits_last,
)
from dmodbridge.tasks.options.master_choice import with_integer_indices
from dmodbridge.tasks.options.places import ON
from dmodbridge.tasks.options.sums import notes_on_sums
from dmodbridge.tasks.options.times import TIMES, formula_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.series import POINT
from dmodbridge.tasks.task import Task

_ALL_SET = "needs a parameter such as eps to expand in, but all are set"


@dataclass(frozen=True)
class Evaluation(PastedValues):
    """The answer of `evaluate`. Its numbers are python-flint balls, which `complex` converts.

    They are in `expansions` for a series, in `values` if every parameter is set, and in `points`
    if there are several points. An attribute that does not fit the answer raises an error that is
    both an `InputError` and an `AttributeError`.

    In JSON a ball is its `re`, `im` and `radius`. A series also has the key `parameter`, which
    names the symbol of the expansion.
    """

    _columns: tuple[tuple[acb, ...], ...]
    labels: tuple[str, ...]
    """The name of each value or series, such as the indices of its integral."""
    digits: int
    """The number of digits that was asked for."""
    proven: bool
    """Whether the radii are proven bounds. They are only estimates for an integral's digits."""
    basis: Basis
    """For a system: the basis whose values these are."""
    _is_matrix: bool
    _draw: Callable[[str | os.PathLike[str]], None] | None
    integrals: Basis = field(default=(), kw_only=True)
    """For a family: the integrals and sums that were evaluated.

    In JSON, an index that is not whole is a string.
    """
    error: str | None = field(default=None, kw_only=True)
    """For one of `points`: the reason why it has no value, or None if it has one."""
    _roots: tuple[RootValue, ...] = field(default=(), kw_only=True)
    _place: str = field(default="", kw_only=True)
    """The point of an integral, as `--to` takes it."""
    _evaluator: str | None = field(default=None, kw_only=True)
    """What a saved evaluator needs, if that was asked for."""

    def __eq__(self, other: object) -> bool:
        """By the discs that are printed, since an inexact ball equals none, not even itself."""
        return isinstance(other, Evaluation) and self._shown() == other._shown()

    def __getstate__(self) -> dict[str, Any]:
        """python-flint cannot pickle a ball."""
        columns = [[(dyadics(z.real), dyadics(z.imag)) for z in c] for c in self._columns]
        return {**vars(self), "_columns": columns, "_draw": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        columns = (tuple(acb(arb(*re), arb(*im)) for re, im in c) for c in state["_columns"])
        # Release 0.1.0 began a long label with a dash that was no sign.
        labels = tuple(label.removeprefix("- ") for label in state["labels"])
        vars(self).update(state, _columns=tuple(columns), labels=labels)

    def __hash__(self) -> int:
        return hash((self.labels, self._discs))

    @property
    def values(self) -> tuple[acb, ...]:
        """A ball for each of `labels`, if every parameter is set.

        Several solutions follow one another. Symbols that stay in a sum are as in `expansions`. In
        JSON each value has its `label`, `re`, `im` and `radius`.
        """
        return tuple(value for column in self._columns for value in column)

    @property
    def matrix(self) -> acb_mat:
        """The values with a column for each solution. In JSON its entries are as in `values`.

        With `--from` and without `--values`, it is the transition matrix T with F(to) = T·F(from).
        """
        return acb_mat([list(column) for column in self._columns]).transpose()

    @property
    def expansions(self) -> tuple[dict[int, acb], ...]:
        """For each of `labels`, a dictionary from the powers of ε to their coefficients.

        Leading coefficients that cannot be told from zero are left out. In JSON a series is a list
        of terms, each with its `power`, `re`, `im` and `radius`.

        If symbols such as `Nc` stay in a sum, a coefficient is a dictionary from the text of each
        factor to a ball, and stands for the sum of their products. In JSON each term then has a
        `factor`.
        """
        raise WrongAttributeError(
            "this answer is no series, since every parameter is set; see `values`"
        )

    @property
    def families(self) -> tuple[str | None, ...]:
        """The name of each integral's family, if the problem has several."""
        return named_families(self.integrals or self.basis)

    @property
    def points(self) -> tuple[Evaluation, ...]:
        """An `Evaluation` for each point of `to`, with either its numbers or an `error`.

        The JSON has this key for several points, and for a table even if it has only one row. Each
        item there names its point as `to`, and has its own `root_values`.
        """
        return (self,)

    @property
    def roots(self) -> dict[str, RationalFunction]:
        """The radicand of each square root, by the root's name."""
        return {root.name: root.radicand for point in self.points for root in point._roots}

    @property
    def root_values(self) -> tuple[dict[str, Any], ...]:
        """For each square root its `name`, and its value at the `start` and at the `end`.

        `start_sign` and `end_sign` are 1 for the principal value, and -1 for the other. An
        integral that is evaluated from nothing has only an end. For a list, see `points`.
        """
        return tuple(root.facts(self.digits) for root in self._roots)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the real and imaginary parts along the path. It needs the extra `[plot]`.

        For an integral, that is the straight path through the points of `to`, at 80 points. Past
        ten curves, each gets a cell with its own scale.
        """
        if self._draw is None:
            raise InputError("a pickled or copied answer has lost its path; evaluate again to plot")
        self._draw(path)

    def to_csv(self) -> str:
        """The text that `--format csv` prints: a header, and a row for each point."""
        return "".join(self._csv_lines())

    def _csv_lines(self) -> Iterator[str]:
        return csv_lines(self, [self._place], [self])

    @property
    def _discs(self) -> tuple[Disc, ...]:
        return tuple(Disc.around(value, self.digits) for value in self.values)

    def _entries(self) -> Document:
        return {**self._numbers(), **self._other_entries()}

    def _other_entries(self) -> Document:
        facts = {"digits": self.digits, "proven": self.proven}
        names = {"integrals": self.integrals} if self.integrals else {"basis": self.basis}
        families = family_entries(self.integrals or self.basis)
        roots = {"roots": {SymbolName(n): r for n, r in self.roots.items()}} if self.roots else {}
        return {**facts, **names, **families, **roots, **self._root_entries()}

    def _root_entries(self) -> Document:
        return root_value_entries(self._roots, self.digits)

    def _numbers(self) -> Document:
        pairs = zip(self.labels, self._discs, strict=True)
        values = [{"label": label, **vars(disc)} for label, disc in pairs]
        size = len(self._columns)
        matrix = {"matrix": [values[i::size] for i in range(size)]} if self._is_matrix else {}
        return {"values": values, **matrix}

    def _shown(self) -> Document:
        return dict(zip(self.labels, self._discs, strict=True))

    def _summary(self) -> str:
        return f"{counted(len(self.values), 'value')} to {self.digits} digits"

    def _difference(self, other: Self) -> str | None:
        for label, ours, theirs in zip(self.labels, self.values, other.values, strict=True):
            if not ours.overlaps(theirs):
                return f"{label}: {ours} against {theirs}"
        return None


def dyadics(ball: arb) -> list[tuple[int, ...]]:
    """The midpoint and the radius, each as a mantissa and a power of 2."""
    return [tuple(map(int, part.man_exp())) for part in (ball.mid(), ball.rad())]


def value_labels(basis: Sequence[Any], columns: int, what: str) -> tuple[str, ...]:
    """Such as `dx`, or `solution 2`, or `column 2, dx`."""
    names = list(map(in_line, basis))
    if not what:
        return tuple(names)
    endings = [f", {name}" for name in names] or [""]
    return tuple(f"{what} {k + 1}{ending}" for k in range(columns) for ending in endings)


def _refuse(question: Question, barred: Sequence[AnyOption], reason: str) -> None:
    for option in barred:
        if question.has(option):
            raise InputError(f"{option.flag} {reason}")


def _without_regulator(question: Question) -> Question:
    integer = with_integer_indices(question)
    family = any_family(question)
    if family.regulator is None or str(family.regulator) in ("delta", "0"):
        return integer
    note = "the indices are integers: the family's regulator is not used"
    return integer.noting(note)


def _prepare_integral(question: Question) -> Question:
    _refuse(question, (VALUES, VIA, ON), "needs --from; without it, the path is ours")
    _refuse(question, (POINT,), "needs --weight")
    if isinstance(question.problem, AnyFamily):
        question = _without_regulator(with_limits_last(question))
        if question.has(INTEGRALS):
            _refuse(question, (BASIS,), f"does not go with {INTEGRALS.flag}")
        sums_of(question)
        require_numeric_roots(question)
        question = question.noting(*notes_on_sums(question))
    else:
        _refuse(question, (INTEGRALS,), "is for a [feynman] or [graph] problem")
        _refuse(question, (BASIS,), "needs --from")
    if points_of(question)[1] is None:
        _refuse(question, (ORDER,), _ALL_SET)
    return question.noting(*notes_on_table(question, question.given(TO) or ""))


def _prepare(question: Question) -> Question:
    options.digits_of(question)
    options.order_of(question)
    formula_of(question)
    is_family = isinstance(question.problem, AnyFamily)
    if question.has(SAVING) and not (is_family and options.is_from_nothing(question)):
        raise InputError("--save is for a [feynman] or [graph] problem, without --from or --weight")
    if options.is_from_nothing(question):
        return _prepare_integral(question)
    if is_table(question.given(TO) or ""):
        raise InputError("--to: a table of points is for an integral, without --from or --weight")
    question = gkz_as_ideal(question)
    is_expanded = options.is_expanded(question)
    if (parameters := free_field(question.problem.field).parameters) and not is_expanded:
        raise InputError(
            f"evaluate needs rational values for {', '.join(parameters)}; use --set, "
            "or with --from leave one of them for --order to expand in"
        )
    if not question.has(TO) or (question.has(START)) == (question.has(WEIGHT)):
        raise InputError("evaluate needs --to, and one of --from and --weight")
    barred, mode = ((VALUES, BASIS, ON), WEIGHT) if question.has(WEIGHT) else ((POINT,), START)
    _refuse(question, (*barred, INTEGRALS), f"does not go with {mode.flag}")
    if not is_expanded:
        _refuse(question, (ORDER,), _ALL_SET)
    if len(question.problem.field.variables) <= (question.has(ON)):
        raise InputError("evaluate needs a variable to move along, but none is left")
    options.path_of(question)
    (options.formulas_of if is_expanded else options.values_of)(question)
    question.check_weight()
    if question.has(ON) and options.dependent_value(question, START) is None:
        name = options.dependent_variable(question)
        raise InputError(f"--from: the point has no value for {name}")
    return question


def _is_asked_for(question: Question) -> bool:
    """--to with --at is about a limit's constants."""
    return question.has(TO) and not question.has(POINT)


TASK = Task(
    "evaluate",
    "evaluate examples/feynman_double_box.toml --to z=2 --order 0 --digits 20",
    _prepare,
    options=(
        TO,
        INTEGRALS,
        ORDER,
        DIGITS,
        TIMES,
        START,
        BASIS,
        VALUES,
        VIA,
        WEIGHT,
        POINT,
        ON,
        EVALUATOR,
        SAVING,
    ),
    cheap=lambda question: options.is_from_nothing(question) and _is_asked_for(question),
    takes_families=True,
    plot_help="Draw the values along the path, which for an integral joins the points of --to.",
)
