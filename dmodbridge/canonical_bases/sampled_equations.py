"""The equations of a basis that is canonical on the cuts, reconstructed only where needed.

That is all of them on one line, and in all variables the few entries that call for a correction.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import nmod_poly

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.canonical_bases.directions import derivatives_along
from dmodbridge.canonical_bases.reductions import coordinates
from dmodbridge.connections.spectrum import diagonal_blocks
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.poles import has_variable, pole_factors
from dmodbridge.epsilon.residues import Twist
from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.sectors import sector_of
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.programs import NARROW_BITS
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.sampling import Sampling
from dmodbridge.modular.univariate import polynomial_of, restrict


class SampledEquations:
    """The matrices of a basis, whose entries are reconstructed when they are asked for.

    `squares` are the radicands of the roots that the elements lack. `poles` are likely letters.
    """

    def __init__(
        self,
        relations: Relations,
        symmetric: int,
        basis: Sequence[Summands],
        squares: Sequence[RationalFunction],
        poles: Iterable[RationalFunction],
    ):
        self._relations, self._symmetric, self._basis = relations, symmetric, basis
        self.field = field = relations.family.field
        self.variables = list(field.variables)
        self._sampling = replace(relations.sampling, checkpoint=None)
        self._known: dict[tuple[int, int], RationalFunction] = {}
        self._lines: dict[BaseLine, Matrix] = {}
        is_line = len(field.variables) == 1
        slopes = (
            derivatives_along(relations, basis, [1]) if is_line else relations.derivatives(basis)
        )
        self._box = coordinates(relations, basis, slopes, symmetric)
        self._places, span = self._box.places(), range(len(basis))
        cells = {(row % len(basis), column) for row, column in self._places}
        # A sector stays one block, so that its elements can be mixed freely.
        tops = [max(map(sector_of, each)) for each in basis]
        pattern = ([int((i, j) in cells or tops[i] == tops[j]) for j in span] for i in span)
        self.blocks = diagonal_blocks(Matrix(field, pattern))
        under = [[f for f, _ in s.factors() if has_variable(field, f.numerator)] for s in squares]
        self.letters = self._letters([f for each in under for f in each], list(poles))
        self.twists: list[Twist] | None = [Twist(map(self.letters.index, each)) for each in under]

    def _letters(
        self, certain: list[RationalFunction], likely: list[RationalFunction]
    ) -> list[RationalFunction]:
        """The poles on a random line modulo a prime are recognised, or else reconstructed."""
        field, seed, line = self.field, self._sampling.seed, FunctionField(("t",))
        prime, rng = next(random_primes("letters", seed, bits=NARROW_BITS)), seeded("letters", seed)
        images = [
            line("t") * rng.getrandbits(40) * int(name in field.variables) + rng.getrandbits(40)
            for name in field.symbols
        ]
        with Sampler(self._box.composed(images), Sampling(), None, True) as sampler:
            bottoms = [bottom for _, bottom in restrict(sampler, (1,), 0, prime)]
        rests = {bottoms.index(bottom): polynomial_of(bottom, prime) for bottom in set(bottoms)}
        values, found = dict(zip(field.symbols, images, strict=True)), set(certain)
        while True:
            for letter in dict.fromkeys([*certain, *likely]):
                terms = letter.substitute(values, line).numerator.to_dict()
                there = nmod_poly([terms.get((k,), 0) for k in range(max(terms)[0] + 1)], prime)
                for number, rest in rests.items():
                    while (parts := divmod(rest, there))[1].is_zero():
                        rests[number] = rest = parts[0]
                        found.add(letter)
            rests = {number: rest for number, rest in rests.items() if rest.degree() > 0}
            if not rests:
                return list(map(field, pole_factors(field, (1 / letter for letter in found))))
            number = min(rests, key=lambda k: (len(bottoms[k]), k))
            del rests[number]
            entry = self._box.functions([number], field, self._sampling)
            certain = list(map(field, pole_factors(field, entry)))
            found, likely = found | set(certain), []

    def entries(self, rows: Sequence[int], columns: Sequence[int]) -> dict[str, Matrix]:
        field, rank = self.field, len(self._basis)
        starts = {name: k * rank for k, name in enumerate(field.variables)}
        cells = [(start + i, j) for start in starts.values() for i in rows for j in columns]
        missing = [cell for cell in cells if cell in self._places and cell not in self._known]
        numbers = [self._places[cell] for cell in missing]
        self._known.update(
            zip(missing, self._box.functions(numbers, field, self._sampling), strict=True)
        )
        return {
            name: Matrix(
                field,
                ([self._known.get((start + i, j), field.zero) for j in columns] for i in rows),
                len(columns),
            )
            for name, start in starts.items()
        }

    def on_line(self, line: BaseLine, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
        if line not in self._lines:
            field, t, box = line.field, line.field.monomial([1]), self._box
            if not line.is_everything:
                images = [b + v * t for b, v in zip(line.base, line.direction, strict=True)]
                slopes = derivatives_along(self._relations, self._basis, line.direction)
                box = coordinates(self._relations, self._basis, slopes, self._symmetric)
                box = box.composed([*images, *map(field, field.parameters)])
            self._lines[line] = box.matrix(field, len(self._basis), self._sampling, "")
        return self._lines[line].select(rows, columns)
