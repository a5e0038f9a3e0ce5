"""The ε-form dF′ = ε·Σ Mₖ·dlog(Lₖ)·F′ of a system, block by block.

Every decision is made on one line, where there is a single variable (`lines`). A diagonal block
gets simple poles with exponents that are multiples of ε (`diagonal`), and loses its other
dependence on ε (`block_residues`). Then the same is done to the rows beside it (`coupling_poles`,
`coupling_residues`). Each piece of the gauge is extended from the line to all variables (`slices`).
Square roots are only kept count of (`twists`) until the end (`canonical_forms`).
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import lcm

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.epsilon.alphabet import Alphabet
from dmodbridge.epsilon.block_residues import factored_out, has_varying_trace, leaves_its_class
from dmodbridge.epsilon.canonical_forms import CanonicalForm, canonical_form
from dmodbridge.epsilon.coupling_poles import Coupling
from dmodbridge.epsilon.coupling_residues import Commutant, Joint
from dmodbridge.epsilon.diagonal import normal_block
from dmodbridge.epsilon.equations import Equations, GivenEquations
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.obstacles import Obstacle, PoleOrInfinity, varying_invariant
from dmodbridge.epsilon.residues import Residues, Twist, by_entry, dense, moved, symbols_in
from dmodbridge.epsilon.slices import lifted, slices
from dmodbridge.epsilon.tidying import (
    conjugated,
    constant_term,
    primitive_scale,
    tidied,
    triangular_basis,
)
from dmodbridge.epsilon.twists import NormalBlock
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import Unlucky

# How far from 0 the numbers of a line may be, in each attempt.
_REACHES = (30, 1000, 10**6)
_LARGEST_PROOF = 32


@dataclass(frozen=True)
class FormSearch:
    """What is looked for."""

    parameter: str
    """The name of ε. If it is empty, the form is dF′ = Σ Mₖ·dlog(Lₖ)·F′."""
    roots: bool = False
    any_forms: bool = False
    prove: bool = True
    """Without it, no time is spent on proving an obstacle that was found modulo a prime."""
    seed: int = 0
    taken: Collection[str] = ()
    """Names that no root may get."""
    radicands: Sequence[RationalFunction] = ()
    """Their roots are named first, whether or not the form needs them."""


def epsilon_form(
    system: PfaffianSystem | Equations,
    search: FormSearch,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> CanonicalForm:
    """Raises `Obstacle`, about the first block that stands in the way.

    >>> from dmodbridge import pfaffian_system
    >>> epsilon_form(pfaffian_system({"x": [["(2 + 3*eps)/x"]]}, "eps"), FormSearch("eps"))
    CanonicalForm(gauge=[[x^2]], letters={x: [[3]]}, forms={})
    """
    equations = GivenEquations(system) if isinstance(system, PfaffianSystem) else system
    for reach in _REACHES:
        reduction = EpsilonReduction(equations, search, reach)
        try:
            return reduction.run(progress)
        except Unlucky as error:
            cause = str(error)
    reason = f"{cause}, on {len(_REACHES)} lines"
    raise Obstacle(reason, proven=False, block=reduction.block, unlucky=True)


class EpsilonReduction:
    """One attempt, on one line. Components are renumbered so that the blocks come in order."""

    def __init__(self, equations: Equations, search: FormSearch, reach: int):
        self._equations, self._search, self._field = equations, search, equations.field
        self._parameter, blocks = search.parameter, equations.blocks
        self._order = [i for block in blocks for i in block]
        self._spans = [range(*ends) for ends in pairwise(accumulate(map(len, blocks), initial=0))]
        rng = seeded("line", search.seed, reach)
        self._line = BaseLine(self._field, list(equations.letters), self._parameter, rng, reach)
        self._alphabet = Alphabet(self._line)
        order = [] if self._line.is_everything else equations.variables
        self._slices = slices(self._alphabet, order)
        self._keeps_forms = search.any_forms and self._line.is_everything
        self.block: tuple[int, ...] = ()
        """The components that are being worked on."""
        # What is finished: the gauge, the residues over ε, the twists, and the matrix on the line.
        self._gauge = Matrix.zeros(self._field, 0, 0)
        self._residues: Residues = {}
        self._twists: list[Twist] = []
        self._on_line = Matrix.zeros(self._line.field, 0, 0)
        self._commutant: Commutant = []
        self._unfactored: range | None = None

    def run(self, progress: Callable[[int, int], None]) -> CanonicalForm:
        normals = self._normalised_blocks() if self._equations.twists is None else None
        for number, span in enumerate(self._spans):
            progress(number, len(self._spans))
            with self._working_on(span):
                block = self._diagonal(span, normals[number]) if normals else self._as_given(span)
                self._append(number, *block)
        if self._unfactored is not None:
            with self._working_on(self._unfactored):
                self._factor_all()
        return self._result()

    def _given(self, rows: Sequence[int], columns: Sequence[int]) -> dict[str, Matrix]:
        return self._equations.entries(*([self._order[i] for i in s] for s in (rows, columns)))

    def _given_on_line(self, rows: range, columns: range) -> Matrix:
        places = ([self._order[i] for i in span] for span in (rows, columns))
        return self._equations.on_line(self._line, *places)

    def _normalised_blocks(self) -> list[NormalBlock]:
        """Fractional exponents are reported last, since a change of variables may remove them."""
        found, first, ramified = [], None, dict[PoleOrInfinity, int]()
        settings = self._parameter, self._search.seed, self._search.prove, self._search.roots
        for span in self._spans:
            try:
                with self._working_on(span):
                    found.append(normal_block(self._given_on_line(span, span), *settings))
            except Obstacle as obstacle:
                # In several variables, only the first block's fractions are ever looked at.
                if not obstacle.ramified or self._slices:
                    raise replace(obstacle, all_ramified=obstacle.ramified) from None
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

    def _residues_of(
        self, matrix: Matrix, rows: Sequence[Twist], columns: Sequence[Twist]
    ) -> Residues:
        found = self._line.residues(matrix, rows, columns)
        for form in found:
            if form.power >= 0 and not (self._search.roots or self._keeps_forms):
                reason = "the residues differ among the roots of {points}, so no letter is over Q"
                raise Obstacle(reason, (self._line.roots[form.letter].vanishing,), irrational=True)
        return found

    def _as_given(self, span: range) -> tuple[Matrix, Residues, list[Twist]]:
        twists = [(self._equations.twists or ())[self._order[i]] for i in span]
        matrix = self._given_on_line(span, span) + self._line.root_slopes(twists)
        residues = self._residues_of(matrix, twists, twists)
        if self._parameter in symbols_in(residues):
            self._unfactored = self._unfactored or span
        return Matrix.identity(self._field, len(span)), residues, twists

    def _diagonal(self, span: range, normal: NormalBlock) -> tuple[Matrix, Residues, list[Twist]]:
        line, size, parameter, gauge = self._line, len(span), self._parameter, normal.gauge
        twists = list(map(line.twist, normal.branchings))
        residues = self._residues_of(normal.matrix + line.root_slopes(twists), twists, twists)
        if factored := factored_out(line.field, residues, size, parameter, self._search.seed):
            gauge, residues = gauge @ factored[0], factored[1]
        elif has_varying_trace(residues, parameter):
            raise varying_invariant()
        elif self._unfactored is None:
            self._unfactored = span
        if self._slices:
            self._alphabet.learn(by_entry(residues).values())
            zero, given = Matrix.zeros(self._field, size, size), self._given(span, span)
            equations = [
                (s, s.restricted(given[s.variable]), s.block(residues, twists), zero)
                for s in self._slices
            ]
            gauge = lifted(line, gauge, equations)
        return tidied(gauge, residues, twists)

    def _append(self, number: int, diagonal: Matrix, block: Residues, twists: list[Twist]) -> None:
        field, line, spans = self._field, self._line, self._spans[:number]
        span = self._spans[number]
        height, width = len(span), span.start
        own = line.block(block, twists)
        shift, rows = Matrix.zeros(line.field, height, width), Residues()
        if width:
            given = self._given_on_line(span, range(width)) @ line.restricted(self._gauge)
            coupling = Coupling(line, own, self._on_line, spans, twists, self._twists)
            shift, given = coupling.simple_poles(line.restricted(diagonal).inverse() @ given)
            rows = self._residues_of(given, twists, self._twists)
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
        beside = line.coupling(rows, twists, self._twists)
        self._twists += twists
        for residues, right in ((rows, 0), (block, width)):
            for form, entries in residues.items():
                self._residues.setdefault(form, {}).update(moved(entries, width, right))
        if not self._keeps_forms:
            self._alphabet.learn([*by_entry(block).values(), *by_entry(rows).values()])
        if self._slices:
            shift = self._lifted_rows(number, shift, diagonal)
        for (i, j), entries in maps.items():
            if twists[i] == self._twists[j] and (offset_term := constant_term(shift[i, j])):
                shift -= dense(field, entries, height, width) * offset_term
        self._gauge = _joined(self._gauge, diagonal @ shift, diagonal)
        self._on_line = _joined(self._on_line, beside, own)

    def _part(self, rows: Sequence[int], columns: Sequence[int]) -> Residues:
        """The finished residues in these rows and columns."""
        down, across = ({i: k for k, i in enumerate(places)} for places in (rows, columns))
        return {
            form: {(down[i], across[j]): v for (i, j), v in m.items() if i in down and j in across}
            for form, m in self._residues.items()
        }

    def _lifted_rows(self, number: int, shift: Matrix, diagonal: Matrix) -> Matrix:
        """The shift in all variables. Only its parts that vary on the line need the system."""
        field, span, t = self._field, self._spans[number], self._line.field.variables[0]
        height, before = range(len(span)), range(span.start)
        found = [[field.zero] * len(before) for _ in height]
        varying = []
        for columns in reversed(self._spans[:number]):
            piece = shift.select(height, columns)
            if any(entry and t in entry.free_symbols() for entry in piece.entries()):
                varying.append(columns)
            else:
                for row, entries in zip(found, piece.map(field, field), strict=True):
                    row[columns.start : columns.stop] = entries
        if not varying:
            return Matrix(field, found, len(before))
        needed = [i for i in before if any(self._gauge[i, j] for each in varying for j in each)]
        inverse, given = diagonal.inverse(), self._given(span, needed)
        twists, own = self._twists[span.start :], self._part(span, span)
        rows = [s.restricted(inverse) @ s.restricted(given[s.variable]) for s in self._slices]
        blocks = [s.block(own, twists) for s in self._slices]
        for columns in varying:
            used = [j for j in before[columns.stop :] if any(row[j] for row in found)]
            # The rows so far act on the finished system, and the block's own rows follow them.
            weights = Matrix(field, found).select(height, used)
            feeding, inner = self._part([*used, *span], columns), self._part(columns, columns)
            high, low = (
                [self._twists[j] for j in (*used, *span)],
                [self._twists[j] for j in columns],
            )
            equations = []
            for s, mine, block in zip(self._slices, rows, blocks, strict=True):
                finished = s.coupling(feeding, high, low)
                source = mine @ s.restricted(self._gauge.select(needed, columns))
                source -= s.restricted(weights) @ finished.select(range(len(used)))
                source -= finished.select(range(len(used), len(high)))
                equations.append((s, block, s.block(inner, low), source))
            piece = lifted(self._line, shift.select(height, columns), equations)
            for row, entries in zip(found, piece, strict=True):
                row[columns.start : columns.stop] = entries
        return Matrix(field, found, len(before))

    def _factor_all(self) -> None:
        """The last resort, since it may mix the blocks."""
        size, parameter = self._gauge.height, self._parameter
        found = factored_out(self._field, self._residues, size, parameter, self._search.seed)
        if found is None:
            proven = size <= _LARGEST_PROOF and leaves_its_class(self._residues, size, parameter)
            obstacle = Obstacle(
                "the poles can be made simple, but no gauge makes {eps} a factor of the residues"
            )
            raise obstacle if proven else obstacle.at_random_point()
        mixed = tidied(self._gauge @ found[0], found[1], self._twists)
        (self._gauge, self._residues, self._twists), self._spans = mixed, [range(size)]

    def _triangulate(self) -> None:
        """Without ε, the solutions are iterated integrals if the residues become triangular."""
        size = self._gauge.height
        if mix := triangular_basis(self._field, self._residues, size):
            rows = [next(i for i, entry in enumerate(c) if entry) for c in mix.transpose()]
            self._gauge, self._residues = self._gauge @ mix, conjugated(self._residues, mix)
            self._twists = [self._twists[i] for i in rows]
            self._spans = [range(size)]

    def _result(self) -> CanonicalForm:
        size = self._gauge.height
        back = sorted(range(size), key=self._order.__getitem__)
        new_order = back if self._parameter else list(range(size))
        if not self._parameter:
            self._triangulate()
        field, gauge = self._field, self._gauge
        scales = [primitive_scale([gauge[i, j] for i in s]) for s in self._spans for j in s]
        scale = Matrix.diagonal(field, scales)
        self._residues = conjugated(self._residues, scale)
        with self._working_on(range(size)):
            return canonical_form(
                self._alphabet,
                _times(gauge, scale).select(back, new_order),
                self._part(new_order, new_order),
                [self._twists[i] for i in new_order],
                self._keeps_forms,
                self._search.taken,
                self._search.radicands,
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
