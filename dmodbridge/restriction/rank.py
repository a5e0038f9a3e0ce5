"""The rank of a restriction and the order γ that generates it, which arXiv:2305.01585 assumes.

The restriction is dual to the formal power series solutions at a general point of the locus. So
both follow from the exponents of the Pfaffian system (its C.1), or from the b-function (its 4.2).

No solution vanishes beyond the order γ. Neither number is taken from a count that stopped changing.
Outside the poles of the Pfaffian system, or only on apparent ones, that system gives both. On a
hyperplane or hypersurface they come from its exponents and Laurent solutions on a line across it,
at irregular singularities too. On a smooth part of one regular singular hypersurface, whatever
apparent poles cross it, the same is done at a general point of that hypersurface. Where singular
hypersurfaces meet, or if the rank is infinite, they come from the b-function and a Gröbner basis,
at random values of the parameters.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from random import Random
from typing import NamedTuple

from dmodbridge.algebra import Operator, PfaffianSystem, RationalFunction, monomials
from dmodbridge.connections.apparent import is_apparent
from dmodbridge.errors import UnsettledError
from dmodbridge.restriction.hypersurfaces import Hypersurface
from dmodbridge.restriction.line_solutions import LineSolutions
from dmodbridge.restriction.loci import CoordinateSubspace, Locus, order_in
from dmodbridge.restriction.macaulay import MOST_ROWS, RestrictedMacaulay, check_order

_MOST_BITS = 4096


class Extent(NamedTuple):
    """The derivatives across the locus up to `order` generate a restriction of this `rank`."""

    rank: int
    order: int


def extent_by_exponents(
    system: PfaffianSystem, basis: Sequence[Operator], locus: Locus, random: Random
) -> Extent | None:
    """The rank and order from the ideal's system. None only where singular surfaces may meet."""
    orders = [element.order for element in basis]
    poles = system.denominator()
    if not system.rank or locus.simplified(locus.restricted(poles)):
        return Extent(system.rank, max(orders, default=-1))
    if len(locus.across) == 1:
        solutions = _holomorphic(system, locus, random)
        return Extent(solutions.dimension, solutions.highest_order(orders))
    order = _on_line(system, locus, random).highest_order(orders)
    if order < 0:
        return Extent(0, order)
    # Convergent solutions extend from nearby points (Hartogs): all of them across apparent poles,
    # and at a smooth point of the other poles those that are holomorphic along them.
    through = (f for f, _ in poles.factors() if not locus.restricted(f))
    if not (singular := [f for f in through if not is_apparent(system, f, random)]):
        return Extent(system.rank, order)
    factor, *others = singular
    if others or not any(locus.restricted(factor.diff(i)) for i in locus.across):
        return None
    nearby = _holomorphic(system, Hypersurface(factor), random)
    return Extent(nearby.dimension, order) if nearby.is_regular else None


def _on_line(system: PfaffianSystem, locus: Locus, random: Random) -> LineSolutions:
    """The Laurent solutions on a random line across the locus."""
    entries = (entry for matrix in system.matrices.values() for entry in matrix.entries())
    numbers = (n for e in entries for part in (e.numerator, e.denominator) for n in part.coeffs())
    # An exponent is told to be an integer by its small residue, so the prime must dwarf it.
    bits = 128 + 2 * max(number.bit_length() for number in numbers)
    if bits > _MOST_BITS:
        raise UnsettledError("the numbers in the Pfaffian system are past the native limit on size")
    point = locus.random_point(random, bits)
    direction = [0] * len(system.field.variables)
    for i in locus.across:
        direction[i] = 1 if i == locus.across[0] else random.randrange(point.prime)
    return LineSolutions(system, point, direction, random)


def _holomorphic(system: PfaffianSystem, locus: Locus, random: Random) -> LineSolutions:
    """The solutions on a line across a hypersurface that come from power series.

    Those are the ones where no derivative has a pole. Once one order of derivatives adds no
    condition, the conditions are closed under derivatives along the hypersurface, so none follows.
    """
    solutions, field = _on_line(system, locus, random), system.field
    for order in count():
        before = solutions.dimension
        derivatives = monomials.of_degree(len(field.variables), order)
        solutions.forbid_poles(system.coordinates(Operator(field, {m: 1}) for m in derivatives))
        if solutions.dimension in (0, before):
            break
    return solutions


def largest_root(b_function: RationalFunction) -> int:
    """The largest root among 0, 1, 2, ... of a polynomial in one variable, or else -1."""
    s = b_function.field(b_function.field.variables[0])
    linear = (f for f, _ in b_function.factors() if f.diff(0) and f.diff(0).is_constant())
    roots = (s - factor / factor.diff(0) for factor in linear)
    numbers = (root.as_fraction() for root in roots if root.is_constant())
    return max([-1, *(int(number) for number in numbers if number.denominator == 1)])


def extent_by_b_function(
    basis: Sequence[Operator],
    b_function: RationalFunction,
    locus: CoordinateSubspace,
    random: Random,
) -> Extent:
    """From a Gröbner basis and the b-function, both for the weight of the locus."""
    order = largest_root(b_function)
    if order < 0:
        return Extent(0, order)
    check_order(order)
    relations = _relations(basis, order, locus)
    presented = RestrictedMacaulay(locus, relations, order, random, presentation=True)
    return Extent(presented.settled_rank(), order)


def _weight_order(operator: Operator, locus: CoordinateSubspace) -> int:
    """The highest (-w, w)-weight of a term."""
    across = locus.across
    return max(order_in(across, b) - order_in(across, a) for a, b, _ in operator.weyl_terms())


def _relations(basis: Sequence[Operator], order: int, locus: CoordinateSubspace) -> list[Operator]:
    """Those among the derivatives across the locus up to `order`, by 4.7 of arXiv:2305.01585."""
    field, relations = locus.field, []
    names = [field.variables[i] for i in locus.across]
    slopes = [Operator.derivative(field, name) for name in names]
    for element in basis:
        level = [(0, element)]
        for _ in range(_weight_order(element, locus), order + 1):
            relations += [
                Operator(field, {m: locus.restricted(c) for m, c in multiple.terms.items()})
                for _, multiple in level
            ]
            if len(relations) > MOST_ROWS // 10:
                raise UnsettledError(f"the b-function's root {order} is past the native limit")
            level = [(j, slopes[j] * q) for i, q in level for j in range(i, len(slopes))]
    return [relation for relation in relations if relation]
