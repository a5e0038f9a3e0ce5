"""An engine confirms each singularity by a fall in the number of critical points.

That number is the Euler characteristic of the integrand's domain, up to sign. It is greatest at
generic kinematics, and falls where the domain degenerates.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from random import Random

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.univariate import divides
from dmodbridge.connections.modular_lines import hypersurface_field
from dmodbridge.engines.integrals import INTEGRALS, PRIMES, Likelihood, numerator_notes
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import CertificateError, UnsettledError
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.points import point_modulo
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.questions import Question

_TRIES = 200


def landau_route(engine: str, render: Callable[[Likelihood], str]) -> Route:
    def solve(question: Question, context: Context) -> Answer:
        from dmodbridge.engines.native.landau import poles_of
        from dmodbridge.tasks.landau import Landau

        problem, random = question.problem, Random(f"{engine} {context.seed}")
        assert isinstance(problem, INTEGRALS)
        uncut = replace(problem, cuts=()) if isinstance(problem, FeynmanIntegral) else problem
        integral = uncut.euler_integral()

        def count(pole: RationalFunction | None) -> int:
            if pole is not None and _is_undefined(integral, pole):
                return 0
            with reading(context.run(render(_likelihood(integral, pole, random)))) as reply:
                return reply.integer("points")

        generic, poles = count(None), poles_of(question, context)
        # At integer indices, the count may fall where no integral is singular.
        candidates = poles.singular if poles.at_integers else poles.all
        counts = {}
        for number, pole in enumerate(candidates):
            context.progress("counting critical points", number, len(candidates))
            counts[pole] = count(pole)
        fallen = {pole: found for pole, found in counts.items() if found < generic}
        if steady := [pole for pole in poles.singular if pole not in fallen]:
            raise CertificateError(
                f"the system is singular at {steady[0]} = 0, but the critical points stay {generic}"
            )
        notes = [poles.scope, "the candidates are the poles of our own system"]
        if fallen:
            notes.append(
                f"on them, the number of critical points falls from {generic} to "
                f"{', '.join(map(str, fallen.values()))}, at random points modulo primes"
            )
        return Landau(tuple(fallen), problem.field, notes=(*notes, *numerator_notes(question)))

    # The candidates are only the question put to the engine: a wrong one cannot pass.
    return Route(
        solve,
        accepts=INTEGRALS,
        rests_on=("our likelihood equations",),
        confirms="that each hypersurface is singular, not that none is missing",
    )


def _is_undefined(integral: EulerIntegral, pole: RationalFunction) -> bool:
    divisor = integral.field(pole).numerator
    return any(divides(divisor, c.denominator) for c in integral.terms.values())


def _likelihood(
    integral: EulerIntegral, pole: RationalFunction | None, random: Random
) -> Likelihood:
    """At a random point, on the pole if there is one."""
    field = integral.field if pole is None else hypersurface_field(integral.field(pole))
    for _ in range(_TRIES):
        with suppress(ZeroDivisionError):
            point = point_modulo(field, random.choice(PRIMES), random)
            return Likelihood.at(integral, point, random)
    raise UnsettledError(f"no point with {pole} = 0 was found modulo the engines' primes")
