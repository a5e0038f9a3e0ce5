"""Reduced Gröbner bases in the Weyl algebra over Q(parameters), within a bound on the work.

A weight (-w, w) is no well-order, so its bases are found in the homogenised algebra, where
∂·x = x·∂ + h² (Saito, Sturmfels and Takayama, section 1.2).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import mul
from typing import Any

from flint import fmpq

from dmodbridge.algebra import monomials
from dmodbridge.algebra.ideals import LeftIdeal
from dmodbridge.algebra.operators import Operator
from dmodbridge.algebra.rational import Exponents, FunctionField, RationalFunction
from dmodbridge.errors import UnsettledError

MOST_WORK = 3_000_000
"""For one basis, in operations on small rational numbers: a few seconds."""
GLANCE = 1 / 30
"""The share of that which is worth trying where there is another way."""
_BITS = 24

PackedTerms = dict[int, Any]
"""Coefficients (`fmpq`, or rational functions if there are parameters) by packed monomial."""


class TooMuchWorkError(UnsettledError):
    """A basis would cost more than `MOST_WORK`."""


class WeylGroebner:
    """The bases of one ideal. Each may raise `TooMuchWorkError`.

    >>> field = FunctionField(("x",))
    >>> dx = Operator.derivative(field, "x")
    >>> WeylGroebner(LeftIdeal(field, [dx**2, field("x") * dx - 1])).for_weight([1])
    [x*dx - 1, dx^2]
    """

    def __init__(self, ideal: LeftIdeal, *, canonical: bool = True, share: float = 1):
        """Canonical bases for weights start from the degrevlex basis, and depend only on the ideal.

        The others start from the generators, which is often far quicker. Each basis may take this
        `share` of `MOST_WORK`.
        """
        self._ideal, self._canonical, self._share = ideal, canonical, share
        self._homogenised: list[dict[Exponents, Any]] | None = None

    @cached_property
    def degrevlex(self) -> list[Operator]:
        return self._operators(self._plain)

    def for_weight(self, weight: Sequence[int]) -> list[Operator]:
        """The reduced basis for degree, then weight, then degrevlex with h last, at h = 1."""
        if self._homogenised is None:
            start = self._plain if self._canonical else self._generators
            tops = (max(map(sum, terms)) for terms in start)
            self._homogenised = [
                {(*m[:-1], top - sum(m)): value for m, value in terms.items()}
                for terms, top in zip(start, tops, strict=True)
            ]
        # A walk through the fan asks for neighbours, so the last basis is the best start.
        self._homogenised = _Buchberger(len(weight), weight, self._share).basis(self._homogenised)
        return self._operators(self._homogenised)

    @cached_property
    def _plain(self) -> list[dict[Exponents, Any]]:
        return _Buchberger(len(self._ideal.field.variables), None, self._share).basis(
            self._generators
        )

    @cached_property
    def _generators(self) -> list[dict[Exponents, Any]]:
        field = self._ideal.field
        constants = FunctionField((), field.parameters)

        def coefficient(value: RationalFunction) -> Any:
            if field.parameters:
                return constants(value)
            return fmpq(*value.as_fraction().as_integer_ratio())

        return [
            {(*a, *b, 0): coefficient(value) for a, b, value in generator.weyl_terms()}
            for generator in self._ideal.generators
        ]

    def _operators(self, basis: Iterable[dict[Exponents, Any]]) -> list[Operator]:
        field, n = self._ideal.field, len(self._ideal.field.variables)
        return [
            Operator.from_weyl_terms(field, ((m[:n], m[n:-1], c) for m, c in terms.items()))
            for terms in basis
        ]


def initial_basis(
    field: FunctionField, basis: Iterable[Operator], weight: Sequence[int]
) -> list[Operator]:
    """The reduced degrevlex basis of the initial ideal, from a Gröbner basis for the weight."""
    return WeylGroebner(LeftIdeal(field, (g.initial_form(weight) for g in basis))).degrevlex


def modular_basis(
    count: int, generators: Iterable[dict[Exponents, Any]], share: float
) -> list[dict[Exponents, Any]]:
    """The reduced degrevlex basis modulo a prime, for `nmod`s by the a and b of x^a·∂^b."""
    given = ({(*m, 0): value for m, value in terms.items() if value} for terms in generators)
    basis = _Buchberger(count, None, share).basis(filter(None, given))
    return [{m[:-1]: value for m, value in terms.items()} for terms in basis]


@dataclass
class _Element:
    """A monic operator, with the products ∂^b·operator that have been needed."""

    lead: int
    powers: Exponents
    derived: dict[Exponents, tuple[PackedTerms, int]] = field(default_factory=dict)


class _Buchberger:
    """A monomial x^a·∂^b·h^c is one integer, linear in (a, b, c) and ordered as monomials are."""

    def __init__(self, count: int, weight: Sequence[int] | None, share: float):
        """The Weyl algebra in `count` variables. It is homogenised if there is a weight."""
        self._count, self._work, self._most = count, 0, MOST_WORK * share
        size = 2 * count + 1
        signed = [*(-w for w in weight), *weight, 0] if weight else [0] * size
        degree = (2 * max(map(abs, signed)) + 2) << _BITS
        self._units = [
            ((degree + w) << size * _BITS) - (1 << i * _BITS) for i, w in enumerate(signed)
        ]
        self._commutator = 2 * self._units[-1] if weight else 0
        self._guards = sum(1 << (i + 1) * _BITS - 1 for i in range(size))
        self._elements: list[_Element] = []
        self._minimal: list[_Element] = []
        self._pairs: dict[tuple[int, int], int] = {}

    def basis(self, given: Iterable[dict[Exponents, Any]]) -> list[dict[Exponents, Any]]:
        waiting = [{self._pack(m): value for m, value in terms.items()} for terms in given]
        waiting.sort(key=max, reverse=True)
        while waiting or self._pairs:
            self._spend(len(self._pairs) // 16)
            pair = min(self._pairs, key=self._pairs.__getitem__, default=None)
            if pair is None or (waiting and max(waiting[-1]) <= self._pairs[pair]):
                terms = waiting.pop()
            else:
                terms, multiple = {}, self._pairs.pop(pair)
                for position, sign in zip(pair, (1, -1), strict=True):
                    self._subtract(terms, sign, multiple, self._elements[position])
            if terms := self._reduced(terms):
                self._insert(terms)
        found = []
        for element in sorted(self._minimal, key=lambda element: element.lead):
            tail = dict(element.derived[(0,) * self._count][0])
            terms = {element.lead: tail.pop(element.lead)} | self._reduced(tail)
            found.append({self._unpack(key): value for key, value in terms.items()})
        return found

    def _pack(self, powers: Exponents) -> int:
        return sum(map(mul, powers, self._units))

    def _unpack(self, key: int) -> Exponents:
        return tuple(-key >> i * _BITS & (1 << _BITS) - 1 for i in range(len(self._units)))

    def _divides(self, small: int, large: int) -> bool:
        # A digit that would go negative borrows, which sets its top bit.
        return not (small - large) & self._guards

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > self._most:
            raise TooMuchWorkError(
                "the Gröbner basis is past the native engine's limit on work; Singular goes further"
            )

    def _insert(self, terms: PackedTerms) -> None:
        """Gebauer and Möller's update, less the product criterion, which needs commutativity."""
        lead = max(terms)
        scale = 1 / terms[lead]
        monic = {key: value * scale for key, value in terms.items()}
        new = _Element(lead, self._unpack(lead), {(0,) * self._count: _weighed(monic)})
        multiples = [self._pack(monomials.lcm(old.powers, new.powers)) for old in self._elements]
        self._spend(4 * len(multiples) + len(self._pairs) // 4)
        self._pairs = {
            (i, j): multiple
            for (i, j), multiple in self._pairs.items()
            if not self._divides(lead, multiple) or multiple in (multiples[i], multiples[j])
        }
        kept: list[int] = []
        active = set(map(id, self._minimal))
        for multiple, i in sorted((m, i) for i, m in enumerate(multiples)):
            if id(self._elements[i]) in active and not any(
                self._divides(k, multiple) for k in kept
            ):
                kept.append(multiple)
                self._pairs[i, len(self._elements)] = multiple
        self._elements.append(new)
        self._minimal = [old for old in self._minimal if not self._divides(lead, old.lead)] + [new]
        self._minimal.sort(key=lambda element: element.derived[(0,) * self._count][1])

    def _reduced(self, terms: PackedTerms) -> PackedTerms:
        remainder, guards = {}, self._guards
        while terms:
            top = max(terms)
            self._spend(1 + (len(terms) + 2 * len(self._minimal)) // 24)
            for element in self._minimal:
                if not (element.lead - top) & guards:
                    self._subtract(terms, terms[top], top, element)
                    break
            else:
                remainder[top] = terms.pop(top)
        return remainder

    def _subtract(self, terms: PackedTerms, factor: Any, lead: int, element: _Element) -> None:
        """Take away `factor` times the left multiple of the element that leads with `lead`."""
        orders = self._unpack(lead - element.lead)[self._count : -1]
        derived, cost = self._derived(element, orders)
        self._spend(cost + cost * _size(factor) // 4)
        shift = lead - element.lead - sum(map(mul, orders, self._units[self._count :]))
        factor = -factor
        for key, value in derived.items():
            key += shift
            if key not in terms:
                terms[key] = value * factor
            elif total := terms[key] + value * factor:
                terms[key] = total
            else:
                del terms[key]

    def _derived(self, element: _Element, orders: Exponents) -> tuple[PackedTerms, int]:
        steps = []
        while orders not in element.derived:
            index, lower = monomials.lowered(orders)
            steps.append((orders, index))
            orders = lower
        for higher, index in reversed(steps):
            terms, cost = element.derived[orders]
            self._spend(2 * cost)
            passed, used = self._units[self._count + index], self._commutator - self._units[index]
            product = {key + passed: value for key, value in terms.items()}
            for key, value in terms.items():
                power = -key >> index * _BITS & (1 << _BITS) - 1
                if power and (total := product.pop(key + used, 0) + value * power):
                    product[key + used] = total
            element.derived[higher], orders = _weighed(product), higher
        return element.derived[orders]


def _weighed(terms: PackedTerms) -> tuple[PackedTerms, int]:
    """The terms, with the cost of adding a multiple of them."""
    each = 1 if isinstance(next(iter(terms.values())), fmpq) else 10
    return terms, sum(each + _size(value) for value in terms.values())


def _size(value: Any) -> int:
    """Zero for the smallest coefficients, and then about the number of machine words."""
    if isinstance(value, RationalFunction):
        words = 1 + value.numerator.leading_coefficient().bit_length() // 64
        return value.size() * words - 2
    return value.height_bits() // 48 if isinstance(value, fmpq) else 0
