"""The linear relations among the integrals of several families."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from itertools import compress
from typing import Any

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, in_member, member_of
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.crossings import crossed_symbols, crossing_between
from dmodbridge.feynman.family_sets import FamilySet
from dmodbridge.feynman.ibp.identities import Derivatives
from dmodbridge.feynman.ibp.joint_rows import JointRows, Member
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.ibp.symmetries import canonical_orders
from dmodbridge.feynman.numerators import idle_symbols
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, lines_of, sector_of
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.sampling import Sampling


class JointRelations:
    """What `Relations` is for one family. A crossing uses the identities of its original."""

    def __init__(
        self,
        family: FamilySet,
        sampling: Sampling,
        relations_from: Callable[[FeynmanIntegral, Sampling], Relations],
    ) -> None:
        self.family, self.sampling, crossings = family, sampling, dict(family.crossings)

        originals: list[str] = []
        for name, own in family.members:
            if name not in crossings:
                found = (crossing_between(of, family.families[of], own) for of in originals)
                if same := next(filter(None, found), None):
                    crossings[name] = same
                else:
                    originals.append(name)

        @cache
        def member(name: str) -> Member:
            own, crossing = family.families[name], crossings.get(name)
            images = crossed_symbols(family.families[crossing.of], crossing) if crossing else None
            if crossing is None or images is None:
                return Member(own, relations_from(own, sampling), {})
            base = member(crossing.of)
            images |= {symbol: image.substitute(images) for symbol, image in base.images.items()}
            return Member(own, base.relations, images)

        self.members = {name: member(name) for name in family.families}
        self.spanning = self._of_all(lambda relations: relations.spanning)
        self.derivatives = Derivatives(family).of
        self._masters: dict[tuple[int, bool], list[IntegerVector]] = {}

    def _of_all(
        self, listed: Callable[[Relations], Iterable[IntegerVector]]
    ) -> list[IntegerVector]:
        """Integrals of each member: by their number of lines, and then as the members come."""
        found = [
            in_member(name, nu) for name, m in self.members.items() for nu in listed(m.relations)
        ]
        return sorted(found, key=lambda indices: sector_of(indices).bit_count())

    def _own(self, indices: Sequence[int]) -> Relations:
        return self.members[member_of(indices)].relations

    def padded(self, indices: Sequence[int]) -> IntegerVector:
        return in_member(member_of(indices), self._own(indices).padded(indices))

    def single(self, indices: Sequence[int]) -> Summands:
        return {self.padded(indices): self.family.field.one}

    def require_defined(self, integrals: Iterable[IntegerVector]) -> None:
        for indices in integrals:
            self._own(indices).require_defined([indices])

    def is_alive(self, indices: IntegerVector) -> bool:
        return self._own(indices).is_alive(indices)

    def settle(self, combinations: Iterable[Summands]) -> list[Any]:
        """The sums as `independent` takes them. It adds the seeds itself."""
        return list(combinations)

    def independent(self, rows: Iterable[Any]) -> list[bool]:
        """Whether each is independent of those before it."""
        system = JointRows(self.members, self.family.field)
        return system.independent(list(map(system.row, rows)), self.sampling.seed)

    def count(self) -> int:
        """The number of masters without symmetries."""
        return len(self.masters(False))

    def by_symmetry(self, symmetric: int) -> list[Summands]:
        """Sums that vanish: within each member as for `Relations`, and between the members."""
        own = [
            {in_member(name, nu): member.moved(weight) for nu, weight in each.items()}
            for name, member in self.members.items()
            for each in member.relations.by_symmetry(symmetric)
        ]
        return [*own, *self._between] if symmetric else self._shared

    def fullest(self) -> int:
        return max(True, *(member.relations.fullest() for member in self.members.values()))

    @cached_property
    def _shared(self) -> list[Summands]:
        """The members for the top sectors of one family have some sectors in common."""
        one, first, sums = self.family.field.one, dict[object, str](), []
        for nu in self.spanning:
            name = member_of(nu)
            if (other := first.setdefault((name.partition(":")[0], sector_of(nu)), name)) != name:
                sums.append({nu: one, in_member(other, nu): -one})
        return sums

    @cached_property
    def _between(self) -> list[Summands]:
        """Each sector that an earlier member has too, in terms of that one."""
        one, labels, sums = self.family.field.one, dict[object, int](), []
        first: dict[object, tuple[str, list[int], Callable[[Sequence[int]], int]]] = {}
        for name, member in self.members.items():
            sectors, relations = Sectors(member.family, labels), member.relations
            for sector, cut in relations.cuts.items():
                if relations.symmetries.representative[sector] != sector:
                    continue
                lines, sign_of = lines_of(sector), sectors.prescriptions.sign_of
                colours = [sectors.prescriptions.colours[j] for j in lines]
                form, orders = canonical_orders(sectors.terms(sector), colours)
                order = [lines[j] for j in orders[0]]
                other, places, its_sign = first.setdefault(form, (name, order, sign_of))
                for indices in cut.dotted if other != name else ():
                    image = [0] * self.members[other].relations.size
                    for old, new in zip(order, places, strict=True):
                        image[new] = indices[old]
                    weight = -one * sign_of(indices) * its_sign(image)
                    sums.append({in_member(name, indices): one, in_member(other, image): weight})
        return sums

    def masters(self, symmetric: int, dotted: bool = False) -> list[IntegerVector]:
        """Those masters of each member that no earlier ones make redundant."""
        if (symmetric, dotted) not in self._masters:
            candidates = self._of_all(lambda relations: relations.masters(symmetric, dotted))
            known = self.by_symmetry(symmetric)
            is_new = self.independent([*known, *map(self.single, candidates)])[len(known) :]
            self._masters[symmetric, dotted] = list(compress(candidates, is_new))
        return list(self._masters[symmetric, dotted])

    def coordinates(
        self, basis: Sequence[Summands], targets: Sequence[Summands], symmetric: int
    ) -> Coordinates:
        return sum_coordinates(self, basis, targets, symmetric)[0]


def sum_coordinates(
    relations: Relations | JointRelations,
    basis: Sequence[Summands],
    targets: Sequence[Summands | Amplitude],
    symmetric: int,
) -> tuple[Coordinates, list[list[RationalFunction]]]:
    """A box with some rows for each target, and the factors with which those add up to it."""
    family, known = relations.family, relations.by_symmetry(symmetric)
    if isinstance(relations, JointRelations):
        members = relations.members
    else:
        members = {"": Member(relations.family, relations, {})}
    known = list(compress(known, relations.independent(relations.settle(known))))
    system, idle = JointRows(members, family.field), idle_symbols(family)
    parts = [
        list(system.parts(each, idle).items())
        if isinstance(each, Amplitude)
        else [(family.field.one, system.row(each))]
        for each in targets
    ]
    given = [list(map(system.row, sums)) for sums in (known, basis)]
    rows = [row for each in parts for _, row in each]
    box = system.coordinates(given[0], given[1], rows, relations.sampling.seed)
    return box, [[factor for factor, _ in each] for each in parts]
