"""The solutions with one exponent at t = 0, as F = Φ·t^A·J with a Laurent series Φ.

Φ holds the terms without logarithms of solutions that begin in one diagonal block each. No gauge
is taken to normal form, since that gauge is often far larger than the first terms of Φ.

Only the diagonal blocks are made Fuchsian, and their solutions are expanded through the couplings.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.connections.laurent import coefficients, valuation
from dmodbridge.connections.normal_form import require_near
from dmodbridge.connections.spectrum import Conjugates
from dmodbridge.expansions.blocks import Block, ExponentGroup
from dmodbridge.expansions.cascade import Cascades
from dmodbridge.expansions.levels import Coefficient

ComponentPower = tuple[int, int]
"""A component and a power of t: one row of one coefficient of Φ."""


class LaurentSolutions:
    """The solutions with one exponent and its conjugates, in the local coordinate `variable`."""

    def __init__(
        self,
        system: PfaffianSystem,
        variable: str,
        blocks: Sequence[Block],
        cascades: Cascades,
        family: ExponentGroup,
    ):
        self.local, self.variable, self._blocks, self._family = system, variable, blocks, family
        self.field = system.field.without([variable])
        self._offset = family.roots.integer_part()
        require_near(self._offset + shift for _, (shift,) in family.members)
        self.exponent = Conjugates(
            tuple(map(self.field, family.roots.shifted(-self._offset).lower))
        )
        self._cascades = cascades.of(family)
        self.rank = len(self._cascades) * self.exponent.degree
        self._block_of = {k: number for number, b in enumerate(blocks) for k in b.components}
        self._terms: dict[tuple[int, int], list[dict[tuple[int, int], Coefficient]]] = {}
        self._rows: dict[ComponentPower, Vector] = {}

    def floor(self, component: int) -> int | None:
        """No solution has a lower power in the component. None if it is zero in all."""
        block = self._block_of[component]
        levels = [each.floors[block] for each in self._cascades if block in each.floors]
        return min(levels) + self._offset if levels else None

    def row(self, place: ComponentPower) -> Vector:
        if place not in self._rows:
            self._rows[place] = self._rational(self._numbers(place, 0))
        return self._rows[place]

    def product(self, row: Vector, powers: range) -> tuple[list[Vector], dict[int, int]]:
        """The coefficients of row·Φ, and the highest power that they took from each component."""
        weights: list[list[RationalFunction]] = [[] for _ in powers]
        parts: list[list[Vector]] = [[] for _ in powers]
        used = {}
        for k, entry in enumerate(row):
            if entry and (floor := self.floor(k)) is not None:
                own = range(valuation(entry, self.variable), powers.stop - floor)
                for shift, value in zip(own, coefficients(entry, self.variable, own), strict=True):
                    for n, power in enumerate(powers) if value else ():
                        if power - shift >= floor:
                            weights[n].append(self.field(value))
                            parts[n].append(self.row((k, power - shift)))
                if own:
                    used[k] = powers[-1] - own.start
        pairs = zip(weights, parts, strict=True)
        return [Matrix(self.field, rows, self.rank).combine_rows(w) for w, rows in pairs], used

    @cached_property
    def places(self) -> list[ComponentPower]:
        """Rows of Φ that determine J. In each block they are the first that see its solutions."""
        found: list[ComponentPower] = []
        for block in dict.fromkeys(each.block for each in self._cascades):
            degree, span = self.exponent.degree, Echelon()
            own = [j for j in range(self.rank) if self._cascades[j // degree].block == block]
            for place in self._places_in(block):
                if span.add(place, {j: self.row(place)[j] for j in own}) is None:
                    found.append(place)
                if len(span) == len(own):
                    break
        return found

    def _places_in(self, block: int) -> Iterator[ComponentPower]:
        first = min(each.floors[block] for each in self._cascades if each.block == block)
        return ((k, p) for p in count(first + self._offset) for k in self._blocks[block].components)

    @cached_property
    def nilpotent(self) -> Matrix:
        """N in t^A = t^λ·exp(N·log t): the terms with one logarithm are Φ·N."""
        return self._solved([self._rational(self._numbers(place, 1)) for place in self.places])

    @cached_property
    def residue(self) -> Matrix:
        """The matrix A of F = Φ·t^A·J."""
        root = self._cascades[0].numbers.of(self._family.exponent[0] - self._offset)
        rows = ([root * value for value in self._numbers(place, 0)] for place in self.places)
        return self._solved(list(map(self._rational, rows))) + self.nilpotent

    @cached_property
    def system(self) -> PfaffianSystem:
        """∂J = Q·J, from ∂Φ + Φ·Q = P·Φ."""

        def moved(place: ComponentPower, name: str) -> Vector:
            row, power = self.local.matrices[name].rows[place[0]], place[1]
            ((total,), _) = self.product(row, range(power, power + 1))
            return tuple(a - b.diff(name) for a, b in zip(total, self.row(place), strict=True))

        matrices = {
            name: self._solved([moved(place, name) for place in self.places])
            for name in self.field.variables
        }
        return PfaffianSystem(self.field, matrices, self.rank)

    def _solved(self, rows: Sequence[Vector]) -> Matrix:
        """The X for which Φ·X has these rows at the places."""
        solved = Matrix(self.field, map(self.row, self.places)).solve(Matrix(self.field, rows))
        assert solved is not None
        return solved

    def _numbers(self, place: ComponentPower, logs: int) -> list[Coefficient]:
        """The coefficient at the place in each cascade, with this power of the logarithm."""
        key = self._block_of[place[0]], place[1] - self._offset
        if key not in self._terms:
            self._terms[key] = [
                {(k, m): value for (_, (m,), k), value in each.terms(key[1], key[0]).items()}
                for each in self._cascades
            ]
        zero = self._cascades[0].numbers.one * 0
        return [terms.get((place[0], logs), zero) for terms in self._terms[key]]

    def _rational(self, numbers: Sequence[Coefficient]) -> Vector:
        """With a root β for an exponent, the parts free of β in the multiples by 1, β, β², …"""
        if self.exponent.degree == 1:
            return tuple(map(self.field, numbers))
        field = self._family.exponent[0].field
        root, found = field.parameters[-1], []
        for value in numbers:
            for k in range(self.exponent.degree):
                parts = powers_of(value * field(root) ** k, root)
                found.append(self.field(parts[0] if parts else 0))
        return tuple(found)
