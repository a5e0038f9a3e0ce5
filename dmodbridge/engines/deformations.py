"""The routes that need only Gröbner bases for weights, wherever those come from."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from dmodbridge.algebra import LeftIdeal
from dmodbridge.algebra.weyl_groebner import WeylGroebner, initial_basis
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_replies import parse_indicial
from dmodbridge.errors import NoAnswerError, UnsettledError
from dmodbridge.expansions.fan import groebner_fan
from dmodbridge.expansions.weights import Deform, Deformation, Weight, generic_deformation
from dmodbridge.tasks.answers import Answer
from dmodbridge.tasks.fan import Cone, Fan
from dmodbridge.tasks.questions import Question

Source = Callable[[LeftIdeal, Context], Deform]


def canonical_bases(ideal: LeftIdeal, context: Context) -> Deform:
    """Native bases that equal those of the engines."""
    return cache(partial(_deformation, ideal, WeylGroebner(ideal)))


def native_bases(ideal: LeftIdeal, context: Context) -> Deform:
    """Any native bases: from the generators while that stays within the limit, else canonical."""
    starts = [WeylGroebner(ideal), WeylGroebner(ideal, canonical=False)]

    def deform(weight: Weight) -> Deformation:
        if len(starts) > 1:
            try:
                return _deformation(ideal, starts[-1], weight)
            except UnsettledError:
                starts.pop()
        return _deformation(ideal, starts[0], weight)

    return cache(deform)


def _deformation(ideal: LeftIdeal, groebner: WeylGroebner, weight: Weight) -> Deformation:
    basis = groebner.for_weight(weight)
    return Deformation(weight, basis, partial(initial_basis, ideal.field, basis, weight))


def engine_bases(ideal: LeftIdeal, context: Context) -> Deform:
    """From the `groebner` route of the engine that the context belongs to."""

    def deform(weight: Weight) -> Deformation:
        answer = context.ask("groebner", ideal, weight=weight)
        return Deformation(weight, answer.basis, lambda: answer.initial)

    return cache(deform)


def indicial_route(render: Callable[[Question], str]) -> Route:
    """For an engine whose script replies with the initial ideal."""

    def solve(question: Question, context: Context) -> Answer:
        try:
            return parse_indicial(question, context.run(render(question)))
        except NoAnswerError:
            # This raises the same error, with a generic weight nearby.
            count = len(question.ideal.field.variables)
            generic_deformation(engine_bases(question.ideal, context), question.weight, count)
            raise

    return Route(solve)


def fan_route(source: Source) -> Route:
    def solve(question: Question, context: Context) -> Fan:
        chambers = groebner_fan(
            source(question.ideal, context),
            len(question.ideal.field.variables),
            lambda found: context.progress("walking the fan", found, None),
        )
        return Fan(tuple(Cone(*chamber) for chamber in chambers))

    return Route(solve)
