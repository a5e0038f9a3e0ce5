"""The ε-form dF′ = ε·Σ Mₖ·dlog(Lₖ)·F′ of a system, block by block.

Every decision is made on one line, where there is a single variable (`lines`). A diagonal block
gets simple poles with exponents that are multiples of ε (`lattices`), and loses its other
dependence on ε (`factoring`). Then the same is done to the rows beside it (`extensions`,
`joining`). Each piece of the gauge is extended from the line to all variables (`lifting`).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import lcm

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.connections.spectrum import diagonal_blocks
from dmodbridge.epsilon.block_residues import factored_out, has_varying_trace, leaves_its_class
from dmodbridge.epsilon.coupling_poles import simple_poles
from dmodbridge.epsilon.coupling_residues import Commutant, Joint
from dmodbridge.epsilon.diagonal import normal_block
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.obstacles import Obstacle, PoleOrInfinity, varying_invariant
from dmodbridge.epsilon.residues import (
    Form,
    Residues,
    connection,
    dense,
    moved,
    symbols_in,
)
from dmodbridge.epsilon.slices import lifted, slices
from dmodbridge.epsilon.tidying import conjugated, constant_term, primitive_scale, tidied
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import Unlucky

# How far from 0 the numbers of a line may be, in each attempt.
_REACHES = (30, 1000, 10**6)
_LARGEST_PROOF = 32


@dataclass(frozen=True)
class CanonicalForm:
    """F = gauge·F′. `forms` are the f with f·dx that are no dlog over Q, in one variable."""

    gauge: Matrix
    letters: dict[RationalFunction, Matrix]
    forms: dict[RationalFunction, Matrix]


def epsilon_form(
    system: PfaffianSystem,
    parameter: str,
    *,
    any_forms: bool = False,
    prove: bool = True,
    seed: int = 0,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> CanonicalForm:
    """Raises `Obstacle`, about the first block that stands in the way.

    Without `prove`, no time is spent on proving an obstacle that was found modulo a prime.

    >>> from dmodbridge import pfaffian_system
    >>> epsilon_form(pfaffian_system({"x": [["(2 + 3*eps)/x"]]}, "eps"), "eps")
    CanonicalForm(gauge=[[x^2]], letters={x: [[3]]}, forms={})
    """
    for reach in _REACHES:
        reduction = EpsilonReduction(system, parameter, any_forms, prove, seed, reach)
        try:
            return reduction.run(progress)
        except Unlucky as error:
            cause = str(error)
    raise Obstacle(f"{cause}, on {len(_REACHES)} lines", proven=False, block=reduction.block)


class EpsilonReduction:
    """One attempt, on one line. Components are renumbered so that the blocks come in order."""

    def __init__(
        self,
        system: PfaffianSystem,
        parameter: str,
        any_forms: bool,
        prove: bool,
        seed: int,
        reach: int,
    ):
        self._field, self._parameter = system.field, parameter
        self._any_forms, self._prove, self._seed = any_forms, prove, seed
        span, matrices = range(system.rank), system.matrices.values()
        pattern = ([int(any(m[i, j] for m in matrices)) for j in span] for i in span)
        blocks = diagonal_blocks(Matrix(system.field, pattern))
        self._order = [i for block in blocks for i in block]
        self._spans = [range(*ends) for ends in pairwise(accumulate(map(len, blocks), initial=0))]
        self._matrices = {v: m.select(self._order, self._order) for v, m in system.matrices.items()}
        self._line = BaseLine(system, parameter, seeded("line", seed, reach), reach)
        self._slices = [] if self._line.is_everything else slices(self._line, system)
        self.block: tuple[int, ...] = ()
        """The components that are being worked on."""
        # What is finished: the gauge, the residues over ε, and their sum on the line and slices.
        self._gauge = Matrix.zeros(self._field, 0, 0)
        self._residues: Residues = {}
        self._on_line = Matrix.zeros(self._line.field, 0, 0)
        self._on_slices = [self._gauge for _ in self._slices]
        self._commutant: Commutant = []
        self._unfactored: range | None = None

    def run(self, progress: Callable[[int, int], None]) -> CanonicalForm:
        for number, normal in enumerate(self._normalised_blocks()):
            progress(number, len(self._spans))
            with self._working_on(span := self._spans[number]):
                self._append(number, *self._diagonal(span, *normal))
        if self._unfactored is not None:
            with self._working_on(self._unfactored):
                self._factor_all()
        return self._result()

    def _normalised_blocks(self) -> list[tuple[Matrix, Matrix]]:
        """Fractional exponents are reported last, since a change of variables may remove them."""
        found, first, ramified = [], None, dict[PoleOrInfinity, int]()
        for span in self._spans:
            block = self._line.pulled_back(m.select(span, span) for m in self._matrices.values())
            try:
                with self._working_on(span):
                    found.append(normal_block(block, self._parameter, self._seed, self._prove))
            except Obstacle as obstacle:
                if not obstacle.ramified:
                    raise
                first = first or obstacle
                ramified |= {p: lcm(k, ramified.get(p, 1)) for p, k in obstacle.ramified.items()}
        if first:
            raise replace(first, all_ramified=ramified)
        return found

    @contextmanager
    def _working_on(self, span: range) -> Iterator[None]:
        """Puts an obstacle in the terms of the given system."""
        self.block, point = tuple(self._order[i] for i in span), self._line.point
        try:
            yield
        except Obstacle as obstacle:
            points = tuple(map(point, obstacle.points))
            ramified = {point(at): index for at, index in obstacle.ramified.items()}
            raise replace(obstacle, block=self.block, points=points, ramified=ramified) from None

    def _diagonal(self, span: range, gauge: Matrix, matrix: Matrix) -> tuple[Matrix, Residues]:
        line, size, parameter = self._line, len(span), self._parameter
        residues = line.residues(matrix, self._any_forms)
        if factored := factored_out(line.field, residues, size, parameter, self._seed):
            gauge, residues = gauge @ factored[0], factored[1]
        elif has_varying_trace(residues, parameter):
            raise varying_invariant()
        elif self._unfactored is None:
            self._unfactored = span
        if self._slices:
            zero = Matrix.zeros(self._field, size, size)
            equations = [
                (s, s.restricted(self._rows(s.variable, span, span)), right, zero)
                for s in self._slices
                for right in [s.connection(residues, size, size)]
            ]
            gauge = lifted(line, gauge, equations)
        return tidied(gauge, residues)

    def _rows(self, variable: str, rows: range, columns: range) -> Matrix:
        return self._matrices[variable].select(rows, columns)

    def _connection(self, residues: Residues, height: int, width: int) -> Matrix:
        line = self._line
        total = connection(line.field, residues, line.forms, height, width)
        return total * line.field(self._parameter)

    def _append(self, number: int, diagonal: Matrix, block: Residues) -> None:
        field, line, spans = self._field, self._line, self._spans[:number]
        span = self._spans[number]
        height, width = len(span), span.start
        own = self._connection(block, height, height)
        shift, rows = Matrix.zeros(line.field, height, width), Residues()
        if width:
            given = line.pulled_back(self._rows(v, span, range(width)) for v in self._matrices)
            given = line.restricted(diagonal).inverse() @ (given @ line.restricted(self._gauge))
            shift, given = simple_poles(given, own, self._on_line, spans, line.places)
            rows = line.residues(given, self._any_forms)
        maps = {}
        if self._unfactored is None:
            joint = Joint(block, height, self._residues, width, self._commutant)
            if symbols_in(rows) or not shift.is_zero():
                rows, offset = joint.reduced(rows)
                shift += dense(line.field, offset, height, width)
            if not symbols_in(rows):
                pass
            elif found := joint.factored(field, rows, self._parameter, spans):
                gauge, rows = found
                lower = dense(field, gauge.lower, width, width)
                scale = dense(field, gauge.block, height, height)
                shift = shift @ Matrix(line.field, lower, width)
                shift += dense(line.field, gauge.between, height, width)
                shift = Matrix(line.field, scale).inverse() @ shift
                self._gauge, diagonal = _times(self._gauge, lower), diagonal @ scale
            else:
                self._unfactored = span
            if self._unfactored is None:
                maps = joint.maps
                if span != self._spans[-1]:
                    self._commutant = joint.commutant(rows)
        beside = [s.connection(rows, height, width) for s in self._slices]
        blocks = [s.connection(block, height, height) for s in self._slices]
        if self._slices:
            shift = self._lifted_rows(number, shift, diagonal, beside, blocks)
        for (i, j), entries in maps.items():
            if offset_term := constant_term(shift[i, j]):
                shift -= dense(field, entries, height, width) * offset_term
        self._gauge = _joined(self._gauge, diagonal @ shift, diagonal)
        self._on_line = _joined(self._on_line, self._connection(rows, height, width), own)
        self._on_slices = list(map(_joined, self._on_slices, beside, blocks))
        for residues, right in ((rows, 0), (block, width)):
            for form, entries in residues.items():
                self._residues.setdefault(form, {}).update(moved(entries, width, right))

    def _lifted_rows(
        self,
        number: int,
        shift: Matrix,
        diagonal: Matrix,
        beside: Sequence[Matrix],
        blocks: Sequence[Matrix],
    ) -> Matrix:
        field, span = self._field, self._spans[number]
        height, before = range(len(span)), range(span.start)
        inverse = diagonal.inverse()
        given = [
            s.restricted(inverse) @ s.restricted(self._rows(s.variable, span, before))
            for s in self._slices
        ]
        found = [[field.zero] * len(before) for _ in height]
        for columns in reversed(self._spans[:number]):
            if (piece := shift.select(height, columns)).is_zero():
                continue
            equations = []
            for k, s in enumerate(self._slices):
                lower = self._on_slices[k]
                source = given[k] @ s.restricted(self._gauge.select(before, columns))
                source -= s.restricted(Matrix(field, found)) @ lower.select(before, columns)
                source -= beside[k].select(height, columns)
                equations.append((s, blocks[k], lower.select(columns, columns), source))
            for row, entries in zip(found, lifted(self._line, piece, equations), strict=True):
                row[columns.start : columns.stop] = entries
        return Matrix(field, found, len(before))

    def _factor_all(self) -> None:
        """The last resort, since it may mix the blocks."""
        size, parameter = self._gauge.height, self._parameter
        found = factored_out(self._field, self._residues, size, parameter, self._seed)
        if found is None:
            proven = size <= _LARGEST_PROOF and leaves_its_class(self._residues, size, parameter)
            obstacle = Obstacle(
                "the poles can be made simple, but no gauge makes {eps} a factor of the residues"
            )
            raise obstacle if proven else obstacle.at_random_point()
        self._gauge, self._residues = tidied(self._gauge @ found[0], found[1])
        self._spans = [range(size)]

    def _result(self) -> CanonicalForm:
        field, gauge, size = self._field, self._gauge, self._gauge.height
        scales = [primitive_scale([gauge[i, j] for i in s]) for s in self._spans for j in s]
        scale = Matrix.diagonal(field, scales)
        back = sorted(range(size), key=self._order.__getitem__)
        residues: dict[Form, Matrix] = {
            form: dense(field, entries, size, size).select(back, back)
            for form, entries in sorted(conjugated(self._residues, scale).items())
            if entries
        }
        return CanonicalForm(
            _times(gauge, scale).select(back, back),
            {self._line.letters[f.letter]: m for f, m in residues.items() if f.power < 0},
            {self._line.forms[f]: m for f, m in residues.items() if f.power >= 0},
        )


def _joined(lower: Matrix, beside: Matrix, block: Matrix) -> Matrix:
    padding = (lower.field.zero,) * block.width
    rows = [row + padding for row in lower] + [a + b for a, b in zip(beside, block, strict=True)]
    return Matrix(lower.field, rows)


def _times(gauge: Matrix, constant: Matrix) -> Matrix:
    """The product of the two. Unchanged columns stay the same objects, so their images are kept."""
    units, columns = Matrix.identity(gauge.field, gauge.width), gauge.transpose()
    triples = zip(columns, constant.transpose(), units, strict=True)
    moved_columns = (c if mix == unit else columns.combine_rows(mix) for c, mix, unit in triples)
    return Matrix(gauge.field, moved_columns, gauge.height).transpose()
