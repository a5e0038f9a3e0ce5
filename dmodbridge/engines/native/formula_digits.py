"""The comparison of a family's formulas with the digits that `evaluate` finds from nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import log10

from flint import acb, arb

from dmodbridge.algebra.precision import working_precision
from dmodbridge.closed_forms.digits import values_at, values_with_bits
from dmodbridge.closed_forms.real_points import RealPoint
from dmodbridge.closed_forms.results import Solved
from dmodbridge.engines.native import integral_values
from dmodbridge.engines.native.flowed_values import sums_at_small_parameter
from dmodbridge.engines.native.fresh_points import (
    DIGITS,
    SeriesValues,
    at_fresh_point,
    require_equal,
    spelled_point,
)
from dmodbridge.engines.native.point_answers import family_notes
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.tasks import evaluate
from dmodbridge.tasks.kinds import any_family
from dmodbridge.tasks.options.evaluation import INTEGRALS, ORDER, order_of
from dmodbridge.tasks.options.integral_points import points_of
from dmodbridge.tasks.options.times import TIMES, formula_at
from dmodbridge.tasks.questions import Question

# At ε = 2^−28, a difference below 2^8·ε shows the last order to 6 digits.
_HALVINGS, _GROWTH_BITS = 28, 8
_LAST_DIGITS = int((_HALVINGS - _GROWTH_BITS) * log10(2))
# With more orders than this, a whole fit costs no more than one sample.
_MOST_ORDERS = 16
_SPARE_BITS = 56


def evaluation_of(question: Question, point: RealPoint, digits: int) -> Question:
    """The question to `evaluate` about the same sums, at a point."""
    kept = {o.name: question.options[o.name] for o in (INTEGRALS, ORDER, TIMES) if question.has(o)}
    known = {name: x for name, x in point.items() if name in question.problem.field.symbols}
    options = {**kept, "digits": digits, **({"to": spelled_point(known)} if known else {})}
    return evaluate.TASK.prepare(replace(question, task="evaluate", options=options))


def evaluated(asked: Question, context: Context) -> SeriesValues:
    """The Laurent coefficients that answer such a question."""
    answer = integral_values.ROUTE.solve(asked, context)
    assert isinstance(answer, evaluate.Evaluation)
    return answer.expansions


def _at_small_parameter(series: Mapping[int, acb]) -> acb:
    return sum((c * arb((1, -_HALVINGS * power)) for power, c in series.items()), acb(0))


def _graded_values(solved: Solved, point: RealPoint) -> SeriesValues:
    """The coefficients, each as precise as its share in the sum at the small ε calls for."""
    powers = sorted({power for series in solved.series for power in series})
    found: list[dict[int, acb]] = [{} for _ in solved.series]
    for power in powers:
        alone = tuple({n: f * (n == power) for n, f in s.items()} for s in solved.series)
        bits = (powers[-1] + 1 - power) * _HALVINGS + _SPARE_BITS
        own = values_with_bits(replace(solved, series=alone), point, bits)
        with working_precision(len(powers) * _HALVINGS + _SPARE_BITS):
            for total, part in zip(found, own, strict=True):
                total |= {n: total.get(n, acb(0)) + value for n, value in part.items()}
    return found


def _agrees_at_small_parameter(values: SeriesValues, asked: Question, context: Context) -> bool:
    """Whether each series equals its sum at one tiny ε, but for a term of the next order.

    One value of ε takes a fraction of the work of a fit, and no accident can make it agree.
    """
    order, (places, parameter), terms = order_of(asked), points_of(asked), max(map(len, values))
    # Each stage of `evaluate` may lose some powers of ε to cancellation.
    bits = (terms + 2 * len(any_family(asked).loops) + 4) * _HALVINGS
    with working_precision(bits):
        ours, factor = list(map(_at_small_parameter, values)), acb(1)
        unit = arb((1, _GROWTH_BITS - _HALVINGS * (order + 1)))
        bounds = [max(c.abs_lower() for c in series.values()) * unit for series in values]
        if times := formula_at(asked, places[0], parameter):
            lowest, coefficients, _ = times.series(terms + 2)
            factor = _at_small_parameter(dict(enumerate(coefficients, lowest)))
    # A formula may be 0, or have constants with too few digits for this.
    if terms > _MOST_ORDERS or not all(4 * x.rad() < b for x, b in zip(ours, bounds, strict=True)):
        return False
    with sampling_in(context) as sampling:
        precisions = (bits, bits * 4 // 3)
        for sums in sums_at_small_parameter(asked, sampling, _HALVINGS, precisions):
            with working_precision(bits):
                if all(abs(x - y * factor) < b for x, y, b in zip(ours, sums, bounds, strict=True)):
                    return True
    return False


def certified_family(solved: Solved, question: Question, context: Context) -> list[str]:
    """Notes on the comparison and on the family. Raises `CertificateError` if the digits differ."""
    point, values = at_fresh_point(solved, partial(_graded_values, solved))
    asked = evaluation_of(question, point, DIGITS)
    if _agrees_at_small_parameter(values, asked, context):
        place = ",".join(filter(None, (spelled_point(point), f"{solved.parameter}=2^-{_HALVINGS}")))
        note = (
            f"certified: the formulas equal `evaluate` at {place}, which tests the last order to "
            f"{_LAST_DIGITS} digits of the largest coefficient, and the others to more"
        )
    else:
        both = values_at(solved, point, DIGITS), evaluated(asked, context)
        note = require_equal(*both, point, order_of(question))
    return [note, *family_notes(asked)]
