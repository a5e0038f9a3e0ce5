"""A rational solution of dX = L·X − X·R + S in all variables, from its restriction to a line.

The line gives the denominator, a bound on the degree, and the value at the base point. The
variables are then freed one at a time.
"""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.univariate import degree
from dmodbridge.epsilon.alphabet import Alphabet, OddLetter
from dmodbridge.epsilon.charts import AlongVariable, Substitution
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.residues import FormSum
from dmodbridge.homomorphisms.polynomials import polynomial_solution


class Slice(AlongVariable):
    """Where some variables have their values of the base point. `variable` is freed last."""

    def __init__(self, alphabet: Alphabet, variable: str, fixed: Sequence[str]):
        line, self._alphabet = alphabet.line, alphabet
        self.field, self.letters, self.parameter = line.space, line.letters, line.parameter
        self.variable, self.index = variable, self.field.index(variable)
        self.start = line.base[self.index]
        values: dict[str | int, int] = {i: line.base[i] for i in map(self.field.index, fixed)}
        self.restricted = Substitution(self.field, (lambda p: p.subs(values)) if fixed else None)
        self._slopes: dict[int | OddLetter, RationalFunction] = {}

    def one_form(self, parts: FormSum) -> RationalFunction:
        terms = self._alphabet.spelled(parts).items()
        return self.field.dot((self.field(value), self._slope(letter)) for letter, value in terms)

    def _slope(self, letter: int | OddLetter) -> RationalFunction:
        if letter not in self._slopes:
            if isinstance(letter, OddLetter):
                self._slopes[letter] = letter.slope(self.index, self.restricted.function)
            else:
                there = self.restricted.function(self.letters[letter])
                self._slopes[letter] = there.diff(self.index) / there
        return self._slopes[letter]


def slices(alphabet: Alphabet, order: Sequence[str]) -> list[Slice]:
    """The variables are freed in this order. The last alone is used with all its symbols."""
    return [Slice(alphabet, name, order[k + 1 :]) for k, name in enumerate(order)]


SliceEquation = tuple[Slice, Matrix, Matrix, Matrix]
"""L, R and S for the variable of a slice, on it."""


def lifted(line: BaseLine, on_line: Matrix, equations: Sequence[SliceEquation]) -> Matrix:
    """Raises `Unlucky` if the line was special, or if there is no such solution."""
    field, below = line.space, line.denominator(on_line)
    above = on_line * (scale := line.restricted.function(below))
    # A constant that was chosen on the line may cancel the top power there, but only there.
    bound = max(degree(entry.numerator) for entry in (scale, *above.entries()))
    above = above.substitute({line.field.variables[0]: 0}, field)
    for where, left, right, source in equations:
        there = where.restricted.function(below)
        left += Matrix.diagonal(field, [there.diff(where.index) / there] * left.height)
        equation = left, right, source * there
        above = polynomial_solution(equation, where.index, where.start, above, bound)
    return above * below.inverse()
