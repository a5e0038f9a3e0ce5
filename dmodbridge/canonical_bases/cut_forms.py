"""The ε-form of one sector on its maximal cut, and the candidates in terms of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from flint import nmod_mat

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.square_roots import without_roots
from dmodbridge.canonical_bases.candidates import Candidate, Candidates
from dmodbridge.canonical_bases.reductions import coordinates
from dmodbridge.epsilon.block_by_block import FormSearch, epsilon_form
from dmodbridge.epsilon.canonical_forms import CanonicalForm
from dmodbridge.epsilon.poles import pole_factors
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import mass_dimensions
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import sector_of
from dmodbridge.modular.coordinates import Coordinates, stacked_system
from dmodbridge.modular.evaluation import Quotients, terms_of
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Unlucky


def whole_dimension(family: FeynmanIntegral, parameter: str) -> int:
    return int(family.dimension.substitute({parameter: 0}).as_fraction())


class Cuts:
    """What the sectors of a family share."""

    def __init__(self, relations: Relations, symmetric: int, search: FormSearch):
        self.relations, self.symmetric, self.search = relations, symmetric, search
        self.field, self.masters = relations.family.field, relations.masters(symmetric)
        self.sectors = list(dict.fromkeys(map(sector_of, self.masters)))
        #: The dimension at ε = 0.
        self.dimension = whole_dimension(relations.family, search.parameter)
        self.candidates = Candidates(relations.family.momenta, self.dimension)
        self._weights = mass_dimensions(relations.family)
        self._forms: dict[object, CanonicalForm] = {}

    def box(self, sector: int, targets: Sequence[Summands]) -> tuple[Coordinates, list[int]]:
        """A box for these sums, and its columns that belong to the sector's masters."""
        relations, cut = self.relations, self.relations.cuts[sector]
        own = [k for k, master in enumerate(self.masters) if sector_of(master) == sector]
        equalities = cut.equalities(relations.symmetries) if self.symmetric else []
        if box := cut.coordinates([self.masters[k] for k in own], targets, equalities):
            return replace(box, weights=self._weights), list(range(len(own)))
        # A relation from outside the sector leaves it fewer masters than its cut has.
        basis = list(map(relations.single, self.masters))
        return coordinates(relations, basis, targets, self.symmetric), own

    def form(self, system: PfaffianSystem) -> CanonicalForm:
        """The ε-form of a cut's system, in the variables that it depends on.

        It is kept, since many sectors have the same system.
        """
        used = [name for name, matrix in system.matrices.items() if not matrix.is_zero()]
        field = FunctionField(tuple(used or system.field.variables[:1]), system.field.parameters)
        matrices = {v: system.matrices[v].substitute({}, field) for v in field.variables}
        if (key := (field, *matrices.values())) not in self._forms:
            self._forms[key] = epsilon_form(PfaffianSystem(field, matrices), self.search)
        return self._forms[key]


class CutForm:
    """A sector's ε-form on its maximal cut. Raises `Obstacle` if it has none."""

    def __init__(self, cuts: Cuts, sector: int):
        self.field, self._sampling = cuts.field, cuts.relations.sampling
        relations, cut = cuts.relations, cuts.relations.cuts[sector]
        self.masters: list[IntegerVector] = [m for m in cuts.masters if sector_of(m) == sector]
        self.size, own = len(self.masters), list(map(cuts.candidates.single, self.masters))
        slopes = relations.derivatives([each.summands for each in own])
        levels = range(max(each.level for each in own) + 4)
        shapes = [(dots, level - dots) for level in levels for dots in range(level + 1)]
        if not all(cut.reaches(slope, shapes) for slope in slopes):
            raise Unlucky("the derivatives of the masters do not reduce on the cut")
        offered = list(cuts.candidates.of(sector, self.size))
        known = [each.summands for each in offered]
        offered += [each for each in own if each.summands not in known]
        lower = cuts.candidates.in_two_dimensions(sector)
        #: The last may be the corner in two dimensions, which only serves to normalise.
        self.candidates: list[Candidate] = [c for c in offered if cut.reaches(c.summands)]
        self.usable = len(self.candidates)
        shapes = [(dots, rank) for dots in range(lower.dots + 2) for rank in range(3)]
        shapes.sort(key=lambda shape: shape[0] + 1.4 * shape[1])
        self.candidates += [lower] * cut.reaches(lower.summands, shapes)
        targets = [*(each.summands for each in self.candidates), *slopes]
        self._box, self._columns = cuts.box(sector, targets)
        self._places = self._box.places()
        self._known: dict[int, Sequence[RationalFunction]] = {}
        system = stacked_system(self.rows(range(len(self.candidates), len(targets))))
        self.form = form = cuts.form(system)
        self.gauge = form.gauge.substitute({}, self.field)
        base = without_roots(form.field)
        #: The square of the root that each component takes.
        self.squares = [self.field(base(root * root)) for root in form.roots]
        entries = (e for m in system.matrices.values() for e in m.entries())
        self.poles = list(map(self.field, pole_factors(self.field, entries)))

    @cached_property
    def inverse_gauge(self) -> Matrix:
        return self.gauge.inverse()

    def rows(self, targets: Sequence[int]) -> Matrix:
        """The exact reduction of the targets with these numbers to the sector's masters."""
        field, missing = self.field, [k for k in targets if k not in self._known]
        cells = [(k, j) for k in missing for j in self._columns if (k, j) in self._places]
        numbers = [self._places[cell] for cell in cells]
        found = dict(zip(cells, self._box.functions(numbers, field, self._sampling), strict=True))
        self._known |= {k: [found.get((k, j), field.zero) for j in self._columns] for k in missing}
        return Matrix(field, (self._known[k] for k in targets), self.size)

    @cached_property
    def _gauge_box(self) -> Quotients:
        entries = self.gauge.entries()
        return Quotients([(terms_of(e.numerator), terms_of(e.denominator)) for e in entries])

    def at(self, points: Sequence[SamplePoint], prime: int) -> list[nmod_mat]:
        """For each point, a row for each candidate in the components of the ε-form."""
        count, size, found = len(self.candidates), self.size, []
        numbers = [self._places.get((k, j), -1) for k in range(count) for j in self._columns]
        for values, gauge in zip(
            self._box(points, prime), self._gauge_box(points, prime), strict=True
        ):
            if values is None or gauge is None:
                raise Unlucky("a random point is a pole")
            rows = nmod_mat(count, size, [values[k] if k >= 0 else 0 for k in numbers], prime)
            found.append(rows * nmod_mat(size, size, list(gauge), prime))
        return found
