"""Relations among a sector's masters that only a sector with one more line shows.

Three lines of one mass may form a triangle that has a light-like leg. Without one of the two lines
beside that leg, the others can be exchanged. A further, massless line carries this symmetry back to
the whole sector, through the identities of the larger one.
Kira calls such relations magic. The triangle only suggests a line. Elimination has the last word.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, permutations
from typing import TYPE_CHECKING

from dmodbridge.algebra import RationalFunction
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import lines_of
from dmodbridge.feynman.squares import completed_square
from dmodbridge.modular.sampling import Sampling

if TYPE_CHECKING:
    from dmodbridge.feynman.ibp.relations import Relations


@dataclass(frozen=True)
class HigherRelation:
    """In `family`, `integral` has the coordinates `row` in `basis`."""

    family: FeynmanIntegral
    basis: Sequence[IntegerVector]
    integral: IntegerVector
    row: Sequence[RationalFunction]
    summands: Summands
    """The sum that vanishes, in the family that was asked about."""


def higher_relations(relations: Relations) -> Iterator[HigherRelation]:
    """Those in sectors of squares that keep several masters under their own symmetries."""
    family, found = relations.family, list[Summands]()
    if family.cuts or family.shifts or relations.sectors.prescriptions.restrict_relations:
        return
    for sector, cut in relations.cuts.items():
        if relations.symmetries.representative[sector] != sector or len(cut.masters) < 2:
            continue
        if len(cut.masters) - len(cut.equalities(relations.symmetries)) < 2:
            continue
        lines = lines_of(sector)
        for place, line in _new_lines(relations, sector):
            larger = family.with_lines(
                [*family.propagators, line], [*lines, len(family.propagators)]
            )
            larger = replace(larger, is_unpinched=True, graph=None)
            if isinstance(larger.i0, tuple):
                larger = replace(larger, i0=(*larger.i0[:-1], larger.i0[place]))
            if _loses_a_master(relations, larger, place):
                for relation in _relations_in(relations, sector, larger, found):
                    found.append(relation.summands)
                    yield relation
                break


def _new_lines(relations: Relations, sector: int) -> Iterator[tuple[int, RationalFunction]]:
    """The place in the sector of a line that spoils a symmetry, and a line that may carry it."""
    family, terms = relations.family, relations.sectors.terms(sector)
    squares = [completed_square(family.propagators[j]) for j in lines_of(sector)]
    plain = [s for s in squares if s and not s[2].free_symbols() & {*family.loops}]
    if len(plain) < len(squares):
        return
    loops = [tuple(q.diff(k) for k in family.loops) for _, q, _ in plain]
    for place, (weight, momentum, rest) in enumerate(plain):
        fewer = {powers: label for powers, label in terms.items() if not powers[place]}
        for b, c in permutations(set(range(len(plain))) - {place}, 2):
            is_pair = loops[b] == loops[place] != loops[c] and plain[b][2] == plain[c][2] == rest
            if not (rest and is_pair) or any(family.momenta.linear((momentum - plain[b][1]) ** 2)):
                continue
            if not _can_exchange(fewer, b, c) or _can_exchange(terms, b, c):
                continue
            for sign in (1, -1):
                new = momentum + sign * plain[c][1]
                inner = [tuple(turn * new.diff(k) for k in family.loops) for turn in (1, -1)]
                line = weight * new**2
                is_old = any(line == family.propagators[j] for j in family.denominators)
                if not is_old and any(each in loops for each in inner):
                    yield place, line


def _can_exchange(terms: Mapping[IntegerVector, int], a: int, b: int) -> bool:
    order = [b if j == a else a if j == b else j for j in range(len(next(iter(terms), ())))]
    return all(
        terms.get(tuple(powers[j] for j in order)) == label for powers, label in terms.items()
    )


def _loses_a_master(relations: Relations, larger: FeynmanIntegral, place: int) -> bool:
    """A quick test, in which only the new line and the one at `place` may be missing."""
    count = len(larger.propagators) - 1
    cuts, sector = tuple(j for j in range(count) if j != place), (1 << count) - 1
    near = type(relations)(replace(larger, cuts=cuts), _quiet(relations))
    if sector not in near.cuts:
        return False
    cut, lower = near.cuts[sector], [nu for nu in near.spanning if nu[place] <= 0 >= nu[count]]
    sums = [*near.by_symmetry(True), *map(near.single, [*lower, *cut.masters])]
    left = sum(near.independent(near.settle(sums))[-len(cut.masters) :])
    return left < len(cut.masters) - len(cut.equalities(near.symmetries))


def _quiet(relations: Relations) -> Sampling:
    return Sampling(relations.sampling.seed)


def _relations_in(
    relations: Relations, sector: int, larger: FeynmanIntegral, found: Sequence[Summands]
) -> Iterator[HigherRelation]:
    """Among the integrals without numerators, which mean the same in both families."""

    def independent(
        space: Relations, known: Sequence[Summands], integrals: Sequence[IntegerVector]
    ) -> list[bool]:
        sums = [*space.by_symmetry(True), *known, *map(space.single, integrals)]
        return space.independent(space.settle(sums))[-len(integrals) :]

    dotted = [
        nu for lower, cut in relations.cuts.items() if not lower & ~sector for nu in cut.dotted
    ]
    ours = list(compress(dotted, independent(relations, found, dotted)))
    above = type(relations)(larger, _quiet(relations))
    theirs = [above.padded([nu[j] for j in lines_of(sector)]) for nu in ours]
    is_new = independent(above, [], [*theirs, *above.spanning])
    if all(is_new[: len(ours)]):
        return
    basis = list(compress([*theirs, *above.spanning], is_new))
    places = [place for place in range(len(ours)) if not is_new[place]]
    elements, targets = (
        [above.single(nu) for nu in part] for part in (basis, [theirs[k] for k in places])
    )
    box = above.coordinates(elements, targets, True)
    for place, row in zip(
        places, box.matrix(larger.field, len(basis), _quiet(relations), ""), strict=True
    ):
        summands = {nu: c for nu, c in zip(compress(ours, is_new), row, strict=False) if c}
        yield HigherRelation(
            larger, basis, theirs[place], row, summands | {ours[place]: -larger.field.one}
        )
