"""Routes that are one call of a driver on the question's ideal.

Where a library lacks a task, the drivers of all engines do it in the same way:

- The singular locus is an elimination on each chart ∂ᵢ = 1 of the characteristic variety, and then
  a radical.
- A Gröbner basis for a weight is found in the homogenised Weyl algebra.
- The b-function is an elimination from the initial ideal.
- The Weyl closure localises at one factor of the singular locus at a time. It needs a finite rank,
  as a Pfaffian system does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.deformations import indicial_route
from dmodbridge.engines.routes import Route, script_route
from dmodbridge.engines.weyl_replies import engine_weight, parse_b_function, parse_groebner
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.questions import Question

Routine = Callable[[LeftIdeal, Sequence[int] | None], str]
"""The script that gives an ideal, and a list of integers if there is one, to a driver."""

# Algorithms of ours that the drivers of several engines spell.
BY_ELIMINATION = "our elimination for the b-function"
BY_CHARTS = "our elimination on the charts of the characteristic variety"
BY_LOCALISATION = "our localisation at one factor at a time"


@dataclass(frozen=True)
class WeylCalls:
    """Makes such routes for one engine."""

    call: Callable[[LeftIdeal, str, Sequence[int] | None, str | None], str]
    """The script for an ideal, a function's name, a weight, and a driver if not the usual one."""

    def plain(
        self,
        function: str,
        parse: Callable[[Question, str], Answer],
        driver: str | None = None,
        **traits: Any,
    ) -> Route:
        return script_route(lambda q: self.call(q.ideal, function, None, driver), parse, **traits)

    def routine(self, function: str, driver: str) -> Routine:
        return lambda ideal, numbers: self.call(ideal, function, numbers, driver)

    def b_function(self, function: str) -> Route:
        return script_route(
            lambda question: self._with_weight(function, question),
            parse_b_function,
            rests_on=(BY_ELIMINATION,),
        )

    def groebner(self, plain: str, weighted: str) -> Route:
        def render(question: Question) -> str:
            if question.weight is None:
                return self.call(question.ideal, plain, None, None)
            return self._with_weight(weighted, question)

        return script_route(render, parse_groebner)

    def indicial(self, initial: str) -> Route:
        return indicial_route(lambda question: self._with_weight(initial, question))

    def _with_weight(self, function: str, question: Question) -> str:
        return self.call(question.ideal, function, engine_weight(question), None)
