"""A system on a hypersurface L = 0, as a rational system in all variables but one.

If y is algebraic of degree m over the others, then (F, y·F, …, y^(m−1)·F) obeys such a system.
"""

from __future__ import annotations

from itertools import chain

from flint import acb, acb_poly, arb, ctx

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.extensions import on_zeros
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.errors import InputError
from dmodbridge.numerics.arcs import Point, value_at
from dmodbridge.numerics.proven.transport import ImpreciseError

# How far, relative to its size, a typed value of y may be from the root that it stands for.
_TOLERANCE = 1e-3


class Sheets:
    def __init__(self, polynomial: RationalFunction, dependent: str):
        self.dependent = dependent
        self._polynomial = polynomial
        self.base = polynomial.field.without([dependent])
        self._functions = on_zeros(polynomial, dependent)
        *lower, top = map(self.base, powers_of(polynomial, dependent))
        self._lower, self.degree = [number / top for number in lower], len(lower)

    def _expanded(self, value: RationalFunction) -> list[RationalFunction]:
        """A function on the hypersurface, by its coefficients of 1, y, …, y^(m−1)."""
        parts = powers_of(self._functions.reduced(value), self.dependent)
        return [*map(self.base, parts), *[self.base.zero] * (self.degree - len(parts))]

    def pushed_forward(self, system: PfaffianSystem) -> PfaffianSystem:
        """The system for (F, y·F, …), with one more block at the end for (1, y, …) themselves."""
        field, y, matrices = system.field, self.dependent, {}
        for name in self.base.variables:
            slope = -self._polynomial.diff(name) / self._polynomial.diff(y)
            along = system.matrices[name] + system.matrices[y] * slope
            whole = [*([*row, field.zero] for row in along), [field.zero] * (system.rank + 1)]
            rows = (
                [entry * power + power.diff(y) * slope * int(i == j) for j, entry in enumerate(row)]
                for i, row in enumerate(whole)
                for power in (field(y) ** k for k in range(self.degree))
            )
            matrices[name] = Matrix(self.base, (chain(*map(self._expanded, row)) for row in rows))
        return PfaffianSystem(self.base, matrices)

    def dependent_value(self) -> list[RationalFunction]:
        """y in terms of 1, y, …; only for degree 1 is that not y itself."""
        return self._expanded(self._polynomial.field(self.dependent))

    def root_near(self, point: Point, guess: acb) -> acb:
        """The value of y over a point that the user means by `guess`."""
        lower = value_at(Matrix(self.base, [self._lower]), point).entries()
        try:
            roots = acb_poly([*lower, 1]).roots(tol=arb(2) ** (32 - ctx.prec))
        except ValueError:
            raise ImpreciseError from None
        roots.sort(key=lambda root: abs(root - guess).mid())
        distances = [abs(root - guess) for root in roots]
        unambiguous = len(roots) == 1 or 2 * distances[0] < distances[1]
        if not (unambiguous and is_close(roots[0], guess)):
            options = " or ".join(approximately(root) for root in roots)
            raise InputError(
                f"the point is not on the hypersurface: {self.dependent} must be {options}"
            )
        return roots[0]


def is_close(value: acb, guess: acb) -> bool:
    return not abs(value - guess) > _TOLERANCE * abs(value) + _TOLERANCE**4


def approximately(value: acb) -> str:
    re, im = (float(part) if not part.contains(0) else 0.0 for part in (value.real, value.imag))
    return f"{re:.8g}{im:+.8g}*I" if im else f"{re:.8g}"
