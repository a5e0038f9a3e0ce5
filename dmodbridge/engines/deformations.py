"""The routes that need only Gröbner bases for weights, wherever those come from."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from random import Random

from dmodbridge.algebra import LeftIdeal
from dmodbridge.algebra.weyl_groebner import WeylGroebner, initial_basis
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_replies import parse_initial
from dmodbridge.errors import CertificateError, NoAnswerError, UnsettledError
from dmodbridge.expansions.fan import groebner_fan
from dmodbridge.expansions.residuals import equations_of, leaves_residual
from dmodbridge.expansions.weights import (
    Deform,
    Deformation,
    Weight,
    generic_deformation,
    primitive,
)
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.fan import Cone, Fan, InitialIdeals
from dmodbridge.tasks.indicial import Indicial
from dmodbridge.tasks.questions import Question

DeformSource = Callable[[LeftIdeal, Context], Deform]
TO_INDICIAL = "the step from the initial ideal to the indicial ideal"
_WEIGHTS = 16


def canonical_bases(ideal: LeftIdeal, context: Context) -> Deform:
    """Native bases that equal those of the engines."""
    return cache(partial(_deformation, ideal, WeylGroebner(ideal)))


def native_bases(ideal: LeftIdeal, context: Context, share: float = 1) -> Deform:
    """Any native bases: from the generators while that stays within the limit, else canonical."""
    starts = [WeylGroebner(ideal, canonical=given, share=share) for given in (True, False)]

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
        initial = parse_initial(question, context.run(render(question)))
        try:
            answer = Indicial.from_initial_ideal(initial.field, initial.generators)
        except NoAnswerError:
            # This raises the same error, with a generic weight nearby.
            count = len(question.ideal.field.variables)
            generic_deformation(engine_bases(question.ideal, context), question.weight, count)
            raise
        if context.comparing:
            _hold_to_initial_ideal(answer, initial, context)
        return answer

    return Route(solve)


def _hold_to_initial_ideal(answer: Indicial, initial: LeftIdeal, context: Context) -> None:
    """Every route finds the solutions alike, so they are tested on the engine's own operators."""
    rank = context.ask("rank", initial).rank
    if rank is None and answer.solutions is None:
        context.rests_on(TO_INDICIAL)
        return
    if answer.solutions is None or len(answer.solutions) != rank:
        raise CertificateError("the solutions are not as many as the rank of the initial ideal")
    equations = equations_of(initial)
    if any(leaves_residual(equations, [solution]) for solution in answer.solutions):
        raise CertificateError("the initial ideal does not kill a solution of the indicial one")


def fan_route(source: DeformSource) -> Route:
    def solve(question: Question, context: Context) -> Fan:
        chambers = groebner_fan(
            source(question.ideal, context),
            len(question.ideal.field.variables),
            lambda found: context.progress("walking the fan", found, None),
        )
        return Fan(tuple(Cone(*chamber) for chamber in chambers))

    return Route(solve, rests_on=("the walk from cone to cone",))


def _initial_ideals(question: Question, context: Context) -> InitialIdeals:
    random, ideal = Random(context.seed), question.ideal
    weights = dict.fromkeys(
        primitive([random.choice((-1, 1)) * random.randint(1, 99) for _ in ideal.field.variables])
        for _ in range(_WEIGHTS)
    )
    return InitialIdeals(
        tuple((w, context.ask("groebner", ideal, weight=w).initial) for w in weights)
    )


FAN_AT_WEIGHTS = Route(
    _initial_ideals,
    variant="weights",
    checks_only=True,
    confirms=f"the initial ideals at {_WEIGHTS} random weights",
)
