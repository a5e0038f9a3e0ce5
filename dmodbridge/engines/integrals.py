"""What the routes for Euler and Feynman integrals share."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from operator import sub
from random import Random

from dmodbridge.algebra.notation import TEXT
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import UnsupportedError
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.points import ModularPoint, point_modulo
from dmodbridge.tasks.kinds import has_integer_indices, integral_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rank import Rank

INTEGRALS = (EulerIntegral, FeynmanIntegral)
# The largest primes for which Singular has its fast arithmetic.
PRIMES = (536870909, 536870879, 536870869, 536870849, 536870839, 536870837)


def numerator_notes(question: Question) -> tuple[str, ...]:
    problem = question.problem
    if not isinstance(problem, FeynmanIntegral) or not problem.numerators or problem.marked:
        return ()
    listed = ", ".join(str(place + 1) for place in problem.numerators)
    return (f"taken as numerators only, since no master divides by them: propagators {listed}",)


def generic_index_notes(question: Question) -> tuple[str, ...]:
    note = "this is for generic indices and without symmetries; `masters` counts at integer indices"
    return (note,) if has_integer_indices(question) else ()


@dataclass(frozen=True)
class Likelihood:
    """The integrand modulo a prime, with random exponents and random values for all symbols."""

    prime: int
    variables: tuple[str, ...]
    terms: list[str]
    ratios: list[int]
    """βᵢ/β₀ for each variable."""

    @classmethod
    def of(cls, question: Question, label: str) -> Likelihood:
        integral, random = integral_of(question), Random(label)
        if not has_integer_indices(question):
            integral.require_generic()
        count = len(integral.configuration.columns)
        for prime in random.sample(PRIMES, len(PRIMES)):
            point = point_modulo(integral.field, prime, random)
            with suppress(ZeroDivisionError):
                if len((found := cls.at(integral, point, random)).terms) == count:
                    return found
        raise UnsupportedError("the coefficients of the polynomial degenerate at each prime tried")

    @classmethod
    def at(cls, integral: EulerIntegral, point: ModularPoint, random: Random) -> Likelihood:
        """The integrand at this point. Raises `ZeroDivisionError` at a pole."""
        variables = tuple(f"x{number}" for number in range(1, len(integral.over) + 1))
        # Clearing negative powers only moves the exponents, which are random anyway.
        least = [min(0, *row) for row in integral.A[1:]]
        terms = [
            TEXT.product([str(value), *TEXT.powers(variables, map(sub, column[1:], least))])
            for column, coefficient in integral.terms.items()
            if (value := coefficient.modulo(*point))
        ]
        return cls(
            point.prime, variables, terms, [random.randrange(1, point.prime) for _ in variables]
        )


def critical_point_route(engine: str, render: Callable[[Likelihood], str]) -> Route:
    """The rank as the number of solutions of the likelihood equations."""

    def solve(question: Question, context: Context) -> Rank:
        likelihood = Likelihood.of(question, f"{engine} {context.seed}")
        with reading(context.run(render(likelihood))) as reply:
            count = reply.integer("points")
        note = f"the number of critical points at random values modulo {likelihood.prime}"
        return Rank(count, notes=(note, *generic_index_notes(question), *numerator_notes(question)))

    return Route(solve, accepts=INTEGRALS, rests_on=("our likelihood equations",))
