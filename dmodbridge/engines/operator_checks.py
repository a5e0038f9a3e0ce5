"""Second opinions on `picard-fuchs`: at one random point, and from an engine's Pfaffian system."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Self

from flint import nmod_mat

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.matrices import Vector
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.formats.documents import Document
from dmodbridge.functions.problem import Function
from dmodbridge.ideals.operator_values import (
    derivatives_at_point,
    limit_at_point,
    operator_at_point,
)
from dmodbridge.modular.points import ModularPoint, random_points
from dmodbridge.tasks.answers.answer import Answer, value_difference
from dmodbridge.tasks.picard_fuchs import PicardFuchs, by_of, integrates
from dmodbridge.tasks.questions import Question

AT_A_POINT = "the order, and the coefficients at one random point, modulo a prime"


@dataclass(frozen=True)
class OperatorAtPoint(Answer):
    """The coefficients of 1, ∂, ∂², … modulo a prime, up to a factor."""

    point: dict[str, int]
    prime: int
    coefficients: list[int]
    is_multiple: bool
    """Whether the least operator may be a right factor of this one."""

    @classmethod
    def of(
        cls,
        system: PfaffianSystem,
        row: Vector,
        by: str,
        seed: int,
        limits: Sequence[tuple[str, Fraction]] = (),
    ) -> Self:
        """The least operator of row·F, or its limit as one parameter tends to a value."""
        point = next(random_points(system.field, "operator", seed))
        if limits:
            found = limit_at_point(system, row, by, point, limits[0])
        else:
            found = operator_at_point(system, row, by, point)
        pairs = zip(system.field.symbols, point.values, strict=True)
        named = {name: value for name, value in pairs if name not in dict(limits)}
        return cls(named, point.prime, found, bool(limits))

    def _entries(self) -> Document:
        return {"point": self.point, "prime": self.prime, "coefficients": self.coefficients}

    def _summary(self) -> str:
        return f"order {len(self.coefficients) - 1} at a point modulo {self.prime}"

    def _comparable(self, other: Answer) -> bool:
        """An operator at random values of the parameters is about another point."""
        return isinstance(other, PicardFuchs) and {*other.ideal.field.symbols} == {*self.point}

    def _difference(self, other: Any) -> str | None:
        count, field, order = len(self.coefficients), other.ideal.field, other.order
        if order != count - 1 and not (self.is_multiple and 0 < order < count):
            return value_difference("order", count - 1, order)
        if not order:
            return None
        # Our operator must kill the solutions of the other.
        terms, units = other.operator.terms, Matrix.identity(field, order).rows
        last = [-terms.get((k,), field.zero) / terms[order,] for k in range(order)]
        [by] = field.variables
        system = PfaffianSystem(field, {by: Matrix(field, [*units[1:], last])})
        point = ModularPoint(tuple(self.point[name] for name in field.symbols), self.prime)
        derivatives = derivatives_at_point(system, units[0], by, point, count)
        if any((derivatives * nmod_mat(count, 1, self.coefficients, self.prime)).entries()):
            return f"the operators differ at the point {point.values} modulo {self.prime}"
        return None


def _by_pfaffian(question: Question, context: Context) -> PicardFuchs:
    """Plain elimination follows the engine, so that no step is shared with the native route."""
    try:
        found = context.ask("pfaffian", question.problem)
    except NoAnswerError as error:
        raise UnsupportedError(f"this route needs a Pfaffian system, but {error}") from None
    field, by, span = found.system.field, by_of(question), Echelon()
    row = tuple(field(int(not j)) for j in range(found.rank))
    while (lower := span.add(len(span), dict(enumerate(row)))) is None:
        row = found.system.derive_row(row, by)
    slope = Operator.derivative(field, by)
    operator = sum((-weight * slope**k for k, weight in lower.items()), slope ** len(span))
    return PicardFuchs.of(operator, by, found.notes)


def by_pfaffian(parameters: Literal["symbolic", "slow"]) -> Route:
    """The route for an ideal or a function, from the Pfaffian system that an engine finds."""
    return Route(_by_pfaffian, (LeftIdeal, Function), integrates, parameters)
