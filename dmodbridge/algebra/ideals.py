"""Left ideals of the Weyl algebra over Q(parameters)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dmodbridge.algebra import monomials
from dmodbridge.algebra.notation import Frozen, Notation
from dmodbridge.algebra.operators import Operator
from dmodbridge.algebra.rational import FunctionField, Scalar
from dmodbridge.errors import InputError


class LeftIdeal(Frozen):
    """A system of linear PDEs. Denominators are cleared from the left, and zeros dropped.

    `==` compares generators, not the ideals that they generate.
    """

    field: FunctionField
    """Its symbols, as `field.variables` and `field.parameters`."""
    generators: tuple[Operator, ...]
    """The operators, with polynomial coefficients."""

    def __init__(self, field: FunctionField, generators: Iterable[Operator]):
        self.field = field
        self.generators = tuple(g.substitute({}, field).cleared() for g in generators if g)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, LeftIdeal)
            and self.field == other.field
            and self.generators == other.generators
        )

    def __hash__(self) -> int:
        return hash((self.field, self.generators))

    @property
    def _why_infinite_rank(self) -> str | None:
        """The reason, if the kind of system alone proves that the rank is infinite."""
        return None

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> LeftIdeal:
        """Give symbols values. They leave the field, unless `target` names another."""
        target = target or self.field.without(values)
        return LeftIdeal(target, (g.substitute(values, target) for g in self.generators))

    def file_entries(self) -> dict[str, Any]:
        return {"operators": [str(generator) for generator in self.generators]}

    def render(self, notation: Notation) -> str:
        return notation.sequence(generator.render(notation) for generator in self.generators)

    def to_sympy(self) -> list[Any]:
        return [generator.to_sympy() for generator in self.generators]


def canonical_generators(operators: Sequence[Operator]) -> tuple[Operator, ...]:
    """Nonzero polynomial operators scaled and sorted, so that equal reduced bases compare equal."""

    def key(operator: Operator) -> tuple[Any, ...]:
        if not all(value.is_polynomial() for value in operator.terms.values()):
            raise InputError(f"{operator} does not have polynomial coefficients")
        powers, orders, _ = operator.leading_weyl_term()
        return monomials.degrevlex(powers + orders), str(operator)

    return tuple(
        sorted({operator.monic().cleared() for operator in operators if operator}, key=key)
    )
