"""A family's integrals at any points: a Euclidean point is found, and a flow leads from there.

The coordinates of a point are the independent invariants and the constant of each line, since F is
linear in those. So the flow may leave the user's variables: it takes a leg off its shell where
there is no Euclidean region, or gives a line a mass.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import combinations_with_replacement, islice
from math import inf
from typing import Any

from flint import fmpq, fmpq_mat

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.errors import NoAnswerError, UnsettledError, UnsupportedError
from dmodbridge.euler.lattices import Vector as Indices
from dmodbridge.feynman.divergences import unregulated
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.reducer import Reducer
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.rational_rows import LINE
from dmodbridge.values.flow import Flow, Target, differences
from dmodbridge.values.joining import (
    TRIES,
    Integrals,
    Pair,
    euclidean_chain,
    first_settled,
    joined_shape,
    ranked_pairs,
)
from dmodbridge.values.origins import Origins
from dmodbridge.values.points import Point, constant, parts_at, split_at
from dmodbridge.values.positivity import Vector
from dmodbridge.values.stages import Chain, Combinations

_PLAIN = Fraction(401, 101)


def family_chain(
    family: FeynmanIntegral,
    indices: Sequence[Indices],
    points: Sequence[Point],
    dimension: RationalFunction,
    sampling: Sampling,
    second: bool = False,
) -> Chain:
    """The integrals of an uncut family, point after point, in a dimension over `LINE`.

    The `second` way shares no differential equation with the first.
    """
    lines = family.momenta.propagators
    padded = [(*nu, *[0] * (len(lines) - len(nu))) for nu in indices]
    used = Integrals.of(family, lines, padded)
    if unregulated(used.family):
        raise NoAnswerError(
            "the family has a divergence that the dimension does not regulate, as from a "
            "light-like line; write it as an [euler] integral, with a regulator in each exponent"
        )
    shapes = [_shapes(used, point) for point in points]
    if any(shape != shapes[0] for shape in shapes):
        chains = (family_chain(family, indices, [p], dimension, sampling, second) for p in points)
        return Chain.beside(list(chains))
    space = _Space(used, shapes[0], dimension)
    chain = space.chain([space.coordinates(point) for point in points], sampling, second)
    signs = [space.sign(nu) for nu in used.indices] * len(points)
    return chain.then(Combinations([{k: LINE(sign)} for k, sign in enumerate(signs)]))


Shape = dict[Pair, fmpq]


def _shapes(integrals: Integrals, point: Point) -> list[Shape]:
    """The coefficients of products of momenta: in each line, and then in each invariant."""
    family, found = integrals.family, []
    for value in (*integrals.lines, *(product for product, _ in family.kinematics)):
        terms = {k: parts_at(c, point) for k, c in quadratic_form(value, family.field)[0].items()}
        if any(im for _, im in terms.values()):
            raise UnsupportedError(f"only masses and invariants may be complex, but {value} is")
        found.append({pair: re for pair, (re, _) in terms.items() if re})
    return found


def _orientation(shape: Shape, loops: int) -> int:
    """1 if the part that is quadratic in the loop momenta is a sum of squares, −1 if minus one."""
    matrix = fmpq_mat(loops, loops)
    for a, b in combinations_with_replacement(range(loops), 2):
        matrix[a, b] = matrix[b, a] = shape.get((a, b), fmpq(0)) / (1 + (a != b))
    coefficients = matrix.charpoly().coeffs()[::-1]
    for sign in (1, -1):
        if all(c * (-sign) ** k >= 0 for k, c in enumerate(coefficients)):
            return sign
    return 0


def reversed_lines(family: FeynmanIntegral, point: Point) -> list[int]:
    """The places of the propagators that are written as m² − q²."""
    lines = Integrals(family, ())
    shapes = _shapes(lines, point)
    return [j for j in family.denominators if _orientation(shapes[j], len(family.loops)) < 0]


class _Space:
    """The families that differ from one in their invariants and masses alone."""

    def __init__(
        self, integrals: Integrals, shapes: Sequence[Shape], dimension: RationalFunction
    ) -> None:
        self._given, self._dimension = integrals, dimension
        family, count = integrals.family, len(integrals.lines)
        self._parameters = ("eps",) * bool(dimension.free_symbols())
        self._signs = [
            _orientation(s, len(family.loops)) for s in shapes[: len(family.propagators)]
        ]
        if not all(self._signs):
            raise UnsupportedError(
                f"the propagator {family.propagators[self._signs.index(0)]} is no square of a "
                "momentum, nor linear, so its i0 defines no integral"
            )
        self._signs += [1] * len(family.auxiliary)
        self._lines, products = shapes[:count], shapes[count:]
        pairs = sorted({pair for shape in products for pair in shape})
        rows = ([constant(LINE, shape.get(pair, fmpq(0))) for shape in products] for pair in pairs)
        self._chosen = Matrix(LINE, rows, len(products)).rref()[1]
        self._products = [products[k] for k in self._chosen]

    def sign(self, indices: Indices) -> int:
        return (-1) ** sum(abs(n) for n, sign in zip(indices, self._signs, strict=True) if sign < 0)

    def coordinates(self, point: Point) -> Target:
        family = self._given.family
        invariants = [family.kinematics[k][1] for k in self._chosen]
        constants = (quadratic_form(line, family.field)[1] for line in self._given.lines)
        masses = [-sign * value for sign, value in zip(self._signs, constants, strict=True)]
        return split_at((*invariants, *masses), point)

    def _integrals(self, coordinates: Sequence[RationalFunction]) -> Integrals:
        given, field = self._given.family, coordinates[0].field
        loops = tuple(f"k{n}" for n in range(len(given.loops)))
        externals = tuple(f"p{n}" for n in range(len(given.externals)))
        wide = FunctionField(loops + externals, field.symbols)
        momenta = list(map(wide, wide.variables))

        def written(shape: Shape) -> RationalFunction:
            return wide.dot(
                (constant(wide, c), momenta[a] * momenta[b]) for (a, b), c in shape.items()
            )

        masses, count = coordinates[len(self._products) :], len(given.propagators)
        lines = tuple(
            written(shape) * sign - wide(mass)
            for shape, sign, mass in zip(self._lines, self._signs, masses, strict=True)
        )
        kinematics = tuple(zip(map(written, self._products), coordinates, strict=False))
        family = FeynmanIntegral(
            field, loops, externals, lines[:count], kinematics, field(self._dimension)
        )
        return Integrals(replace(family, auxiliary=lines[count:]), self._given.indices)

    def _at(self, point: Vector) -> Integrals:
        field = FunctionField((), self._parameters)
        return self._integrals([constant(field, x) for x in point])

    @cached_property
    def _forms(self) -> list[Vector]:
        """The coefficients of F."""
        names = tuple(f"c{n}" for n in range(len(self._products) + len(self._lines)))
        field = FunctionField(names, self._parameters)
        second = self._integrals(list(map(field, names))).family.F
        slopes = (
            [c.diff(name).as_fraction() for name in names] for c in second.coefficients().values()
        )
        return [tuple(fmpq(x.numerator, x.denominator) for x in form) for form in slopes]

    def chain(self, targets: Sequence[Target], sampling: Sampling, second: bool) -> Chain:
        if not self._given.family.propagators:
            return Chain((Combinations([{}] * len(targets) * len(self._given.indices)),))
        origins = Origins(self._forms, targets, len(self._products), self._masses_at(targets[0]))
        usual = origins.usual(lambda point: self._count(point, sampling))
        if not second:
            return first_settled(partial(self._from, targets, sampling, None), usual)
        # The first route takes the first of these that works.
        taken = list(islice(usual, TRIES))
        pair = None if differences(taken[0], targets) else self._other_pair(taken[0])
        others = taken[:1] if pair else origins.with_a_mass(taken)
        return first_settled(partial(self._from, targets, sampling, pair), others)

    def _masses_at(self, target: Target) -> list[fmpq]:
        return list(target[0][len(self._products) :][: len(self._given.family.propagators)])

    def _count(self, point: Vector, sampling: Sampling) -> float:
        """The masters there, as a measure of the work."""
        family = self._at(point).family
        try:
            return len(Reducer(family.in_dimension(family.field(_PLAIN)), sampling).masters)
        except UnsettledError:
            return inf

    def _from(
        self, targets: Sequence[Target], sampling: Sampling, first: Pair | None, origin: Vector
    ) -> Chain:
        def boundary(point: Vector, masters: Any, values: Mapping[str, Fraction]) -> Chain:
            integrals = self._at(point) if masters is None else masters.substitute(values)
            return euclidean_chain(integrals, sampling, first)

        def equations(coordinates: Sequence[RationalFunction]) -> Any:
            sampling.report("the equations of the flow")
            return self._integrals(coordinates).equations(sampling)

        return Flow(self._forms, self._parameters, equations, boundary).chain(origin, targets)

    def _other_pair(self, origin: Vector) -> Pair | None:
        """One that leads to another family than the usual pair does, whatever the symmetries."""
        integrals = self._at(origin)
        family, pairs = integrals.family, ranked_pairs(integrals.family)
        if not integrals.is_simple:
            return None
        shapes = [joined_shape(family, pair) for pair in pairs]
        return next((p for p, shape in zip(pairs, shapes, strict=True) if shape != shapes[0]), None)
