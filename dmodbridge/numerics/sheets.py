"""A system on a hypersurface L = 0, as a rational system in all variables but one.

If y is algebraic of degree m over the others, then (F, y·F, …, y^(m−1)·F) obeys such a system.
"""

from __future__ import annotations

from flint import acb, acb_poly, arb, ctx

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.numerics.arcs import Point, value_at
from dmodbridge.numerics.transport import ImpreciseError

# How far, relative to its size, a typed value of y may be from the root that it stands for.
_TOLERANCE = 1e-3


class Sheets:
    def __init__(self, polynomial: RationalFunction, dependent: str):
        self.dependent = dependent
        self._polynomial = polynomial
        self.base = polynomial.field.without([dependent])
        self._split = FunctionField((dependent,), self.base.variables)
        terms = self._coefficients(polynomial)
        self.degree = max(terms)
        self._lower = [
            terms.get(k, self.base.zero) / terms[self.degree] for k in range(self.degree)
        ]
        shifts = Matrix.identity(self.base, self.degree).rows[1:]
        self._companion = Matrix(self.base, [*shifts, [-c for c in self._lower]])

    def _coefficients(self, polynomial: RationalFunction) -> dict[int, RationalFunction]:
        return {k: self.base(c) for (k,), c in self._split(polynomial).coefficients().items()}

    def _multiplication(self, value: RationalFunction) -> Matrix:
        """M with value·y^k = Σ M[k, l]·y^l on the hypersurface."""
        one = Matrix.identity(self.base, self.degree)

        def of_polynomial(terms: dict[int, RationalFunction]) -> Matrix:
            total = one * 0
            for k in range(max(terms, default=0), -1, -1):
                total = total @ self._companion + one * terms.get(k, 0)
            return total

        above, below = (
            of_polynomial(self._coefficients(value.field(part)))
            for part in (value.numerator, value.denominator)
        )
        return above @ below.inverse()

    def pushed_forward(self, system: PfaffianSystem) -> PfaffianSystem:
        """The system for (F, y·F, …), with one more block at the end for (1, y, …) themselves."""
        field, y, span = system.field, self.dependent, range(self.degree)
        matrices = {}
        for name in self.base.variables:
            slope = -self._polynomial.diff(name) / self._polynomial.diff(y)
            along = system.matrices[name] + system.matrices[y] * slope
            blocks = [[self._multiplication(entry) for entry in row] for row in along]
            powers = [self._multiplication((field(y) ** k).diff(y) * slope).rows[0] for k in span]
            size, zero = system.rank + 1, self.base.zero
            matrices[name] = Matrix(
                self.base,
                (
                    [
                        (blocks[i][j][k, m] if max(i, j) < system.rank else zero)
                        + (powers[k][m] if i == j else zero)
                        for j in range(size)
                        for m in span
                    ]
                    for i in range(size)
                    for k in span
                ),
            )
        return PfaffianSystem(self.base, matrices)

    def dependent_value(self) -> list[RationalFunction]:
        """y in terms of 1, y, …; only for degree 1 is that not y itself."""
        return list(self._companion.rows[0])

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
