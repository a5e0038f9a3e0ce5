"""All that a hop needs to know of a family, in a form that can go to another process."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import pi

from flint import fmpq

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.integral_sums import member_of
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.separation import Separation
from dmodbridge.feynman.family_sets import members_of
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.numerics.lines import IMAGINARY, LINE, pulled_back, sparse, straight
from dmodbridge.numerics.sampled.approaches import Approach, unramified_approach
from dmodbridge.numerics.sampled.hops import SystemRows
from dmodbridge.values.amplitudes import in_parts
from dmodbridge.values.many_points.equations import FamilyEquations, FlatFamily
from dmodbridge.values.many_points.polynomials import NOUGHT, ExactPoint, PointPolynomial
from dmodbridge.values.many_points.sides import Deformations
from dmodbridge.values.many_points.walls import Walls

# A weight's pole in ε must be further from 0 than this for the usual samples to do.
_NEAREST_POLE = fmpq(1, 256)


class Terrain:
    """The system, its walls and the rows of the sums, with symbols renamed by position.

    A point has a coordinate for each of `symbols`. The first `dimension` of them move the masters,
    and only the weights have the others. The `kept` symbols go into `factors`.
    """

    def __init__(self, flat: FlatFamily, equations: FamilyEquations, kept: Sequence[str]) -> None:
        given = flat.field
        kept = [name for name in kept if name in given.symbols]
        self.symbols = tuple(name for name in given.symbols if name not in (flat.eps, *kept))
        self.dimension, self.rank = len(given.variables), len(equations.masters)
        # The kernel needs a variable, even if nothing moves.
        names = tuple(f"u{k}" for k in range(max(len(self.symbols), 1)))
        field = FunctionField(names, ("eps",) * bool(flat.eps))
        inner = FunctionField(names[: self.dimension], field.parameters)
        renamed = dict(zip((*self.symbols,), names, strict=False))
        renamed |= {flat.eps: "eps"} if flat.eps else {}

        def moved(rows: Sequence[Sequence[RationalFunction]], target: FunctionField) -> Matrix:
            images = {old: target(new) for old, new in renamed.items() if new in target.symbols}
            entries = ([entry.substitute(images, target) for entry in row] for row in rows)
            return Matrix(target, entries, self.rank)

        self.factors, rows = _by_factor(equations.rows, kept)
        matrices = {renamed[n]: moved(m.rows, inner) for n, m in equations.system.matrices.items()}
        self._system, self._rows = PfaffianSystem(inner, matrices, self.rank), moved(rows, field)
        zero = Matrix.zeros(field, self.rank, self.rank)
        whole = PfaffianSystem(field, dict.fromkeys(names, zero) | matrices, self.rank)
        self.kernel = SystemRows(whole, self._rows)
        used = {member_of(master) for master in equations.masters}
        members = [each for name, each in members_of(flat.family).items() if name in used]
        plain = FunctionField(inner.variables)
        images = {old: plain(new) for old, new in renamed.items() if new in plain.symbols}
        self.walls = Walls(self._system, Deformations(members, plain, images))
        self._may_pinch = any(len(Prescriptions(member).linear) > 1 for member in members)
        below = common_denominator(field, self._rows.entries()).factors()
        self._row_poles = [PointPolynomial(f) for f, _ in below if "eps" not in f.free_symbols()]
        images = {old: field(new) for old, new in renamed.items()}
        self._weight_poles = [
            PointPolynomial(factor.substitute(images, field))
            for factor in flat.weight_poles
            if factor.free_symbols() & {*self.symbols} and not factor.free_symbols() & {*kept}
        ]

    @property
    def height(self) -> int:
        """The number of rows: one for each factor of each sum."""
        return self._rows.height

    def padded(self, point: ExactPoint) -> ExactPoint:
        """The point with a coordinate for each variable of the kernel."""
        rest = (NOUGHT,) * (len(self._rows.field.variables) - len(point.re))
        return ExactPoint(point.re + rest, point.im + rest)

    def has_plain_weights(self, point: ExactPoint) -> bool:
        """Whether no weight has a pole at the point, nor a new one at or near ε = 0."""
        for polynomial in self._weight_poles:
            first, *others = (
                abs(part.re[0]) + abs(part.im[0]) for part in polynomial.powers_along(point, point)
            )
            if first <= 2 * sum(size * _NEAREST_POLE**k for k, size in enumerate(others, 1)):
                return False
        return True

    def kind_of(self, point: ExactPoint) -> tuple[bool, ...]:
        """Whether the weights are plain, whether the point is real, and which walls it is off."""
        inner = point.first(self.dimension)
        walls = (any(wall.at(inner)) for wall in self.walls.polynomials)
        return self.has_plain_weights(self.padded(point)), inner.is_real, *walls

    def is_readable(self, point: ExactPoint) -> bool:
        """Whether the rows are finite at the point."""
        return all(any(polynomial.at(point)) for polynomial in self._row_poles)

    def is_approachable(self, point: ExactPoint) -> bool:
        """Whether the integral is one analytic function on the side of the i0, all round the point.

        Its regularised value there is then the constant term on any line.
        """
        if not point.is_real or self._may_pinch:
            return False
        return self.walls.deformations.direction([point]) is not None

    def approach(self, start: ExactPoint, end: ExactPoint) -> Approach:
        """The stage from the masters at `start` to the sums at `end`, with no wall near the way.

        Raises `ZeroDivisionError` if the whole line is in a pole of the rows.
        """
        ends = ([LINE(a) + IMAGINARY * b for a, b in zip(*p, strict=True)] for p in (end, start))
        images = dict(zip(self._rows.field.variables, map(straight, *ends), strict=True))
        equation, rows = pulled_back(self._system, images), sparse(self._rows, images)
        if self._system.field.parameters:
            return unramified_approach(equation, rows, pi / 2)
        return Approach(equation, rows, Fraction(1), pi / 2)


def _by_factor(
    rows: Matrix, kept: Sequence[str]
) -> tuple[list[list[RationalFunction]], list[Sequence[RationalFunction]]]:
    """The factors with kept symbols in each sum, and a row for each of them."""
    field = rows.field
    if not kept:
        return [[field.one]] * rows.height, list(rows.rows)
    apart = Separation(field, list(map(field.index, kept)))
    factors, found = [], list[Sequence[RationalFunction]]()
    for row in rows:
        own, (parts,) = in_parts([[(w, (j,)) for j, w in enumerate(row) if w]], apart, kept, field)
        factors.append(own)
        for part in ({j: weight for weight, (j,) in terms} for terms in parts):
            found.append([part.get(j, field.zero) for j in range(rows.width)])
    return factors, found
