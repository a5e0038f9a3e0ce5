"""The letters whose dlogs add up to the forms that were found on the line.

Over a letter that splits, an odd form has opposite residues on the two sheets. Those of all entries
span a lattice, and each vector of a reduced basis gives the zeros of one short letter. The residues
also show which number belongs under the root.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import prod

from flint import fmpq, fmpq_mat, fmpz_mat

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.square_roots import exact_root, odd_factors
from dmodbridge.algebra.univariate import degree, monic_scale
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.obstacles import Obstacle
from dmodbridge.epsilon.odd_letters import AT_INFINITY, OddLetter, odd_letter
from dmodbridge.epsilon.residues import FormSum, ResidueEntry, Twist, constant

# A divisor may be that of a letter only after it is multiplied by a small number.
_MULTIPLES = (1, 2, 3, 4, 6)
_MOST_ZEROS = 60
_Root = tuple[Twist, RationalFunction]
"""The letters and the number under a root."""
Spelling = dict[int | OddLetter, ResidueEntry]
"""The weight of each letter. An even one goes by its number."""


class Alphabet:
    """The letters found so far. They grow with the forms that `learn` is given."""

    def __init__(self, line: BaseLine):
        self.line = line
        self._sheets: dict[tuple[_Root, int], RationalFunction] = {}
        self._vectors: dict[object, dict[_Root, Sparse]] = {}
        self._spans: dict[_Root, Echelon] = {}
        self._letters: dict[object, OddLetter | None] = {}
        self._spellings: dict[object, Spelling] = {}
        self._slopes: dict[OddLetter, RationalFunction] = {}

    def learn(self, sums: Iterable[FormSum]) -> None:
        """Find the shortest letters for these sums and all earlier ones together.

        Raises `Obstacle` if one is no sum of dlogs.
        """
        new = {_key(odd): odd for odd in map(_odd_part, sums) if odd}
        grown = set[_Root]()
        for key, odd in new.items():
            if key not in self._vectors:
                self._vectors[key] = self._residues(odd)
                for root, vector in self._vectors[key].items():
                    if self._spans.setdefault(root, Echelon()).express(vector) is None:
                        grown.add(root)
        for root in grown:
            self._renew(root, [each[root] for each in self._vectors.values() if root in each])
            self._spellings = {}
        for odd in new.values():
            self.spelled(odd)

    def spelled(self, parts: FormSum) -> Spelling:
        """The weight of each letter in a sum of forms that has been learned."""
        even: Spelling = {form.letter: value for form, value in parts.items() if form.power < 0}
        if not (odd := _odd_part(parts)):
            return even
        if (key := _key(odd)) not in self._spellings:
            self._spellings[key] = self._spelled_odd(odd)
        return even | self._spellings[key]

    def _spelled_odd(self, parts: FormSum) -> Spelling:
        line, found = self.line, dict[OddLetter, RationalFunction]()
        for root, vector in self._vectors[_key(parts)].items():
            if (used := self._spans[root].express(vector)) is None:
                raise self._no_dlog(parts)
            found |= used
        if line.field.dot((c, self._slopes[f]) for f, c in found.items()) != line.one_form(parts):
            raise self._no_dlog(parts)
        return {letter: constant(line.space(value)) for letter, value in found.items()}

    def _no_dlog(self, parts: FormSum) -> Obstacle:
        twist = next(iter(parts)).twist
        numbers = twist or sorted({form.letter for form in parts})
        kind = "whose root branches" if twist else "with poles"
        reason = f"no letters were found for a one-form {kind} at {{points}}"
        points = tuple(self.line.roots[number].vanishing for number in numbers)
        return Obstacle(reason, points, proven=False, irrational=True)

    def _residues(self, parts: FormSum) -> dict[_Root, Sparse]:
        """For each root, the residue on the chosen sheet over each letter."""
        line, twist = self.line, frozenset(next(iter(parts)).twist)
        function, square = line.one_form(parts), line.product(twist)
        ratios = {}
        for number in {form.letter for form in parts} - {-1}:
            residue = line.roots[number].leading(function)
            ratios[number] = residue, line.roots[number].value(residue * residue / square)
        width = degree(square.numerator)
        if not width % 2 and (residue := line.places[-1].leading(function, width // 2)):
            ratios[AT_INFINITY] = residue, residue * residue * monic_scale(square)
        found: dict[_Root, Sparse] = {}
        for number, (residue, ratio) in sorted(ratios.items()):
            if line.field.variables[0] in ratio.free_symbols():
                raise self._no_dlog(parts)
            factor = prod(odd_factors(ratio), start=line.field.one)
            root, size = (twist, line.space(factor)), exact_root(ratio / factor)
            sheet = self._sheets.setdefault((root, number), residue / size)
            found.setdefault(root, {})[number] = size if sheet * size == residue else -size
        return found

    def _renew(self, root: _Root, vectors: Sequence[Sparse]) -> None:
        line, span = self.line, Echelon()
        self._spans[root] = span
        places = sorted({number for vector in vectors for number in vector})
        degrees = [1 if k == AT_INFINITY else line.roots[k].degree for k in places]
        rows = [
            row for v in vectors for row in _over_q([v.get(k, line.field.zero) for k in places])
        ]
        for row in _short_basis(rows, degrees):
            orders = {k: n for k, n in zip(places, row, strict=True) if n}
            size = sum(abs(n) * d for n, d in zip(row, degrees, strict=True))
            for multiple in (m for m in _MULTIPLES if m * size <= _MOST_ZEROS):
                scaled = {k: n * multiple for k, n in orders.items()}
                if letter := self._letter(root, scaled):
                    span.add(letter, {k: line.field(n) for k, n in scaled.items()})
                    break

    def _letter(self, root: _Root, orders: dict[int, int]) -> OddLetter | None:
        if (key := (root, *orders.items())) not in self._letters:
            zeros = {k: (abs(n), self._sheets[root, k] * (n // abs(n))) for k, n in orders.items()}
            letter = self._letters[key] = odd_letter(self.line, *root, zeros)
            if letter:
                self._slopes[letter] = letter.slope(0, self.line.restricted.function)
        return self._letters[key]


def _key(parts: FormSum) -> object:
    return tuple(sorted(parts.items()))


def _odd_part(parts: FormSum) -> FormSum:
    return {form: value for form, value in parts.items() if form.power >= 0}


def _over_q(vector: Sequence[RationalFunction]) -> list[list[int]]:
    """Vectors of integers, of which this one is a sum with weights in the parameters."""
    below = common_denominator(vector[0].field, vector)
    terms = [(entry * below).numerator.to_dict() for entry in vector]
    return [[int(each.get(key, 0)) for each in terms] for key in sorted(set().union(*terms))]


def _short_basis(rows: list[list[int]], weights: Sequence[int]) -> list[list[int]]:
    """A reduced basis of all integer vectors in the span of the rows, shortest first."""
    echelon, _, rank = fmpz_mat(rows).rref()
    basis = fmpz_mat(echelon.tolist()[:rank])
    index = fmpz_mat(basis.transpose().hnf().tolist()[:rank]).transpose()
    whole = fmpq_mat(index).solve(fmpq_mat(basis)).tolist()
    scaled = [[fmpq(n).p * w for n, w in zip(row, weights, strict=True)] for row in whole]
    short = sorted(fmpz_mat(scaled).lll().tolist(), key=lambda row: sum(map(abs, row)))
    return [[int(n) // w for n, w in zip(row, weights, strict=True)] for row in short]
