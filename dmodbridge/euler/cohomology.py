"""The space of an Euler integral's factors modulo integration by parts, at one random point."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import accumulate
from math import prod
from operator import add, sub

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import LimitError
from dmodbridge.euler.integrals import EulerIntegral, Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.euler.semigroup import Semigroup, SemigroupRelations
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.points import point_modulo
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.sampling import Sampling

MAX_COSETS = 1_000
# How many more levels than at generic β an elimination may take before β counts as resonant.
_PATIENCE = 2
# How many levels past the number of rows of A show that g is sparse.
_SPARSE_LEVELS = 3
_MOST_BOX_POINTS = 200_000


def _free_points(semigroup: Semigroup, echelon: Eliminator, top: int) -> list[IntegerVector] | None:
    """The free columns below the first level that has none, or None if each level has some.

    Such a level closes the space under all derivatives. Free columns above it are artefacts of
    the cut-off.
    """
    free: list[tuple[int, int]] = []
    for level in range(top + 1):
        keys = [key for key, n in semigroup.level(level).items() if n not in echelon.pivots]
        if not keys:
            return [semigroup.point(*pair) for pair in free]
        free += [(level, key) for key in keys]
    return None


class Cohomology:
    """Finds the rank, and the relations that reduce any factor to a basis.

    If the exponents of g span only a sublattice, each coset has a `Coset` of its own.
    """

    def __init__(self, integral: EulerIntegral, sampling: Sampling, any_beta: bool = False) -> None:
        if not any_beta:
            integral.require_generic()
        if integral.configuration.index > MAX_COSETS:
            raise LimitError(f"the index of the lattice of A is past the limit of {MAX_COSETS:,}")
        self.integral = integral
        self.sampling = sampling
        rng = seeded("cohomology", sampling.seed)
        prime = next(random_primes("cohomology", sampling.seed))
        self.point, self.prime = point_modulo(integral.field, prime, rng)
        self.coefficients = [self.residue(value) for value in integral.terms.values()]
        self._blocks: dict[IntegerVector, Coset] = {}
        free = self._close([rng.randrange(self.prime) for _ in integral.beta])
        #: The degree at which the space closed.
        self.degree = len(self.relations.layers) - 1
        #: How far above a level the elimination must go to reduce it.
        self.lag = self.degree - 1 - max((point[0] for point in free), default=-1)
        self.block_rank = len(free)
        self.rank = self.block_rank * integral.configuration.index

    def _close(
        self, generic: Sequence[int], gaps: Sequence[IntegerVector] = ()
    ) -> list[IntegerVector]:
        """The free points, once the space is closed and one more level changes nothing."""
        self.semigroup = Semigroup(list(self.integral.terms), gaps)
        self.relations = SemigroupRelations(self.semigroup)
        echelon = Eliminator(self.prime, reduce_tails=False)
        free = previous = None
        while free is None or free != previous:
            level = len(self.relations.layers)
            # The terms of a sparse g take many levels to fill their cone. All monomials of its
            # Newton polytope take few, and a β that is not resonant cannot tell the difference.
            late = free is None and not gaps and level == len(generic) + _SPARSE_LEVELS
            if late and (gaps := self.integral.configuration.gaps(_MOST_BOX_POINTS)):
                return self._close(generic, gaps)
            self.sampling.report(f"eliminating in degree {level + 1}")
            self.relations.learn(echelon, self.coefficients, generic)
            previous, free = free, _free_points(self.semigroup, echelon, level + 1)
        return free

    @cached_property
    def all_relations(self) -> SemigroupRelations:
        """The relations with the rows that generic β makes redundant. A special β may need them."""
        return SemigroupRelations(self.semigroup)

    def residue(self, value: RationalFunction) -> int:
        return value.modulo(self.point, self.prime)

    def block(self, base: IntegerVector) -> Coset:
        if base not in self._blocks:
            self._blocks[base] = Coset(self, base)
        return self._blocks[base]

    def basis(self) -> list[IntegerVector]:
        """The simplest points that form a basis. The first is the integral itself."""
        return [
            tuple(map(add, point, base))
            for base in self.integral.configuration.cosets()
            for point in self.block(base).free
        ]

    def blocks_for(self, combinations: Sequence[Summands]) -> dict[IntegerVector, Coset]:
        """For each coset that these factors meet, a block that holds all their points in it."""
        groups: dict[IntegerVector, set[IntegerVector]] = {}
        for point in {point for combination in combinations for point in combination}:
            groups.setdefault(self.integral.configuration.coset_of(point), set()).add(point)
        return {
            coset: self.block(self.semigroup.base_below(groups[coset], coset))
            for coset in sorted(groups)
        }


class Coset:
    """The elimination on base + ℕA, at the integral's own β."""

    def __init__(self, cohomology: Cohomology, base: IntegerVector) -> None:
        self.cohomology = cohomology
        self.base = base
        self.beta = [b - shift for b, shift in zip(cohomology.integral.beta, base, strict=True)]
        self.relations = cohomology.relations
        self.echelon = Eliminator(cohomology.prime, reduce_tails=False)
        self.degree = 0
        free = None
        while free is None or len(free) != cohomology.block_rank:
            self._deepen(cohomology.degree)
            free = _free_points(cohomology.semigroup, self.echelon, self.degree)
        self.free: list[IntegerVector] = free

    def column(self, point: IntegerVector) -> int:
        number = self.cohomology.semigroup.number(tuple(map(sub, point, self.base)))
        if number is None:
            raise KeyError(point)
        return number

    def scale(self, level: int) -> RationalFunction:
        """The integral with a factor x^m/g^level is this times the column of its point."""
        one = self.cohomology.integral.field.one
        falling = prod((self.beta[0] - step for step in range(level - self.base[0])), start=one)
        if not falling:
            raise self.cohomology.integral.resonant("beta0 is an integer")
        return falling.inverse()

    def needed_rows(self, points: Collection[IntegerVector]) -> SparseRows:
        """The relations that reduce these points to a basis."""
        cohomology = self.cohomology
        vectors = [{self.column(point): 1} for point in points]
        basis = set(map(cohomology.semigroup.number, self.free))
        highest = max(point[0] for point in points) - self.base[0]
        while self.degree < highest or not all(
            self.echelon.normal_form(vector).keys() <= basis for vector in vectors
        ):
            self._deepen(max(cohomology.degree, highest + cohomology.lag))
        rows, starts = SparseRows(), [0, *accumulate(map(len, self.relations.layers))]
        for number in self.echelon.needed_rows(vectors):
            level = bisect_right(starts, number) - 1
            rows.append(*self.relations.layers[level].row(number - starts[level]))
        return rows

    def _deepen(self, expected: int) -> None:
        """One more level. Past the expected degree, start again with all relations."""
        cohomology, wanted = self.cohomology, self.degree + 1
        if wanted > expected and self.relations is cohomology.relations:
            self.relations, self.echelon = cohomology.all_relations, Eliminator(cohomology.prime)
            self.degree, wanted = 0, self.degree
        elif wanted > expected + _PATIENCE:
            raise cohomology.integral.resonant(
                f"the integrals do not reduce to the {cohomology.rank} of generic exponents"
            )
        beta = list(map(cohomology.residue, self.beta))
        while self.degree < wanted:
            cohomology.sampling.report(f"reducing in degree {self.degree + 1}")
            rows = self.relations.layer(self.degree)
            table = self.relations.entries.values(cohomology.coefficients, beta, cohomology.prime)
            self.echelon.add_rows(rows, table)
            self.degree += 1
