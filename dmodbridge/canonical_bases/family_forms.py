"""A family's ε-form in a short basis.

Each sector is brought to ε-form on its maximal cut (`cut_forms`), and written in a few of its
integrals (`elements`, `choice`). What these need from the subsectors is found on one line
(`sampled_equations`). So the system of the masters is never reconstructed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import floor

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.canonical_bases.choice import chosen_elements
from dmodbridge.canonical_bases.cut_forms import CutForm, Cuts
from dmodbridge.canonical_bases.elements import SectorElements
from dmodbridge.canonical_bases.normalisation import is_fixed
from dmodbridge.canonical_bases.rewriting import Rewriting
from dmodbridge.canonical_bases.sampled_equations import SampledEquations
from dmodbridge.canonical_bases.shortening import shortened
from dmodbridge.epsilon.block_by_block import FormSearch, epsilon_form
from dmodbridge.epsilon.obstacles import Obstacle
from dmodbridge.epsilon.poles import pole_factors
from dmodbridge.epsilon.residues import dense, product, sparse
from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.sectors import dots_and_numerators, sector_of, simplest_first


@dataclass(frozen=True)
class FamilyForm:
    """The i-th element is rootsᵢ times sumsᵢ. The roots lie in the field of the letters."""

    sums: list[Summands]
    roots: tuple[RationalFunction, ...]
    letters: dict[RationalFunction, Matrix]
    forms: dict[RationalFunction, Matrix]
    unfixed: list[int]
    """The elements of sectors whose parts the equation cannot tell apart."""

    @property
    def basis(self) -> tuple[IntegralSum, ...]:
        return tuple(
            IntegralSum(tuple((root * root.field(each[k]), k) for k in sorted(each, key=_place)))
            for root, each in zip(self.roots, self.sums, strict=True)
        )


def _place(indices: tuple[int, ...]) -> tuple[object, ...]:
    """The highest sector comes first, and in it the simplest integral."""
    lines, sector = simplest_first(sector_of(indices))
    return -lines, -sector, sum(dots_and_numerators(indices)), [-n for n in indices]


def family_form(
    relations: Relations,
    symmetric: int,
    search: FormSearch,
    progress: Callable[[str, int, int], None],
) -> FamilyForm:
    """Raises `Obstacle`, whose block counts the masters of `relations`, or `Unlucky`."""
    family, cuts, forms = relations.family, Cuts(relations, symmetric, search), []
    for number, sector in enumerate(cuts.sectors):
        progress("maximal cuts", number, len(cuts.sectors))
        try:
            forms.append(CutForm(cuts, sector))
        except Obstacle as obstacle:
            own = [k for k, master in enumerate(cuts.masters) if sector_of(master) == sector]
            raise replace(obstacle, block=tuple(own[i] for i in obstacle.block)) from None
    start = family.dimension.substitute({search.parameter: 0}).as_fraction()
    weight = floor(len(family.loops) * start / 2)
    sectors = [SectorElements(form, search.parameter, weight, search.seed) for form in forms]
    elements = chosen_elements(relations, symmetric, sectors, search.parameter)
    basis, field = [element.summands for element in elements], family.field
    weights = [w for each in basis for weight in each.values() for w in (weight, 1 / weight)]
    poles = [*(p for form in forms for p in form.poles), *map(field, pole_factors(field, weights))]
    equations = SampledEquations(relations, symmetric, basis, [e.square for e in elements], poles)
    found = epsilon_form(equations, search, lambda done, total: progress("blocks", done, total))
    sums = [Summands() for _ in basis]
    for total, row in zip(sums, found.gauge.inverse(), strict=True):
        for factor, element in zip(row, basis, strict=True):
            if factor:
                add_multiple(total, factor, element)
    sums, mix = shortened(sums, found.roots)
    rewriting = Rewriting(relations, symmetric, sums, elements, field(search.parameter), weight)
    if rewritten := rewriting.run():
        sums, more = shortened(rewritten[0], found.roots)
        mix = more @ rewritten[1].map(mix.field, mix.field) @ mix
    left, right = sparse(mix), sparse(mix.inverse())

    def mixed(matrices: dict[RationalFunction, Matrix]) -> dict[RationalFunction, Matrix]:
        return {
            key: dense(mix.field, product(left, product(sparse(m), right)), *mix.shape)
            for key, m in matrices.items()
        }

    unfixed = [i for i, element in enumerate(elements) if not is_fixed(element.sector.cut)]
    return FamilyForm(sums, found.roots, mixed(found.letters), mixed(found.forms), unfixed)
