"""Two tests of a Picard-Fuchs operator that share nothing with the reduction that gave it."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import islice
from random import Random

from dmodbridge.algebra import FunctionField, Matrix, Operator
from dmodbridge.engines.native.periods import ROUTE
from dmodbridge.engines.native.picard_fuchs import system_and_row
from dmodbridge.engines.routes import Context
from dmodbridge.errors import CertificateError, UnsupportedError
from dmodbridge.functions.problem import Function
from dmodbridge.modular.points import generic_values
from dmodbridge.modular.primes import random_prime
from dmodbridge.modular.sampling import Sampling
from dmodbridge.periods.gamma_series import Hyperexponential, expansions
from dmodbridge.periods.primitives import exact_combinations
from dmodbridge.tasks.picard_fuchs import PicardFuchs, by_of, integrated_of
from dmodbridge.tasks.questions import Question

_MOST_EXPANSIONS = 3
_SPARE_ORDERS, _FEWEST_TERMS = 8, 6


def _main_answer(question: Question, context: Context) -> PicardFuchs:
    answer = ROUTE.solve(question, context)
    assert isinstance(answer, PicardFuchs)
    return answer


def _on_series(question: Question, context: Context) -> PicardFuchs:
    answer, random = _main_answer(question, context), Random(context.seed)
    values, prime = generic_values(answer.parameters, random, short=True), random_prime(random, 62)
    operator = answer.operator.substitute(values)
    powers = [a - b for (a,), (b,), _ in operator.weyl_terms()]
    # Before so many orders, some terms of the operator have met no term of the series.
    width, tested = max(powers) - min(powers), 0
    found = expansions(_integrand(question, values), width + answer.order + _SPARE_ORDERS, prime)
    for expansion in islice(found, _MOST_EXPANSIONS):
        if not expansion.is_killed_by(operator, prime):
            place = "0" if expansion.side > 0 else "infinity"
            raise CertificateError(f"the operator does not kill a series of the period at {place}")
        tested += sum(
            len(series) >= _FEWEST_TERMS or expansion.end - min(series) > width
            for series in expansion.series
        )
        if tested >= max(answer.order, 1):
            break
    if not tested:
        raise UnsupportedError("no series of a period was found that is long enough for a test")
    return answer


def _integrand(question: Question, values: dict[str, Fraction]) -> Hyperexponential:
    """The function with these values. Constant factors are left out."""
    assert isinstance(question.problem, Function)
    if (term := question.problem.value.single()) is None:
        raise UnsupportedError("a series needs one product of powers and an exponential")
    (shape, factor), field = term, FunctionField((*integrated_of(question), by_of(question)))
    factor, growth = (part.substitute(values, field) for part in (factor, shape.growth))
    if len(growth.denominator) > 1:
        raise UnsupportedError("a series needs the exponential of a Laurent polynomial")
    exponents = {base: Fraction(power) for base, power in factor.factors() if power < 0}
    for base, power in shape.powers:
        for part, count in base.substitute(values, field).factors():
            exponent = power.substitute(values, field).as_fraction()
            exponents[part] = exponents.get(part, 0) + count * exponent
    return Hyperexponential(field(factor.numerator), exponents, growth)


def _by_primitives(question: Question, context: Context) -> PicardFuchs:
    """Creative telescoping at one point finds every relation up to the operator's order."""
    answer, by = _main_answer(question, context), by_of(question)
    system, row, _ = system_and_row(question, context)
    values = generic_values((by, *answer.parameters), Random(context.seed))
    orders, line = range(answer.order + 1), system.substitute(values)
    rows = system.coordinates((Operator.derivative(system.field, by) ** k for k in orders), row)
    found = exact_combinations(line, rows.substitute(values, line.field), Sampling(context.seed))
    terms, zero = answer.operator.terms, answer.operator.field.zero
    ours = Matrix(zero.field, [[terms.get((k,), zero) for k in orders]])
    if found.height > 1:
        raise CertificateError("an operator of lower order has a primitive too")
    if found != ours.substitute(values, line.field).rref()[0]:
        raise CertificateError("the operator does not turn the integrand into a derivative")
    return answer


def _declines_primitives(question: Question) -> str | None:
    reason = "it needs a single integration variable" * (len(integrated_of(question)) > 1)
    return ROUTE.declines(question) or reason or None


SERIES = replace(
    ROUTE,
    solve=_on_series,
    accepts=(Function,),
    variant="series",
    confirms="that the operator kills the first terms of series of the period",
    checks_only=True,
    examines=True,
)
PRIMITIVES = replace(
    SERIES,
    solve=_by_primitives,
    accepts=ROUTE.accepts,
    declines=_declines_primitives,
    variant="primitive",
    confirms="the operator at one random point, and that none of lower order will do",
)
