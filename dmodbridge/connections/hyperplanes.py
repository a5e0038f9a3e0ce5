"""Hyperplanes, one inside the other, and coordinates in which they are zeros of variables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.coordinates import ChangeOfVariables
from dmodbridge.algebra.extensions import plain, polynomials_of


@dataclass(frozen=True)
class Hyperplane:
    """`variable` = `value`, a function of the field's other variables. None is infinity.

    The value may be a root of an `ExtensionField`.
    """

    field: FunctionField
    variable: str
    value: RationalFunction | None
    root: str | None = None
    """The name of the value, if it is a root that was made for this hyperplane."""

    @cached_property
    def remaining(self) -> FunctionField:
        return self.field.without([self.variable])

    @property
    def coordinate(self) -> RationalFunction:
        """The local coordinate. A root is a mere parameter in it, so 1/(x − x0) keeps its shape."""
        x = plain(self.field)(self.variable)
        return 1 / x if self.value is None else x - x.field(self.value)

    @property
    def _moved(self) -> RationalFunction:
        """The variable in terms of the local coordinate, which takes its name."""
        x = self.field(self.variable)
        return 1 / x if self.value is None else x + self.value

    @property
    def is_curved(self) -> bool:
        """Whether no polynomial change of variables takes it to the zero of one."""
        return bool(self.root or (self.value and not self.value.is_polynomial()))

    @property
    def polynomial(self) -> RationalFunction:
        """The irreducible one that vanishes here, at a finite place."""
        field = plain(self.field)
        if self.root is None:
            return field(self.coordinate.numerator)
        own = polynomials_of(self.field)[self.root]
        return own.substitute({self.root: field(self.variable)}, field)

    def local_system(self, system: PfaffianSystem) -> PfaffianSystem:
        return self._substituted(system, self._moved)

    def global_system(self, system: PfaffianSystem) -> PfaffianSystem:
        return self._substituted(system, self.field(self.coordinate))

    def local_matrix(self, matrix: Matrix) -> Matrix:
        return matrix.substitute(
            {} if self.value == 0 else {self.variable: self._moved}, self.field
        )

    def global_matrix(self, matrix: Matrix) -> Matrix:
        return matrix if self.value == 0 else matrix.substitute({self.variable: self.coordinate})

    def _substituted(self, system: PfaffianSystem, image: RationalFunction) -> PfaffianSystem:
        if self.value != 0:
            return system.substitute({self.variable: image}, self.field)
        return PfaffianSystem(self.field, system.matrices, system.rank)

    @property
    def assignment(self) -> tuple[str, RationalFunction | str]:
        return self.variable, "infinity" if self.value is None else self.value

    def __str__(self) -> str:
        return " = ".join(map(str, (self.polynomial, 0) if self.root else self.assignment))


@dataclass(frozen=True)
class Subspace:
    """Hyperplanes in turn: each is over the field that the one before it leaves."""

    field: FunctionField
    """The problem's, with the roots of all the hyperplanes."""
    hyperplanes: tuple[Hyperplane, ...]

    @property
    def eliminated(self) -> tuple[str, ...]:
        return tuple(plane.variable for plane in self.hyperplanes)

    @property
    def remaining(self) -> FunctionField:
        return self.field.without(self.eliminated)

    def is_finite(self) -> bool:
        return all(plane.value is not None for plane in self.hyperplanes)

    def is_curved(self) -> bool:
        return any(plane.is_curved for plane in self.hyperplanes)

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
