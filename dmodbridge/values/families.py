"""A family's integrals at any points, in parts that each have a contour and a Euclidean point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.divergences import unregulated
from dmodbridge.feynman.phase_space import measure_notes
from dmodbridge.feynman.prescriptions import Prescriptions, pinch_cause
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, sector_of
from dmodbridge.feynman.squares import Squared
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import LINE
from dmodbridge.values.cut_integrals import cut_chain, without_constraints
from dmodbridge.values.joined_lines import IntegralList, NoOriginError
from dmodbridge.values.points import SymbolValues
from dmodbridge.values.scales import Scales
from dmodbridge.values.spaces import Space, shapes_at
from dmodbridge.values.stages import Chain, Combinations, conjugated
from dmodbridge.values.subdivision import RationalSum, subdivided

_MOST_SUBDIVISIONS = 6


def family_chain(
    family: FeynmanIntegral,
    indices: Sequence[IntegerVector],
    points: Sequence[SymbolValues],
    dimension: RationalFunction,
    sampling: Sampling,
    second: bool = False,
) -> Chain:
    """The integrals of a family, point after point, in a dimension over `LINE`.

    The `second` way shares no differential equation with the first.
    """
    lines = family.momenta.propagators
    padded = [(*nu, *[0] * (len(lines) - len(nu))) for nu in indices]
    if family.cuts:
        splitters = (_Splitter([point], dimension, sampling, second) for point in points)
        chain = Chain.beside([each.on_the_cut(family, padded) for each in splitters])
        return replace(chain, notes=(*measure_notes(family), *chain.notes))
    used, weights = _balanced(IntegralList.of(family, lines, padded), points[0])
    shapes = [shapes_at(used, point) for point in points]
    is_uniform = all(shape == shapes[0] for shape in shapes)
    runs = [points] if is_uniform else [[point] for point in points]
    chain = Chain.beside([_Splitter(run, dimension, sampling, second).chain(used) for run in runs])
    rows = [{k: weight} for k, weight in enumerate(weights * len(points))]
    return chain.then(Combinations(rows)) if rows else chain


def _balanced(
    integrals: IntegralList, point: SymbolValues
) -> tuple[IntegralList, list[RationalFunction]]:
    """With linear lines rescaled, and the factors that undo this. There are none if none was."""
    family = integrals.family
    if not family.propagators or not (factors := Scales(family, point).factors):
        return integrals, []
    ten = Fraction(10)
    lines = tuple(line * ten ** factors.get(j, 0) for j, line in enumerate(family.propagators))
    weights = [LINE(ten ** sum(nu[j] * n for j, n in factors.items())) for nu in integrals.indices]
    return replace(integrals, family=replace(family, propagators=lines)), weights


@dataclass(frozen=True)
class _Splitter:
    """For points at which the lines have the same shapes."""

    points: Sequence[SymbolValues]
    dimension: RationalFunction
    sampling: Sampling
    second: bool
    subdivisions: int = 0

    def on_the_cut(self, family: FeynmanIntegral, indices: Sequence[IntegerVector]) -> Chain:
        """An integral that does not divide by every cut line is 0."""
        singles: list[RationalSum] = [{nu: Fraction(1)} for nu in indices]
        kept = [nu for nu in indices if all(nu[j] > 0 for j in family.cuts)]
        family = replace(family, auxiliary=family.momenta.propagators[len(family.propagators) :])
        weights, terms = zip(*without_constraints(family, self.points[0]), strict=True)
        lists = (IntegralList(term, tuple(indices)) for term in terms)
        chain = Chain.beside(
            [self._summed(each, singles, [kept] if kept else []) for each in lists]
        )
        count = len(indices)
        rows = [{n * count + k: weight for n, weight in enumerate(weights)} for k in range(count)]
        return chain.then(Combinations(rows))

    def chain(self, integrals: IntegralList) -> Chain:
        """Lines that no integral has together may pinch or clash, so sectors may have to part."""
        singles: list[RationalSum] = [{nu: Fraction(1)} for nu in integrals.indices]
        has_scale = _scale_test(integrals.family)
        kept = [nu for nu in integrals.indices if has_scale(sector_of(nu))]
        if len(kept) < len(singles):
            return self._summed(integrals, singles, [kept] if kept else [])
        try:
            return self._together(integrals)
        except (NoAnswerError, UnsupportedError):
            if len(parts := _by_top_sector(kept)) == 1:
                raise
        return self._summed(integrals, singles, parts)

    def _summed(
        self,
        integrals: IntegralList,
        sums: Sequence[RationalSum],
        parts: Sequence[Sequence[IntegerVector]],
    ) -> Chain:
        """The sums, from a chain for each part. An integral that is in none is zero."""
        places, start, count = dict[IntegerVector, range](), 0, len(self.points)
        for part in parts:
            stop = start + count * len(part)
            places |= {nu: range(start + k, stop, len(part)) for k, nu in enumerate(part)}
            start = stop
        rows = [
            {places[nu][n]: LINE(weight) for nu, weight in terms.items() if nu in places}
            for n in range(count)
            for terms in sums
        ]
        chains = [self.chain(IntegralList.of(integrals.family, integrals.lines, p)) for p in parts]
        return Chain.beside(chains).then(Combinations(rows))

    def _uncut(self, integrals: IntegralList, points: Sequence[SymbolValues]) -> Chain:
        way = self.dimension, self.sampling, self.second
        return replace(family_chain(integrals.family, integrals.indices, points, *way), notes=())

    def _together(self, integrals: IntegralList) -> Chain:
        if integrals.family.cuts:
            way = self.dimension, self._uncut, self.sampling, self.second
            return cut_chain(integrals, self.points[0], *way)
        family, shapes = integrals.family, shapes_at(integrals, self.points[0])
        prescriptions = Prescriptions(family, shapes[: len(family.propagators)])
        sense = _common_sense(family, prescriptions)
        space = Space(integrals, shapes, [sense * s for s in prescriptions.signs], self.dimension)
        # With the opposite i0, an integral is (−1)^loops times the conjugate at the mirrored point.
        targets = [
            (re, tuple(sense * x for x in im)) for re, im in map(space.coordinates, self.points)
        ]
        for target in targets if len(prescriptions.linear) > 1 else ():
            if pinch := space.pinch_at(target):
                cause = pinch_cause([Squared(family.propagators[j]) for j in pinch])
                raise NoAnswerError(f"the integral has no value here: {cause}")
        if unregulated(family):
            raise NoAnswerError(
                "the family has a divergence that the dimension does not regulate, as from a "
                "light-like line; write it as an [euler] integral, with a regulator in each "
                "exponent"
            )
        try:
            chain = space.chain(targets, self.sampling, self.second)
        except NoOriginError:
            found = subdivided(integrals, prescriptions, space.terms, targets[0][0])
            if found is None or self.subdivisions == _MOST_SUBDIVISIONS:
                raise
            deeper = replace(self, subdivisions=self.subdivisions + 1)
            return deeper._summed(*found, _by_top_sector(found[0].indices))
        factor = sense ** len(family.loops)
        signs = [factor * space.sign(nu) for nu in integrals.indices] * len(targets)
        chain = chain if sense > 0 else chain.then(conjugated)
        return chain.then(Combinations([{k: LINE(sign)} for k, sign in enumerate(signs)]))


def _scale_test(family: FeynmanIntegral) -> Callable[[int], bool]:
    return cache(Sectors(family).has_scale) if family.propagators else lambda sector: False


def _common_sense(family: FeynmanIntegral, prescriptions: Prescriptions) -> int:
    """1 if all squares have Feynman's i0, and −1 if all have the opposite one."""
    if not all(prescriptions.orientations):
        raise UnsupportedError(
            f"the propagator {family.propagators[prescriptions.orientations.index(0)]} is no "
            "square of a momentum, nor linear, so its i0 defines no integral"
        )
    if len(prescriptions.senses) > 1:
        raise UnsupportedError(
            "some squares have Feynman's i0 and others the opposite one, so the integral has no "
            "Feynman parameters to start from; `evaluate` takes its values with --from and --values"
        )
    return min(prescriptions.senses, default=1)


def _by_top_sector(indices: Sequence[IntegerVector]) -> list[list[IntegerVector]]:
    """Each integral goes with the first of the largest sectors that holds its own."""
    parts: dict[int, list[IntegerVector]] = {}
    for nu in sorted(indices, key=lambda nu: -sector_of(nu).bit_count()):
        own = sector_of(nu)
        parts.setdefault(next((top for top in parts if not own & ~top), own), []).append(nu)
    return list(parts.values())
