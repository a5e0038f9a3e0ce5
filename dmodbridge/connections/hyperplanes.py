"""Hyperplanes, one inside the other, and coordinates in which they are zeros of variables."""

from __future__ import annotations

from dataclasses import dataclass

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.coordinates import ChangeOfVariables


@dataclass(frozen=True)
class Hyperplane:
    """`variable` = `value`, a polynomial in the field's other variables. None is infinity."""

    field: FunctionField
    variable: str
    value: RationalFunction | None

    @property
    def remaining(self) -> FunctionField:
        return self.field.without([self.variable])

    @property
    def coordinate(self) -> RationalFunction:
        """The local coordinate, which vanishes here."""
        x = self.field(self.variable)
        return 1 / x if self.value is None else x - self.value

    @property
    def _moved(self) -> RationalFunction:
        """The variable in terms of the local coordinate, which takes its name."""
        x = self.field(self.variable)
        return 1 / x if self.value is None else x + self.value

    def local_system(self, system: PfaffianSystem) -> PfaffianSystem:
        return self._substituted(system, self._moved)

    def global_system(self, system: PfaffianSystem) -> PfaffianSystem:
        return self._substituted(system, self.coordinate)

    def local_matrix(self, matrix: Matrix) -> Matrix:
        return matrix if self.value == 0 else matrix.substitute({self.variable: self._moved})

    def global_matrix(self, matrix: Matrix) -> Matrix:
        return matrix if self.value == 0 else matrix.substitute({self.variable: self.coordinate})

    def _substituted(self, system: PfaffianSystem, image: RationalFunction) -> PfaffianSystem:
        return system if self.value == 0 else system.substitute({self.variable: image}, self.field)

    @property
    def assignment(self) -> tuple[str, RationalFunction | str]:
        return self.variable, "infinity" if self.value is None else self.value

    def __str__(self) -> str:
        return " = ".join(map(str, self.assignment))


@dataclass(frozen=True)
class Subspace:
    """Hyperplanes in turn: each is over the field that the one before it leaves."""

    field: FunctionField
    hyperplanes: tuple[Hyperplane, ...]

    @property
    def eliminated(self) -> tuple[str, ...]:
        return tuple(plane.variable for plane in self.hyperplanes)

    @property
    def remaining(self) -> FunctionField:
        return self.field.without(self.eliminated)

    def is_finite(self) -> bool:
        return all(plane.value is not None for plane in self.hyperplanes)

    def coordinates(self) -> dict[str, RationalFunction]:
        """Each local coordinate in the user's variables, under the name that it replaces."""
        return {plane.variable: self.field(plane.coordinate) for plane in self.hyperplanes}

    def images(self) -> dict[str, RationalFunction]:
        """Each of the user's variables in coordinates where the eliminated ones are 0."""
        images = {name: self.field(name) for name in self.field.variables}
        for plane in self.hyperplanes:
            step = {plane.variable: self.field(plane._moved)}
            images = {name: image.substitute(step) for name, image in images.items()}
        return images

    def straightening(self) -> ChangeOfVariables:
        """Takes operators to the coordinates in which the eliminated variables are 0."""
        return ChangeOfVariables(self.field, self.field, self.images())

    def unstraightening(self) -> ChangeOfVariables:
        """Takes operators back to the user's variables."""
        same = {name: self.field(name) for name in self.field.variables}
        return ChangeOfVariables(self.field, self.field, same | self.coordinates())

    def __str__(self) -> str:
        return ", ".join(map(str, self.hyperplanes))
