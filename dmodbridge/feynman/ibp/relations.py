"""The linear relations among a family's integrals, at one random point."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial

from dmodbridge.algebra import RationalFunction
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import mass_dimensions
from dmodbridge.feynman.ibp.elimination_plan import plan
from dmodbridge.feynman.ibp.higher_sectors import HigherRelation, higher_relations
from dmodbridge.feynman.ibp.identities import Derivatives, identities
from dmodbridge.feynman.ibp.laporta import Coefficients, Laporta, Layer, SlotRow
from dmodbridge.feynman.ibp.maximal_cuts import MaximalCut
from dmodbridge.feynman.ibp.seeding import grow, layers_for
from dmodbridge.feynman.ibp.symmetries import Equality, Symmetries
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, dots_and_numerators, simplest_first
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.memory import Weighed
from dmodbridge.modular.points import random_points
from dmodbridge.modular.sampling import Sampling

FROM_ABOVE = 2
"""The argument of `by_symmetry`, after False and True, that adds relations from higher sectors."""
_BYTES_FOR_A_SLOT = 100
_FEW_RIVALS = 120


class Relations(Weighed):
    """Identities in momentum space and symmetries. The seeds grow as questions need them."""

    def __init__(
        self, family: FeynmanIntegral, sampling: Sampling, is_patient: bool = True
    ) -> None:
        self.family, self.sampling, field = family, sampling, family.field
        self.sectors, self.size = Sectors(family), len(family.momenta.forms)
        self.point = point, prime = next(random_points(field, "masters", sampling.seed))
        templates = identities(family.momenta, family.dimension, family.denominators)
        coefficients = Coefficients(templates, family.dimension, point, prime, family.shifts)
        # The masters name a checkpoint's samples, so they must not depend on our patience there.
        self._most_rivals = None if is_patient or sampling.checkpoint else _FEW_RIVALS
        self.cuts: dict[int, MaximalCut] = {}
        for done, sector in enumerate(self.sectors.alive):
            sampling.report("counting masters", done, len(self.sectors.alive))
            if (cut := MaximalCut(coefficients, field, self.size, sector, is_patient)).masters:
                self.cuts[sector] = cut
        self._laporta = Laporta(coefficients, self.size, self.sectors.alive)
        self.spanning = [indices for cut in self.cuts.values() for indices in cut.masters]
        self._numbers = set(map(self._laporta.integrals.number, self.spanning))
        self._laporta.feed(layers_for(self.sectors, self._first_seeds()))
        self._free_at_first = self._laporta.free(self.spanning)
        self._masters: dict[tuple[int, bool], list[IntegerVector]] = {}

    def is_as_new(self) -> bool:
        """False once later seeds have related two masters, which a new start would not know."""
        return self._laporta.free(self.spanning) == self._free_at_first

    def footprint(self) -> int:
        slots = len(self._laporta.coefficients.table)
        cuts = sum(cut.footprint() for cut in self.cuts.values())
        return _BYTES_FOR_A_SLOT * slots + self._laporta.footprint() + cuts

    def _first_seeds(self) -> Iterator[Layer]:
        """A sector's identities can relate the masters just below it, so it gets their seeds."""
        shape = partial(dots_and_numerators, shifted=self.sectors.shifted)
        shapes = {sector: set(map(shape, cut.masters)) for sector, cut in self.cuts.items()}
        for sector in self.sectors.alive:
            yield sector, 0, 1
            for lower in self.sectors.below(sector):
                for each in (lower, *self.sectors.below(lower)):
                    yield from ((sector, *own) for own in shapes.get(each, ()))

    def seed_above(self, masters: Iterable[IntegerVector]) -> None:
        """Give the sectors that hold these masters a second numerator, which may relate them."""
        own = set(map(self.sectors.of, masters))
        above = (s for s in self.sectors.alive if any(s & each == each for each in own))
        self._laporta.feed(layers_for(self.sectors, ((sector, 0, 2) for sector in above)))

    def single(self, indices: Sequence[int]) -> Summands:
        return {self.padded(indices): self.family.field.one}

    def padded(self, indices: Sequence[int]) -> IntegerVector:
        return (*indices, *[0] * (self.size - len(indices)))

    @cached_property
    def _slopes(self) -> Derivatives:
        return Derivatives(self.family)

    def derivatives(self, basis: Sequence[Summands]) -> list[Summands]:
        """Of all elements by the first variable, then by the next."""
        return self._slopes.of(basis)

    def settle(self, combinations: Iterable[Summands]) -> list[SlotRow]:
        """Add seeds until these sums reduce to the masters, and return their rows."""
        rows = list(map(self._laporta.row, combinations))
        grow(self._laporta, self.sectors, rows, self._numbers, self.sampling)
        return rows

    @cached_property
    def symmetries(self) -> Symmetries:
        return Symmetries(self.sectors, self.cuts)

    @cached_property
    def equalities(self) -> list[Equality]:
        return [pair for cut in self.cuts.values() for pair in cut.equalities(self.symmetries)]

    @cached_property
    def from_above(self) -> list[HigherRelation]:
        """The relations that only a sector with one more line shows."""
        return list(higher_relations(self))

    def by_symmetry(self, symmetric: int) -> list[Summands]:
        """Sums that vanish: none, those by symmetries, or with `FROM_ABOVE` all that we know."""
        one = self.family.field.one
        sums = [{a: one, b: -sign * one} for a, b, sign in self.equalities] if symmetric else []
        return sums + [
            each.summands for each in (self.from_above if symmetric == FROM_ABOVE else ())
        ]

    def fullest(self) -> int:
        """The least argument for which `by_symmetry` gives all that it has."""
        return FROM_ABOVE if self.from_above else bool(self.equalities)

    def require_defined(self, integrals: Iterable[IntegerVector]) -> None:
        self.sectors.require_defined(integrals)

    def is_alive(self, indices: IntegerVector) -> bool:
        return self.sectors.of(indices) in self.sectors

    def number(self, indices: IntegerVector) -> int:
        """The number of an integral that has all its indices, or −1 if it is zero."""
        return self._laporta.number(indices)

    def settle_numbers(self, numbers: Iterable[int]) -> None:
        """Add seeds until the integrals with these numbers reduce to the masters."""
        grow(self._laporta, self.sectors, self._singles(numbers), self._numbers, self.sampling)

    def _singles(self, numbers: Iterable[int]) -> list[SlotRow]:
        one = self._laporta.coefficients.slot(self.family.field.one)
        return [{number: one} for number in numbers]

    def identities_for(
        self, numbers: Collection[int]
    ) -> tuple[SparseRows, list[tuple[RationalFunction, int]], list[int]]:
        """The rows that reduce these settled integrals, the meanings of their slots, and all
        the integrals involved, simplest first."""
        laporta = self._laporta
        rows = laporta.needed(self._singles(numbers), self._numbers)
        meanings = list(map(laporta.coefficients.meaning, laporta.coefficients.compact(rows)))
        return (
            rows,
            meanings,
            sorted({*rows.columns, *numbers}, key=laporta.integrals.ranks.__getitem__),
        )

    def normal_form(self, values: Mapping[int, int]) -> SlotRow:
        """A sum at `point`, given and returned as a value for the numbers of some integrals."""
        self.settle_numbers(values)
        return self._laporta.normal_form(values)

    def independent(self, rows: Iterable[SlotRow]) -> list[bool]:
        """Whether each is independent of those before it."""
        known = Eliminator(self._laporta.coefficients.prime)
        return [known.add_row(self._laporta.reduced(row)) is not None for row in rows]

    def count(self) -> int:
        """The number of masters without symmetries, by the identities so far."""
        return sum(self.independent(self.settle(map(self.single, self.spanning))))

    def masters(self, symmetric: int, dotted: bool = False) -> list[IntegerVector]:
        """Our choice, simplest first. With `dotted`, it prefers dots to numerators."""
        if (symmetric, dotted) not in self._masters:
            self._masters[symmetric, dotted] = self._chosen_masters(symmetric, dotted)
        return list(self._masters[symmetric, dotted])

    def forget_masters(self) -> None:
        """Let `masters` choose again, with all the seeds so far."""
        self._masters.clear()

    def _chosen_masters(self, symmetric: int, dotted: bool) -> list[IntegerVector]:
        preferred = []
        for sector, cut in self.cuts.items():
            if not symmetric or self.symmetries.representative[sector] == sector:
                equalities = cut.equalities(self.symmetries) if symmetric else []
                preferred += cut.good_masters(equalities, dotted, self._most_rivals)
        candidates = [*preferred, *self.spanning]
        relations = self.by_symmetry(symmetric)
        rows = self.settle([*relations, *map(self.single, candidates)])
        chosen: list[IntegerVector] = []
        # The seeds for the derivatives may bring out one more relation.
        while True:
            is_new = self.independent(rows)[len(relations) :]
            found = [indices for indices, new in zip(candidates, is_new, strict=True) if new]
            if found == chosen:
                return sorted(chosen, key=lambda indices: simplest_first(self.sectors.of(indices)))
            chosen = found
            self.settle(self.derivatives(list(map(self.single, chosen))))

    def coordinates(
        self, basis: Sequence[Summands], targets: Sequence[Summands], symmetric: int
    ) -> Coordinates:
        relations = self.by_symmetry(symmetric)
        rows = self.settle([*relations, *basis, *targets])
        first, last = len(relations), len(relations) + len(basis)
        needed = [
            row for row, new in zip(rows, self.independent(rows[:first]), strict=False) if new
        ]
        laporta = self._laporta
        replay, slots = plan(
            laporta, self.family.field, self._numbers, needed, rows[first:last], rows[last:]
        )
        weights = mass_dimensions(self.family)
        return Coordinates(laporta.coefficients.anywhere(slots), replay, weights)


def relations_key(family: FeynmanIntegral) -> Hashable:
    """Equal for families with the same relations, whatever masters each lists.

    Whether symmetries are used stays part of it: their seeds could change the choice of masters.
    """
    plain = replace(family, masters=None, marked=family.numerators)
    return plain, family.is_unpinched


@contextmanager
def relations_of(family: FeynmanIntegral, sampling: Sampling) -> Iterator[Relations]:
    """The relations with all that they have learned, from the memory of `sampling` or new."""
    key = "relations", relations_key(family), sampling.seed
    make = partial(Relations, family, sampling)
    with sampling.memory.lent(key, make, Relations.is_as_new) as relations:
        relations.sampling = sampling
        yield relations
        # What is kept must not hold on to this call's cluster and progress display.
        relations.sampling = Sampling(sampling.seed)
