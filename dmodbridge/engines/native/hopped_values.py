"""A question's sums at many points by hops, from new equations or those of a saved evaluator."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache

from flint import acb, fmpq, fmpq_mat

from dmodbridge.algebra.precision import working_precision
from dmodbridge.engines.native.laurent_fits import radii_note
from dmodbridge.engines.native.point_answers import all_values, answer_at, any_point
from dmodbridge.errors import DmodbridgeError, InputError, UnsupportedError
from dmodbridge.feynman.numerators import idle_symbols
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.json_data import as_json, json_table
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.decimals import missing_bits
from dmodbridge.numerics.formulas import truncated_product
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import EPS, LINE
from dmodbridge.tasks.evaluate import Evaluation
from dmodbridge.tasks.kinds import any_family
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.evaluation import EVALUATOR, SAVING
from dmodbridge.tasks.options.integral_points import (
    PointReader,
    imaginary_units,
    kept_symbols,
    points_of,
    sums_of,
)
from dmodbridge.tasks.options.point_rows import Assignment, PointRows
from dmodbridge.tasks.options.sums import weight_roots
from dmodbridge.tasks.options.times import formula_at, formula_of, times_notes
from dmodbridge.tasks.questions import Question
from dmodbridge.values.flow import SINGULAR_NOTE
from dmodbridge.values.laurent import SeriesShape
from dmodbridge.values.many_points import stored
from dmodbridge.values.many_points.equations import FlatFamily, FlatSpace
from dmodbridge.values.many_points.hoppers import Arrival
from dmodbridge.values.many_points.polynomials import ExactPoint
from dmodbridge.values.many_points.schemes import Aim
from dmodbridge.values.many_points.surveys import Survey
from dmodbridge.values.plans import DEEPEST_POLE, steepness
from dmodbridge.values.products import lowest_power, summed
from dmodbridge.values.root_sums import RootSums, principal_roots

Keeper = Callable[[int, Evaluation | DmodbridgeError], None]
"""Takes the number of a point, and its answer or why it has none."""

_SPARE_DIGITS = 3
_MOST_STOPS_TRIED, _USUAL_STOPS = 2_000, 200
_OTHER_QUESTION = "the saved equations are for other integrals or values, so new ones were derived"
_NEW_BOUNDARY = "the saved boundary values do not serve all points, so new ones were computed"


def moving_symbols(question: Question) -> list[str]:
    """Those that each point gives a value, and that the family's own integrals depend on."""
    idle = idle_symbols(any_family(question))
    return [name for name in PointReader(question).required if name not in idle]


def space_of(symbols: Sequence[str], points: Iterable[Assignment] | None) -> FlatSpace:
    """The smallest that holds the points, or else the whole one."""
    size, base, directions = len(symbols), None, list[list[fmpq]]()
    if points is None:
        directions = [[fmpq(j == k) for j in range(size)] for k in range(size)]
    for point in points or ():
        base = base or tuple(point[name].re[0] for name in symbols)
        moved = [point[name].re[0] - x for name, x in zip(symbols, base, strict=True)]
        rows = [*directions, moved, [point[name].im[0] for name in symbols]]
        echelon, rank = fmpq_mat(len(rows), size, [x for row in rows for x in row]).rref()
        if (directions := echelon.tolist()[:rank]) and rank == size:
            break
    return FlatSpace(tuple(symbols), base or (fmpq(),) * size, list(map(tuple, directions)))


class HoppedValues:
    """One thread may use it at a time. Making it raises an error if the family allows no hops."""

    def __init__(
        self, question: Question, space: FlatSpace, example: Assignment, sampling: Sampling
    ) -> None:
        """The `example` is any of the points."""
        self._question, self._parameter = question, points_of(question)[1]
        self._digits, self._sums = options.digits_of(question), RootSums.of(sums_of(question))
        self._radicands = weight_roots(question).radicands
        self._has_products = bool(self._radicands or formula_of(question))
        self._series = lru_cache(maxsize=4)(self._formula_series)
        self._units = dict.fromkeys(imaginary_units(question), Gaussian.of(0, 1))
        self._is_lasting = question.has(EVALUATOR, SAVING)
        values = all_values(question, example)
        self._flat = flat = FlatFamily.of(any_family(question), self._sums.parts, space, values)
        try:
            self._shift = lowest_power([formula_at(question, example, self._parameter)])
        except InputError:
            self._shift = lowest_power([formula_at(question, any_point(question), self._parameter)])
        #: The number of variables of the equations.
        self.dimension = len(flat.field.variables)
        aim, kept = self._aim(), kept_symbols(question)
        found = None
        if (text := question.given(EVALUATOR)) is not None:
            with located("this saved evaluator is damaged"):
                found = stored.from_data(json_table(text), flat)
        self._is_saved = found is not None
        self._notes = [_OTHER_QUESTION] * (text is not None and found is None)
        self._equations, harbours = found or (flat.equations(sampling), [])
        self.survey = None
        if self._equations.masters:
            self.survey = Survey(flat, self._equations, kept, aim, harbours)
            self._factors = self._sums.factors(self.survey.terrain.factors) if kept else ()

    def _aim(self) -> Aim:
        flat, digits = self._flat, self._digits + _SPARE_DIGITS * self._has_products
        order = options.order_of(self._question) - self._shift
        if flat.eps is None:
            return Aim(None, digits)
        caps.enforce("the order of a pole in a weight", -flat.lowest, DEEPEST_POLE)
        alone = (f for f in flat.weight_poles if f.free_symbols() == {flat.eps})
        rows = [{0: 1 / f.substitute({flat.eps: EPS}, LINE)} for f in alone]
        halvings = SeriesShape.of(flat.lowest, rows).halvings
        halvings += steepness([flat.family.dimension.substitute({flat.eps: EPS}, LINE)])
        return Aim(range(min(flat.lowest, order), order + 1), digits, halvings)

    def exact(self, point: Assignment) -> ExactPoint:
        """The coordinates that the hops use."""
        assert self.survey is not None
        numbers = [self._units.get(name) or point[name] for name in self.survey.terrain.symbols]
        return ExactPoint(tuple(x.re[0] for x in numbers), tuple(x.im[0] for x in numbers))

    def kind_of(self, point: Assignment) -> Hashable:
        """It is the same for points that no hop reaches for the same reason."""
        return self.survey and self.survey.terrain.kind_of(self.exact(point))

    def run(
        self,
        points: PointRows,
        numbers: Sequence[int],
        keep: Keeper,
        sampling: Sampling,
    ) -> tuple[list[int], list[str]]:
        """Answer for the points with these numbers. Returns those that are left, and notes."""
        if (survey := self.survey) is None:
            return list(numbers), []
        notes, left, known = dict[str, None](), list[int](), len(survey.harbours)

        def accept(number: int, arrival: Arrival) -> bool:
            if arrival.fit.slack < 0 and not self._has_products:
                return False
            rows, lowest = arrival.fit.rows(survey.terrain.height), arrival.fit.lowest
            try:
                if self._has_products:
                    rows, more = self._products(points[number], rows)
                    if any(missing_bits(row, self._digits) for row in rows):
                        return False
                    notes.update(dict.fromkeys(more))
                found = answer_at(
                    self._question, points[number], rows, lowest + self._shift, self._factors
                )
            except (InputError, UnsupportedError):
                left.append(number)
                return True
            keep(number, found)
            notes[radii_note(self._flat.eps is not None)] = None
            notes.update(dict.fromkeys(survey.harbours[arrival.harbour].notes))
            notes.update(dict.fromkeys([SINGULAR_NOTE] * arrival.is_regularised))
            return True

        rest = survey.run(
            numbers, lambda n: self.exact(points[n]), accept, sampling, self._is_lasting
        )
        is_renewed = self._is_saved and len(survey.harbours) > known
        return sorted(rest + left), [*notes, *self._notes, *[_NEW_BOUNDARY] * is_renewed]

    def _products(
        self, point: Assignment, rows: list[list[acb]]
    ) -> tuple[list[list[acb]], list[str]]:
        """The rows of the parts added up with their roots, and multiplied by `--times`."""
        assert self.survey is not None
        notes = list[str]()
        with working_precision(8 * self._digits + 512):
            if self._radicands:
                roots = principal_roots(self._radicands, all_values(self._question, point))
                terms = self._sums.terms(self.survey.terrain.factors, [roots])
                rows = [summed(own, rows) for own in terms]
            if formula := formula_of(self._question):
                is_plain = formula.symbols.isdisjoint(self._question.values)
                used = tuple(
                    (n, x) for n, x in point.items() if n in formula.symbols or not is_plain
                )
                series, notes = self._series(used, len(rows[0]))
                rows = [truncated_product(row, series) for row in rows]
        return rows, notes

    def _formula_series(
        self, point: tuple[tuple[str, Gaussian], ...], terms: int
    ) -> tuple[list[acb], list[str]]:
        factor = formula_at(self._question, dict(point), self._parameter)
        if factor is None or factor.leading().lowest != self._shift:
            raise UnsupportedError("the formula starts with another power here")
        return factor.series(terms).coefficients, times_notes([factor])

    def warm_up(self) -> None:
        """Lay out the equations for the kernel."""
        if self.survey is not None:
            self.survey.hopper(0)

    def add_reserves(self, points: PointRows, numbers: Sequence[int], sampling: Sampling) -> None:
        """A first boundary value that has bits and values of ε to spare, unless there is one."""
        if self.survey is not None and not self.survey.has_harbour:
            self.survey.add_first_harbour(self._some(points, numbers), sampling)

    def _some(self, points: Sequence[Assignment], numbers: Sequence[int]) -> list[ExactPoint]:
        return [self.exact(points[n]) for n in numbers[:: len(numbers) // _MOST_STOPS_TRIED + 1]]

    def saved(self, points: Sequence[Assignment], numbers: Sequence[int]) -> str:
        """The JSON text of the equations and boundary values, with some near these points."""
        harbours = []
        if self.survey is not None:
            stops = self._some(points, numbers) or self.survey.usual_points()[:_USUAL_STOPS]
            harbours = self.survey.harbours_to_save(stops)
        return as_json(stored.as_data(self._flat, self._equations, harbours))
