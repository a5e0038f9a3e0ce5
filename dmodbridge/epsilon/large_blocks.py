"""A short cut for large diagonal blocks in one variable, whose lattices would swell with ε.

The block is normalised modulo primes at one value of ε (`modular_gauge`). That gives the ε-form,
and the denominator and degree of the gauge. The gauge's value at one point then follows from the
demand that the series of its numerator ends, and the rest by an exact recursion. So what is
returned is right, and a failure proves nothing.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from itertools import count
from math import prod

from flint import nmod_mat

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import degree
from dmodbridge.epsilon import obstacles
from dmodbridge.epsilon.block_residues import reconstructed
from dmodbridge.epsilon.modular_gauge import ModularBlock, ModularForm
from dmodbridge.epsilon.twists import NormalBlock, root_slopes
from dmodbridge.errors import UnsettledError
from dmodbridge.homomorphisms.ansatz import Ansatz
from dmodbridge.homomorphisms.polynomials import polynomial_solution
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Unlucky

# ε is one over this: small enough that exponents n + m·ε with different n do not meet.
_INVERSE_EPSILON = 101


def guessed(matrix: Matrix, parameter: str, seed: int, roots: bool) -> NormalBlock | None:
    """A gauge to a matrix in which ε is a factor already. An `Obstacle` is not proven."""
    guess = _Guess(matrix, parameter, seed, roots)
    others = tuple(name for name in matrix.field.parameters if name != parameter)
    try:
        guess.look_for_obstacle()
    except (Unlucky, ZeroDivisionError):
        return None
    # The residues can mostly be numbers, which are far cheaper to find.
    for kept in dict.fromkeys([(), others]):
        try:
            return guess.result(FunctionField((), kept))
        except (obstacles.Obstacle, Unlucky, UnsettledError, ZeroDivisionError):
            continue
    return None


class _Guess:
    def __init__(self, matrix: Matrix, parameter: str, seed: int, roots: bool):
        self._matrix, self._field = matrix, matrix.field
        self._parameter, self._seed = parameter, seed
        self._block = ModularBlock(matrix, parameter, roots)
        self._prime, self._rng = next(random_primes("guessing", seed)), seeded("guessing", seed)
        self._generic = self._random_point()
        self._numbers = {name: self._rng.randrange(11, 100) for name in self._field.parameters}
        exact = self._numbers | {parameter: Fraction(1, _INVERSE_EPSILON)}
        letters = [letter.substitute(exact) for letter in self._block.letters]
        [name] = self._field.variables
        self._base = next(t for t in count(2) if all(f.substitute({name: t}) for f in letters if f))

    def _random_point(self) -> dict[str, int]:
        return {name: self._rng.randrange(self._prime) for name in self._field.parameters}

    def _normal_form(self, values: dict[str, int], prime: int) -> ModularForm:
        return self._block.normal_form(list(values.values()), self._base, prime)

    def look_for_obstacle(self) -> None:
        prime, moved = self._prime, {self._parameter: self._rng.randrange(self._prime)}
        self._normal = self._normal_form(self._generic, prime)
        other = self._normal_form(self._generic | moved, prime)
        weights = [self._rng.randrange(prime) for _ in other.residues]
        zero = nmod_mat(*self._matrix.shape, prime)
        first, second = (
            sum((m * w for m, w in zip(normal.residues, weights, strict=True)), zero).charpoly()
            for normal in (self._normal, other)
        )
        if first != second:
            raise obstacles.varying_invariant().at_random_point()

    def _target(self, kept: FunctionField) -> Matrix:
        """The ε-form, with residues in these parameters."""
        field, size, forms = self._field, self._matrix.height, self._block.forms

        @cache
        def residues(point: SamplePoint, prime: int) -> list[int]:
            values = self._numbers | dict(zip(kept.parameters, point, strict=True))
            values[self._parameter] = pow(_INVERSE_EPSILON, -1, prime)
            return [int(x) for m in self._normal_form(values, prime).residues for x in m.entries()]

        def box(point: SamplePoint, prime: int) -> list[int]:
            return residues(tuple(point[: len(kept.parameters)]), prime)

        total = Matrix.zeros(field, size, size)
        found = reconstructed(box, kept, size, self._seed) if forms else total
        for number, form in enumerate(forms):
            rows = range(number * size, (number + 1) * size)
            total += found.select(rows).substitute({}, field) * form
        return total * field(self._parameter) - root_slopes(field, self._normal.branchings)

    def result(self, kept: FunctionField) -> NormalBlock:
        field, size, (*orders, at_infinity) = self._field, self._matrix.height, self._normal.orders
        below = prod(map(pow, self._block.letters, orders), start=field.one)
        bound, target = degree(below.numerator) + at_infinity, self._target(kept)
        left = self._matrix + Matrix.diagonal(field, [below.diff(0) / below] * size)
        [name], symbols = field.variables, FunctionField((), field.parameters)
        old, new = (PfaffianSystem(field, {name: side}) for side in (left, target))
        ansatz = Ansatz(old, new, {name: self._base}, field.one, bound, range(size**2), self._seed)
        diagonal = [int(pivot % (size + 1) == 0) for pivot in ansatz.pivots]
        if any(self._normal.branchings):
            # The components are sorted by their roots, so the identity means nothing here.
            diagonal = [self._rng.randrange(1, 30) for _ in diagonal]

        def box(point: SamplePoint, prime: int) -> list[int]:
            """The value at the base point that is the identity in its free entries."""
            if not diagonal or (starts := ansatz.at_origin(point, prime)) is None:
                raise ZeroDivisionError("the point is special")
            return list(map(int, (nmod_mat([diagonal], prime) * starts).entries()))

        if not nmod_mat(
            size, size, box((*self._generic.values(),), self._prime), self._prime
        ).det():
            raise Unlucky("the form at one value is not that of the others")
        start = reconstructed(box, symbols, size, self._seed)
        start = (start * common_denominator(symbols, start.entries())).substitute({}, field)
        equation = left, target, Matrix.zeros(field, size, size)
        gauge = polynomial_solution(equation, 0, self._base, start, bound) * below.inverse()
        return NormalBlock(gauge, target, self._normal.branchings)
