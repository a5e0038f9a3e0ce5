"""Hypersurfaces on which a solution of an ideal may end, but one of its Weyl closure may not.

The step function H(u) solves u·∂ᵤ, but not the closure ∂ᵤ. What allows the jump is the factor u in
the principal symbol across the hypersurface. So we compare the least power of it on both sides.

The comparison is made on a random line.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from random import Random

from dmodbridge.algebra import FunctionField, PolynomialIdeal, RationalFunction


def lost_boundaries(
    given: PolynomialIdeal,
    closed: PolynomialIdeal,
    hypersurfaces: Iterable[RationalFunction],
    random: Random,
) -> list[RationalFunction]:
    """From the characteristic ideals of an ideal and of its closure, on a random line."""
    symbols, lost = given.field, []
    for surface in hypersurfaces:
        field = surface.field
        line = FunctionField((field.fresh_name("t"),), field.parameters)
        t = line(line.variables[0])
        point = {
            x: random.randrange(2**20) + random.randrange(1, 2**20) * t for x in field.variables
        }
        across = (surface.diff(x).substitute(point, line) for x in field.variables)
        values = dict(zip(symbols.variables, [*point.values(), *across], strict=True))
        ours, theirs = (
            reduce(
                lambda a, b: a.gcd(b),
                (g.substitute(values, line).numerator for g in ideal.generators),
                line.zero.numerator,
            )
            for ideal in (given, closed)
        )
        crossing = surface.substitute(point, line).numerator
        if not ours or line(crossing.gcd(ours / ours.gcd(theirs))).diff(0):
            lost.append(surface)
    return lost
