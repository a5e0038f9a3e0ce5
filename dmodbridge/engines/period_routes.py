"""The Picard-Fuchs operator from the equations that an engine's `integrate` gives."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.engines.routes import Context, Route
from dmodbridge.functions.problem import Function
from dmodbridge.ideals.least_operators import ideal_of_row
from dmodbridge.ideals.right_divisors import greatest_right_divisor
from dmodbridge.tasks.integrate import kept_outside
from dmodbridge.tasks.options.one_component import component_of
from dmodbridge.tasks.options.over import OVER, domain_of
from dmodbridge.tasks.picard_fuchs import PicardFuchs, by_of
from dmodbridge.tasks.questions import Question

_MAYBE_LOWER = (
    "the order is least among the equations that `integrate` gives; the integral itself may obey "
    "one of lower order"
)


def _solve(question: Question, context: Context) -> PicardFuchs:
    domain, by = domain_of(question), by_of(question)
    over = ",".join([*domain.unlimited, *map(str, domain.ranges)])
    if isinstance(integrand := question.problem, PfaffianSystem):
        integrand = ideal_of_row(*component_of(question))
    outside = ",".join(map(str, kept_outside(question))) or None
    found = context.ask("integrate", integrand, over=over, outside=outside)
    if len(found.variables) == 1:
        answer = PicardFuchs.of(greatest_right_divisor(found.operators), by)
    else:
        answer = context.ask("picard-fuchs", found.ideal, by=by)
    notes = tuple(note for note in found.notes if "`picard-fuchs`" not in note)
    return replace(answer, notes=(*notes, _MAYBE_LOWER), _may_be_multiple=not domain.ranges)


def _declines(question: Question) -> str | None:
    if isinstance(question.problem, Function) and not question.problem.value.terms:
        return "the function is 0, which `integrate` does not take"
    return None if question.has(OVER) else "this route needs --over"


def by_integration(parameters: Literal["symbolic", "slow", "numeric"]) -> Route:
    """The route of an engine whose `integrate` treats parameters in this way."""
    kinds = (Function, LeftIdeal, PfaffianSystem)
    return Route(_solve, accepts=kinds, declines=_declines, parameters=parameters)
