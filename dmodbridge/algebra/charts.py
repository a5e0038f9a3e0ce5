"""Local coordinates at a point of expansion."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from dmodbridge.algebra.coordinates import ChangeOfVariables
from dmodbridge.algebra.ideals import LeftIdeal
from dmodbridge.algebra.pfaffian import PfaffianSystem
from dmodbridge.algebra.rational import FunctionField, RationalFunction


@dataclass(frozen=True)
class Chart:
    """For each variable x, the coordinate x − centre, or 1/x where the centre is None.

    A moved system calls each coordinate by the name of its variable.

    >>> field = FunctionField(("x", "y"))
    >>> Chart(field, (field(1), None)).bases
    (x - 1, y)
    """

    field: FunctionField
    centres: tuple[RationalFunction | None, ...]

    @classmethod
    def origin(cls, field: FunctionField) -> Chart:
        return cls(field, (field.zero,) * len(field.variables))

    @property
    def bases(self) -> tuple[RationalFunction, ...]:
        """Each coordinate is its base to the power of its sign."""
        pairs = zip(self.field.variables, self.centres, strict=True)
        return tuple(self.field(name) - (centre or 0) for name, centre in pairs)

    @cached_property
    def signs(self) -> tuple[int, ...]:
        return tuple(-1 if centre is None else 1 for centre in self.centres)

    @property
    def _images(self) -> dict[str, RationalFunction]:
        return {
            name: 1 / self.field(name) if centre is None else self.field(name) + centre
            for name, centre in zip(self.field.variables, self.centres, strict=True)
        }

    def in_two_steps(self, field: FunctionField) -> tuple[Chart, Chart]:
        """A move over a field without our roots, and the shift by roots that is left to do."""
        is_root = [bool(c and c.free_symbols() & set(self.field.roots)) for c in self.centres]
        pairs = list(zip(self.centres, is_root, strict=True))
        first = (field.zero if late else None if c is None else field(c) for c, late in pairs)
        second = (c if late else self.field.zero for c, late in pairs)
        return Chart(field, tuple(first)), Chart(self.field, tuple(second))

    def moved_ideal(self, ideal: LeftIdeal) -> LeftIdeal:
        if self == Chart.origin(self.field):
            return ideal
        change = ChangeOfVariables(self.field, self.field, self._images)
        return LeftIdeal(self.field, map(change, ideal.generators))

    def moved_system(self, system: PfaffianSystem) -> PfaffianSystem:
        if self == Chart.origin(self.field):
            return system
        return system.substitute(self._images, self.field)
