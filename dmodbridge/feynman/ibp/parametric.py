"""Masters and reductions in Feynman parameters, with no step from momentum space.

It tests that the masters are a basis, counts them without symmetries by critical points, and proves
each symmetry on G. It cannot tell that a symmetry was missed. Each relation from a higher sector is
derived again. `parametric_rows` has the relations.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.errors import CertificateError, NoAnswerError, UnsettledError
from dmodbridge.euler.cohomology import Cohomology
from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.euler.reduction import ColumnVector, EulerElimination, Tables, require_count
from dmodbridge.feynman.dimensions import GenericDimension
from dmodbridge.feynman.divergences import require_regulated
from dmodbridge.feynman.ibp.parametric_rows import ParametricRows, renamed
from dmodbridge.feynman.ibp.symmetries import Symmetries
from dmodbridge.feynman.prescriptions import Prescriptions, fingerprint_of
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, sector_name, sector_of
from dmodbridge.modular.coordinates import Coordinates, stacked_system
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.points import random_points
from dmodbridge.modular.sampling import Sampling

# More dots and more levels than the masters themselves have, in the order in which they are tried.
_MARGINS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2), (3, 2), (3, 3), (5, 4))
_DOUBTFUL_MARGIN = (2, 1)
_COUNTING_ROWS = 300_000


def family_rank(family: FeynmanIntegral, sampling: Sampling) -> int:
    """The rank for generic indices. Integer indices need at least as many masters."""
    return Cohomology(family.euler_integral(), sampling, any_beta=True).rank


def masters_pfaffian(family: FeynmanIntegral, sampling: Sampling) -> PfaffianSystem:
    """The system for the family's `masters`, which must be a basis without symmetries."""
    require_regulated(family)
    generic = GenericDimension(family)
    family, masters = generic.family, family.masters or ()
    parametric = Parametric(family, [{m: family.field.one} for m in masters], None, sampling)
    parametric.require_count()
    box, fingerprint = (
        parametric.coordinates(counted=True),
        fingerprint_of(family, Prescriptions(family)),
    )
    rows = box.matrix(family.field, len(masters), sampling, fingerprint)
    return stacked_system(generic.specialised(rows))


class Parametric:
    """The `integrals`, or else the derivatives of the basis, in that basis."""

    def __init__(
        self,
        family: FeynmanIntegral,
        basis: Sequence[Summands],
        integrals: Sequence[Summands] | None,
        sampling: Sampling,
        vanishing: Sequence[Summands] = (),
    ) -> None:
        """The sums in `vanishing` are taken to be zero."""
        self._sampling, field = sampling, family.field
        named = [indices for each in (*basis, *(integrals or ()), *vanishing) for indices in each]
        Sectors(family).require_defined(named)
        self._family, places = with_numerators(family, named)
        self._named = [tuple(indices[j] for j in places) for indices in named]
        self._names = [", ".join(str(list(indices)) for indices in each) for each in basis]
        self._rows = rows = ParametricRows(self._family, min(map(sum, named), default=0))

        def points(element: Summands) -> Summands:
            total: Summands = {}
            for indices, weight in element.items():
                for point, value in rows.integral(tuple(indices[j] for j in places)).items():
                    accumulate(total, point, weight * value)
            return total

        self._basis, self._vanishing = list(map(points, basis)), list(map(points, vanishing))
        self._targets = (
            [rows.derivative(b, name) for name in field.variables for b in self._basis]
            if integrals is None
            else list(map(points, integrals))
        )
        self.point, self.prime = next(random_points(field, "parametric", sampling.seed))

    @cached_property
    def _rank(self) -> int:
        return family_rank(self._family, self._sampling)

    def count(self, expected: int) -> int:
        """The number of masters without symmetries. The rank is taken if it is as expected."""
        return self._rank if expected == self._rank else self._counted()

    def require_count(self) -> None:
        for name, element in zip(self._names, self._basis, strict=True):
            if not element:
                raise NoAnswerError(
                    f"not a basis: {name} is scaleless; {self._rank} independent masters are needed"
                )
        require_count(self.count(len(self._basis)), len(self._basis), "masters")

    def coordinates(self, *, symmetric: bool = False, counted: bool = False) -> Coordinates:
        rows, rank, given = (
            self._rows,
            len(self._basis),
            (*self._basis, *self._targets, *self._vanishing),
        )
        height = max([1, *(point[0] for element in given for point in element)])
        # If the simplest integrals of every sector reduce too, the masters are not just closed.
        probes = list(rows.seeds(dict.fromkeys(rows.terms, 0)))
        known = [*probes, *(point for element in given for point in element)]
        for more_dots, more_levels in _MARGINS:
            if counted and (more_dots, more_levels) == _DOUBTFUL_MARGIN:
                require_count(self._counted(), rank, "masters")
            degree = height + more_levels
            self._sampling.report(f"reducing with {more_dots} more dots in degree {degree}")
            seeds = rows.seeds(rows.dots(self._named, more_dots))
            layout, columns = rows.relations(seeds, degree, known)
            vectors = [{columns[p]: value for p, value in c.items()} for c in given]
            reduction = EulerElimination(
                rows.coefficients.values(),
                [layout],
                vectors[:rank],
                vectors[rank : rank + len(self._targets)],
                self.point,
                self.prime,
                reduce_tails=True,
                relations=[
                    *(self._equalities(columns) if symmetric else ()),
                    *vectors[rank + len(self._targets) :],
                ],
            )
            reduction.require_independent(self._names, "masters")
            if reduction.spans(map(columns.__getitem__, probes)):
                return reduction.coordinates()
        raise UnsettledError(
            f"the family does not reduce to these {rank} masters within the limit on dots and "
            "degree"
        )

    @cached_property
    def _renamings(self) -> dict[int, list[dict[int, int]]]:
        """The search for symmetries is that of momentum space, so each is proven here."""
        sectors = Sectors(self._family)
        symmetries = Symmetries(sectors, sectors.alive)
        found = {sector: symmetries.renamings(sector) for sector in sectors.alive}
        for sector, renamings in found.items():
            if not all(map(self._rows.is_symmetry, renamings)):
                raise CertificateError(f"a symmetry of sector {sector_name(sector)} changes G")
        return found

    def _equalities(self, columns: Mapping[IntegerVector, int]) -> Iterator[ColumnVector]:
        one, sign_of = self._family.field.one, self._rows.prescriptions.sign_of
        opposites = {1: -one, -1: one}
        for point, column in columns.items():
            for renaming in self._renamings.get(sector_of(point[1:]), ()) if not point[0] else ():
                other = renamed(point, renaming)
                if (image := columns.get(other, column)) != column:
                    yield {column: one, image: opposites[sign_of(point[1:]) * sign_of(other[1:])]}

    def _counted(self) -> int:
        """The number of masters at integer indices, where that is cheap to find; else the rank.

        It exceeds the rank only in degenerate kinematics, such as forward scattering.
        """
        self._sampling.report("counting masters")
        rows, previous = self._rows, None
        for dots, levels in ((1, 2), (2, 2), (2, 3), (3, 3)):
            seeds = rows.seeds(dict.fromkeys(rows.terms, dots))
            try:
                layout, columns = rows.relations(seeds, levels, (), _COUNTING_ROWS)
            except UnsettledError:
                break
            echelon, tables = Eliminator(self.prime), Tables(rows.coefficients.values(), [layout])
            echelon.add_rows(layout.rows, tables.at(self.point, self.prime))
            count = sum(not p[0] and column not in echelon.pivots for p, column in columns.items())
            if count >= self._rank and count in (self._rank, previous):
                return count
            previous = count
        return self._rank


def with_numerators(
    family: FeynmanIntegral, integrals: Sequence[IntegerVector]
) -> tuple[FeynmanIntegral, list[int]]:
    """The family with a Feynman parameter for each numerator that is used, and their places."""
    used = {j for indices in integrals for j, index in enumerate(indices) if index}
    places = sorted({*family.denominators, *used})
    listed = (*family.propagators, *family.auxiliary)
    propagators = listed if places[-1] < len(listed) else family.momenta.propagators
    marked = tuple(i for i, j in enumerate(places) if j not in family.denominators)
    return replace(family.with_lines(propagators, places), marked=marked), places
