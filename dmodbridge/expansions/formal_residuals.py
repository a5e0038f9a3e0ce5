"""The certificate of formal solutions: they solve the equations as given, and are independent.

A solution is differentiated by the user's variable, term by term, at a random point for the
parameters modulo a 63-bit prime. This shares no step with the Newton polygon or the recurrence.

For matrices, a solution is first taken far enough past the order to fix every printed term. The
solutions are independent since they differ in Q or in their starting terms, which balls show.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from math import comb, floor, lcm
from random import Random
from typing import Any

from flint import acb

from dmodbridge.algebra import FunctionField, LeftIdeal, PfaffianSystem
from dmodbridge.algebra.algebraic import Constant, ParameterValues, Root, ball_roots, image, to_ball
from dmodbridge.algebra.extensions import polynomials_of
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.formal_series import FormalSeries
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.errors import CertificateError, InputError
from dmodbridge.expansions.indicial import Solution
from dmodbridge.expansions.residuals import OperatorEquation, PrimeFieldMap, equations_of
from dmodbridge.formats.documents import brief
from dmodbridge.modular.points import generic_values, random_point
from dmodbridge.modular.primes import seeded

ReducedTerms = dict[tuple[int, int], int]
"""The coefficients of b^(n/r)·log(b)^k by (n, k), where b is x − centre, or x at infinity."""
_PRECISIONS = (256, 1024, 8192, 65536)


def certify_formal(
    problem: LeftIdeal | PfaffianSystem, solutions: Sequence[Solution], rank: int
) -> None:
    """Raise `CertificateError` unless these are a basis of formal solutions to their order."""
    if len(solutions) != rank:
        raise CertificateError(f"there are {len(solutions)} series, but the rank is {rank}")
    if not solutions:
        return
    field, random = solutions[0].start.field, seeded("formal series")
    equations = [[(k, b, field(c)) for k, b, c in terms] for terms in equations_of(problem)]
    for solution in solutions:
        _require_start(solution)
        if _leaves_residual(equations, list(map(FormalSeries.of, solution.components)), random):
            raise CertificateError(f"the series from {brief(solution.start)} leaves a residual")
    if not any(_start_apart(solutions, bits, random) for bits in _PRECISIONS):
        raise CertificateError("two series start alike, so they may be dependent")


def _require_start(solution: Solution) -> None:
    """The starting monomial must be the greatest of the lightest terms of the vector."""
    components = list(map(FormalSeries.of, solution.components))
    terms = [
        (-series._weight_of(shift), logs, number)
        for number, series in enumerate(components)
        for shift, polynomial in series._table.items()
        for logs, value in polynomial.items()
        if value
    ]
    heads = {(s._argument, s._exponent) for s in components}
    stated = 0, next(solution.start.terms()).logs, solution.start_component
    if (
        heads != {(components[0]._argument, solution.start._exponent)}
        or max(terms, default=None) != stated
        or any(power * components[0].weight[0] >= 0 for power, _ in components[0]._argument)
    ):
        raise CertificateError(f"a series does not start with {brief(solution.start)}")


def _start_apart(solutions: Sequence[Solution], bits: int, random: Random) -> bool:
    """Whether any two differ in Q or in their starting term, which makes all independent.

    Numbers that are written in different roots may be equal, so balls must tell them apart.
    """
    starts = []
    try:
        with working_precision(bits):
            values = _some_values(solutions[0].start.field, random)
            for solution in solutions:
                series = FormalSeries.of(solution.components[0])
                numbers = {p: _some_ball(c, values) for p, c in series._argument}
                numbers[series.weight[0] * 0] = _some_ball(series._exponent[0], values)
                place = next(solution.start.terms()).logs, solution.start_component
                starts.append((place, numbers))
            return all(
                here != there
                or any(not one.get(p, acb()).overlaps(two.get(p, acb())) for p in {*one, *two})
                for (here, one), (there, two) in combinations(starts, 2)
            )
    except InputError:
        return False


def _some_ball(value: Constant, values: ParameterValues) -> acb:
    """`to_ball`, with square roots on a branch whose cut is far away."""

    def of_root(root: Root) -> acb:
        if root.degree == 2 and (radicand := to_ball(root.rule[0], values)).real < 0:
            return acb(0, 1) * (-radicand).sqrt()
        return root.ball(values)

    return image(value, lambda part: to_ball(part, values), of_root)


def _some_values(field: FunctionField, random: Random) -> dict[str, Any]:
    values: dict[str, Any] = dict(generic_values(field.parameters, random))
    for name, polynomial in polynomials_of(field).items():
        parts = powers_of(polynomial, name)
        values[name] = ball_roots([to_ball(as_constant(part), values) for part in parts])[0]
    return values


def _leaves_residual(
    equations: Sequence[OperatorEquation], components: Sequence[FormalSeries], random: Random
) -> bool:
    field = components[0].field
    while True:
        with suppress(ZeroDivisionError):
            reduce = PrimeFieldMap(random_point(field, random), field)
            substitution = _Substitution(components, reduce, random.randrange(reduce.prime))
            return any(map(substitution.leaves_residual, equations))


class _Substitution:
    """A solution and its derivatives modulo a prime, without their factor exp(Q)·b^A."""

    def __init__(self, components: Sequence[FormalSeries], reduce: PrimeFieldMap, generic: int):
        first, self._reduce, self._prime = components[0], reduce, reduce.prime
        sign, weight = first._chart.signs[0], first.weight[0]
        self._scale = scale = lcm(*(series.ramification for series in components))
        self._direction = sign if weight > 0 else -sign
        self._most = floor(first.order * scale / abs(weight))
        self._centre = int(reduce(as_constant(first._chart.centres[0] or 0)))
        self._slopes = {
            int(power * sign * scale): int(reduce(value) * reduce(as_constant(power * sign)))
            for power, value in first._argument
        }
        self._exponent, self._generic = int(reduce(first._exponent[0])) * sign, generic
        self._derivatives = [
            [
                {
                    (int(shift * sign * scale), logs): int(reduce(value)) * sign**logs
                    for (shift,), polynomial in series._table.items()
                    for (logs,), value in polynomial.items()
                }
            ]
            for series in components
        ]

    def _derived(self, known: list[ReducedTerms], order: int, exponent: int) -> ReducedTerms:
        """The derivative of this order. `known` holds those of lower orders, and grows."""
        unit = pow(self._scale, -1, self._prime)
        while len(known) <= order:
            found: ReducedTerms = defaultdict(int)
            for (n, logs), value in known[-1].items():
                lower = n - self._scale
                found[lower, logs] += value * (exponent + n * unit)
                if logs:
                    found[lower, logs - 1] += value * logs
                for power, slope in self._slopes.items():
                    found[lower + power, logs] += value * slope
            known.append({key: value % self._prime for key, value in found.items()})
        return known[order]

    def leaves_residual(self, equation: OperatorEquation) -> bool:
        """Whether one is left below the weight at which the missing terms can first show."""
        coefficients: dict[tuple[int, int, int], int] = defaultdict(int)
        for component, (order,), (shift,), value in self._reduce.terms(equation):
            degree = shift + order
            for k in range(degree + 1) if self._centre else (degree,):
                ways = comb(degree, k) * pow(self._centre, degree - k, self._prime)
                coefficients[component, order, k * self._scale] += value * ways
        residual: ReducedTerms = defaultdict(int)
        # What the equation makes of exp(Q) times a generic power tells that weight.
        probe: dict[tuple[int, int], int] = defaultdict(int)
        powers: list[ReducedTerms] = [{(0, 0): 1}]
        for (component, order, power), factor in coefficients.items():
            derived = self._derived(self._derivatives[component], order, self._exponent)
            for (n, logs), value in derived.items():
                residual[n + power, logs] += factor * value
            for (n, _), value in self._derived(powers, order, self._generic).items():
                probe[n + power, component] += factor * value
        last = min(self._weights(probe), default=0) + self._most
        return any(weight <= last for weight in self._weights(residual))

    def _weights(self, terms: dict[tuple[int, int], int]) -> list[int]:
        return [n * self._direction for (n, _), value in terms.items() if value % self._prime]
