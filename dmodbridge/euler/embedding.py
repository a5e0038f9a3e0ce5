"""An Euler integral as the restriction of a GKZ system, for engines that work on operators."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from operator import sub

from dmodbridge.algebra import LeftIdeal, Operator, RationalFunction
from dmodbridge.algebra.rational import Scalar
from dmodbridge.errors import UnsupportedError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.euler.integrals import EulerIntegral, Summands
from dmodbridge.euler.semigroup import Semigroup


@dataclass(frozen=True)
class Embedding:
    """Everything at one point of the integral's variables and parameters.

    With f a solution of `ideal`, the basis is `basis` applied to f at `point`, and its derivative
    by the variable v is `derivatives[v]` applied to f there. So in the restriction of `ideal` to
    `point`, derivatives[v] = P_v · basis.
    """

    system: GKZSystem
    """Its β is shifted where the basis needs it."""
    ideal: LeftIdeal
    """The system rescaled by a simplex."""
    point: Mapping[str, RationalFunction]
    """The physical value of each variable of `ideal`."""
    basis: tuple[Operator, ...]
    derivatives: Mapping[str, tuple[Operator, ...]]


def embed(
    integral: EulerIntegral,
    basis: Sequence[RationalFunction | Operator],
    values: Mapping[str, Scalar],
) -> Embedding:
    """The GKZ data at `values`, which are numbers for all variables and any of the parameters.

    Raises `ZeroDivisionError` if the values are a pole.
    """
    integral.require_generic()
    elements = list(map(integral.combination, basis))
    slopes = {v: [integral.derivative(e, v) for e in elements] for v in integral.field.variables}
    points = {point for group in (elements, *slopes.values()) for e in group for point in e}
    origin, simplex = (0,) * len(integral.beta), integral.simplex()
    if integral.configuration.index > 1:
        raise UnsupportedError("the columns of A do not span the lattice, so no GKZ ideal is whole")
    if len(simplex) == len(integral.terms):
        raise UnsupportedError("no coefficient is left after the rescaling by a simplex")
    semigroup = Semigroup(list(integral.terms))
    base = semigroup.base_below(points, origin)

    generic = integral.gkz()
    field = generic.field.without(name for name in values if name in integral.field.parameters)

    def at(value: RationalFunction) -> RationalFunction:
        return value.substitute(values, field)

    beta = tuple(at(b - shift) for b, shift in zip(integral.beta, base, strict=True))
    system = GKZSystem(field, generic.A, beta)
    physical = dict(zip(field.variables, map(at, integral.terms.values()), strict=True))
    fixed = {field.variables[j]: physical.pop(field.variables[j]) for j in simplex}
    if not all(fixed.values()):
        raise ZeroDivisionError("a coefficient of the simplex vanishes")
    rescaling = system.rescaled(fixed)

    def operator(element: Summands) -> Operator:
        total = Operator(rescaling.field, {})
        for point, value in element.items():
            moved = tuple(map(sub, point, base))
            scale = at(value) / prod((beta[0] - k for k in range(moved[0])), start=field.one)
            total += rescaling.field(scale) * rescaling.derivative(semigroup.orders(moved))
        return total

    return Embedding(
        system,
        rescaling.ideal(),
        {name: rescaling.field(value) for name, value in physical.items()},
        tuple(map(operator, elements)),
        {name: tuple(map(operator, group)) for name, group in slopes.items()},
    )
