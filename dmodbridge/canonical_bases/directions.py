"""Derivatives of sums of integrals along one direction, exactly or at a point."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpz_mpoly, nmod_mat

from dmodbridge.algebra import RationalFunction
from dmodbridge.canonical_bases.reductions import coordinates
from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.feynman.ibp.identities import NONE, Template, applied, derivative
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.points import ModularPoint


def has_one_scale(family: FeynmanIntegral) -> bool:
    """Whether every mass and invariant is a multiple of the one variable."""
    momenta, (name, *others) = family.momenta, family.field.variables
    scales = (*momenta.gram.entries(), *(form[-1] for form in momenta.forms))
    numbers = [
        *(x / family.field(name) for x in scales),
        *(x for f in momenta.forms for x in f[:-1]),
    ]
    return not others and not any(name in number.free_symbols() for number in numbers)


def _derivative(family: FeynmanIntegral, name: str) -> Template:
    """With one scale, an integral is a known power of it, and nothing needs to be reduced."""
    if not has_one_scale(family):
        return derivative(family.momenta, name)
    inverse, lines = 1 / family.field(name), range(len(family.momenta.forms))
    measure: Template = {(NONE, NONE): inverse * family.dimension * len(family.loops) / 2}
    return measure | {(j, j): -inverse for j in lines}


def derivatives_along(
    relations: Relations, sums: Sequence[Summands], direction: Sequence[int]
) -> list[Summands]:
    field, template, found = relations.family.field, Template(), []
    speeds = list(zip(field.variables, direction, strict=True))
    for name, speed in speeds:
        for shift, weight in _derivative(relations.family, name).items():
            accumulate(template, shift, weight * speed)
    for each in sums:
        found.append(total := Summands())
        for indices, weight in each.items():
            accumulate(total, indices, field.dot((weight.diff(v), field(n)) for v, n in speeds))
            for moved, value in applied(template, indices).items():
                accumulate(total, moved, value if weight == 1 else weight * value)
    return found


class PointSlopes:
    """The values of sums of integrals, and their derivatives along a direction, at points.

    Only single integrals are reduced, so long weights cost no more than their values.
    """

    def __init__(
        self,
        relations: Relations,
        symmetric: int,
        sums: Sequence[Summands],
        direction: Sequence[int],
    ):
        self._sums, self._direction = sums, direction
        integrals = dict.fromkeys(indices for each in sums for indices in each)
        self._numbers = {indices: number for number, indices in enumerate(integrals)}
        singles = list(map(relations.single, integrals))
        masters = list(map(relations.single, relations.masters(symmetric)))
        targets = [*singles, *derivatives_along(relations, singles, direction)]
        self._box, self._rank = coordinates(relations, masters, targets, symmetric), len(masters)

    def at(self, point: ModularPoint) -> tuple[nmod_mat, nmod_mat]:
        """The sums and their derivatives, as rows in our masters. A pole divides by zero."""
        if (rows := self._box.rows_at(*point, self._rank)) is None:
            raise ZeroDivisionError("the point is a pole")
        count, prime = len(self._numbers), point.prime
        weights, rises = (nmod_mat(len(self._sums), count, prime) for _ in range(2))
        for row, summands in enumerate(self._sums):
            for indices, weight in summands.items():
                weights[row, self._numbers[indices]] = weight.modulo(*point)
                rises[row, self._numbers[indices]] = self._slope(weight, point)
        values, slopes = nmod_mat(rows[:count], prime), nmod_mat(rows[count:], prime)
        return weights * values, weights * slopes + rises * values

    def _slope(self, weight: RationalFunction, point: ModularPoint) -> int:
        def with_slope(polynomial: fmpz_mpoly) -> tuple[int, int]:
            parts = (polynomial.derivative(k) * speed for k, speed in enumerate(self._direction))
            return int(polynomial(*point.values)), int(sum(parts, 0 * polynomial)(*point.values))

        (top, rise), (bottom, fall) = map(with_slope, (weight.numerator, weight.denominator))
        return (rise * bottom - top * fall) * pow(bottom, -2, point.prime) % point.prime
