"""A solution that is a Laurent series at a singular point, from a few of its coefficients.

The first terms are found exactly, as linear functions of those coefficients. The later ones follow
from a recurrence at each ε, and their sum is the solution at a regular point nearby.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, log2

from flint import acb, acb_mat, fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.echelon import Echelon, Sparse, add_multiple, eliminate
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.connections.laurent import coefficients
from dmodbridge.numerics.floats import Float, from_ball, to_ball
from dmodbridge.numerics.lines import IMAGINARY, LINE, Row, X, combination, gaussian
from dmodbridge.numerics.sampled.rational_rows import Poles
from dmodbridge.numerics.sampled.simple_pole import SimplePole, pole, times
from dmodbridge.values.stages import Chain, Combinations, SampleWise

NEAR = 7
"""A series is summed where each term is smaller than the one before by this many bits."""

_Recurrence = dict[tuple[int, int], RationalFunction]
"""A row of x·q·G′ = N·G with q(0) = 1, as the weight of each (k, j) in a sum that vanishes.

That pair stands for entry j of the term g that is k powers back. With j = −1 it stands for n·g of
the row's own entry, where n is the power of g.
"""


class UnramifiedSolutions:
    """The solutions of F′ = equation·F that are Laurent series at x = 0.

    Conditions on their coefficients are added until only one is left.
    """

    def __init__(self, equation: Sequence[Row]) -> None:
        self._form = SimplePole.of(equation)
        self._recurrence = list(map(_recurrence, self._form.equation))
        self._blocks = [range(*ends) for ends in pairwise([0, *self._form.block_ends])]
        exponents = self._form.projectors() or [0]
        self._lowest, self._conditions = min(exponents), Echelon()
        #: The coefficients of G from the lowest power on, as combinations of the free ones.
        self._terms: list[list[Sparse]] = []
        self._free: list[Hashable] = []
        self._resonant = max(exponents) - self._lowest + 1
        self._term(max(exponents))

    @property
    def is_determined(self) -> bool:
        return len(self._conditions) == len(self._free)

    def vanish_below(self, row: Row, power: int) -> None:
        """Let row·F have no lower power than this."""
        (own,) = times([row], self._form.gauge)
        for lower in range(self._lowest - pole(own), power):
            self._conditions.add(None, self._coefficient(own, lower))

    def give(self, label: int, row: Row, power: int) -> bool:
        """Let the coefficient of this power in row·F be known. False if it already follows."""
        (own,) = times([row], self._form.gauge)
        return self._conditions.add(label, self._coefficient(own, power)) is None

    def at_one(self) -> Chain:
        """From the given coefficients, in the order of their labels, to F at x = 1.

        The series must converge there by `NEAR` bits a term.
        """
        free = {name: self._conditions.express({name: LINE.one}) or {} for name in self._free}
        known = {
            name: {k: w for k, w in row.items() if k is not None} for name, row in free.items()
        }
        first = [
            combination((weight, known[name]) for name, weight in entry.items())
            for term in self._terms[: self._resonant]
            for entry in term
        ]
        blocks = [_BlockRecurrence(block, self._recurrence) for block in self._blocks]
        width = 1 + max(k for row in known.values() for k in row)
        total = _SeriesSum(
            blocks, self._lowest, _MatrixInEps(first, width), Poles(self._form.equation)
        )
        gauge = [{j: e.substitute({"x": 1}) for j, e in row.items()} for row in self._form.gauge]
        return Chain((total, Combinations([{j: e for j, e in r.items() if e} for r in gauge])))

    def _coefficient(self, row: Row, power: int) -> Sparse:
        total: Sparse = {}
        for j, entry in row.items():
            powers = range(-pole({j: entry}), power - self._lowest + 1)
            for k, weight in zip(powers, coefficients(entry, "x", powers), strict=True):
                if weight:
                    add_multiple(total, weight, self._term(power - k)[j])
        return total

    def _term(self, power: int) -> list[Sparse]:
        while (n := self._lowest + len(self._terms)) <= power:
            self._terms.append([{(n, j): LINE.one} for j in range(len(self._recurrence))])
            for block in self._blocks:
                self._solve(n, block)
        return self._terms[power - self._lowest]

    def _solve(self, n: int, block: range) -> None:
        """Express these entries of the last term, which has the power n, by the free ones."""
        rows: list[Sparse] = [{} for _ in block]
        for i, row in zip(block, rows, strict=True):
            for (back, j), value in self._recurrence[i].items():
                if back < len(self._terms) and (weight := value * (n - back) if j < 0 else value):
                    add_multiple(row, weight, self._terms[-1 - back][i if j < 0 else j])
        rules = eliminate(rows, [(n, j) for j in block])
        # What is left of the rows would bring a logarithm.
        for row in filter(None, rows):
            self._conditions.add(None, row)
        self._free += [(n, j) for j in block if (n, j) not in rules]
        solved: dict[Hashable, Sparse] = {}
        for name, rule in reversed(rules.items()):
            solved[name] = self._terms[-1][name[1]] = {}
            for other, weight in rule.items():
                add_multiple(solved[name], weight, solved.get(other, {other: LINE.one}))


def _recurrence(row: Row) -> _Recurrence:
    scaled = {j: entry * X for j, entry in row.items()}
    below = LINE(common_denominator(LINE, scaled.values()).numerator)
    below /= below.substitute({"x": 0})
    entries = {**{j: entry * below for j, entry in scaled.items()}, -1: -below}
    powers = ((j, enumerate(powers_of(entry, "x"))) for j, entry in entries.items())
    return {(back, j): value for j, own in powers for back, value in own if value}


class _MatrixInEps:
    """A sparse matrix of functions of ε, in a form that is quickly evaluated."""

    def __init__(self, rows: Sequence[Row], width: int) -> None:
        # With ε in the place of x, they are polynomials on a line.
        swapped = X.numerator, X.numerator, IMAGINARY.numerator
        self._shape, self._rows = (len(rows), width), []
        for row in rows:
            below = common_denominator(LINE, row.values()).numerator
            above = [entry.numerator * (below / entry.denominator) for entry in row.values()]
            self._rows.append(([*row], [gaussian(p.compose(*swapped)) for p in (below, *above)]))

    def at(self, eps: fmpq) -> acb_mat:
        matrix = acb_mat(*self._shape)
        for i, (columns, polynomials) in enumerate(self._rows):
            below, *above = (acb(p.re(eps), p.im(eps) if p.im else 0) for p in polynomials)
            for j, value in zip(columns, above, strict=True):
                matrix[i, j] = value / below
        return matrix


class _BlockRecurrence:
    """The recurrence of a diagonal block: n·g = inside·g + outside·(entries that are known)."""

    def __init__(self, block: range, recurrence: Sequence[_Recurrence]) -> None:
        size, columns = len(recurrence), dict[int, int]()
        inside, outside = ([Row() for _ in block] for _ in range(2))
        for k, i in enumerate(block):
            for (back, j), weight in recurrence[i].items():
                if not back and j in block:
                    inside[k][j - block.start] = weight
                elif back or j >= 0:
                    place = (size + i if j < 0 else j) - 2 * size * (back + 1)
                    outside[k][columns.setdefault(place, len(columns))] = weight
        self.block = block
        #: Those of the known entries, from the end of a list that has g and n·g for each term.
        self.places = list(columns)
        self.inside = _MatrixInEps(inside, len(block))
        self.outside = _MatrixInEps(outside, len(columns))


@dataclass(frozen=True)
class _SeriesSum(SampleWise):
    """A stage that sums a series at x = 1."""

    blocks: Sequence[_BlockRecurrence]
    lowest: int
    first: _MatrixInEps
    """It takes the given vector to the terms up to the last resonant one."""
    poles: Poles

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        size, count = self.blocks[-1].block.stop, ceil(bits / NEAR) + 4
        # A pole that moves with ε is only apparent, but rounding errors do not know that.
        nearest = min([1.0, *map(abs, self.poles.at([eps]))])
        with working_precision(bits + 64 + ceil(-log2(nearest) * count)):
            first = (self.first.at(eps) * _column(list(map(to_ball, vector)))).entries()
            parts = [(each, each.inside.at(eps), each.outside.at(eps)) for each in self.blocks]
            known = [acb(0)] * max(-place for each in self.blocks for place in [0, *each.places])
            total = acb_mat(size, 1)
            for k in range(len(first) // size + count):
                n, given = self.lowest + k, first[k * size : (k + 1) * size]
                start = len(known)
                known += [*(given or [acb(0)] * size), *[acb(0)] * size]
                for each, inside, outside in () if given else parts:
                    right = outside * _column([known[place] for place in each.places])
                    found = (n - inside).solve(right, algorithm="approx").entries()
                    known[start + each.block.start : start + each.block.stop] = found
                term = _column(known[start : start + size])
                known[-size:], total = (term * n).entries(), total + term
            return list(map(from_ball, total.entries()))


def _column(entries: Sequence[acb]) -> acb_mat:
    return acb_mat(len(entries), 1, entries)
