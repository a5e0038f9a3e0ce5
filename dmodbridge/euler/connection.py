"""The rank and the Pfaffian system of an Euler integral."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add

from dmodbridge.algebra import Operator, PfaffianSystem, RationalFunction
from dmodbridge.euler.cohomology import Cohomology
from dmodbridge.euler.exchange import simpler_basis
from dmodbridge.euler.integrals import EulerIntegral, Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.euler.reduction import EulerElimination, Layout, require_count
from dmodbridge.modular.sampling import Sampling

BasisElement = RationalFunction | Operator


def integral_rank(integral: EulerIntegral, sampling: Sampling | None = None) -> int:
    """The number of master integrals, by elimination at a random point modulo a prime."""
    return len(Cohomology(integral, sampling or Sampling()).basis())


def integral_pfaffian(
    integral: EulerIntegral,
    basis: Sequence[BasisElement] | None = None,
    sampling: Sampling | None = None,
) -> tuple[PfaffianSystem, tuple[BasisElement, ...]]:
    """The Pfaffian system and its basis, of operators or elements of `integral.factor_field`."""
    sampling = sampling or Sampling()
    given = list(map(integral.combination, basis or ()))
    cohomology = Cohomology(integral, sampling)
    require_count(cohomology.rank, cohomology.rank if basis is None else len(basis), "elements")
    if basis is None:
        basis = list(map(integral.factor, chosen_basis(cohomology)))
        given = list(map(integral.combination, basis))
    slopes = [integral.derivative(b, name) for name in integral.field.variables for b in given]
    reduction = reduce_to(cohomology, given, slopes)
    reduction.require_independent(basis, "elements")
    box = reduction.coordinates()
    del cohomology, reduction
    fingerprint = repr((integral.file_entries(), basis))
    return box.system(integral.field, len(given), sampling, fingerprint), tuple(basis)


def chosen_basis(cohomology: Cohomology) -> list[IntegerVector]:
    """Simple points that form a basis, exchanged for others where that removes a denominator."""
    integral, semigroup = cohomology.integral, cohomology.semigroup
    if not integral.field.variables:
        return cohomology.basis()
    basis = []
    for base in integral.configuration.cosets():
        free = cohomology.block(base).free
        others = [
            point
            for level in range(free[-1][0] + 1)
            for key in semigroup.level(level)
            if (point := semigroup.point(level, key)) not in free
        ]
        points = [tuple(map(add, point, base)) for point in (*free, *others)]
        places: Sequence[int] = range(len(free))
        if others:
            factors = [{point: integral.field.one} for point in points]
            box = reduce_to(cohomology, factors[: len(free)], factors[len(free) :]).coordinates()
            fingerprint = repr((integral.field, integral.file_entries(), points))
            places = simpler_basis(
                box, len(free), len(integral.field.symbols), cohomology.sampling, fingerprint
            )
        basis += sorted((points[place] for place in places), key=lambda p: (p[0], semigroup.key(p)))
    return basis


def reduce_to(
    cohomology: Cohomology, basis: Sequence[Summands], targets: Sequence[Summands]
) -> EulerElimination:
    """The elimination that writes the targets in the basis."""
    integral = cohomology.integral
    blocks = cohomology.blocks_for([*basis, *targets])
    cosets = {p: integral.configuration.coset_of(p) for c in (*basis, *targets) for p in c}
    layouts = []
    for coset, block in blocks.items():
        rows = block.needed_rows([point for point in cosets if cosets[point] == coset])
        layouts.append(Layout(rows, block.relations.entries, block.beta))
    places = {coset: place for place, coset in enumerate(blocks)}

    def vector(combination: Summands) -> dict[int, RationalFunction]:
        entries = {}
        for point, value in combination.items():
            block = blocks[cosets[point]]
            column = block.column(point) * len(blocks) + places[cosets[point]]
            entries[column] = value * block.scale(point[0])
        return entries

    cohomology.sampling.report("learning the elimination")
    return EulerElimination(
        integral.terms.values(),
        layouts,
        list(map(vector, basis)),
        list(map(vector, targets)),
        cohomology.point,
        cohomology.prime,
    )
