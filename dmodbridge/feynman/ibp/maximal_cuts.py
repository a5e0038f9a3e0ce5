"""A sector by itself, with its subsectors set to zero: how many masters it has, and which."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from math import prod

from flint import nmod_poly

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.exchange import exchanged, with_fewest_poles
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.elimination_plan import plan
from dmodbridge.feynman.ibp.laporta import Coefficients, Laporta, SlotRow
from dmodbridge.feynman.ibp.symmetries import Equality, Symmetries
from dmodbridge.feynman.sectors import dots_and_numerators, sector_name
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.primes import rational_number, seeded
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.sampling import Pointwise, Sampling, Unlucky
from dmodbridge.modular.univariate import over_common_denominator

_HIGHEST_LEVEL = 8
_DRIFTING_LEVEL = 5


class DriftingError(UnsettledError):
    """Deep seeds still replace masters by deeper ones. That seldom ends, and each level is dear."""


class MaximalCut:
    """An integral's level is the number of its dots and powers of numerators.

    The count is accepted once two more levels of seeds than the masters have bring no new one.
    A caller with other families to choose from need not be patient with masters that drift.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        field: FunctionField,
        size: int,
        sector: int,
        is_patient: bool = True,
    ) -> None:
        self.sector, self._field = sector, field
        self._laporta = Laporta(coefficients, size, [sector])
        self._seeded = -1
        self.masters: list[IntegerVector] = []
        before = self.masters
        while not self._settled():
            is_drifting = self._seeded >= _DRIFTING_LEVEL and not {*before} <= {*self.masters}
            if is_drifting and not is_patient:
                raise DriftingError(f"the masters of sector {sector_name(sector)} keep changing")
            before = self.masters
            if self._seeded >= _HIGHEST_LEVEL:
                raise UnsettledError(f"the masters of sector {sector_name(sector)} do not settle")

    def footprint(self) -> int:
        return self._laporta.footprint()

    def _shape(self, indices: IntegerVector) -> tuple[int, int]:
        return dots_and_numerators(indices, self._laporta.coefficients.shifted)

    def _integrals(self, levels: Iterable[int]) -> list[IntegerVector]:
        layers = ((dots, level - dots) for level in levels for dots in range(level + 1))
        return [
            each for shape in layers for each in self._laporta.integrals_in(self.sector, *shape)
        ]

    def _seed(self) -> None:
        self._seeded = level = self._seeded + 1
        self._laporta.feed((self.sector, dots, level - dots) for dots in range(level + 1))

    def _settled(self) -> bool:
        self._seed()
        level, before = self._seeded, self.masters
        free = self._laporta.free(self._integrals(range(max(level, 1) + 1)))
        # Integrals on the last level may need seeds of the next.
        self.masters = [m for m in free if sum(self._shape(m)) < level]
        highest = max((sum(self._shape(m)) for m in self.masters), default=0)
        is_doubtful = any(self._shape(m) == (0, level) for m in free)
        return not free or (self.masters == before and highest + is_doubtful <= level - 2)

    @cached_property
    def _numbers(self) -> set[int]:
        return set(map(self._laporta.integrals.number, self.masters))

    def _reduces(self, indices: IntegerVector) -> bool:
        return self._laporta.reduced(self._row(indices)).keys() <= self._numbers

    def reaches(self, summands: Summands, layers: Iterable[tuple[int, int]] = ()) -> bool:
        """Whether the sum reduces to the masters, if need be with these dots and numerators."""
        row, waiting = self._laporta.row(summands), iter(layers)
        while not self._laporta.reduced(row).keys() <= self._numbers:
            if (shape := next(waiting, None)) is None:
                return False
            self._laporta.feed([(self.sector, *shape)])
        return True

    def coordinates(
        self,
        basis: Sequence[IntegerVector],
        targets: Sequence[Summands],
        equalities: Sequence[Equality],
    ) -> Coordinates | None:
        """The box for sums that it `reaches`, or None if this is no basis on the cut."""
        laporta = self._laporta
        relations = [
            self._difference(p) for p in equalities if self._form(p).keys() <= self._numbers
        ]
        rows, known = list(map(self._row, basis)), Eliminator(laporta.coefficients.prime)
        is_new = [known.add_row(laporta.reduced(row)) is not None for row in (*relations, *rows)]
        if known.rank != len(self.masters) or not all(is_new[len(relations) :]):
            return None
        wanted = list(map(laporta.row, targets))
        replay, slots = plan(laporta, self._field, self._numbers, relations, rows, wanted)
        return Coordinates(laporta.coefficients.anywhere(slots), replay)

    def _row(self, indices: IntegerVector) -> SlotRow:
        return self._laporta.row({indices: self._field.one})

    def _independent(
        self, known: Eliminator, candidates: Iterable[IntegerVector]
    ) -> list[IntegerVector]:
        found = []
        for indices in candidates:
            if known.rank == len(self.masters):
                break
            if known.add_row(self._laporta.reduced(self._row(indices))) is not None:
                found.append(indices)
        return found

    @cached_property
    def dotted(self) -> list[IntegerVector]:
        """Integrals without numerators that span the sector, as far as a few levels reach."""
        known, found = Eliminator(self._laporta.coefficients.prime), []
        for dots in range(self._seeded + 3):
            if known.rank < len(self.masters):
                while self._seeded <= dots:
                    self._seed()
                candidates = self._laporta.integrals_in(self.sector, dots, 0)
                found += self._independent(known, filter(self._reduces, candidates))
        return found

    def equalities(self, symmetries: Symmetries) -> list[Equality]:
        """Enough for all of the sector's symmetries, once its subsectors have theirs.

        The group is finite, so an equality that follows on the cut follows off the cut too.
        """
        if symmetries.is_trivial(self.sector):
            return []
        pairs = [pair for a in self.dotted for pair in symmetries.equalities(self.sector, a)]
        if symmetries.representative[self.sector] != self.sector:
            return pairs
        known = Eliminator(self._laporta.coefficients.prime)
        return [pair for pair in pairs if known.add_row(self._form(pair)) is not None]

    def _difference(self, pair: Equality) -> SlotRow:
        return self._laporta.row({pair[0]: self._field.one, pair[1]: self._field(-pair[2])})

    def _form(self, pair: Equality) -> SlotRow:
        return self._laporta.reduced(self._difference(pair))

    def good_masters(
        self, equalities: Sequence[Equality], dotted: bool, most_rivals: int | None = None
    ) -> list[IntegerVector]:
        """Masters with no denominator that mixes dimension and kinematics (arXiv:2002.08042).

        With `dotted`, they have no numerators, and as few denominators of any kind as we find.
        They are looked for among so many other integrals, the simplest first.
        """
        laporta = self._laporta
        known, relations = Eliminator(laporta.coefficients.prime), []
        for pair in equalities:
            if (form := self._form(pair)).keys() <= self._numbers:
                known.add_row(form)
                relations.append(self._difference(pair))
        basis = self._independent(known, [*self.dotted, *self.masters] if dotted else self.masters)
        # A lone shifted line must keep its master, which has no numerator and so is a Γ function.
        if not basis or (laporta.coefficients.shifted and self.sector.bit_count() == 1):
            return basis
        top = max(2, *(sum(self._shape(m)) + 1 for m in basis))
        rivals = (c for c in self._integrals(range(top + 1)) if c not in basis and self._reduces(c))
        others = list(islice(rivals, most_rivals))
        replay, slots = plan(
            laporta,
            self._field,
            self._numbers,
            relations,
            list(map(self._row, basis)),
            list(map(self._row, others)),
        )
        if not any(replay.supports):
            return basis
        if dotted:
            line, rng = FunctionField(("t",)), seeded("dotted masters")
            images = [
                line("t") * rng.getrandbits(40) + rng.getrandbits(40) for _ in self._field.symbols
            ]
            box = Coordinates(laporta.coefficients.anywhere(slots), replay).composed(images)
        else:
            box = Coordinates(Pointwise(_AlongDimension(laporta.coefficients, slots).at), replay)
        try:
            with Sampler(box, Sampling(), None) as sampler:
                tops, bottom = over_common_denominator(sampler, known.prime)
        except Unlucky:
            return basis
        start, everything = list(range(len(basis))), [*basis, *others]
        if dotted:
            most = max(self._shape(m) for m in basis)[0]
            allowed = [
                k for k, c in enumerate(everything) if min(c) >= 0 and self._shape(c)[0] <= most
            ]
            places = with_fewest_poles(start, replay.supports, tops, bottom, allowed)
        else:
            places = exchanged(start, replay.supports, tops, bottom, _MixedParts())
        return [everything[place] for place in sorted(places)]


class _MixedParts:
    """The factors of polynomials in the dimension that depend on the kinematics too.

    At random kinematics, only a factor in the dimension alone has small coefficients.
    """

    def __init__(self) -> None:
        self._known: dict[tuple[int, ...], nmod_poly] = {}

    def __call__(self, polynomial: nmod_poly) -> nmod_poly:
        prime, monic = polynomial.modulus(), polynomial * polynomial.leading_coefficient() ** -1
        if (key := tuple(map(int, monic.coeffs()))) not in self._known:
            factors = monic.factor()[1]
            if factors == [(monic, 1)]:
                is_mixed = any(rational_number(c, prime) is None for c in key)
                self._known[key] = monic if is_mixed else monic**0
            else:
                self._known[key] = prod((self(f) ** k for f, k in factors), start=monic**0)
        return self._known[key]


class _AlongDimension:
    """The slots at the random point, with any value for the dimension."""

    def __init__(self, coefficients: Coefficients, slots: Sequence[int]) -> None:
        self._table = array("Q", map(coefficients.table.__getitem__, slots))
        self._places = [i for i, slot in enumerate(slots) if slot in coefficients.with_dimension]
        self._inverse = pow(coefficients.dimension, -1, coefficients.prime)
        self._changes = [
            (i, *change) for i, slot in enumerate(slots) if (change := coefficients.change_of(slot))
        ]

    def at(self, point: Sequence[int], prime: int) -> Sequence[int]:
        table = self._table[:]
        for place in self._places:
            table[place] = table[place] * self._inverse * point[0] % prime
        for place, offset, slope in self._changes:
            table[place] = (table[place] + offset + slope * point[0]) % prime
        return table
