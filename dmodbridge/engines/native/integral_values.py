"""An integral's digits with no boundary values, and the same again by other equations.

A long list of points is reached by hops, and so is any point of a saved evaluator. The other
points, and those that no hop can vouch for, each get a line from a Euclidean point.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from flint import fmpq

from dmodbridge.engines.native.flowed_values import answers_at
from dmodbridge.engines.native.point_answers import (
    any_point,
    blank_fields,
    family_notes,
    labels_of,
    names_of,
    no_value,
)
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import DmodbridgeError, InputError, NoAnswerError, UnsupportedError
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.formats.evaluator_files import NothingToSaveError
from dmodbridge.modular.memory import Memory
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.answers.laurent_series import NoPoints, PointList, SpotChecks
from dmodbridge.tasks.answers.packed_answers import Computed, PackedAnswers
from dmodbridge.tasks.answers.value_tables import keys_in, numbers_in
from dmodbridge.tasks.evaluate import Evaluation
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.evaluation import DIGITS, EVALUATOR, SAVING
from dmodbridge.tasks.options.integral_points import PointReader, points_of
from dmodbridge.tasks.options.point_rows import Assignment, PointRows, spelled_point
from dmodbridge.tasks.options.sums import has_root_weights
from dmodbridge.tasks.questions import Question
from dmodbridge.values.isolation import TOGETHER, each_or_its_error
from dmodbridge.values.many_points.equations import FlatSpace, LongEquationsError

if TYPE_CHECKING:
    from dmodbridge.engines.native.hopped_values import HoppedValues

# Fewer points do not repay the equations in all variables, and all masters at the boundary.
_FEWEST_FOR_HOPS = 16
_MANY_VARIABLES = 3
_MOST_UNPACKED = 100
_MOST_CHECKED, _SPOT_CHECKS = 50, 12
_KEPT_BYTES = 5 * 10**8
_STATIONS = 80
_PLOT_DIGITS = 4
_PRINCIPAL = (
    "each square root has its principal value at each point: positive, or for a negative radicand "
    "a positive multiple of I"
)
_NOT_SAVED = "some points are beyond the saved evaluator, so they were computed from nothing"
_REFUSALS = (InputError, NoAnswerError, UnsupportedError)


class _Findings:
    """The answer at each point of a list, as they come in."""

    def __init__(self, question: Question, points: PointRows) -> None:
        self._question, self.points, count = question, points, len(points)
        self.answers: Any = PackedAnswers(count) if count > _MOST_UNPACKED else [None] * count
        self.notes = dict[str, None]()
        self.gaps, self.values = list[int](), 0
        self._errors: dict[str, tuple[int, DmodbridgeError]] = {}

    def keep(self, number: int, found: Evaluation | DmodbridgeError) -> None:
        if isinstance(found, Evaluation):
            self.answers[number], self.values = found, self.values + 1
            return
        self.answers[number] = no_value(self._question, found)
        self.gaps.append(number)
        # Two different errors show that there is no one cause.
        if len(self._errors) < 2 or number == 0:
            self._errors[str(found)] = number, found

    def require_a_value(self) -> None:
        if self.values or not self._errors:
            return
        _, first = min(self._errors.values(), key=lambda pair: pair[0])
        if len(self._errors) == 1:
            raise first
        raise type(first)(f"no point has a value; at the first, {self.answers[0].error}")


class PointSolver:
    """A question's integrals at any points. What it works out for one list serves the next.

    One thread may use it at a time.
    """

    def __init__(self, question: Question, second: bool = False, may_save: bool = True) -> None:
        self.question, self._second = question, second
        self._is_saving = may_save and question.has(SAVING) and not second
        self._is_lasting = self._is_saving or (question.has(EVALUATOR) and not second)
        self._hops: HoppedValues | None = None
        self._has_long_equations = False

    def answer(
        self, points: PointRows, sampling: Sampling, may_all_fail: bool = False
    ) -> Evaluation:
        """A `PointList`, unless this is one point that is no row of a table."""
        question, found = self.question, _Findings(self.question, points)
        numbers, extremes = _good_rows(found)
        if self._is_saving:
            self._lasting_hops(points, numbers, sampling).add_reserves(points, numbers, sampling)
        self._fill(found, numbers, sampling, None)
        if not may_all_fail:
            found.require_a_value()
        notes = [*found.notes, *family_notes(question, extremes)]
        is_single = len(points) == 1 and not points.is_table
        if is_single:
            notes += [root.note() for root in found.answers[0]._roots]
        elif has_root_weights(question):
            notes.append(_PRINCIPAL)
        draw = partial(_draw, question, points, Sampling(sampling.seed))
        shared: dict[str, Any] = {"integrals": names_of(question), "_draw": draw}
        shared["notes"] = tuple(dict.fromkeys(notes))
        if self._hops is not None and self._is_saving:
            shared["_evaluator"] = self._hops.saved(points, numbers)
        if is_single:
            return replace(found.answers[0], _place=points.spelled(0), **shared)
        shared["_places"] = Computed(len(points), points.spelled)
        shared |= {"_answers": found.answers, "_gaps": sorted(found.gaps)}
        kind = NoPoints if self._is_saving and not points else PointList
        return kind(**blank_fields(question) | shared)._noting_gaps()

    def open_saved(self, sampling: Sampling) -> None:
        """Read the saved equations now, so that the first point need not wait for that."""
        if self._is_lasting:
            with suppress(NothingToSaveError):
                self._lasting_hops(points_of(self.question)[0], (), sampling).warm_up()

    def saved(self) -> str | None:
        """The equations with all boundary values so far, if there are any."""
        return self._hops.saved((), ()) if self._hops else None

    def _lasting_hops(
        self, points: PointRows, numbers: Sequence[int], sampling: Sampling
    ) -> HoppedValues:
        """Those in all variables."""
        if self._hops is None:
            example = points[numbers[0]] if numbers else any_point(self.question)
            try:
                self._hops = self._new_hops(self.question, None, example, sampling)
            except UnsupportedError as error:
                raise NothingToSaveError(f"there is no evaluator to save: {error}") from None
        return self._hops

    def _new_hops(
        self,
        question: Question,
        space: FlatSpace | None,
        example: Assignment,
        sampling: Sampling,
    ) -> HoppedValues:
        from dmodbridge.engines.native.hopped_values import HoppedValues, moving_symbols, space_of

        try:
            space = space or space_of(moving_symbols(question), None)
            return HoppedValues(question, space, example, sampling)
        except LongEquationsError:
            self._has_long_equations = True
            raise

    def _fill(
        self, found: _Findings, numbers: Sequence[int], sampling: Sampling, above: int | None
    ) -> None:
        """Answer for these points. Hops are tried if they lie in fewer dimensions than `above`."""
        hops = self._hops_for(found.points, numbers, sampling, above) if numbers else None
        if hops is None:
            self._by_lines(found, numbers, sampling)
            return
        left, notes = hops.run(found.points, numbers, found.keep, sampling)
        found.notes.update(dict.fromkeys(notes))
        # Points on one wall share their equations, and bad points of one kind fail quickly.
        kinds = defaultdict[Hashable, list[int]](list)
        for number in left:
            kinds[hops.kind_of(found.points[number])].append(number)
        values = found.values
        for some in kinds.values():
            self._fill(found, some, sampling, hops.dimension)
        if found.values > values and self.question.has(EVALUATOR):
            found.notes[_NOT_SAVED] = None

    def _hops_for(
        self, points: PointRows, numbers: Sequence[int], sampling: Sampling, above: int | None
    ) -> HoppedValues | None:
        question = self.question
        if self._is_lasting and above is None:
            with suppress(NothingToSaveError):
                return self._lasting_hops(points, numbers, sampling)
        if self._second or not isinstance(family := question.problem, AnyFamily):
            return None
        # Lines to a few points need equations in all their directions too, which may be too long.
        is_short = len(numbers) < _FEWEST_FOR_HOPS
        if is_short and (len(numbers) <= _MANY_VARIABLES or len(family.loops) < 2):
            return None
        from dmodbridge.engines.native.hopped_values import moving_symbols, space_of

        space = space_of(moving_symbols(question), map(points.__getitem__, numbers))
        dimension = len(space.directions)
        if (above is not None and dimension >= above) or (is_short and dimension < _MANY_VARIABLES):
            return None
        own = {k: v for k, v in question.options.items() if k not in (EVALUATOR.name, SAVING.name)}
        plain = question if own == question.options else replace(question, options=own)
        with suppress(*_REFUSALS):
            return self._new_hops(plain, space, points[numbers[0]], sampling)
        return None

    def _by_lines(self, found: _Findings, numbers: Sequence[int], sampling: Sampling) -> None:
        if self._has_long_equations and not sampling.memory.is_lasting:
            sampling = replace(sampling, memory=Memory(_KEPT_BYTES))
        compute = partial(answers_at, self.question, sampling, self._second, found.notes)
        points = Computed(len(numbers), lambda k: found.points[numbers[k]])
        is_whole = len(numbers) + len(found.gaps) == len(found.points) and not found.values
        together = 1 if self._has_long_equations else TOGETHER
        outcomes = each_or_its_error(compute, points, is_whole and not self._is_lasting, together)
        for done, (number, outcome) in enumerate(zip(numbers, outcomes, strict=True), 1):
            found.keep(number, outcome)
            if len(numbers) > together:
                sampling.report("points", done, len(numbers))


def _good_rows(found: _Findings) -> tuple[Sequence[int], list[Assignment]]:
    """Their numbers, and the points at which each symbol is least and greatest."""
    numbers, few = list[int](), list[Assignment]()
    ends: dict[tuple[str, int], tuple[fmpq, Assignment]] = {}
    for number, point in enumerate(found.points.each_or_error()):
        if isinstance(point, InputError):
            found.keep(number, point)
            continue
        numbers.append(number)
        if len(numbers) <= _MOST_UNPACKED:
            few.append(point)
            continue
        for name, value in point.items():
            for sign in (1, -1):
                if (name, sign) not in ends or sign * value.re[0] > ends[name, sign][0]:
                    ends[name, sign] = sign * value.re[0], point
    return numbers, few + [point for _, point in ends.values()]


def _solve(question: Question, context: Context, second: bool = False) -> Evaluation:
    with sampling_in(context) as sampling:
        return PointSolver(question, second).answer(points_of(question)[0], sampling)


def _spot_checks(question: Question, context: Context) -> Evaluation:
    """The second route at some points from all over a long list."""
    points = points_of(question)[0]
    good = [k for k, each in enumerate(points.each_or_error()) if not isinstance(each, InputError)]
    numbers = sorted({good[k * (len(good) - 1) // (_SPOT_CHECKS - 1)] for k in range(_SPOT_CHECKS)})
    with sampling_in(context) as sampling:
        found = PointSolver(question, True).answer(points.only(numbers), sampling)
    return SpotChecks(**{**vars(found), "_numbers_in_list": numbers})


def _draw(
    question: Question, corners: PointRows, sampling: Sampling, path: str | os.PathLike[str]
) -> None:
    from dmodbridge.values.pictures import draw_coefficients

    if len(corners) < 2:
        raise InputError("--plot needs a path: give --to two points or more, as in 's=1;s=9'")
    ends = list(corners.good())
    # Such odd fractions of the way hardly ever hit a threshold.
    count = max(2, _STATIONS // max(len(ends) - 1, 1))
    shares = [fmpq(101 * k + 50, 101 * count) for k in range(count)]
    stations = [
        {name: a[name] + (b[name] - a[name]) * share for name in a}
        for a, b in pairwise(ends)
        for share in shares
    ]
    given = {k: v for k, v in question.options.items() if k != SAVING.name}
    rough = replace(question, options={**given, DIGITS.name: _PLOT_DIGITS})
    rows = PointRows(list(map(spelled_point, stations)), PointReader(rough).point)
    answers = PointSolver(rough).answer(rows, sampling).points
    for answer in (answer for answer in answers if answer.error):
        raise NoAnswerError(answer.error)
    keys, parameter = keys_in(answers)
    numbers, curves = list(map(numbers_in, answers)), dict[str, dict[str, list[complex]]]()
    for key in sorted(keys, key=lambda key: key.power):
        label = labels_of(question)[key.label] + f", coefficient of {key.factor}" * bool(key.factor)
        own = curves.setdefault(f"{parameter}^{key.power}" if parameter else "value", {})
        own[label] = [complex(each[key].mid()) if key in each else 0j for each in numbers]
    moving = [name for name, x in ends[0].items() if any(end[name] != x for end in ends)]
    if len(moving) == 1 and not any(end[moving[0]].im for end in ends):
        draw_coefficients([float(s[moving[0]].re[0]) for s in stations], curves, moving[0], path)
    else:
        positions = [n + float(share) for n in range(len(ends) - 1) for share in shares]
        draw_coefficients(positions, curves, list(map(spelled_point, ends)), path)


def _declines(question: Question) -> str | None:
    return None if options.is_from_nothing(question) else "it takes no boundary values"


def _declines_by_length(is_for_long_lists: bool, question: Question) -> str | None:
    if (reason := _declines(question)) is None:
        is_long = len(points_of(question)[0]) > _MOST_CHECKED
        return None if is_long == is_for_long_lists else "another route checks such a list"
    return reason


ROUTE = Route(_solve, accepts=(object,), declines=_declines)
SECOND = Route(
    partial(_solve, second=True),
    accepts=(object,),
    declines=partial(_declines_by_length, False),
    variant="detour",
)
SPOT_CHECKS = replace(
    SECOND,
    solve=_spot_checks,
    declines=partial(_declines_by_length, True),
    confirms=f"the values at {_SPOT_CHECKS} points from all over the list",
    checks_only=True,
)
