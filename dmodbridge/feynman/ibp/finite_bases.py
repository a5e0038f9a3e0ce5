"""The equations of an integral's first Laurent coefficient, at a special dimension.

Let t be the distance from that dimension. Integrals that are finite at t = 0 span a lattice over
the functions without a pole there. In a basis of the lattice the equations have no pole either,
and t may be set to 0. The larger the lattice, the more sums are t times a finite one and so drop
out. That is how the order of an operator falls. Those of the dimension d + 2 matter most, since a
Gram determinant that vanishes in d dimensions is t times one of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import nmod_poly

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import FunctionField
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.parametric_rows import complexity
from dmodbridge.feynman.ibp.parametric_spans import ParametricSpan
from dmodbridge.feynman.power_counting import PoleBounds
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.sampling import Sampling, Unlucky
from dmodbridge.modular.univariate import over_common_denominator

_MOST_IN_A_SECTOR = 200


class FirstCoefficient(NamedTuple):
    """The sum is t^`power` times row·F, where F is finite at t = 0 and obeys the system."""

    system: PfaffianSystem
    row: Vector
    power: int


def order_at(value: RationalFunction, distance: RationalFunction) -> int:
    """The order of the zero of a function that is not 0, where the linear `distance` vanishes."""
    order, factor = 0, distance.numerator
    for sign, part in ((1, value.numerator), (-1, value.denominator)):
        while (divided := divmod(part, factor))[1] == 0:
            order, part = order + sign, divided[0]
    return order


def first_coefficient(
    span: ParametricSpan, name: str, value: Fraction, is_cut: bool
) -> FirstCoefficient:
    """The span's sum in a basis of finite integrals, with t = `name` − `value`.

    On a maximal cut all integrals count as finite. Otherwise each is multiplied by the power of t
    that power counting asks for.
    """
    family = span.family
    dimension = family.dimension.substitute({name: value}).as_fraction()
    weight, bounds = len(family.loops) + 1, PoleBounds(family)

    def gamma_zero(total: int) -> int:
        argument = weight * dimension / 2 - total
        return int(argument.denominator == 1 and argument <= 0)

    def power(point: IntegerVector) -> int:
        level, *indices = point
        pole = 0 if is_cut else bounds.of(tuple(indices), dimension + 2 * level)
        return pole + gamma_zero(sum(indices) - weight * level)

    points = _generators(span)
    basis = _lattice_basis(span, points, list(map(power, points)), name, value)
    system, row = span.system(basis)
    field = system.field
    distance = field(name) - value
    scales = [distance ** power(point) for point in basis]
    system = system.in_basis(Matrix.diagonal(field, scales))
    row = tuple(entry / scale for entry, scale in zip(row, scales, strict=True))
    system, row = _closed_under_derivatives(system, row, distance)
    lowest = min((order_at(entry, distance) for entry in row if entry), default=0)
    row = tuple(entry / distance**lowest for entry in row)
    return FirstCoefficient(system, row, lowest + gamma_zero(span.least))


def _generators(span: ParametricSpan) -> list[IntegerVector]:
    """The masters, then the sum's own points and simple ones in d and d + 2 that reduce to them."""
    masters, one = set(span.masters), span.family.field.one
    with_masters = {tuple(int(index > 0) for index in point[1:]) for point in masters}
    candidates = [span.orbits.of(point)[0] for point in span.target]
    for level, dots in ((0, 2), (1, len(span.family.loops) + 1)):
        for sector in span.rows.terms:
            seeds = span.rows.seeds({sector: dots if sector in with_masters else 1})
            firsts = {span.orbits.of((level, *point[1:]))[0] for point in seeds}
            candidates += sorted(firsts, key=complexity)[:_MOST_IN_A_SECTOR]
    found = list(span.masters)
    for point in dict.fromkeys(candidates):
        left = None if point in masters else span.relations.masters_in({point: one})
        if left and left <= masters:
            found.append(point)
    return found


def _lattice_basis(
    span: ParametricSpan,
    points: Sequence[IntegerVector],
    powers: Sequence[int],
    name: str,
    value: Fraction,
) -> list[IntegerVector]:
    """Some of the points which, times their powers of t, span the lattice of them all.

    They are chosen at random values of the other symbols. A bad choice would only lose integrals.
    """
    if not (rank := len(span.masters)):
        return []
    field, line, random = span.family.field, FunctionField(("t",)), seeded("finite basis")
    images = [
        line("t") + value if s == name else line(random.getrandbits(60)) for s in field.symbols
    ]
    box = span.relations.coordinates(span.masters, [{point: field.one} for point in points])
    prime = span.relations.prime
    try:
        with Sampler(box.composed(images), Sampling(), None) as sampler:
            tops, bottom = over_common_denominator(sampler, prime)
    except Unlucky:
        raise UnsettledError("the random point was unlucky; try another --seed") from None
    # The masters are among the points, so no pivot has a higher order than one of them.
    length, entries = _lowest_power(bottom) + max(powers[:rank]) + 1, iter(tops)
    rows = [
        {column: next(entries).left_shift(power).truncate(length) for column in support}
        for support, power in zip(box.replay.supports, powers, strict=True)
    ]
    chosen = []
    for _ in range(rank):
        cells = ((i, j, entry) for i, row in enumerate(rows) for j, entry in row.items())
        order, number, column = min((_lowest_power(e), i, j) for i, j, e in cells if e != 0)
        pivot, rows[number] = rows[number], {}
        inverse = pivot.pop(column).right_shift(order).inverse_series_trunc(length)
        for row in (row for row in rows if column in row):
            factor = row.pop(column).right_shift(order).mul_low(inverse, length)
            for j, entry in pivot.items():
                row[j] = row.get(j, 0) - factor.mul_low(entry, length)
        chosen.append(points[number])
    return sorted(chosen, key=complexity)


def _lowest_power(polynomial: nmod_poly) -> int:
    return next(k for k in range(polynomial.length()) if polynomial[k] != 0)


def _closed_under_derivatives(
    system: PfaffianSystem, row: Vector, distance: RationalFunction
) -> tuple[PfaffianSystem, Vector]:
    """The derivative of a finite integral is finite. It joins the basis wherever it has a pole."""
    [variable], field = system.field.variables, system.field
    while True:
        lines = system.matrices[variable].rows
        cells = ((i, j, e) for i, line in enumerate(lines) for j, e in enumerate(line) if e)
        order, i, j = min(((order_at(e, distance), i, j) for i, j, e in cells), default=(0, 0, 0))
        if order >= 0:
            return system, row
        units = Matrix.identity(field, system.rank).rows
        change = Matrix(field, [*units[:j], lines[i], *units[j + 1 :]])
        system, row = system.in_basis(change), change.inverse().combine_rows(row)
