"""A short cut for large diagonal blocks in one variable, whose lattices would swell with ε.

The block is normalised at one small value of ε. That gives the ε-form, and the denominator and
degree of the gauge. The gauge's value at one point then follows modulo primes, from the demand
that the series of its numerator ends, and the rest by an exact recursion. So what is returned is
right, and a failure proves nothing.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import count, product

from flint import fmpz_mpoly, nmod_mat

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.canonical.factoring import nearest_identity, reconstructed
from dmodbridge.canonical.lattices import normalised
from dmodbridge.canonical.lifting import polynomial_solution
from dmodbridge.canonical.obstacles import Obstacle
from dmodbridge.canonical.places import Roots, degree, pole_factors
from dmodbridge.connections.spectrum import Conjugates
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.sampling import Unlucky

# Below this many terms, keeping ε is quicker.
_FEWEST_TERMS = 300
_EPSILON = Fraction(1, 1009)
_SPARE_ORDERS = 3


def guessed(matrix: Matrix, parameter: str, seed: int) -> tuple[Matrix, Matrix] | None:
    """A gauge, and the matrix that it gives, which is a multiple of ε."""
    if matrix.height == 1 or sum(entry.size() for entry in matrix.entries()) < _FEWEST_TERMS:
        return None
    try:
        return _from_one_value(matrix, parameter, seed)
    except (Obstacle, Unlucky, ZeroDivisionError):
        return None


def _nearest_integer(roots: Conjugates, place: Roots) -> Fraction:
    whole = roots.integer_part()
    if roots.mean.is_constant() and abs(roots.mean.as_fraction() - whole) > Fraction(1, 8):
        raise Unlucky("an exponent is far from the integers")
    return Fraction(whole)


def _from_one_value(matrix: Matrix, parameter: str, seed: int) -> tuple[Matrix, Matrix]:
    field, size, value = matrix.field, matrix.height, {parameter: _EPSILON}
    [name] = field.variables
    gauge, target = normalised(matrix.substitute(value), _nearest_integer)
    below, rest = field.one, common_denominator(field, gauge.entries()).numerator
    letters = list(map(field, pole_factors(field, matrix.entries())))
    for letter in letters:
        while degree(shared := rest.gcd(letter.substitute(value).numerator)) > 0:
            below, rest = below * letter, rest / shared
    excess = max(degree(e.numerator) - degree(e.denominator) for e in gauge.entries() if e)
    bound = degree(below.numerator) + excess
    base = next(a for a in count(2) if all(f.substitute({name: a, **value}) for f in letters))
    # In the basis of the given unknowns at the base point, the numbers are short.
    start = gauge.substitute({name: base})
    target = start @ target @ start.inverse() * (field(parameter) / _EPSILON)
    left = matrix + Matrix.diagonal(field, [below.diff(0) / below] * size)
    box, symbols = _Start(left, target, base, bound), FunctionField((), field.parameters)
    prime, rng = next(random_primes("guessing", seed)), seeded("guessing", seed)
    point = [rng.randrange(prime) for _ in field.parameters]
    if not nmod_mat(size, size, box(point, prime), prime).det():
        raise Unlucky("the form at one value is not that of the others")
    start = reconstructed(box, symbols, size, seed)
    start = (start * common_denominator(symbols, start.entries())).substitute({}, field)
    equation = left, target, Matrix.zeros(field, size, size)
    return polynomial_solution(equation, 0, base, start, bound) * below.inverse(), target


class _Start:
    """The value at the base point of a polynomial X with X′ = L·X − X·R, modulo primes."""

    def __init__(self, left: Matrix, right: Matrix, base: int, bound: int):
        self._size, self._bound = left.height, bound
        self._series = _Series(left, base), _Series(-right.transpose(), base)

    def __call__(self, point: Sequence[int], prime: int) -> list[int]:
        size, stop = self._size, self._bound + 1 + _SPARE_ORDERS
        left, right = (series.solution(point, prime, stop) for series in self._series)
        cells, equations = list(product(range(size), repeat=2)), []
        for order in range(self._bound + 1, stop):
            # X = Φ·X₀·Ψᵀ, so this holds Σ Φ[i, k]·Ψ[j, m] in row (i, k) and column (j, m).
            sums = nmod_mat(left[: order + 1], prime).transpose() * nmod_mat(
                right[order::-1], prime
            )
            table = [list(map(int, row)) for row in sums.tolist()]
            equations += [
                {k * size + m: table[i * size + k][j * size + m] for k, m in cells}
                for i, j in cells
            ]
        return nearest_identity(equations, size, prime)


class _Series:
    """The solution of Φ′ = A·Φ that is the identity at a regular point."""

    def __init__(self, matrix: Matrix, base: int):
        self._size = matrix.height
        below = common_denominator(matrix.field, matrix.entries())
        span = max(degree(f.numerator) for f in (below, *(matrix * below).entries())) + 1
        self._below = _taylor(below, base, span)
        entries = (_taylor(entry * below, base, span) for entry in matrix.entries())
        self._above = list(zip(*entries, strict=True))

    def solution(self, point: Sequence[int], prime: int, stop: int) -> list[list[int]]:
        """The entries of each coefficient."""
        size = self._size
        below = [int(part(0, *point) % prime) for part in self._below]
        above = [nmod_mat(size, size, [f(0, *point) for f in part], prime) for part in self._above]
        if not below[0]:
            raise ZeroDivisionError("the point is a pole")
        found = [nmod_mat(size, size, [int(k % (size + 1) == 0) for k in range(size**2)], prime)]
        for order in range(1, stop):
            total = above[0] * found[-1]
            for k in range(1, min(order, len(above))):
                total += above[k] * found[-1 - k] - found[-k] * (below[k] * (order - k) % prime)
            found.append(total * pow(below[0] * order, -1, prime))
        return [list(map(int, coefficient.entries())) for coefficient in found]


def _taylor(polynomial: RationalFunction, base: int, span: int) -> list[fmpz_mpoly]:
    step, rest, found = polynomial.field.ring.gen(0) - base, polynomial.numerator, []
    for _ in range(span):
        found.append(rest.subs({0: base}))
        rest = (rest - found[-1]) / step
    return found
