"""An integral's singularities, from its own differential equations."""

from __future__ import annotations

from functools import partial

from dmodbridge.engines.integrals import INTEGRALS, numerator_notes
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.feynman.singularities import SystemPoles, system_poles
from dmodbridge.problems import Integral
from dmodbridge.tasks.landau import Landau
from dmodbridge.tasks.questions import Question

_METHOD = (
    "these are the poles of the system at which some solution is not holomorphic; "
    "that rests on random exponents, and on random points modulo 63-bit primes"
)


def poles_of(question: Question, context: Context) -> SystemPoles:
    assert isinstance(question.problem, Integral)
    with sampling_in(context) as sampling:
        return system_poles(
            question.problem, sampling, partial(context.progress, "testing the poles")
        )


def _solve(question: Question, context: Context) -> Landau:
    poles = poles_of(question, context)
    notes = (poles.scope, _METHOD, *numerator_notes(question))
    return Landau(poles.singular, question.problem.field, notes=notes)


ROUTE = Route(_solve, accepts=INTEGRALS)
