"""The whole basis of canonical series at a point, by either method.

For operators, Wasow's method asks the native Gröbner basis whether the weight is generic, so that
both methods choose and refuse the same weights. If that basis is out of reach, it judges by the
matrices alone.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from dmodbridge.algebra import Operator
from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.series import whole_weight
from dmodbridge.connections.normal_form import IrregularError
from dmodbridge.errors import CertificateError, NoAnswerError
from dmodbridge.expansions.blocks import Block, blocks_of
from dmodbridge.expansions.frames import Frame, NotGenericError
from dmodbridge.expansions.indicial import (
    Expansion,
    Solution,
    all_conjugates,
    indicial_ideal,
    starting_terms,
)
from dmodbridge.expansions.lattice import StepReport
from dmodbridge.expansions.sst import Recurrences
from dmodbridge.expansions.starts import expansions_of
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


class NoSeriesError(NoAnswerError):
    """The system is irregular along the weight."""


@dataclass(frozen=True)
class SeriesRequest:
    """What to expand. The equations are given in the coordinates of the chart."""

    chart: Chart
    weight: tuple[Fraction, ...] | None
    """None asks for a generic one."""
    order: int
    progress: Callable[[str, int, int | None], None] = lambda stage, done, total: None


@dataclass(frozen=True)
class CanonicalBasis:
    weight: tuple[Fraction, ...]
    solutions: tuple[Solution, ...]
    groebner: tuple[Operator, ...] = ()
    """From a Gröbner basis, if one is known. Unlike generators, it tests the heaviest terms too."""


def by_sst(
    request: SeriesRequest, deform: Deform, find_rank: Callable[[], int | None]
) -> CanonicalBasis:
    field = request.chart.field
    weight, deformation = generic_deformation(deform, request.weight, len(field.variables))
    if (rank := find_rank()) is None:
        raise NoAnswerError("the rank is infinite, so there is no finite basis of series")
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
    return CanonicalBasis(
        weight, _solutions(request, weight, expansions, rank), deformation.deciding
    )


def by_wasow(request: SeriesRequest, frame: Frame) -> CanonicalBasis:
    weight, blocks = _generic_blocks(request, frame)
    whole, scale = whole_weight(weight)
    most, field = request.order * scale, frame.system.field
    if not frame.system.rank:
        return CanonicalBasis(weight, ())
    is_ideal = frame.unknowns.height < frame.system.rank
    # For numbers `Wasow` has FLINT's matrices, and for an ideal's long products it keeps factors.
    is_numerical = not field.parameters and blocks[0].frame == frame
    if not field.roots and (is_ideal or is_numerical):
        recursion = Wasow(blocks[0].frame, whole, blocks[0].tie_break)
        starts = recursion.exponents()
        expansions = [
            expansion
            for number, start in enumerate(starts)
            for expansion in recursion.lift(
                start, most, _report(request, number, len(starts), most)
            )
        ]
    else:
        expansions = list(
            expansions_of(blocks, whole, most, partial(request.progress, "expanding"))
        )
    return CanonicalBasis(weight, _solutions(request, weight, expansions, frame.system.rank))


def _generic_blocks(
    request: SeriesRequest, frame: Frame
) -> tuple[tuple[Fraction, ...], list[Block]]:
    """The weight, and the blocks in constant frames for it."""
    candidates = candidate_weights(len(request.chart.centres))
    while True:
        weight = request.weight or tuple(map(Fraction, next(candidates)))
        try:
            return weight, blocks_of(frame, whole_weight(weight)[0])
        except IrregularError as error:
            detail = f"with x → t^w·x, every gauge leaves a pole of order {error.order} at t = 0"
            raise _irregular(request.chart, weight, detail) from None
        except NotGenericError as error:
            if request.weight:
                raise not_generic(weight, error.reason, _beside(frame, error.nearby)) from None


def _beside(frame: Frame, weight: Weight) -> Weight:
    """The weight that one block advises may lie on a wall of another."""
    while True:
        try:
            with suppress(IrregularError):
                blocks_of(frame, weight)
            return weight
        except NotGenericError as error:
            weight = error.nearby


def _report(request: SeriesRequest, number: int, count: int, most: int) -> StepReport:
    return lambda level: request.progress("expanding", number * most + level, count * most)


def _solutions(
    request: SeriesRequest, weight: tuple[Fraction, ...], expansions: Sequence[Expansion], rank: int
) -> tuple[Solution, ...]:
    solutions = all_conjugates(expansions, request.chart, weight, request.order)
    if len(solutions) != rank:
        raise CertificateError(f"there are {len(solutions)} series, but the rank is {rank}")
    return tuple(solutions)


def _irregular(chart: Chart, weight: Sequence[Fraction | int], detail: str) -> NoAnswerError:
    pairs = zip(chart.field.variables, chart.centres, strict=True)
    point = ", ".join(f"{x} = {'infinity' if centre is None else centre}" for x, centre in pairs)
    return NoSeriesError(
        f"the system is irregular along the weight {weight_text(weight)} from {point}, "
        f"so it has no basis of series there: {detail}; "
        "in one variable, `series --formal` gives the solutions with exponentials"
    )
