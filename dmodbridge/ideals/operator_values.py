"""The coefficients of a least operator at one point modulo a prime, from Taylor series.

This has no step in common with `least_operators`, and so confirms it.
"""

from __future__ import annotations

from fractions import Fraction
from math import factorial

from flint import nmod_mat, nmod_poly

from dmodbridge.algebra import PfaffianSystem, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.modular.matrices import identity, kernel, pivot_columns, select_columns
from dmodbridge.modular.points import ModularPoint
from dmodbridge.modular.sampling import Pointwise, Sampling


def derivatives_at_point(
    system: PfaffianSystem, row: Vector, variable: str, point: ModularPoint, count: int
) -> nmod_mat:
    """A column for each of the first derivatives of row·F, with a row for each of a basis of F."""
    (values, prime), size, place = point, system.rank, system.field.index(variable)
    others: dict[str | int, int] = {i: value for i, value in enumerate(values) if i != place}
    shift = nmod_poly([values[place], 1], prime)

    def series(entry: RationalFunction) -> nmod_poly:
        parts = []
        for part in (entry.numerator, entry.denominator):
            terms = {powers[place]: number for powers, number in part.subs(others).terms()}
            dense = [int(terms.get(k, 0) % prime) for k in range(max(terms, default=0) + 1)]
            parts.append(nmod_poly(dense, prime).compose(shift))
        if parts[1][0] == 0:
            raise ZeroDivisionError("the point is a pole")
        return parts[0].mul_low(parts[1].inverse_series_trunc(count), count)

    def coefficients(entries: Vector, height: int) -> list[nmod_mat]:
        found = [series(entry) if entry else shift * 0 for entry in entries]
        return [nmod_mat(height, size, [s[k] for s in found], prime) for k in range(count)]

    slopes = coefficients(tuple(system.matrices[variable].entries()), size)
    weights, solutions = coefficients(row, 1), [identity(size, prime)]
    for k in range(1, count):
        total = sum(
            (slopes[i] * solutions[k - 1 - i] for i in range(1, k)), slopes[0] * solutions[-1]
        )
        solutions.append(total * pow(k, -1, prime))
    found = []
    for k in range(count):
        total = sum((weights[i] * solutions[k - i] for i in range(k)), weights[k])
        found += (total * (factorial(k) % prime)).entries()
    return nmod_mat(count, size, found, prime).transpose()


def operator_at_point(
    system: PfaffianSystem, row: Vector, variable: str, point: ModularPoint
) -> list[int]:
    """The coefficients of 1, ∂, ∂², … in the least operator of row·F. The last is 1."""
    if not any(row):
        return [1]
    columns = derivatives_at_point(system, row, variable, point, system.rank + 1)
    order = len(pivot_columns(columns))
    relation = kernel(select_columns(columns, range(order + 1))).entries()
    return [int(entry / relation[order]) for entry in relation[: order + 1]]


def limit_at_point(
    system: PfaffianSystem,
    row: Vector,
    variable: str,
    point: ModularPoint,
    limit: tuple[str, Fraction],
) -> list[int]:
    """The same up to a factor, as a parameter tends to a value."""
    from dmodbridge.modular.sampler import Sampler
    from dmodbridge.modular.univariate import over_common_denominator

    (name, value), (values, prime) = limit, point
    place = system.field.index(name)

    def at(node: tuple[int, ...], _: int) -> list[int]:
        moved = ModularPoint((*values[:place], node[0], *values[place + 1 :]), prime)
        return operator_at_point(system, row, variable, moved)

    with Sampler(Pointwise(at), Sampling(), None) as sampler:
        numerators = over_common_denominator(sampler, prime)[0]
    residue = value.numerator * pow(value.denominator, -1, prime) % prime
    return [int(numerator(residue)) for numerator in numerators]
