"""The paths along which a graded system is integrated, and how their words are written."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from math import prod

from flint import acb, fmpq_mat

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.homogeneity import scaling_weights
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.square_roots import root_parts
from dmodbridge.closed_forms.certificate import certify_words
from dmodbridge.closed_forms.charts import RealChart, with_ratios, without_roots_in
from dmodbridge.closed_forms.corners import corners_in
from dmodbridge.closed_forms.dlog_systems import walls_of
from dmodbridge.closed_forms.graded import GradedLevel
from dmodbridge.closed_forms.real_points import (
    RealPoint,
    ball_in,
    balls_of,
    written_with_roots,
)
from dmodbridge.closed_forms.regions import staircase_region
from dmodbridge.closed_forms.results import Letter
from dmodbridge.closed_forms.staircases import NoStaircase, PathPiece, Staircase
from dmodbridge.closed_forms.transport import DiscTree, OrderStep, started
from dmodbridge.closed_forms.words import PathLetter, PathWord, WordSolution, by_piece
from dmodbridge.numerics.discs import SeriesDisc
from dmodbridge.polylogs.readable import ReadableWords
from dmodbridge.polylogs.terms import ClosedForm, applied

GradedSystem = Mapping[int, GradedLevel]
LevelValues = dict[int, list[acb]]
"""The values of the functions of each order."""

_SEARCH_BITS = 192
# So many charts without roots are tried for the first scale, the second and the third.
_MOST_CHARTS = (2, 1, 1)
ITERATED = (
    "no change of variables was found in which the letters have only rational or quadratic zeros, "
    "so the formulas are iterated integrals in the letters, from the base point"
)


@dataclass(frozen=True)
class StraightPath:
    """The straight line from the base point, on which words are in the letters themselves."""

    letters: Sequence[Letter]
    note = "certified: the iterated integrals solve the equation by their definition"

    def residues(self, level: GradedLevel) -> dict[PathLetter, fmpq_mat]:
        return {(0, self.letters.index(letter) + 1): m for letter, m in level.matrices.items()}

    def at_start(self, levels: GradedSystem, values: LevelValues) -> LevelValues:
        return values

    def spelled(self, word: PathWord) -> ClosedForm:
        return applied("iterated", indices=by_piece(word)[0]) if word else ClosedForm.of(1)

    def symbol(self, word: PathWord) -> ClosedForm:
        return applied("tensor", indices=by_piece(word)[0][::-1]) if word else ClosedForm.of(1)

    def certify(self, levels: GradedSystem, solution: WordSolution) -> None:
        """There is nothing to test, since the words are made of the system's own matrices."""

    def region(self) -> list[RationalFunction]:
        return [wall for letter in self.letters for wall in walls_of(letter)]

    def where(self) -> dict[str, RationalFunction]:
        return {}


class CornerPath:
    """The path from a corner, on which words are products of Goncharov's polylogarithms."""

    note = "certified exactly: the derivatives of the polylogarithms solve the equation"

    def __init__(self, staircase: Staircase) -> None:
        self._path = staircase
        self.spelled = cache(self._spelled)

    def residues(self, level: GradedLevel) -> dict[PathLetter, fmpq_mat]:
        own = (piece.residues(level.matrices) for piece in self._path.pieces)
        return {(k, number): m for k, each in enumerate(own) for number, m in each.items()}

    def at_start(self, levels: GradedSystem, values: LevelValues) -> LevelValues:
        """The regularised values at the corner, from those at the point, at FLINT's precision."""
        point = self._path.point()
        for piece in self._path.pieces:
            values = _carried_to_zero(piece, point, levels, values)
        return values

    @cached_property
    def _readable(self) -> list[ReadableWords]:
        field, found = self._path.field, []
        with working_precision(_SEARCH_BITS):
            point = self._path.point()
            for name, weights, _ in self._path.pieces:
                forms = [written_with_roots(weight, point) for weight in weights]
                values = [complex(ball_in(weight, point)) for weight in weights]
                rational = [_if_rational(weight, field) for weight in weights]
                variable = field(name)
                found.append(
                    ReadableWords(ClosedForm.of(variable), forms, values, rational, variable)
                )
        return found

    def _spelled(self, word: PathWord) -> ClosedForm:
        first, *rest = [self._readable[k](own) for k, own in by_piece(word).items()] or [
            ClosedForm.of(1)
        ]
        return prod(rest, start=first)

    def certify(self, levels: GradedSystem, solution: WordSolution) -> None:
        certify_words(self._path, levels, solution)

    def region(self) -> list[RationalFunction]:
        """Functions of the new variables, and radicands in the user's, that keep their signs.

        They are those for the words that have been spelled so far.
        """
        pieces = zip(self._path.pieces, self._readable, strict=True)
        signed = [_if_rational(p.weights[k], self._path.field) for p, w in pieces for k in w.signed]
        with working_precision(_SEARCH_BITS):
            own = staircase_region(self._path, filter(None, signed))
        return [*(x.radicand for x in self._path.letters if x.radicand is not None), *own]

    def where(self) -> dict[str, RationalFunction]:
        """The new variables through the user's, with named square roots."""
        return self._path.where


AnyPath = StraightPath | CornerPath


def _if_rational(value: RationalFunction, field: FunctionField) -> RationalFunction | None:
    parts = root_parts(value)
    return None if any(parts) else field(parts.get(frozenset(), field.zero))


def _carried_to_zero(
    piece: PathPiece, point: Mapping[str, acb], levels: GradedSystem, values: LevelValues
) -> LevelValues:
    residues = {order: piece.residues(level.matrices) for order, level in levels.items()}
    used = sorted({0, *(number for own in residues.values() for number in own)})
    singular = [ball_in(piece.weights[number], point).mid() for number in used]
    first = SeriesDisc.around(singular, point[piece.name].mid(), acb(0))
    discs = [first, *first.towards(acb(0))]
    parents = dict(zip(discs, [None, *discs], strict=False))
    tree = DiscTree(parents, lambda disc, number: disc.pole(used.index(number)))
    functions, found = tree.nothing(0), {}
    for order, level in levels.items():
        primitives = tree.integrated(OrderStep(residues[order], len(level.rows)), functions)
        functions, constants = started(*primitives, values[order])
        found[order] = constants[discs[-1]]
    return found


def corner_paths(
    letters: Sequence[Letter], field: FunctionField, near: RealPoint, taken: Collection[str]
) -> Iterator[CornerPath]:
    """The paths that were found, the most promising first. Only the variables of `field` move."""
    if not letters:
        return
    with working_precision(_SEARCH_BITS):
        charts = [
            chart
            for start, most in zip(_first_charts(letters, field, near), _MOST_CHARTS, strict=False)
            for chart in islice(without_roots_in(start, _radicands(letters)), most)
        ]
        corners = corners_in(charts)
    for corner in corners:
        with suppress(NoStaircase):
            with working_precision(_SEARCH_BITS):
                staircase = Staircase(corner, letters, near, taken)
            yield CornerPath(staircase)


def _radicands(letters: Sequence[Letter]) -> list[RationalFunction]:
    return list(dict.fromkeys(x.radicand for x in letters if x.radicand is not None))


def _first_charts(
    letters: Sequence[Letter], field: FunctionField, near: RealPoint
) -> list[RealChart]:
    """The variables that the letters have, as ratios to one of them if the letters allow."""
    parts = [x.even if x.odd is None else x.even**2 + 7919 * x.odd**2 * x.radicand for x in letters]  # type: ignore[operator]
    walls = [wall for letter in letters for wall in walls_of(letter)]
    used = frozenset[str]().union(*(part.free_symbols() for part in (*parts, *walls)))
    names = tuple(name for name in field.variables if name in used)
    own = FunctionField(names, tuple(name for name in field.parameters if name in used))
    chart = RealChart(
        own, {name: own(name) for name in names}, balls_of(near), frozenset(map(own, walls))
    )
    weights = scaling_weights([*parts, *walls], names)
    scales = sorted(
        (n for n in weights if abs(weights[n]) == 1 and near[n]), key=lambda n: -abs(near[n])
    )
    return [with_ratios(chart, weights, scale) for scale in scales[: len(_MOST_CHARTS)]] or [chart]
