"""Moving operators to new variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

from dmodbridge.algebra.matrices import Matrix
from dmodbridge.algebra.operators import Operator
from dmodbridge.algebra.rational import FunctionField, RationalFunction
from dmodbridge.errors import InputError


class ChangeOfVariables:
    """Each old variable as a rational function of as many new ones."""

    def __init__(
        self, source: FunctionField, target: FunctionField, images: Mapping[str, RationalFunction]
    ):
        self.target = target
        self.images = images
        if len(source.variables) != len(target.variables):
            raise InputError(
                f"{len(source.variables)} variables cannot become {len(target.variables)}; "
                "give as many new variables as old ones, and drop those that f does not depend on"
            )
        jacobian = Matrix(
            target,
            ([images[old].diff(new) for old in source.variables] for new in target.variables),
        )
        try:
            inverse = jacobian.inverse()
        except ZeroDivisionError:
            raise InputError("the change of variables has a vanishing Jacobian") from None
        fresh = [Operator.derivative(target, name) for name in target.variables]
        zero = Operator(target, {})
        self._derivatives = [
            sum((entry * derivative for entry, derivative in zip(row, fresh, strict=True)), zero)
            for row in inverse.rows
        ]

    def __call__(self, operator: Operator) -> Operator:
        moved = {
            o: value.substitute(self.images, self.target) for o, value in operator.terms.items()
        }
        return with_derivatives(Operator(self.target, moved), self._derivatives)


def with_derivatives(operator: Operator, images: Sequence[Operator]) -> Operator:
    """The operator with these in place of its derivatives. They must commute with each other."""
    terms = (
        prod(map(pow, images, orders), start=Operator.scalar(operator.field, value))
        for orders, value in operator.terms.items()
    )
    return sum(terms, Operator(operator.field, {}))


def conjugate(operator: Operator, factors: Mapping[RationalFunction, RationalFunction]) -> Operator:
    """u⁻¹·P·u for u = Π base^exponent: the operator that g obeys when P kills u·g."""
    field = operator.field
    shifted = [
        Operator.derivative(field, name)
        + field.dot((exponent, base.diff(name) / base) for base, exponent in factors.items())
        for name in field.variables
    ]
    return with_derivatives(operator, shifted)


def drop_variables(operator: Operator, target: FunctionField) -> Operator:
    """How the operator acts on functions of the variables of `target` alone.

    A left factor in the other variables is removed. Any further dependence on them is an error.
    """
    field = operator.field
    dropped = [i for i, name in enumerate(field.variables) if name not in target.variables]
    kept = Operator(
        field, {o: c for o, c in operator.terms.items() if not any(o[i] for i in dropped)}
    )
    if not kept:
        return Operator(target, {})
    kept = kept.cleared()
    names = {field.variables[i] for i in dropped}
    for factor, power in next(iter(kept.terms.values())).factors():
        if factor.free_symbols() & names:
            kept = factor**-power * kept
    for value in kept.terms.values():
        if remaining := sorted(value.free_symbols() & names):
            raise InputError(f"cannot drop {remaining[0]}: the operator {kept} still depends on it")
    return kept.substitute({}, target)
