"""The small Gröbner fan: the cones of weights that share an initial ideal."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from dmodbridge.algebra import FunctionField, Operator
from dmodbridge.errors import CertificateError, InputError
from dmodbridge.expansions.cones import PolyhedralCone, negated, orthogonal_complement
from dmodbridge.expansions.indicial import unfixed_element
from dmodbridge.expansions.weights import Weight, dot, weight_text
from dmodbridge.formats.documents import Document
from dmodbridge.tasks.answers.answer import Answer, basis_difference, counted, value_difference
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class Cone:
    """A cone of weights of full dimension, all of which have the same initial ideal."""

    _shape: PolyhedralCone
    initial: tuple[Operator, ...]
    """The reduced basis of the cone's initial ideal."""

    @property
    def weight(self) -> Weight:
        """A weight inside the cone."""
        return self._shape.inner

    @property
    def inequalities(self) -> tuple[Weight, ...]:
        """A vector u for each facet: the weights inside are those with every u·w > 0."""
        return self._shape.normals

    @property
    def rays(self) -> tuple[Weight, ...]:
        """The edges of the cone, orthogonal to the lines that it contains."""
        return self._shape.rays

    def __contains__(self, weight: Sequence[int]) -> bool:
        if len(weight) != len(self.weight):
            raise InputError(f"a weight needs {len(self.weight)} numbers, not {len(weight)}")
        return self._margin(weight) > 0

    def _margin(self, weight: Sequence[int]) -> int:
        """Positive inside, 0 on the boundary and negative outside."""
        return min((dot(normal, weight) for normal in self.inequalities), default=1)


@dataclass(frozen=True)
class Fan(Answer):
    """The small Gröbner fan: its `cones` are the sets of weights that share an initial ideal."""

    cones: tuple[Cone, ...]
    """The cones, each with its `weight`, `inequalities`, `rays` and `initial` ideal."""

    @property
    def lineality(self) -> tuple[Weight, ...]:
        """A basis of the weights that can be added to any other without changing its cone."""
        normals = [normal for cone in self.cones for normal in cone.inequalities]
        return tuple(orthogonal_complement(normals, len(self.cones[0].weight)))

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the fan into a file, if it has at most two dimensions modulo `lineality`.

        This needs the extra `[plot]`.
        """
        from dmodbridge.expansions.fan_picture import draw_fan

        draw_fan([cone._shape for cone in self.cones], self.lineality, path)

    def _is_on_a_wall(self, weight: Weight) -> bool:
        return any(cone._margin(weight) == 0 for cone in self.cones)

    def _entries(self) -> Document:
        keys = ("weight", "inequalities", "rays", "initial")
        cones = [{key: getattr(cone, key) for key in keys} for cone in self.cones]
        return {"cones": cones, "lineality": self.lineality}

    def _shown(self) -> Document:
        cones = [
            {
                "weight": cone.weight,
                "inequalities": list(map(_inequality_text, cone.inequalities)),
                "initial": cone.initial,
            }
            for cone in self.cones
        ]
        return {"cones": cones, "lineality": self.lineality}

    def _summary(self) -> str:
        return counted(len(self.cones), "cone")

    def _difference(self, other: Self) -> str | None:
        if difference := value_difference("cones:", len(self.cones), len(other.cones)):
            return difference
        for one, two in zip(self.cones, other.cones, strict=True):
            difference = value_difference("inequalities", one.inequalities, two.inequalities)
            if difference := difference or basis_difference(
                "initial ideal", one.initial, two.initial
            ):
                return f"in the cone of {weight_text(one.weight)}, {difference}"
        return None


@dataclass(frozen=True)
class InitialIdeals(Answer):
    """The initial ideals of some weights. They confirm or refute a fan, and know no cones."""

    initial: tuple[tuple[Weight, tuple[Operator, ...]], ...]

    def _entries(self) -> Document:
        return {"weights": [{"weight": w, "initial": ideal} for w, ideal in self.initial]}

    def _summary(self) -> str:
        return f"the initial ideals of {counted(len(self.initial), 'weight')}"

    def _comparable(self, other: Any) -> bool:
        return not all(map(other._is_on_a_wall, dict(self.initial)))

    def _difference(self, other: Any) -> str | None:
        for weight, ideal in self.initial:
            cone = next((cone for cone in other.cones if weight in cone), None)
            if cone is None and not other._is_on_a_wall(weight):
                return f"no cone holds the weight {weight_text(weight)}"
            if cone and (difference := basis_difference("initial ideal", ideal, cone.initial)):
                return f"at the weight {weight_text(weight)}, {difference}"
        return None


def _inequality_text(normal: Weight) -> str:
    field = FunctionField(tuple(f"w{i + 1}" for i in range(len(normal))))
    left, right = (
        field.dot((field(max(k, 0)), field(w)) for k, w in zip(side, field.variables, strict=True))
        for side in (negated(normal), normal)
    )
    return f"{left} < {right}"


def _prepare(question: Question) -> Question:
    question = as_ideal(question)
    if not question.problem.field.variables:
        raise InputError("a fan needs a variable, but none is left")
    return question


def _finish(question: Question, fan: Fan) -> Fan:
    if not fan.cones:
        raise CertificateError("the fan has no cone")
    for cone in fan.cones:
        for normal in cone.inequalities:
            point = cone._shape.inside_facet(normal)
            across = (other for other in fan.cones if negated(normal) in other.inequalities)
            if not any(other._margin(point) == 0 for other in across):
                raise CertificateError(f"no cone lies across the wall at {weight_text(point)}")
        if operator := unfixed_element(cone.initial):
            raise CertificateError(f"the initial ideal of an open cone has {operator}")
        if sum(cone.weight in other for other in fan.cones) != 1:
            raise CertificateError(f"the weight {weight_text(cone.weight)} is not in just one cone")
    if len({cone.initial for cone in fan.cones}) == len(fan.cones):
        return fan
    return fan._noting("some cones share an initial ideal, since its weights form no convex cone")


TASK = Task(
    "fan",
    "fan examples/triangle.toml --plot fan.png",
    _prepare,
    finish=_finish,
    plot_help="Draw the fan, if it has at most two dimensions modulo its lineality space.",
)
