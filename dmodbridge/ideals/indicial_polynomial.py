"""The b-function of an ideal, by linear algebra modulo its initial ideal."""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import FunctionField, Operator, RationalFunction, monomials
from dmodbridge.algebra.echelon import Echelon, Sparse, add_multiple
from dmodbridge.algebra.rational import Exponents
from dmodbridge.errors import UnsettledError

MOST_DEGREE = 60
MOST_WORK = 3_000_000
"""In terms looked at: a few seconds."""
_PRODUCT = 200
_NOT_FOUND = (
    "the native engine finds no b-function within its limits; if the ideal is not holonomic, "
    "there may be none, and the rank of a restriction may be infinite"
)


def indicial_polynomial(
    field: FunctionField, initial: Sequence[Operator], weight: Sequence[int]
) -> RationalFunction:
    """The least polynomial in s = w·θ in the ideal with the degrevlex Gröbner basis `initial`.

    >>> field = FunctionField(("x",))
    >>> indicial_polynomial(field, [Operator.derivative(field, "x") ** 2], [1])
    s^2 - s
    """
    target = FunctionField((field.fresh_name("s"),), field.parameters)
    thetas = (w * Operator.theta(field, x) for w, x in zip(weight, field.variables, strict=True))
    euler, quotient = sum(thetas, Operator(field, {})), _Quotient(field, initial)
    power, powers = Operator.scalar(field, 1), Echelon()
    for degree in range(MOST_DEGREE + 1):
        terms = quotient.normal_form(power)
        if (lower := powers.add(degree, terms)) is not None:
            rest = target.dot((target(c), target.monomial([k])) for k, c in lower.items())
            return target.monomial([degree]) - rest
        power = euler * quotient.operator(terms)
    raise UnsettledError(_NOT_FOUND)


class _Quotient:
    """The Weyl algebra modulo a left ideal. Terms are kept by the exponents of x and then of ∂."""

    def __init__(self, field: FunctionField, basis: Sequence[Operator]):
        self._field, self._count, self._work = field, len(field.variables), 0
        self._basis = [(max(_terms(g), key=monomials.degrevlex), g.monic()) for g in basis]
        self._rules: dict[Exponents, Sparse | None] = {}

    def operator(self, terms: Sparse) -> Operator:
        n = self._count
        self._spend(_PRODUCT * len(terms))
        return Operator.from_weyl_terms(self._field, ((m[:n], m[n:], c) for m, c in terms.items()))

    def normal_form(self, operator: Operator) -> Sparse:
        terms, remainder = _terms(operator), {}
        while terms:
            self._spend(len(terms))
            top = max(terms, key=monomials.degrevlex)
            if (rule := self._rule(top)) is None:
                remainder[top] = terms.pop(top)
            else:
                self._spend(8 * len(rule))
                add_multiple(terms, -terms[top], rule)
        return remainder

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MOST_WORK:
            raise UnsettledError(_NOT_FOUND)

    def _rule(self, monomial: Exponents) -> Sparse | None:
        """A monic element of the ideal that leads with this monomial."""
        if monomial not in self._rules:
            multiples = (
                _terms(self.operator({monomials.over(monomial, lead): 1}) * element)
                for lead, element in self._basis
                if monomials.divides(lead, monomial)
            )
            self._rules[monomial] = next(multiples, None)
        return self._rules[monomial]


def _terms(operator: Operator) -> Sparse:
    return {a + b: value for a, b, value in operator.weyl_terms()}
