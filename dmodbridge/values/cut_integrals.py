"""Phase-space integrals at one point: uncut lines are made heavy until only the cut ones are left.

Those span a sunrise, whose cut is its imaginary part.

One line outside the loops gets a squared mass M, or all lines of one loop do (`heavy_lines`). The
cut integrals with fewer lines fix a series in 1/M, and the differential equation carries its sum to
M = 0. The second route gives unequal masses to several lines at once, and takes the second route
for the sunrise.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise, product
from math import prod

from flint import acb, arb, fmpq, fmpq_mat

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.phase_space import PhaseSpace, constraints
from dmodbridge.feynman.prescriptions import Prescriptions, orientation, pinch_cause
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.squares import Squared
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import Float, from_ball, to_ball
from dmodbridge.numerics.lines import EPS, IMAGINARY, LINE, sparse
from dmodbridge.values.heavy_lines import HeavyFlow, HeavyLines, heavy_flow, with_masses
from dmodbridge.values.joined_lines import IntegralList, first_settled
from dmodbridge.values.points import SymbolValues, parts_at
from dmodbridge.values.spaces import shapes_at
from dmodbridge.values.stages import Chain, Combinations, Prefactor, SampleWise, ball_at
from dmodbridge.values.thresholds import why_empty

UncutChain = Callable[[IntegralList, Sequence[SymbolValues]], Chain]
"""Gives integrals without cuts, point after point."""

_OWN_POINT = {"eps": EPS, "i": IMAGINARY}


def cut_chain(
    integrals: IntegralList,
    point: SymbolValues,
    dimension: RationalFunction,
    uncut: UncutChain,
    sampling: Sampling,
    second: bool,
) -> Chain:
    """The integrals, which all have a scale. The `second` way gives other lines other masses."""
    given = integrals.family
    if note := why_empty(given, point):
        return Chain((Combinations([{}] * len(integrals.indices)),), (note,))
    rules = Prescriptions(given, shapes_at(integrals, point)[: len(given.propagators)])
    family, signs = _with_numbers(integrals, point, dimension, rules)
    for lines in Prescriptions(family).pinches:
        cause = pinch_cause([Squared(given.propagators[j]) for j in lines])
        raise NoAnswerError(f"the integral has no value here: {cause}")
    family, places, jacobian = _on_own_loops(family)
    reversed_lines = [j for j, sign in enumerate(rules.signs) if sign != signs[j]]
    loops = [_one_side(family, each, given, reversed_lines) for each in places]
    chain = _Removal(uncut, sampling, second).chain(replace(integrals, family=family), loops)
    # A cut line is even under a change of its sign, where an uncut one is odd.
    weights = (
        prod(sign for j, sign in enumerate(signs) if (nu[j] + (j in family.cuts)) % 2)
        for nu in integrals.indices
    )
    chain = chain.then(Combinations([{k: LINE(weight)} for k, weight in enumerate(weights)]))
    return chain if jacobian == 1 else chain.then(Prefactor(((LINE(jacobian), -dimension),)))


def without_constraints(
    family: FeynmanIntegral, point: SymbolValues
) -> Iterator[tuple[RationalFunction, FeynmanIntegral]]:
    """The family as a sum of some in which each constraint is i/(D + i0) or −i/(D − i0)."""
    if not (places := constraints(family)):
        yield LINE.one, family
        return
    for line in (family.propagators[j] for j in places):
        if parts_at(quadratic_form(line, family.field)[1], point)[1]:
            raise NoAnswerError(f"the cut line {line} is complex here")
    cuts, signs = tuple(j for j in family.cuts if j not in places), Prescriptions(family).signs
    for sides in product((1, -1), repeat=len(places)):
        chosen = dict(zip(places, sides, strict=True))
        i0 = tuple(chosen.get(j, sign) for j, sign in enumerate(signs))
        yield IMAGINARY ** len(places) * prod(sides), replace(family, cuts=cuts, i0=i0)


def _with_numbers(
    integrals: IntegralList, point: SymbolValues, dimension: RationalFunction, rules: Prescriptions
) -> tuple[FeynmanIntegral, list[int]]:
    """The family at the point, and signs that give each line +i0, or make it a square if cut."""
    given, shapes = integrals.family, shapes_at(integrals, point)
    constants = [parts_at(quadratic_form(line, given.field)[1], point) for line in integrals.lines]
    is_complex = any(im for _, im in constants)
    field = FunctionField((), ("eps",) * (not dimension.is_constant()) + ("i",) * is_complex)
    loops = tuple(f"k{n}" for n in range(len(given.loops)))
    externals = tuple(f"p{n}" for n in range(len(given.externals)))
    wide = FunctionField(loops + externals, field.symbols)
    momenta, count = list(map(wide, wide.variables)), len(given.propagators)
    forms = [
        wide.dot((wide(c), momenta[a] * momenta[b]) for (a, b), c in s.items()) for s in shapes
    ]
    # A width outweighs the i0.
    signs = [
        rules.orientations[j] if j in given.cuts else (im > 0) - (im < 0) or rules.signs[j]
        for j, (_, im) in enumerate(constants[:count])
    ]
    lines = [
        (form + wide(re) + (wide("i") * wide(im) if im else 0)) * sign
        for form, (re, im), sign in zip(forms, constants, [*signs, *[1] * len(forms)], strict=False)
    ]
    values = (field(parts_at(value, point)[0]) for _, value in given.kinematics)
    kinematics = tuple(zip(forms[len(lines) :], values, strict=True))
    family = FeynmanIntegral(
        field, loops, externals, tuple(lines[:count]), kinematics, field(dimension)
    )
    return replace(family, auxiliary=tuple(lines[count:]), cuts=given.cuts, i0=1), signs


def _on_own_loops(family: FeynmanIntegral) -> tuple[FeynmanIntegral, list[range], fmpq]:
    """The family with its own momenta for each set of loops, their places, and the determinant."""
    space, wide = PhaseSpace(family), family.propagators[0].field
    rows = [*space.momenta, *(q for each in space.remaining for q in each)]
    if len(rows) < len(family.loops):
        raise UnsupportedError("a loop beside the cut has only lines that are linear in it")
    inverse, momenta = Matrix(family.field, rows).inverse(), list(map(wide, family.loops))
    images = (wide.dot(zip(map(wide, row), momenta, strict=True)) for row in inverse)
    moved = family.in_field(family.field, dict(zip(family.loops, images, strict=True)))
    ends = pairwise(accumulate(map(len, space.remaining), initial=len(space.momenta)))
    determinant = fmpq_mat([[x.as_fmpq() for x in row] for row in rows]).det()
    return moved, [range(*pair) for pair in ends], abs(determinant)


def _one_side(
    family: FeynmanIntegral, places: range, given: FeynmanIntegral, reversed_lines: Collection[int]
) -> HeavyLines:
    """The loops at these places, with no masses yet. Raises unless they have one contour."""
    loops = family.loops[places.start : places.stop]
    senses = {j: _sense(family, j, places) for j in _lines_in(family, loops)}
    for j, sense in senses.items():
        if not sense:
            raise UnsupportedError(
                f"{Squared(given.propagators[j])} lies in a loop beside the cut, where each line "
                "must be a square of a momentum"
            )
        if j in reversed_lines:
            raise NoAnswerError(
                f"{Squared(given.propagators[j])} lies in a loop, and the imaginary part of its "
                "mass is against its i0; for the conjugate side of the cut, state `i0`"
            )
    if len({*senses.values()}) > 1:
        listed = ", ".join(str(Squared(given.propagators[j])) for j in senses)
        raise UnsupportedError(
            f"the lines {listed} form a loop on one side of the cut, but some have Feynman's i0 "
            "and others the opposite one"
        )
    return HeavyLines({}, loops, min(senses.values()))


def _lines_in(family: FeynmanIntegral, loops: Collection[str]) -> list[int]:
    return [j for j, line in enumerate(family.propagators) if line.free_symbols() & {*loops}]


def _sense(family: FeynmanIntegral, place: int, loops: range) -> int:
    """1 if the line is a square in these loop momenta, −1 if it is minus one, and else 0."""
    line, names = family.propagators[place], family.loops[loops.start : loops.stop]
    terms = quadratic_form(line, family.field)[0].items()
    inner = {
        (a - loops.start, b - loops.start): c.as_fmpq()
        for (a, b), c in terms
        if a in loops and b in loops
    }
    slopes = [[line.diff(a).diff(b) for b in line.field.variables] for a in names]
    whole = Matrix(line.field, slopes)
    is_square = whole.rank() == whole.select(range(len(loops)), loops).rank()
    return orientation(inner, len(loops)) * is_square


@dataclass(frozen=True)
class _Removal:
    """It takes the uncut lines out of a family with no symbol but ε and i, some at a time."""

    uncut: UncutChain
    sampling: Sampling
    second: bool

    def chain(self, integrals: IntegralList, loops: Sequence[HeavyLines]) -> Chain:
        count = len(integrals.family.propagators) - len(integrals.family.cuts)
        if not count:
            return self._volumes(integrals)
        self.sampling.report(f"a heavy mass, with {count} uncut lines")
        choices = self._choices(integrals.family, loops)
        return first_settled(partial(self._without, integrals, loops), choices)

    def _choices(
        self, family: FeynmanIntegral, loops: Sequence[HeavyLines]
    ) -> Iterator[HeavyLines]:
        """The cheapest first: single lines outside the loops, which add few terms to F."""
        inside = [_lines_in(family, each.loops) for each in loops]
        others = {*family.denominators}.difference(family.cuts, *inside)
        trees = sorted(
            others, key=lambda j: (len(with_masses(family, HeavyLines({j: 1})).terms), j)
        )
        whole = [
            each._replace(weights={j: 1 + (self.second and j == lines[0]) for j in lines})
            for each, lines in zip(loops, inside, strict=True)
        ]
        whole.sort(key=lambda each: len(each.weights))
        if not self.second:
            yield from (*(HeavyLines({j: 1}) for j in trees), *whole)
            return
        # A line that the first way leaves to the end must not be left alone here too.
        size = 3 if len(trees) == 3 else 2
        groups = [trees[::-1][k : k + size] for k in range(max(len(trees) - size + 1, bool(trees)))]
        several = [HeavyLines({j: 1 + (j == group[0]) for j in group}) for group in groups]
        yield from (*several, *whole) if len(trees) > 1 else (*whole, *several)

    def _without(
        self, integrals: IntegralList, loops: Sequence[HeavyLines], heavy: HeavyLines
    ) -> Chain:
        if (flow := heavy_flow(integrals, heavy, self.sampling)) is None:
            return Chain((Combinations([{}] * len(integrals.indices)),))
        lighter = self.chain(flow.lighter, [each for each in loops if each.loops != heavy.loops])
        vacuum = Chain() if flow.vacuum is None else self.uncut(flow.vacuum, [_OWN_POINT])
        both = Chain((Chain.beside([lighter, vacuum]), _Products.of(flow)))
        return both.then(flow.chain)

    def _volumes(self, integrals: IntegralList) -> Chain:
        """Integrals that have no denominators but the cut lines."""
        _, rows, masters = integrals.equations(self.sampling)
        if not masters.indices:
            return Chain((Combinations([{}] * len(integrals.indices)),))
        points = [_OWN_POINT]
        if any("i" in line.free_symbols() for line in masters.lines):
            points.append({**_OWN_POINT, "i": -IMAGINARY})
        sunrise = self.uncut(replace(masters, family=replace(masters.family, cuts=())), points)
        lines = len(masters.family.cuts)
        cut = sunrise.then(_ImaginaryParts(len(masters.indices)))
        cut = cut.then(CutMeasure(lines, LINE(masters.family.dimension)))
        return cut.then(Combinations(sparse(rows * (-1) ** lines)))


@dataclass(frozen=True)
class _Products(SampleWise):
    """A stage that gives sums of a number times two entries of the vector."""

    sums: Sequence[Sequence[tuple[Fraction, int, int]]]

    @classmethod
    def of(cls, flow: HeavyFlow) -> _Products:
        first = len(flow.lighter.indices)
        return cls([[(w, first + a, b) for w, a, b in terms] for terms in flow.sums])

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        with working_precision(bits + 64):
            balls = list(map(to_ball, vector))
            parts = (
                (balls[a] * balls[b] * w.numerator / w.denominator for w, a, b in terms)
                for terms in self.sums
            )
            return [from_ball(sum(each, acb(0))) for each in parts]


@dataclass(frozen=True)
class _ImaginaryParts(SampleWise):
    """A stage that gives Im/π of so many sunrises. The last so many have conjugate numerators."""

    count: int

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        with working_precision(bits + 64):
            balls, turn = list(map(to_ball, vector)), acb(0, 2 * arb.pi())
            pairs = zip(balls, balls[-self.count :], strict=False)
            return [from_ball((above - below.conjugate()) / turn) for above, below in pairs]


@dataclass(frozen=True)
class CutMeasure(SampleWise):
    """A stage that multiplies by a power of 2π·(4π)^(−(n − 1)·d/2), for n cut lines.

    That is all which the measure of a phase space has beside the one of loops.
    """

    lines: int
    dimension: RationalFunction
    power: int = 1

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        with working_precision(bits + 64):
            exponent = (1 - self.lines) * ball_at(self.dimension, eps) / 2
            factor = (2 * arb.pi() * (4 * arb.pi()) ** exponent) ** self.power
            return [from_ball(to_ball(value) * factor) for value in vector]
