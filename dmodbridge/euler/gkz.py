"""GKZ hypergeometric systems, and their rescaling by a simplex."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, RationalFunction
from dmodbridge.algebra.rational import Scalar
from dmodbridge.errors import InputError
from dmodbridge.euler.lattices import Configuration, IntegerVector
from dmodbridge.euler.toric import toric_relations


@dataclass(frozen=True)
class GKZSystem:
    """The toric ideal of A with the Euler operators Aθ − β. A has a column for each variable.

    >>> field = FunctionField(("x", "y"), ("b",))
    >>> GKZSystem(field, ((1, 2),), (field("b"),)).ideal()
    [dx^2 - dy, x*dx + 2*y*dy - b]
    """

    field: FunctionField
    A: tuple[IntegerVector, ...]
    """The rows of the integer matrix."""
    beta: tuple[RationalFunction, ...]
    """The entry of β for each row of `A`."""

    @property
    def columns(self) -> tuple[IntegerVector, ...]:
        return tuple(zip(*self.A, strict=True))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about every answer for this system."""
        configuration = Configuration(self.columns)
        if configuration.rank < len(self.A) or not configuration.resonance(self.beta):
            return ()
        return ("beta is resonant, so the answer may differ from that for generic beta",)

    def ideal(self) -> LeftIdeal:
        """The left ideal of the toric operators and the Euler operators."""
        return self.rescaled({}).ideal()

    def rescaled(self, values: Mapping[str, Scalar]) -> Rescaling:
        """The system with nonzero values for variables whose columns are independent."""
        return Rescaling(self, values)

    def substitute(self, values: Mapping[str, RationalFunction]) -> GKZSystem | LeftIdeal:
        """Values for parameters give a GKZ system. Values for variables give a rescaled ideal."""
        fixed = {name: value for name, value in values.items() if name in self.field.variables}
        rest = {name: value for name, value in values.items() if name not in fixed}
        field = self.field.without(rest)
        system = GKZSystem(field, self.A, tuple(b.substitute(rest, field) for b in self.beta))
        return system.rescaled(fixed).ideal() if fixed else system

    def file_entries(self) -> dict[str, Any]:
        return {"gkz": {"A": list(map(list, self.A)), "beta": list(map(str, self.beta))}}


class Rescaling:
    """A GKZ system on the slice where the variables of a simplex are constant.

    The Euler operators give the derivatives across the slice, so the rank stays the same.
    """

    def __init__(self, system: GKZSystem, values: Mapping[str, Scalar]) -> None:
        self.system = system
        self.field = field = system.field.without(values)
        names = system.field.variables
        self._values = {names.index(name): field(value) for name, value in values.items()}
        self._free = [j for j in range(len(names)) if j not in self._values]
        fixed = list(self._values)
        rows = [
            [*(field(row[j]) for j in (*fixed, *self._free)), field(b)]
            for row, b in zip(system.A, system.beta, strict=True)
        ]
        if fixed:
            reduced, pivots = Matrix(field, rows).rref()
            rows = list(map(list, reduced))
            constant = all(
                value and not value.free_symbols() & set(names) for value in self._values.values()
            )
            independent = pivots[: len(fixed)] == tuple(range(len(fixed)))
            if not (constant and independent and field.variables):
                raise InputError(
                    f"cannot give {', '.join(values)} these values: a GKZ system can be rescaled "
                    "only to nonzero constants for variables whose columns of A are independent, "
                    "with some variable left; other slices come from `restrict --at`"
                )
        thetas = [Operator.theta(field, name) for name in field.variables]
        eulers = [
            sum(
                (entry * theta for entry, theta in zip(row[len(fixed) : -1], thetas, strict=True)),
                Operator.scalar(field, -row[-1]),
            )
            for row in rows
        ]
        self._thetas = {j: -euler for j, euler in zip(fixed, eulers, strict=False)}
        self._eulers = eulers[len(fixed) :]

    def derivative(self, orders: Sequence[int]) -> Operator:
        """What ∂^orders of the whole system, with an order for each column, does on the slice."""
        result = Operator(self.field, {tuple(orders[j] for j in self._free): 1})
        for j, theta in self._thetas.items():
            for step in range(orders[j]):
                result = result * (self._values[j].inverse() * (theta - step))
        return result

    def ideal(self) -> LeftIdeal:
        toric = (
            self.derivative([max(e, 0) for e in w]) - self.derivative([max(-e, 0) for e in w])
            for w in toric_relations(self.system.columns)
        )
        return LeftIdeal(self.field, [*toric, *self._eulers])
