"""Linear equations for the polynomial in the logarithms that goes with one power of x.

On x^A·g(log x), the operator θ acts as A plus the derivative of g.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import product
from math import comb, perm, prod
from typing import Any

from flint import fmpq

from dmodbridge.algebra import RationalFunction, monomials
from dmodbridge.algebra.algebraic import Constant, total
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.series import LogPolynomial
from dmodbridge.errors import CertificateError

Polynomial = dict[Exponents, Constant]


def constant_terms(polynomial: RationalFunction) -> Polynomial:
    return {m: as_constant(value) for m, value in polynomial.coefficients().items()}


def summed(groups: Mapping[Any, Sequence[Constant]]) -> dict[Any, Constant]:
    return {key: value for key, group in groups.items() if (value := total(group))}


def log_monomials(weight: Sequence[Fraction | int], degree: int) -> list[Exponents]:
    """The monomials of one degree, upwards."""
    return sorted(monomials.of_degree(len(weight), degree), key=partial(log_order, weight))


def log_order(weight: Sequence[Fraction | int], logs: Exponents) -> list[int]:
    """By degree, then by the variable of greatest weight first; of equals, the last one."""
    ranking = sorted(range(len(weight)), key=lambda i: (weight[i], i), reverse=True)
    return [sum(logs), *(logs[i] for i in ranking)]


@cache
def derivatives_of(logs: Exponents) -> list[tuple[Exponents, Exponents, int]]:
    """(b, m, k) for each nonzero derivative ∂^b(log^logs) = k·log^m, from b = 0."""
    return [
        (orders, monomials.over(logs, orders), prod(map(perm, logs, orders)))
        for orders in product(*(range(power + 1) for power in logs))
    ]


class ThetaPolynomial:
    """A polynomial f(θ), as it acts on x^(A + p)·g(log x) for one exponent A and any shift p."""

    def __init__(self, terms: Polynomial, exponent: Sequence[Constant]):
        for index, entry in enumerate(exponent):
            terms = _translated(terms, index, entry) if entry else terms
        self._taylor: dict[Exponents, list[tuple[Exponents, Constant]]] = {}
        for powers, value in terms.items():
            for orders, lower, _ in derivatives_of(powers):
                ways = prod(map(comb, powers, orders))
                self._taylor.setdefault(orders, []).append((lower, value * ways))

    def at(self, shift: Exponents) -> Action:
        return Action(self._taylor, shift)


class Action(dict[Exponents, Constant]):
    """f(A + p + ∂) as its coefficients by the orders of ∂, each found when it is first needed."""

    def __init__(
        self, taylor: Mapping[Exponents, list[tuple[Exponents, Constant]]], shift: Exponents
    ):
        self._taylor, self._shift = taylor, shift

    def __missing__(self, orders: Exponents) -> Constant:
        shift, terms = self._shift, self._taylor.get(orders, ())
        value = self[orders] = total([c * prod(map(pow, shift, m)) for m, c in terms])
        return value

    def spread(self, polynomial: LogPolynomial, groups: dict[Exponents, list[Constant]]) -> None:
        """Append the terms of the polynomial's image to `groups`, by powers of the logarithms."""
        for logs, value in polynomial.items():
            for orders, lower, ways in derivatives_of(logs):
                if factor := self[orders]:
                    term = value * (factor if ways == 1 else factor * ways)
                    groups.setdefault(lower, []).append(term)


def _translated(terms: Polynomial, index: int, amount: Constant) -> Polynomial:
    groups: dict[Exponents, list[Constant]] = {}
    for powers, value in terms.items():
        for kept in range(powers[index], -1, -1):
            moved = (*powers[:index], kept, *powers[index + 1 :])
            groups.setdefault(moved, []).append(value * comb(powers[index], kept))
            value = value * amount
    return summed(groups)


class LocalSystem:
    """A linear map on polynomials in the logarithms that commutes with their derivatives.

    `unknowns` gives the monomials of a degree in rising order, and `image` maps one of them.
    The starting monomials are the greatest monomials of the elements of the kernel.
    """

    def __init__(self, unknowns: Callable[[int], Iterable[Any]], image: Callable[[Any], Sparse]):
        self._unknowns, self._image = unknowns, image
        self._images = Echelon()
        self._degree = -1
        self.kernel: dict[Any, Sparse] = {}
        """For each starting monomial, the solution that has it and no other."""
        # The derivatives of a solution are solutions, so no degree is skipped.
        while self._grow():
            pass
        self._depth = self._degree

    def _grow(self) -> bool:
        self._degree += 1
        before = len(self.kernel)
        for unknown in self._unknowns(self._degree):
            if (others := self._images.add(unknown, self._image(unknown))) is not None:
                self.kernel[unknown] = {unknown: fmpq(1)} | {m: -c for m, c in others.items()}
        return len(self.kernel) > before

    def solve(self, right: Sparse, degree: int) -> Sparse:
        """The preimage without starting monomials, for a right side of the given degree."""
        while (solution := self._images.express(right)) is None:
            if self._degree >= degree + self._depth:
                raise CertificateError("the recurrences for a series contradict each other")
            self._grow()
        return solution


def theta_system(actions: Sequence[Action], weight: Sequence[Fraction | int]) -> LocalSystem:
    """The map g ↦ (f₁g, f₂g, ...). Images are keyed by the equation's number and the monomial."""

    def image(logs: Exponents) -> Iterator[tuple[tuple[int, Exponents], Constant]]:
        for orders, lower, ways in derivatives_of(logs):
            for number, action in enumerate(actions):
                yield (number, lower), action[orders] * ways

    return LocalSystem(lambda degree: log_monomials(weight, degree), lambda m: dict(image(m)))
