"""The whole basis of canonical series at a point, by either method."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.series import whole_weight
from dmodbridge.connections.normal_form import IrregularError
from dmodbridge.errors import CertificateError, NoAnswerError
from dmodbridge.expansions.frames import Frame
from dmodbridge.expansions.indicial import (
    Expansion,
    Solution,
    all_conjugates,
    indicial_ideal,
    starting_terms,
)
from dmodbridge.expansions.lattice import Report
from dmodbridge.expansions.sst import Recurrences
from dmodbridge.expansions.wasow import Wasow
from dmodbridge.expansions.weights import (
    Deform,
    Weight,
    candidate_weights,
    generic_deformation,
    not_generic,
    weight_text,
    without_ties,
)


@dataclass(frozen=True)
class Request:
    """What to expand. The equations are given in the coordinates of the chart."""

    chart: Chart
    weight: tuple[Fraction, ...] | None
    """None asks for a generic one."""
    order: int
    progress: Callable[[str, int, int | None], None] = lambda stage, done, total: None

    def with_generic_weight(self, deform: Deform) -> Self:
        size = len(self.chart.centres)
        return replace(self, weight=generic_deformation(deform, self.weight, size)[0])


Basis = tuple[tuple[Fraction, ...], list[Solution]]
"""The weight, and the solutions."""


def by_sst(request: Request, deform: Deform, rank: int) -> Basis:
    field = request.chart.field
    weight, deformation = generic_deformation(deform, request.weight, len(field.variables))
    indicial = indicial_ideal(field, deformation.initial)
    if (standard := indicial.standard_monomials()) is None or len(standard) > rank:
        raise CertificateError(f"the indicial ideal has more solutions than the rank, {rank}")
    if len(standard) < rank:
        detail = f"the rank is {rank}, but the indicial ideal has degree {len(standard)}"
        raise _irregular(request.chart, weight, detail)
    whole, scale = whole_weight(weight)
    recurrences = Recurrences(without_ties(deform, deformation), whole)
    starts, most = starting_terms(indicial, whole), request.order * scale
    expansions = [
        expansion
        for number, start in enumerate(starts)
        for expansion in recurrences.lift(*start, most, _report(request, number, len(starts), most))
    ]
    return _basis(request, weight, expansions, rank)


def by_wasow(request: Request, frame: Frame) -> Basis:
    weight, frame = _generic_frame(request, frame)
    if not frame.system.rank:
        return weight, []
    whole, scale = whole_weight(weight)
    recursion = Wasow(frame, whole)
    exponents, most = recursion.exponents(), request.order * scale
    expansions = [
        expansion
        for number, start in enumerate(exponents)
        for expansion in recursion.lift(start, most, _report(request, number, len(exponents), most))
    ]
    return _basis(request, weight, expansions, frame.system.rank)


def _generic_frame(request: Request, frame: Frame) -> tuple[tuple[Fraction, ...], Frame]:
    def fuchsian(weight: Sequence[Fraction | int]) -> Frame:
        try:
            return frame.fuchsian(whole_weight(weight)[0])
        except IrregularError as error:
            detail = f"with x → t^w·x, every gauge leaves a pole of order {error.order} at t = 0"
            raise _irregular(request.chart, weight, detail) from None

    def is_generic(weight: Weight) -> bool:
        return fuchsian(weight).obstacle(weight) is None

    candidates = candidate_weights(len(request.chart.centres))
    weight = request.weight or next(tuple(map(Fraction, w)) for w in candidates if is_generic(w))
    whole, adapted = whole_weight(weight)[0], fuchsian(weight)
    if (obstacle := adapted.obstacle(whole)) is None:
        return weight, adapted
    nearby = (
        tuple((1 + attempt) * max(v) * w + d - min(v) for w, d in zip(whole, v, strict=True))
        for attempt, v in enumerate(candidates)
    )
    reason = f"at its lowest weight the system still has {obstacle}"
    raise not_generic(weight, reason, next(filter(is_generic, nearby)))


def _report(request: Request, number: int, count: int, most: int) -> Report:
    return lambda level: request.progress("expanding", number * most + level, count * most)


def _basis(
    request: Request, weight: tuple[Fraction, ...], expansions: Sequence[Expansion], rank: int
) -> Basis:
    solutions = all_conjugates(expansions, request.chart, weight, request.order)
    if len(solutions) != rank:
        raise CertificateError(f"there are {len(solutions)} series, but the rank is {rank}")
    return weight, solutions


def _irregular(chart: Chart, weight: Sequence[Fraction | int], detail: str) -> NoAnswerError:
    pairs = zip(chart.field.variables, chart.centres, strict=True)
    point = ", ".join(f"{x} = {'infinity' if centre is None else centre}" for x, centre in pairs)
    return NoAnswerError(
        f"the system is irregular along the weight {weight_text(weight)} from {point}, "
        f"so it has no basis of series there: {detail}"
    )
