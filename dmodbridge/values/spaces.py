"""A family's integrals at any points: a Euclidean point is found, and a flow leads from there.

The coordinates of a point are the independent invariants and the constant of each line, since F is
linear in those. So the flow may leave the user's variables: it takes a leg off its shell where
there is no Euclidean region, or gives a line a mass.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, islice
from math import inf
from random import Random
from typing import Any

from flint import fmpq

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.errors import UnsettledError, UnsupportedError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.prescriptions import Prescriptions, Shape
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.points import generic_values
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import LINE
from dmodbridge.values.anchors import (
    Anchor,
    anchored_chain,
    kept_equations,
    like_directions,
    uses_anchors,
)
from dmodbridge.values.flow import Flow, FlowEquations, Target, differences, flat_space
from dmodbridge.values.joined_lines import TRIES, IntegralList, euclidean_chain, first_settled
from dmodbridge.values.line_pairs import LinePair, ranked_pairs
from dmodbridge.values.origins import Origins
from dmodbridge.values.points import SymbolValues, parts_at, split_at
from dmodbridge.values.positivity import RationalVector, dot
from dmodbridge.values.stages import Chain, Prefactor

_PLAIN = Fraction(401, 101)


def shapes_at(integrals: IntegralList, point: SymbolValues) -> list[Shape]:
    """The coefficients of products of momenta: in each line, and then in each invariant."""
    family, found = integrals.family, list[Shape]()
    for value in (*integrals.lines, *(product for product, _ in family.kinematics)):
        terms = {k: parts_at(c, point) for k, c in quadratic_form(value, family.field)[0].items()}
        if any(im for _, im in terms.values()):
            raise UnsupportedError(f"only masses and invariants may be complex, but {value} is")
        found.append({pair: re for pair, (re, _) in terms.items() if re})
    return found


class Space:
    """The families that differ from one in their invariants and masses alone.

    Each propagator times its sign must be a square or linear, and has +i0 here.
    """

    def __init__(
        self,
        integrals: IntegralList,
        shapes: Sequence[Shape],
        signs: Sequence[int],
        dimension: RationalFunction,
    ) -> None:
        self._given, self._dimension = integrals, dimension
        family, count = integrals.family, len(integrals.lines)
        exponents = dimension, *(shift for _, shift in family.shifts)
        self._parameters = ("eps",) * any(each.free_symbols() for each in exponents)
        self._signs = [*signs, *[1] * len(family.auxiliary)]
        self._lines, products = shapes[:count], shapes[count:]
        pairs = sorted({pair for shape in products for pair in shape})
        rows = ([LINE(shape.get(pair, fmpq(0))) for shape in products] for pair in pairs)
        self._chosen = Matrix(LINE, rows, len(products)).rref()[1]
        self._products = [products[k] for k in self._chosen]

    def sign(self, indices: IntegerVector) -> int:
        return (-1) ** sum(abs(n) for n, sign in zip(indices, self._signs, strict=True) if sign < 0)

    def coordinates(self, point: SymbolValues) -> Target:
        return split_at(self._given_coordinates, point)

    @cached_property
    def _given_coordinates(self) -> list[RationalFunction]:
        """The invariants and squared masses, in the user's symbols."""
        family = self._given.family
        invariants = [family.kinematics[k][1] for k in self._chosen]
        constants = (quadratic_form(line, family.field)[1] for line in self._given.lines)
        masses = [-sign * value for sign, value in zip(self._signs, constants, strict=True)]
        return [*invariants, *masses]

    @cached_property
    def _spread(self) -> list[RationalVector]:
        """Enough of the user's points to span all others."""
        coordinates, symbols = self._given_coordinates, self._given.family.field.symbols
        points = (generic_values(symbols, Random(k)) for k in range(len(coordinates) + 1))
        return [tuple(x.substitute(point).as_fmpq() for x in coordinates) for point in points]

    def _integrals(self, coordinates: Sequence[RationalFunction]) -> IntegralList:
        given, field = self._given.family, coordinates[0].field
        loops = tuple(f"k{n}" for n in range(len(given.loops)))
        externals = tuple(f"p{n}" for n in range(len(given.externals)))
        wide = FunctionField(loops + externals, field.symbols)
        momenta = list(map(wide, wide.variables))

        def written(shape: Shape) -> RationalFunction:
            return wide.dot((wide(c), momenta[a] * momenta[b]) for (a, b), c in shape.items())

        masses, count = coordinates[len(self._products) :], len(given.propagators)
        lines = tuple(
            written(shape) * sign - wide(mass)
            for shape, sign, mass in zip(self._lines, self._signs, masses, strict=True)
        )
        kinematics = tuple(zip(map(written, self._products), coordinates, strict=False))
        family = FeynmanIntegral(
            field, loops, externals, lines[:count], kinematics, field(self._dimension)
        )
        shifts = tuple((j, field(shift)) for j, shift in given.shifts)
        family = replace(family, auxiliary=lines[count:], i0=1, is_unpinched=True, shifts=shifts)
        return IntegralList(family, self._given.indices)

    def pinch_at(self, target: Target) -> tuple[int, ...]:
        """The places of some lines that pinch there, or none."""
        # A real relation among the lines holds for the real and the imaginary part alike.
        field = FunctionField(("imaginary",), self._parameters)
        pairs = zip(*target, strict=True)
        point = [field(a) + field(b) * field("imaginary") for a, b in pairs]
        family = replace(self._integrals(point).family, is_unpinched=False)
        return next(iter(Prescriptions(family).pinches), ())

    def _at(self, point: RationalVector) -> IntegralList:
        field = FunctionField((), self._parameters)
        return self._integrals([field(x) for x in point])

    @property
    def forms(self) -> list[RationalVector]:
        return list(self.terms.values())

    @cached_property
    def _general(self) -> IntegralList:
        """The integrals with a variable for each coordinate."""
        names = tuple(f"c{n}" for n in range(len(self._products) + len(self._lines)))
        return self._integrals(list(map(FunctionField(names, self._parameters), names)))

    @cached_property
    def terms(self) -> dict[IntegerVector, RationalVector]:
        """The coefficient of each monomial of F, as a linear form in the coordinates."""
        family = self._general.family
        names, terms = family.field.variables, family.F.coefficients().items()
        return {powers: tuple(c.diff(name).as_fmpq() for name in names) for powers, c in terms}

    def chain(self, targets: Sequence[Target], sampling: Sampling, second: bool) -> Chain:
        """The integrals at the targets. Whole powers are those of the lines times their signs."""
        found = self._chain(targets, sampling, second)
        # Below, a shift stands for (−D − i0)^(−δ). Only a line that has +i0 differs from that.
        turned = [shift for j, shift in self._given.family.shifts if self._signs[j] > 0]
        return found.then(Prefactor(((-LINE.one, -sum(turned, LINE.zero)),))) if turned else found

    def _chain(self, targets: Sequence[Target], sampling: Sampling, second: bool) -> Chain:
        origins = Origins(self.forms, targets, len(self._products), self._masses_at(targets[0]))
        usual = origins.usual(lambda point: self._count(point, sampling))
        if not second:
            with ExitStack() as stack:
                if uses_anchors(sampling) and not self._anchor_for(targets, sampling):
                    # Of the threads that start together, one makes the anchor for all.
                    stack.enter_context(sampling.memory.turn(self._anchor_key(targets)))
                choices = chain(self._anchor_for(targets, sampling), map(Anchor, usual))
                return first_settled(partial(self._from, targets, sampling, None), choices)
        # The first route takes the first of these that works.
        taken = list(islice(usual, TRIES))
        pair = None if differences(taken[0], targets) else self._other_pair(taken[0])
        others = taken[:1] if pair else origins.with_a_mass(taken)
        return first_settled(partial(self._from, targets, sampling, pair), map(Anchor, others))

    def _anchor_key(self, targets: Sequence[Target]) -> Hashable:
        """Points share an anchor if the same masses, invariants and terms of F vanish at them."""
        points = [part for target in targets for part in target]
        forms = [any(dot(form, point) for point in points) for form in self.forms]
        coordinates = map(any, zip(*points, strict=True))
        return "anchor for", self._general.family, *forms, *coordinates

    def _anchor_for(self, targets: Sequence[Target], sampling: Sampling) -> list[Anchor]:
        """A kept one, unless the equations would need one more variable to reach it."""
        anchor = sampling.memory.get(self._anchor_key(targets)) if uses_anchors(sampling) else None
        if anchor is None:
            return []
        own = len(differences(targets[0][0], targets))
        return [anchor] if len(differences(anchor.point, targets)) <= max(1, own) else []

    def _masses_at(self, target: Target) -> list[fmpq]:
        return list(target[0][len(self._products) :][: len(self._given.family.propagators)])

    def _count(self, point: RationalVector, sampling: Sampling) -> float:
        """The masters there, as a measure of the work."""
        family = self._at(point).family
        try:
            return len(Reducer(family.in_dimension(family.field(_PLAIN)), sampling).masters)
        except UnsettledError:
            return inf

    def _from(
        self,
        targets: Sequence[Target],
        sampling: Sampling,
        first: LinePair | None,
        start: Anchor,
    ) -> Chain:
        memory, is_kept, origin = sampling.memory, uses_anchors(sampling), start.point

        def boundary(point: RationalVector, masters: Any, values: Mapping[str, Fraction]) -> Chain:
            integrals = self._at(point) if masters is None else masters.substitute(values)
            if not is_kept:
                return euclidean_chain(integrals, sampling, first)
            found = anchored_chain(self._at(point).family, integrals, sampling)
            if point != origin or start.most_work == inf:
                memory.put(self._anchor_key(targets), Anchor.of(point, found))
            return found

        def equations(coordinates: Sequence[RationalFunction]) -> FlowEquations:
            sampling.report("the equations of the flow")
            integrals = self._integrals(coordinates)
            if not is_kept:
                return integrals.equations(sampling)
            directions = like_directions(origin, targets, self._spread, self.forms)
            pivots, flat = flat_space(origin, directions, self._parameters)
            line = [coordinates[pivot] for pivot in pivots]
            return kept_equations(integrals, self._integrals(flat), line, start.most_work, sampling)

        is_regulated = not self._dimension.is_constant()
        flow = Flow(self.forms, self._parameters, equations, boundary, is_regulated)
        return flow.chain(origin, targets)

    def _other_pair(self, origin: RationalVector) -> LinePair | None:
        """One that leads to another family than the usual pair does, whatever the symmetries."""
        integrals = self._at(origin)
        return next(iter(ranked_pairs(integrals.family)[1:]), None) if integrals.is_simple else None
