"""A solution that is a Laurent series at a singular point, from a few of its coefficients.

The first terms are found exactly, as linear functions of those coefficients. The later ones follow
from a recurrence at each ε, and their sum is the solution at a regular point nearby.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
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
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import IMAGINARY, LINE, Row, X, combination, gaussian
from dmodbridge.numerics.sampled.rational_rows import Poles
from dmodbridge.numerics.sampled.simple_pole import SimplePole, pole, times
from dmodbridge.values.stages import Chain, Combinations, SampleWise

NEAR = 7
"""A series is summed where each term is smaller than the one before by this many bits."""

_Recurrence = list[dict[tuple[int, int], RationalFunction]]
"""For each power of x, entries of [N, −q] in x·q·G′ = N·G, with a diagonal q and q(0) = 1."""


class UnramifiedSolutions:
    """The solutions of F′ = equation·F that are Laurent series at x = 0.

    Conditions on their coefficients are added until only one is left.
    """

    def __init__(self, equation: Sequence[Row]) -> None:
        self._form, self._size = SimplePole.of(equation), len(equation)
        self._recurrence = _recurrence(self._form.equation)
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
        total = _SeriesSum(self._form, self._recurrence, self._lowest, first)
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
            rows: list[Sparse] = [{} for _ in range(self._size)]
            unknown = [{(n, j): LINE.one} for j in range(self._size)]
            earlier = zip(self._recurrence, [unknown, *self._terms[::-1]], strict=False)
            for back, (entries, term) in enumerate(earlier):
                for (i, j), value in entries.items():
                    if weight := value if j < self._size else value * (n - back):
                        add_multiple(rows[i], weight, term[j % self._size])
            rules = eliminate(rows, [(n, j) for j in range(self._size)])
            # What is left of the rows would bring a logarithm.
            for row in filter(None, rows):
                self._conditions.add(None, row)
            self._free += [(n, j) for j in range(self._size) if (n, j) not in rules]
            solved: dict[Hashable, Sparse] = {}
            for name, rule in reversed(rules.items()):
                solved[name] = {}
                for other, weight in rule.items():
                    add_multiple(solved[name], weight, solved.get(other, {other: LINE.one}))
            self._terms.append([solved.get((n, j), unknown[j]) for j in range(self._size)])
        return self._terms[power - self._lowest]


def _recurrence(equation: Sequence[Row]) -> _Recurrence:
    found: _Recurrence = []
    for i, row in enumerate(equation):
        scaled = {j: entry * X for j, entry in row.items()}
        below = LINE(common_denominator(LINE, scaled.values()).numerator)
        below /= below.substitute({"x": 0})
        entries = {**{j: entry * below for j, entry in scaled.items()}, len(equation) + i: -below}
        for j, entry in entries.items():
            for power, value in enumerate(powers_of(entry, "x")):
                found += [{} for _ in range(power + 1 - len(found))]
                if value:
                    found[power][i, j] = value
    return found


class _FunctionsOfEps:
    """The nonzero entries of a matrix, in a form that is quickly evaluated."""

    def __init__(self, entries: dict[tuple[int, int], RationalFunction]) -> None:
        # With ε in the place of x, they are polynomials on a line.
        swapped = X.numerator, X.numerator, IMAGINARY.numerator
        self._entries = [
            (place, [gaussian(part.compose(*swapped)) for part in (v.numerator, v.denominator)])
            for place, v in entries.items()
        ]

    def at(self, eps: fmpq, height: int, width: int) -> acb_mat:
        def ball(polynomial: Gaussian) -> acb:
            return acb(polynomial.re(eps), polynomial.im(eps))

        matrix = acb_mat(height, width)
        for place, (above, below) in self._entries:
            matrix[place] = (ball(above) / ball(below)).mid()
        return matrix


class _SeriesSum(SampleWise):
    """A stage that sums a series at x = 1. `first` gives its terms up to the last resonant one."""

    def __init__(
        self, form: SimplePole, recurrence: _Recurrence, lowest: int, first: Sequence[Row]
    ) -> None:
        self._lowest, self._poles, self._count = lowest, Poles(form.equation), len(first)
        self._size = size = len(form.equation)
        self._width = 2 * size * (len(recurrence) - 1)
        self._first = _FunctionsOfEps(
            {(i, j): weight for i, row in enumerate(first) for j, weight in row.items()}
        )
        later = enumerate(recurrence[1:])
        self._later = _FunctionsOfEps(
            {(i, 2 * size * k + j): w for k, entries in later for (i, j), w in entries.items()}
        )
        self._blocks = [
            _DiagonalBlock(range(*ends), recurrence[0]) for ends in pairwise([0, *form.block_ends])
        ]

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        size, width, count = self._size, self._width, ceil(bits / NEAR) + 4
        # A pole that moves with ε is only apparent, but rounding errors do not know that.
        nearest = min([1.0, *map(abs, self._poles.at([eps]))])
        with working_precision(bits + 64 + ceil(-log2(nearest) * count)):
            given = _column(list(map(to_ball, vector)))
            first = (self._first.at(eps, self._count, len(vector)) * given).entries()
            later, history = self._later.at(eps, size, width), [acb(0)] * width
            solvers, total = [block.solver(eps) for block in self._blocks], acb_mat(size, 1)
            for k in range(self._count // size + count * bool(width)):
                n, term = self._lowest + k, first[k * size : (k + 1) * size]
                if not term:
                    right = (later * _column(history)).entries()
                    for solve in solvers:
                        term += solve(n, term, right)
                history = [*term, *(entry * n for entry in term), *history][:width]
                total += _column(term)
            return list(map(from_ball, total.entries()))


class _DiagonalBlock:
    """Some rows of (n − N)·g = right at x = 0, which involve no later entry of g."""

    def __init__(self, places: range, leading: Mapping[tuple[int, int], RationalFunction]) -> None:
        self._places, start = places, places.start
        own = {(i - start, j): w for (i, j), w in leading.items() if i in places}
        self._parts = [
            _FunctionsOfEps({(i, j): w for (i, j), w in own.items() if j < start}),
            _FunctionsOfEps({(i, j - start): w for (i, j), w in own.items() if j in places}),
        ]

    def solver(self, eps: fmpq) -> Callable[[int, list[acb], list[acb]], list[acb]]:
        """A function that takes n, the earlier entries of g and `right`, and gives the block's."""
        start, stop, height = self._places.start, self._places.stop, len(self._places)
        pairs = zip(self._parts, (start, height), strict=True)
        before, inside = (part.at(eps, height, width) for part, width in pairs)

        def solve(n: int, earlier: list[acb], right: list[acb]) -> list[acb]:
            side = _column(right[start:stop]) + before * _column(earlier)
            return list((n - inside).solve(side, algorithm="approx").entries())

        return solve


def _column(entries: Sequence[acb]) -> acb_mat:
    return acb_mat(len(entries), 1, entries)
