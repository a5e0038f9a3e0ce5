"""A family's ε-form in a short basis.

Each sector is brought to ε-form on its maximal cut (`cut_forms`), and written in a few of its
integrals (`elements`, `choice`). What these need from the subsectors is found on one line
(`sampled_equations`). So the system of the masters is never reconstructed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.canonical_bases.choice import chosen_elements
from dmodbridge.canonical_bases.cut_forms import CutForm, Cuts
from dmodbridge.canonical_bases.elements import Element, SectorElements
from dmodbridge.canonical_bases.normalisation import is_fixed, linked_parts
from dmodbridge.canonical_bases.rewriting import Rewriting
from dmodbridge.canonical_bases.sampled_equations import SampledEquations
from dmodbridge.canonical_bases.shortening import balancing_scales, parameter_content, shortened
from dmodbridge.epsilon.block_by_block import FormSearch, epsilon_form
from dmodbridge.epsilon.obstacles import Obstacle
from dmodbridge.epsilon.poles import pole_factors
from dmodbridge.epsilon.residues import dense, product, sparse
from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.sectors import dots_and_numerators, sector_of, simplest_first


@dataclass(frozen=True)
class FamilyForm:
    """A family's canonical basis with the matrix of each letter.

    The i-th element is rootsᵢ times sumsᵢ. The roots lie in the field of the letters.
    """

    sums: list[Summands]
    roots: tuple[RationalFunction, ...]
    letters: dict[RationalFunction, Matrix]
    forms: dict[RationalFunction, Matrix]
    unfixed: list[int]
    """The elements whose weight is in doubt."""

    @property
    def basis(self) -> tuple[IntegralSum, ...]:
        return tuple(
            IntegralSum(tuple((root * root.field(each[k]), k) for k in sorted(each, key=_place)))
            for root, each in zip(self.roots, self.sums, strict=True)
        )

    def changed(self, sums: list[Summands], mix: Matrix) -> FamilyForm:
        """The form for these sums, which are the constant matrix times ours."""
        field, left, right = self.roots[0].field, sparse(mix), sparse(mix.inverse())
        letters, forms = (
            {
                key: dense(field, product(left, product(sparse(matrix), right)), *mix.shape)
                for key, matrix in matrices.items()
            }
            for matrices in (self.letters, self.forms)
        )
        return replace(self, sums=sums, letters=letters, forms=forms)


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
    """Find a family's short canonical basis and its equation.

    Raises `Obstacle`, whose block counts the masters of `relations`, or `Unlucky`.
    """
    family, field = relations.family, relations.family.field
    cuts = Cuts(relations, symmetric, search)
    forms, weight = list(_cut_forms(cuts, progress)), len(family.loops) * cuts.dimension // 2
    sectors = [SectorElements(form, search.parameter, weight, search.seed) for form in forms]
    elements = chosen_elements(relations, symmetric, sectors, search.parameter)
    basis = [element.summands for element in elements]
    weights = [w for each in basis for value in each.values() for w in (value, 1 / value)]
    poles = [*(p for form in forms for p in form.poles), *map(field, pole_factors(field, weights))]
    equations = SampledEquations(relations, symmetric, basis, [e.square for e in elements], poles)
    found = epsilon_form(equations, search, lambda done, total: progress("blocks", done, total))
    unfixed = _unfixed(elements, found.gauge, search.parameter)
    sums = _combined(found.gauge.inverse(), basis)
    form = FamilyForm(sums, found.roots, found.letters, found.forms, unfixed)
    form = form.changed(*shortened(form.sums, form.roots))
    rewriting = Rewriting(
        relations, symmetric, form.sums, form.roots, elements, field(search.parameter), weight
    )
    if rewritten := rewriting.run():
        form = form.changed(*rewritten)
        form = form.changed(*shortened(form.sums, form.roots))
    scales = list(map(field, balancing_scales(map(sparse, form.letters.values()), len(basis))))
    for part in linked_parts(form.letters.values(), len(basis)):
        content = parameter_content(form.sums[part[0]], search.parameter)
        scales = [scale / content if i in part else scale for i, scale in enumerate(scales)]
    scaling = Matrix.diagonal(field, scales)
    return form.changed(_combined(scaling, form.sums), scaling)


def _cut_forms(cuts: Cuts, progress: Callable[[str, int, int], None]) -> Iterator[CutForm]:
    for number, sector in enumerate(cuts.sectors):
        progress("maximal cuts", number, len(cuts.sectors))
        try:
            yield CutForm(cuts, sector)
        except Obstacle as obstacle:
            own = [k for k, master in enumerate(cuts.masters) if sector_of(master) == sector]
            raise replace(obstacle, block=tuple(own[i] for i in obstacle.block)) from None


def _unfixed(elements: Sequence[Element], gauge: Matrix, parameter: str) -> list[int]:
    """Those whose factor in ε was not known on the cut, or had to be changed after all."""
    return [
        i
        for i, element in enumerate(elements)
        if not (is_fixed(element.sector.cut) and gauge[i, i])
        or parameter in gauge[i, i].free_symbols()
    ]


def _combined(rows: Matrix, sums: Sequence[Summands]) -> list[Summands]:
    found = [Summands() for _ in sums]
    for total, row in zip(found, rows, strict=True):
        for factor, summands in zip(row, sums, strict=True):
            if factor:
                add_multiple(total, factor, summands)
    return found
