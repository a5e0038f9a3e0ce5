"""Ideals of polynomials in the variables over Q(parameters), for comparing and solving answers."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from dmodbridge.algebra import monomials
from dmodbridge.algebra.notation import Frozen, Notation
from dmodbridge.algebra.rational import Exponents, FunctionField, RationalFunction, Scalar

Terms = dict[Exponents, RationalFunction]
MonicTerms = tuple[Exponents, Terms]


class PolynomialIdeal(Frozen):
    """An ideal, held as its reduced degrevlex Gröbner basis without denominators.

    >>> field = FunctionField(("x", "y"))
    >>> x, y = field("x"), field("y")
    >>> PolynomialIdeal(field, [x * y - 1, x - y])
    [x - y, y^2 - 1]
    """

    field: FunctionField
    """Its symbols, as `field.variables` and `field.parameters`."""
    generators: tuple[RationalFunction, ...]
    """The polynomials of that basis."""

    def __init__(
        self, field: FunctionField, generators: Iterable[RationalFunction], *, reduced: bool = False
    ):
        """With `reduced`, the generators are taken to be the reduced basis already."""
        self.field = field
        given = [_monic(field(generator).coefficients()) for generator in generators if generator]
        basis = given if reduced else _buchberger(given)
        self._basis = sorted(basis, key=lambda element: monomials.degrevlex(element[0]))
        self.generators = tuple(field(self._join(terms).numerator) for _, terms in self._basis)

    def _join(self, terms: Terms) -> RationalFunction:
        return self.field.dot((self.field.monomial(m), value) for m, value in terms.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolynomialIdeal) and self.generators == other.generators

    def __hash__(self) -> int:
        return hash(self.generators)

    def is_unit(self) -> bool:
        return self.generators == (self.field.one,)

    def normal_form(self, polynomial: RationalFunction) -> RationalFunction:
        return self._join(_reduce(polynomial.coefficients(), self._basis))

    def standard_monomials(self) -> list[Exponents] | None:
        """A basis of the quotient ring, or None if that has infinite dimension."""
        return monomials.outside([lead for lead, _ in self._basis], len(self.field.variables))

    @cached_property
    def dimension(self) -> int:
        """The Krull dimension of the quotient ring; -1 for the unit ideal."""
        count = len(self.field.variables)
        supports = [{i for i, e in enumerate(lead) if e} for lead, _ in self._basis]
        for size in range(count, -1, -1):
            for free in map(set, combinations(range(count), size)):
                if not any(support <= free for support in supports):
                    return size
        return -1

    def radical_contains(self, polynomial: RationalFunction) -> bool:
        """Whether the polynomial vanishes wherever the ideal does (Rabinowitsch's test)."""
        if not self.normal_form(polynomial):
            return True
        extra = self.field.fresh_name("t")
        wider = FunctionField((*self.field.variables, extra), self.field.parameters)
        return PolynomialIdeal(
            wider, [*self.generators, 1 - wider(extra) * wider(polynomial)]
        ).is_unit()

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> PolynomialIdeal:
        target = target or self.field.without(values)
        return PolynomialIdeal(target, (g.substitute(values, target) for g in self.generators))

    def render(self, notation: Notation) -> str:
        return notation.sequence(generator.render(notation) for generator in self.generators)

    def to_sympy(self) -> list[Any]:
        return [generator.to_sympy() for generator in self.generators]


def _monic(terms: Terms) -> MonicTerms:
    lead = max(terms, key=monomials.degrevlex)
    scale = terms[lead].inverse()
    return lead, {monomial: value * scale for monomial, value in terms.items()}


def _subtract(terms: Terms, factor: Scalar, shift: Exponents, other: Terms) -> None:
    for monomial, value in other.items():
        moved = monomials.times(monomial, shift)
        difference = terms.pop(moved, 0) - value * factor
        if difference:
            terms[moved] = difference


def _reduce(terms: Terms, basis: Sequence[MonicTerms]) -> Terms:
    terms, remainder = dict(terms), {}
    # Ascending, and with monomials that have cancelled. A search for each top would be quadratic.
    waiting = sorted((monomials.degrevlex(monomial), monomial) for monomial in terms)
    while terms:
        if (top := waiting.pop()[1]) not in terms:
            continue
        for lead, divisor in basis:
            if monomials.divides(lead, top):
                shift = monomials.over(top, lead)
                for moved in (monomials.times(monomial, shift) for monomial in divisor):
                    if moved not in terms:
                        insort(waiting, (monomials.degrevlex(moved), moved))
                _subtract(terms, terms[top], shift, divisor)
                break
        else:
            remainder[top] = terms.pop(top)
    return remainder


def _buchberger(given: Sequence[MonicTerms]) -> list[MonicTerms]:
    basis: list[MonicTerms] = []
    pairs: dict[frozenset[int], Exponents] = {}

    def add(terms: Terms) -> None:
        if remainder := _reduce(terms, basis):
            new = _monic(remainder)
            for i, (lead, _) in enumerate(basis):
                if any(map(min, lead, new[0])):
                    pairs[frozenset((i, len(basis)))] = monomials.lcm(lead, new[0])
            basis.append(new)

    for _, terms in sorted(given, key=lambda element: monomials.degrevlex(element[0])):
        add(terms)
    while pairs:
        pair = min(pairs, key=lambda key: monomials.degrevlex(pairs[key]))
        multiple = pairs.pop(pair)
        chained = any(
            k not in pair
            and monomials.divides(lead, multiple)
            and not any(frozenset((i, k)) in pairs for i in pair)
            for k, (lead, _) in enumerate(basis)
        )
        if not chained:
            difference: Terms = {}
            for i, sign in zip(pair, (1, -1), strict=True):
                _subtract(difference, sign, monomials.over(multiple, basis[i][0]), basis[i][1])
            add(difference)
    minimal = [
        a for a in basis if not any(b is not a and monomials.divides(b[0], a[0]) for b in basis)
    ]
    return [(a[0], _reduce(a[1], [b for b in minimal if b is not a])) for a in minimal]
