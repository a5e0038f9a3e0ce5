"""The numbers that complete a family's expansion by regions.

The masters are evaluated a little way from the limit, and their equations lead from there into it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import pi
from typing import Any

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.connections.hyperplanes import Hyperplane
from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import EPS, LINE, Row, X, combination, pulled_back, sparse
from dmodbridge.values import regions
from dmodbridge.values.anchors import without_anchors
from dmodbridge.values.plans import Plan, family_plan
from dmodbridge.values.points import SymbolValues, value_at
from dmodbridge.values.stages import Chain, Stage, Together


@dataclass(frozen=True)
class Region:
    """The solutions t^exponent·J of one exponent class."""

    exponent: object
    basis: Sequence[object]
    """J, as masters or sums of them."""
    terms: Sequence[tuple[Any, Any, Matrix]]
    """The masters' expansion: for each term a power, a power of the logarithm and a matrix."""


def constants_plan(
    family: FeynmanIntegral,
    system: PfaffianSystem,
    masters: Sequence[Any],
    plane: Hyperplane,
    classes: Sequence[Region],
    point: SymbolValues,
    sampling: Sampling,
) -> Plan:
    """Its chain gives each J, and then the sum of all terms if the point is off the limit."""
    others = {name: value for name, value in point.items() if name != plane.variable}

    def at(t: RationalFunction) -> SymbolValues:
        moved = 1 / t if plane.value is None else t + value_at(plane.value, others)
        return {**others, plane.variable: moved}

    try:
        near = LINE(regions.inside(pulled_back(system, at(X))))
        wanted = [m for region in classes for m in _monomials(region, masters, at(near * X))]
    except ZeroDivisionError:
        raise NoAnswerError(
            "--to: the equations are singular all along the way to the limit"
        ) from None
    parts: list[Stage] = [Chain()]
    if plane.variable in point:
        parts.append(_summed(classes, others, value_at(plane.coordinate, point)))
    sums = [[(system.field.one, indices)] for indices in masters]
    plan = family_plan(family, [sums], [at(near)], without_anchors(sampling))
    if plan.shape is not None and EPS not in point.values():
        raise UnsupportedError("--constants: regions merge in this dimension; keep eps symbolic")
    inward = regions.coefficients(pulled_back(system, at(near * X)), wanted, near, pi / 2)
    return replace(plan, chain=plan.chain.then(inward).then(Together(tuple(parts))))


def _exponent(region: Region, point: SymbolValues) -> RationalFunction:
    if not isinstance(region.exponent, RationalFunction):
        raise UnsupportedError(f"--constants: the exponent {region.exponent} is not rational")
    return region.exponent.substitute({n: point[n] for n in region.exponent.free_symbols()}, LINE)


def _monomials(
    region: Region, masters: Sequence[Any], point: SymbolValues
) -> list[regions.LogMonomial]:
    found = []
    for name in region.basis:
        if not isinstance(name, IntegralSum) and name not in masters:
            raise UnsupportedError(f"--constants: {name} of --basis is no sum of the masters")
        terms: Any = name.terms if isinstance(name, IntegralSum) else [(LINE.one, name)]
        row = combination(
            (
                LINE.one if weight == 1 else weight.substitute(point, LINE),
                {masters.index(indices): LINE.one},
            )
            for weight, indices in terms
        )
        found.append(regions.LogMonomial(_exponent(region, point), 0, row))
    return found


def _summed(classes: Sequence[Region], point: SymbolValues, t: RationalFunction) -> Stage:
    """The masters, as the terms give them."""
    if not t or not all(region.terms for region in classes):
        raise InputError(
            "--to: to sum the expansion at a point, give --order and stay off the limit"
        )
    terms, first = list[tuple[RationalFunction, int, list[Row]]](), 0
    for region in classes:
        for power, log_power, matrix in region.terms:
            rows = [{first + j: x for j, x in row.items()} for row in sparse(matrix, point)]
            terms.append((_exponent(region, point) + power, log_power, rows))
        first += len(region.basis)
    return regions.summed(terms, t)
