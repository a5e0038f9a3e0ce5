"""Monomials as tuples of exponents."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from operator import add, le, sub

from dmodbridge.algebra.rational import Exponents


def degrevlex(monomial: Exponents) -> tuple[int, ...]:
    """The sort key of the graded reverse lexicographic order."""
    return sum(monomial), *(-exponent for exponent in reversed(monomial))


def unit(count: int, index: int) -> Exponents:
    return tuple(int(i == index) for i in range(count))


def times(left: Exponents, right: Exponents) -> Exponents:
    return tuple(map(add, left, right))


def over(left: Exponents, right: Exponents) -> Exponents:
    return tuple(map(sub, left, right))


def divides(left: Exponents, right: Exponents) -> bool:
    return all(map(le, left, right))


def lcm(left: Exponents, right: Exponents) -> Exponents:
    return tuple(map(max, left, right))


def lowered(monomial: Exponents) -> tuple[int, Exponents]:
    """The first variable in a monomial other than 1, and the monomial divided by it."""
    index = next(i for i, exponent in enumerate(monomial) if exponent)
    return index, over(monomial, unit(len(monomial), index))


def of_degree(count: int, degree: int) -> Iterator[Exponents]:
    for choice in combinations_with_replacement(range(count), degree):
        yield tuple(choice.count(i) for i in range(count))


def outside(leading: list[Exponents], count: int) -> list[Exponents] | None:
    """The monomials that none of `leading` divides, by degree; None if they never end."""
    if not all(any(m[i] == sum(m) for m in leading) for i in range(count)):
        return None
    found: list[Exponents] = []
    level = {(0,) * count}
    while level := {m for m in level if not any(divides(lead, m) for lead in leading)}:
        found += sorted(level, reverse=True)
        level = {times(m, unit(count, i)) for m in level for i in range(count)}
    return found
