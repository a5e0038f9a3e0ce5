"""Sums of the integrals of a family, which are named by their indices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra.notation import Notation, Printable
from dmodbridge.algebra.rational import Exponents, FunctionField, RationalFunction

SumTerms = Sequence[tuple[RationalFunction, "Exponents | list[tuple[RationalFunction, Exponents]]"]]
"""Weights of masters. A master that is itself a sum is the list of its terms."""


def sum_in(notation: Notation, terms: SumTerms) -> str:
    def master(weight: RationalFunction, name: Exponents | SumTerms) -> str:
        if isinstance(name, tuple):
            return notation.integral(weight.field, name)
        return notation.group(sum_in(notation, name))

    return notation.sum(w.render_product(notation, [master(w, name)]) for w, name in terms)


@dataclass(frozen=True, repr=False)
class IntegralSum(Printable):
    """A sum of integrals, each with its weight."""

    terms: tuple[tuple[RationalFunction, tuple[int, ...]], ...]

    def render(self, notation: Notation) -> str:
        return sum_in(notation, self.terms)

    @classmethod
    def of(cls, terms: Iterable[tuple[RationalFunction, Any]]) -> IntegralSum:
        """The sum of these weighted integrals, each of which may be a sum itself."""
        total: dict[tuple[int, ...], RationalFunction] = {}
        for weight, name in terms:
            for inner, indices in name.terms if isinstance(name, cls) else [(weight**0, name)]:
                total[indices] = weight * weight.field(inner) + total.get(indices, 0)
        return cls(tuple((weight, indices) for indices, weight in total.items() if weight))

    @property
    def simplest(self) -> IntegralSum | tuple[int, ...]:
        """The indices, if this is one integral with no weight."""
        return self.terms[0][1] if [weight for weight, _ in self.terms] == [1] else self

    @property
    def field(self) -> FunctionField:
        return self.terms[0][0].field

    def substitute(self, values: Mapping[str, Any], field: FunctionField) -> IntegralSum:
        return IntegralSum(tuple((w.substitute(values, field), nu) for w, nu in self.terms))

    def to_sympy(self) -> Any:
        import sympy

        integral = sympy.Function("j")
        return sympy.Add(*(weight.to_sympy() * integral(*nu) for weight, nu in self.terms))
