"""The canonical series solutions at a point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from typing import Self

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, PfaffianSystem, RationalFunction
from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.extensions import bound_symbols
from dmodbridge.algebra.formal_series import FormalSeries
from dmodbridge.algebra.series import Series
from dmodbridge.errors import CertificateError, InputError, UnsupportedError
from dmodbridge.expansions.formal_residuals import certify_formal
from dmodbridge.expansions.indicial import Solution
from dmodbridge.expansions.residuals import Residuals, equations_of
from dmodbridge.expansions.weights import weight_text
from dmodbridge.formats.documents import Document, brief
from dmodbridge.formats.names import unknown_name
from dmodbridge.ideals.prolongation import Prolongation, require_finite_rank
from dmodbridge.modular.integrability import non_integrable_pair_at_random
from dmodbridge.problems import Integral
from dmodbridge.tasks.answers.answer import Answer, Basis, WithRoots, root_notes, value_difference
from dmodbridge.tasks.indicial import Exponent
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.options.flags import WEIGHT, CountOption, RepeatedOption, Switch, TextOption
from dmodbridge.tasks.options.integral_lists import MASTERS, NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_chosen_masters
from dmodbridge.tasks.options.places import AT, subspace_of
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question, read_once
from dmodbridge.tasks.task import Task

DEFAULT_ORDER = 5
METHODS = ("sst", "wasow")
_WEIGHT_OF_SERIES = replace(
    WEIGHT,
    help="How small each local coordinate is: x behaves as t^w for small t. Give one rational "
    "number for each variable, inside a cone of `fan`. Default: the first such weight among "
    "1,1,.. and 1,2,.. and other small positive ones.",
)
ORDER = CountOption(
    "order",
    f"Keep terms up to this weight above the starting monomial (default {DEFAULT_ORDER}).",
    "N",
)
METHOD = TextOption(
    "method",
    "sst is Gröbner deformation, for operators; --backend chooses who finds its Gröbner "
    "basis. wasow is Wasow's recursion on the Pfaffian system. Both give the same series. "
    "Default: wasow for integrals and matrices, and whichever is quick for operators.",
    "sst|wasow",
)
POINT = RepeatedOption(
    AT.name,
    "The point of expansion: x=VALUE, x=infinity, or any one root of a polynomial such as "
    "x^2+1=0. A value may hold parameters. Repeat it for several variables; the others stay "
    "at 0.",
    AT.metavar,
)
FORMAL = Switch(
    "formal", "Allow exponentials and fractional steps, for an irregular point in one variable."
)


@dataclass(frozen=True)
class SeriesBasis(WithRoots, Answer):
    """A canonical basis of series solutions, with as many solutions as the rank."""

    weight: tuple[Fraction, ...]
    """The weight that was used, with one number for each local coordinate."""
    order: int
    """Each series is complete up to this weight above its own starting monomial."""
    method: str
    """The method that was used: `sst`, `wasow`, or `newton` for formal series."""
    _chart: Chart
    _solutions: tuple[Solution, ...]
    _expanded: Pfaffian | None
    """The system whose components these are; None for operators."""
    _groebner: tuple[Operator, ...] = ()
    """Further operators that must kill the series, in the local coordinates."""
    _formal: bool = False
    """Whether `--formal` was given. The series are then `FormalSeries`."""

    @property
    def _root_field(self) -> FunctionField:
        return self._chart.field

    @property
    def _has_components(self) -> bool:
        return self._expanded is not None

    @property
    def basis(self) -> Basis | None:
        """For a system or an integral: what the components of a solution are. Otherwise None."""
        return None if self._expanded is None else self._expanded.basis

    @property
    def coordinates(self) -> tuple[RationalFunction, ...]:
        """The local coordinates, such as x - 1 or 1/x, to which weight and exponents refer."""
        return tuple(map(pow, self._chart.bases, self._chart.signs))

    @property
    def exponents(self) -> tuple[Exponent, ...]:
        """For each solution, the powers A of the local coordinates in its starting monomial."""
        return tuple(solution.start.exponent for solution in self._solutions)

    @property
    def exponentials(self) -> tuple[Series, ...]:
        """With `formal`: the Q of each solution's factor exp(Q), or 0. It has no constant term."""
        return tuple(FormalSeries.of(s.components[0]).exponential for s in self._solutions)

    @property
    def starting_monomials(self) -> tuple[Series, ...]:
        """The term x^A·log(x)^B with which each solution starts, without any factor exp(Q)."""
        return tuple(solution.start for solution in self._solutions)

    @property
    def starting_components(self) -> tuple[int, ...]:
        """For a system: which component of each solution has the starting monomial, from 1.

        That monomial is the term of least weight in the whole vector, and a tie goes to the later
        component. If components differ by monomials of weight 0, a nearby weight decides.
        """
        return tuple(solution.start_component + 1 for solution in self._solutions)

    @property
    def solutions(self) -> tuple[Series | tuple[Series, ...], ...]:
        """The truncated series. For a system, each solution has one for each element of `basis`.

        Formal series include their factor exp(Q). Solutions with numerical exponents come first, by
        the real part of w·A, and those with one exponent come in the order of their logarithms.
        Formal solutions are first sorted by their exponentials, from none to the steepest.
        """
        if self._has_components:
            return tuple(solution.components for solution in self._solutions)
        return tuple(solution.components[0] for solution in self._solutions)

    def _entries(self) -> Document:
        keys = ["order", "method", "coordinates"] + ["exponentials"] * self._formal
        keys += ["exponents", "starting_monomials"]
        keys += ["starting_components", "basis"] * self._has_components + ["solutions"]
        weight = [w.numerator if w.denominator == 1 else w for w in self.weight]
        return {
            **self._root_entries(),
            "weight": weight,
            **{key: getattr(self, key) for key in keys},
        }

    def _shown(self) -> Document:
        hidden = {"method", "exponents"}
        if self._chart == Chart.origin(self._chart.field):
            hidden.add("coordinates")
        shown = {key: value for key, value in self._entries().items() if key not in hidden}
        if self._has_components:
            shown["solutions"] = [
                {f"F{number}": series for number, series in enumerate(solution.components, 1)}
                for solution in self._solutions
            ]
        return shown

    def _summary(self) -> str:
        starts = ", ".join(map(str, self.starting_monomials))
        heading = f"{len(self.solutions)} series for the weight {weight_text(self.weight)}"
        return f"{heading}, from {starts}" if starts else heading

    def _comparable(self, other: Self) -> bool:
        return self.weight == other.weight

    def _difference(self, other: Self) -> str | None:
        """Canonical bases span the same space only if they are equal."""
        if difference := value_difference("count", len(self._solutions), len(other._solutions)):
            return difference
        for one, two in zip(self._solutions, other._solutions, strict=True):
            if (one.start, one.start_component) != (two.start, two.start_component):
                return f"starting monomial {brief(one.start)} against {brief(two.start)}"
            for first, second in zip(one.components, two.components, strict=True):
                if first != second:
                    return f"in the series from {brief(one.start)}, {_first_change(first, second)}"
        return None


def _first_change(first: Series, second: Series) -> str:
    one, two = (FormalSeries.of(series).exponential for series in (first, second))
    if difference := value_difference("the argument of exp is", one, two):
        return difference
    changed = set(first.terms()) ^ set(second.terms())
    if not changed:
        return f"order {first.order} against {second.order}"
    term = min(changed, key=lambda term: (term.weight, term.shift, term.logs))
    values = (brief(series.coefficient(term.shift, term.logs)) for series in (first, second))
    place = f"shift ({weight_text(term.shift)}) with logarithms ({weight_text(term.logs)})"
    return f"the coefficient at {place} is " + " against ".join(values)


@read_once
def method_of(question: Question) -> str | None:
    def convert(text: str) -> str:
        if text not in METHODS:
            raise InputError(unknown_name("unknown method", text, METHODS))
        return text

    return question.read(METHOD, convert)


def is_formal(question: Question) -> bool:
    return bool(question.given(FORMAL))


def formal_weight(question: Question) -> Fraction:
    return question.weight[0] if question.weight else Fraction(1)


def order_of(question: Question) -> int:
    order = question.given(ORDER)
    return DEFAULT_ORDER if order is None else order


@read_once
def chart_of(question: Question) -> Chart:
    subspace = subspace_of(question)
    field = subspace.field
    centres: dict[str, RationalFunction | None] = dict.fromkeys(field.variables, field.zero)
    for plane in subspace.hyperplanes:
        needed = bound_symbols(field) if plane.root else (plane.value or field.zero).free_symbols()
        if needed & set(field.variables):
            raise InputError(
                f"--at: a series is taken at a point, but {plane} "
                "depends on other variables; change variables first"
            )
        centres[plane.variable] = None if plane.value is None else field(plane.value)
    return Chart(field, tuple(centres.values()))


def _prepare(question: Question) -> Question:
    question = with_chosen_masters(question)
    if isinstance(question.problem, PfaffianSystem):
        if pair := non_integrable_pair_at_random(question.problem, 0):
            names = " and ".join(pair)
            raise InputError(f"the system is not integrable: see the matrices of {names}")
    elif not isinstance(question.problem, Integral) or method_of(question) == "sst":
        question = as_ideal(question)
        require_finite_rank(question.ideal)
    if not question.problem.field.variables:
        raise InputError("a series needs a variable, but none is left")
    question.check_weight()
    if chart_of(question).field.roots and method_of(question) == "sst":
        raise UnsupportedError("--method sst needs a rational point; leave it out at a root")
    method_of(question)
    if is_formal(question):
        _check_formal(question)
    return question


def _check_formal(question: Question) -> None:
    if len(variables := question.problem.field.variables) > 1:
        raise UnsupportedError(
            f"--formal takes one variable, but there are {len(variables)}; "
            f"`picard-fuchs --by {variables[0]}` gives an equation in one, and in matrices "
            "--set can give the others values"
        )
    if question.has(METHOD):
        raise InputError("--formal has a method of its own; leave out --method")
    if not formal_weight(question):
        raise InputError("--weight: --formal needs a positive or a negative weight, not 0")


def _finish_formal(question: Question, answer: SeriesBasis) -> SeriesBasis:
    """The series are tested as far as they came, and then cut at the order."""
    if answer._expanded:
        certify_formal(answer._expanded.system, answer._solutions, answer._expanded.rank)
    else:
        ideal = question.ideal
        first, *others = ideal.generators
        rank = len(Prolongation(ideal, Random(0)).settle()) if others else first.order
        certify_formal(ideal, answer._solutions, rank)

    def cut(series: Series) -> FormalSeries:
        return FormalSeries.of(series)._cut(answer.order)

    solutions = tuple(
        Solution(tuple(map(cut, s.components)), cut(s.start), s.start_component)
        for s in answer._solutions
    )
    is_irregular = any(exponential._table for exponential in answer.exponentials)
    return replace(answer, _solutions=solutions, _formal=True)._noting(
        *root_notes(answer._chart.field),
        *["the point is irregular, so the series may diverge"] * is_irregular,
        "certified: the series are independent, as many as the rank, and leave no residual below "
        "their order (tested modulo a 63-bit prime)",
    )


def _finish(question: Question, answer: SeriesBasis) -> SeriesBasis:
    if is_formal(question):
        return _finish_formal(question, answer)
    chart, expanded = answer._chart, answer._expanded
    equations = equations_of(
        chart.moved_system(expanded.system) if expanded else chart.moved_ideal(question.ideal)
    )
    equations += equations_of(LeftIdeal(question.problem.field, answer._groebner))
    _require_independent(answer._solutions)
    residuals = Residuals(equations)
    for solution in answer._solutions:
        if residuals.are_left_by(solution.components):
            raise CertificateError(f"the series from {brief(solution.start)} leaves a residual")
    chosen = f"the weight {weight_text(answer.weight)} was chosen as a generic one"
    return answer._noting(
        *root_notes(chart.field),
        *[chosen] * (question.weight is None),
        "certified: the series are as many as the rank, and leave no residual below their order "
        "(tested modulo a 63-bit prime)",
    )


def _require_independent(solutions: Sequence[Solution]) -> None:
    """Each series has its own starting monomial, and none of the others at its exponent."""
    for solution in solutions:
        for other in (s for s in solutions if s.start._exponent == solution.start._exponent):
            shift, logs, *_ = next(other.start.terms())
            series = solution.components[other.start_component]
            if series.coefficient(shift, logs) != int(other is solution):
                raise CertificateError(f"the series from {brief(solution.start)} is not canonical")


def _is_asked_for(question: Question) -> bool:
    """--order with --at alone is about a limit."""
    meant = question.has(METHOD) or (
        question.has(ORDER) and (question.has(WEIGHT) or not question.has(AT))
    )
    return is_formal(question) or (meant and not isinstance(question.problem, Integral))


TASK = Task(
    "series",
    "series examples/triangle.toml --weight=-1,0,1 --order 4",
    _prepare,
    options=(_WEIGHT_OF_SERIES, ORDER, METHOD, POINT, FORMAL, MASTERS, NO_SYMMETRIES),
    finish=_finish,
    cheap=_is_asked_for,
)
