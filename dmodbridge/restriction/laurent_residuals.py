"""The certificate of Φ·t^A·J: it is put into the equations of every variable.

See arXiv:2305.01585, D.8 and D.9. The test is made at a random point modulo a 63-bit prime.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from flint import fmpz_mpoly, nmod, nmod_mat

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.connections.modular_lines import ModularLine
from dmodbridge.modular.points import ModularPoint, random_points
from dmodbridge.restriction.laurent_solutions import ComponentPower, LaurentSolutions


class LaurentResiduals:
    def __init__(self, solutions: LaurentSolutions):
        self._solutions, self._points = solutions, random_points(solutions.field, "limits")
        self._image: _Image | None = None
        self._tested: dict[int, int] = {}

    def first_left(self, used: Mapping[int, int]) -> str | None:
        """A variable whose equation fails at or below the power that was used of a component."""
        for component, last in used.items():
            floor = self._solutions.floor(component) or 0
            for power in range(self._tested.get(component, floor - 1) + 1, last + 1):
                if name := self._left_at((component, power)):
                    return name
                self._tested[component] = power
        return None

    def _left_at(self, place: ComponentPower) -> str | None:
        while True:
            with suppress(ZeroDivisionError):
                self._image = self._image or _Image(self._solutions, next(self._points))
                return self._image.left_at(place)
            self._image = None


class _Image:
    """The solutions at one point modulo a prime. At a pole it raises `ZeroDivisionError`."""

    def __init__(self, solutions: LaurentSolutions, point: ModularPoint):
        self._solutions, field, prime = solutions, solutions.field, point.prime
        self._point, self._prime = point
        self._residue = point.matrix(solutions.residue)
        self._moved = {name: point.matrix(q) for name, q in solutions.system.matrices.items()}
        self._slopes = {
            name: [(i, 1), *((j, s.modulo(self._point, prime)) for j, s in field.root_slopes(i))]
            for i, name in enumerate(field.variables)
        }
        self._row = cache(lambda place: point.matrix(Matrix(field, [solutions.row(place)])))
        local, values = solutions.local.field, dict(zip(field.symbols, self._point, strict=True))
        start = [values.get(name, 0) for name in local.symbols]
        self._line = ModularLine(local.index(solutions.variable), start, prime)

    def left_at(self, place: ComponentPower) -> str | None:
        (component, power), row, t = place, self._row(place), self._solutions.variable
        if row * self._residue + row * power != self._product(t, component, power - 1):
            return t
        for name, moved in self._moved.items():
            derived = [[self._derived(entry, name) for entry in self._solutions.row(place)]]
            if nmod_mat(derived, self._prime) + row * moved != self._product(name, *place):
                return name
        return None

    def _derived(self, entry: RationalFunction, name: str) -> nmod:
        def jet(polynomial: fmpz_mpoly) -> tuple[nmod, int]:
            slope = sum(polynomial.derivative(i)(*self._point) * s for i, s in self._slopes[name])
            return nmod(polynomial(*self._point), self._prime), int(slope)

        (top, rise), (bottom, fall) = jet(entry.numerator), jet(entry.denominator)
        return (bottom * rise - top * fall) / (bottom * bottom)

    def _product(self, name: str, component: int, power: int) -> nmod_mat:
        """One coefficient of one row of P·Φ."""
        total = nmod_mat(1, self._solutions.rank, self._prime)
        for k, entry in enumerate(self._solutions.local.matrices[name].rows[component]):
            if entry and (floor := self._solutions.floor(k)) is not None:
                for shift, value in self._line.expansion(entry, power - floor + 1).items():
                    total += self._row((k, power - shift)) * value
        return total
