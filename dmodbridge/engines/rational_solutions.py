"""Rational solutions from the engines' libraries, none of which takes parameters.

All follow Oaku, Takayama and Tsai: b-functions bound the poles and the degree, and an ansatz does
the rest. Our drivers turn the b-functions into bounds for Singular and Asir, and for Macaulay2 at
irrational exponents, so those routes share a step. Singular's ansatz has up to 3,000 terms. Asir
declines an ideal that is not holonomic, where the others take the Weyl closure first.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations_with_replacement
from math import comb, prod

from flint import fmpz_mat

from dmodbridge.algebra import LeftIdeal, RationalFunction
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_routes import WeylCalls
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rational_solutions import RationalSolutions, functions_found

MOST_UNKNOWNS = 3000
# A driver's first line is `bounded` if it turns the library's b-functions into an ansatz itself.
_BY_BOUNDS = "the ansatz from b-functions"


def rational_solutions_route(calls: WeylCalls, function: str, driver: str) -> Route:
    def solve(question: Question, context: Context) -> RationalSolutions:
        output = context.run(calls.call(question.ideal, function, None, driver))
        if output.startswith("bounded\n"):
            context.rests_on(_BY_BOUNDS)
        return _parse(question, output.removeprefix("bounded\n"))

    return Route(solve, parameters="numeric")


def _parse(question: Question, output: str) -> RationalSolutions:
    """`infinite`, `not holonomic`, the list `solutions`, or bounds on them.

    Those are `growth N`, the list `hypersurfaces`, and a line `pole N` for each.
    """
    ideal, wire = question.ideal, Wire(question.ideal.field)
    with reading(output) as reply:
        if reply.flag("infinite"):
            raise NoAnswerError("the rank is infinite, and rational solutions need a finite one")
        if reply.flag("not holonomic"):
            raise UnsupportedError("its library needs a holonomic ideal; `weyl-closure` gives one")
        if not output.startswith("growth "):
            return functions_found(ideal, list(map(wire.read_function, reply.items("solutions"))))
        growth = reply.integer("growth", least=-(2**31))
        surfaces = list(map(wire.read_polynomial, reply.items("hypersurfaces")))
        poles = {surface: reply.integer("pole", least=-(2**31)) for surface in surfaces}
    return functions_found(ideal, _within_bounds(ideal, poles, growth))


def _within_bounds(
    ideal: LeftIdeal, poles: Mapping[RationalFunction, int], growth: int
) -> list[RationalFunction]:
    """By an ansatz for the numerator, which has nothing in common with the native route."""
    field = ideal.field
    degree = growth + sum(order * int(h.numerator.total_degree()) for h, order in poles.items())
    if degree < 0:
        return []
    if (count := comb(degree + len(field.variables), degree)) > MOST_UNKNOWNS:
        raise UnsupportedError(f"the ansatz has {count} terms, but the limit is {MOST_UNKNOWNS}")
    factor = prod((h**-order for h, order in poles.items()), start=field.one)
    letters = [field.one, *map(field, field.variables)]
    terms = [prod(m, start=field.one) for m in combinations_with_replacement(letters, degree)]
    equations: dict[tuple[int, ...], list[int]] = {}
    for number, generator in enumerate(ideal.generators):
        on_numerator = (factor.inverse() * (generator * factor)).cleared()
        for column, term in enumerate(terms):
            for powers, value in on_numerator(term).numerator.terms():
                equations.setdefault((number, *powers), [0] * count)[column] = int(value)
    kernel, dimension = fmpz_mat([*equations.values()] or [[0] * count]).nullspace()
    return [
        factor * field.dot((field(kernel[i, j]), term) for i, term in enumerate(terms))
        for j in range(dimension)
    ]
