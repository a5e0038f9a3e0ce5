"""Operators that still hold when an integrand is cut off, at a hypersurface or at infinity.

Both steps rest on one fact. Let u be integrable, and let P, which kills u away from s = 0, be built
from s·∂ₛ, s and the other variables with their derivatives. Then P kills u as a distribution, since
its commutator with a cut-off χ(s/ε) has bounded coefficients, which live on a shrinking strip. So u
may jump or be singular at s = 0. Those P are the elements of weight up to 0 in a Gröbner basis.

With these operators, an integral between limits is found by Oaku's method, as that of the integrand
times the step function of the region. First, each face gets its operators as above. A curved face
is made flat on its graph, and a pole of an argument, where atan(1/t) jumps, counts as a face too.
Second, the engine's library integrates over the bounded variables. Third, a Gröbner basis for the
degree in the unbounded variables gives the operators that raise no power of them. Only those are
integrated by parts, since any other may leave a term at infinity. Last, polynomial left factors are
divided out, since they only allow for a jump where two ends meet.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from math import factorial, prod

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, RationalFunction
from dmodbridge.algebra.coordinates import with_derivatives
from dmodbridge.algebra.rational import Exponents

WeightBasis = Callable[[LeftIdeal, Sequence[int]], Sequence[Operator]]
"""Gives a Gröbner basis of an ideal, for the weight (−w, w)."""

# No name of a user's starts with a digit.
_HEIGHT = "0h"


def cut_along(
    ideal: LeftIdeal, surface: RationalFunction, basis: WeightBasis, power: int = 0
) -> LeftIdeal:
    """The operators that kill every integrable function which solves the ideal off the surface.

    For a holonomic ideal they are holonomic. One such function is a solution times a step function.
    With `power`, the function is that power of the surface times a solution.
    """
    field = ideal.field
    for name in field.variables:
        slope = surface.diff(name)
        if slope and slope.free_symbols().isdisjoint(field.variables):
            offset = field(name) - surface / slope
            return _shifted(
                _cut_at_zero(_shifted(ideal, name, offset), name, basis, power), name, -offset
            )
    # On the graph of the polynomial, which δ(height − surface) stands for, the cut is flat.
    above = FunctionField((_HEIGHT, *field.variables), field.parameters)
    flat = LeftIdeal(above, [*ideal.generators, Operator.scalar(above, above(_HEIGHT))])
    graph = _shifted(flat, _HEIGHT, -above(surface))
    flat = _shifted(_cut_at_zero(graph, _HEIGHT, basis, power), _HEIGHT, above(surface))
    return LeftIdeal(field, (part for g in flat.generators for part in _on_the_graph(g, field)))


def _shifted(ideal: LeftIdeal, name: str, offset: RationalFunction) -> LeftIdeal:
    """The ideal of u(name + offset), for a polynomial in the other variables."""
    if not offset:
        return ideal
    field = ideal.field
    along, moved = Operator.derivative(field, name), {name: field(name) + offset}
    images = [Operator.derivative(field, x) - offset.diff(x) * along for x in field.variables]
    operators = (
        Operator(field, {orders: value.substitute(moved) for orders, value in g.terms.items()})
        for g in ideal.generators
    )
    return LeftIdeal(field, (with_derivatives(g, images) for g in operators))


def _cut_at_zero(ideal: LeftIdeal, name: str, basis: WeightBasis, power: int) -> LeftIdeal:
    field = ideal.field
    height, weight = field(name), [int(x == name) for x in field.variables]
    tangent = (height ** max(_weight(g, weight), 0) * g for g in basis(ideal, weight))
    return LeftIdeal(field, (height**power * g / height**power for g in tangent))


def _on_the_graph(operator: Operator, field: FunctionField) -> list[Operator]:
    """What acts on u beside each derivative of δ(height), when the operator acts on u·δ(height)."""
    parts: dict[int, list[tuple[Exponents, Exponents, RationalFunction]]] = {}
    for powers, orders, value in operator.weyl_terms():
        if (left := orders[0] - powers[0]) >= 0:
            number = (-1) ** powers[0] * (factorial(orders[0]) // factorial(left))
            parts.setdefault(left, []).append((powers[1:], orders[1:], number * field(value)))
    return [Operator.from_weyl_terms(field, terms) for terms in parts.values()]


def integrated_to_infinity(ideal: LeftIdeal, names: Sequence[str], basis: WeightBasis) -> LeftIdeal:
    """Operators that kill the integral of each integrable solution over all real values of these.

    Only operators that raise no power of those variables are integrated by parts. Any other may
    leave a term at infinity, as ∂ₜ·t^k does for a solution that falls like a power.
    """
    field, target = ideal.field, ideal.field.without(names)
    weight = [-int(x in names) for x in field.variables]
    found = []
    for operator in basis(ideal, weight):
        for degree in range(1 - _weight(operator, weight)):
            for factors in combinations_with_replacement(map(field, names), degree):
                found.append(_by_parts(prod(factors, start=field.one) * operator, target))
    return LeftIdeal(target, found)


def _by_parts(operator: Operator, target: FunctionField) -> Operator:
    """The operator modulo total derivatives in the variables that the target lacks."""
    variables = operator.field.variables
    kept = [i for i, name in enumerate(variables) if name in target.variables]
    gone = [i for i in range(len(variables)) if i not in kept]
    terms = (
        (
            tuple(powers[i] for i in kept),
            tuple(orders[i] for i in kept),
            prod((-1) ** orders[i] * factorial(orders[i]) for i in gone) * target(value),
        )
        for powers, orders, value in operator.weyl_terms()
        if all(powers[i] == orders[i] for i in gone)
    )
    return Operator.from_weyl_terms(target, terms)


def _weight(operator: Operator, weight: Sequence[int]) -> int:
    return max(
        sum(w * (b - a) for w, a, b in zip(weight, powers, orders, strict=True))
        for powers, orders, _ in operator.weyl_terms()
    )
