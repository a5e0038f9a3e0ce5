"""Starting values from canonical series, close to the point of expansion.

The series are summed at two points far inside their region of convergence. The inner sum is carried
to the outer point, and twice the difference is taken as its error, which is an estimate.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil, isqrt

from flint import acb, acb_mat, arb, ctx, fmpq

from dmodbridge.algebra import Matrix, Operator, monomials
from dmodbridge.algebra.algebraic import to_ball
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.series import Series
from dmodbridge.errors import NoAnswerError
from dmodbridge.numerics.arcs import Point, value_at
from dmodbridge.numerics.proven.continuation import Course

SeriesSolution = Series | tuple[Series, ...]


class SeriesStart:
    """Sums the series at two points of the ray, the inner one much more accurately.

    Their difference, once the inner sum is carried out to the outer point, is the error of the
    outer sum. We take it as the radius of the inner one: generous, but not a proof.
    """

    def __init__(
        self, series_to: Callable[[int], Sequence[SeriesSolution]], basis: Sequence[Operator] | None
    ):
        """`basis` takes a solution to the components of F; None if solutions are tuples."""
        self._series_to = series_to
        self._derivatives = list(dict.fromkeys(m for b in basis or () for m in b.terms))
        rows = [[b.terms.get(m, 0) for m in self._derivatives] for b in basis or ()]
        self._combinations = Matrix(basis[0].field, rows) if basis else None

    def __call__(self, course: Course) -> tuple[fmpq, acb_mat]:
        ray, count = course.arcs[0], len(course.path.variables)
        # In many variables terms are dear, so we take fewer and start closer in.
        # The way out magnifies an error by the spread of the exponents, so that needs terms too.
        terms = (isqrt(ctx.prec) + self._spread()) * max(1, 4 - count)
        solutions = list(map(self._components, self._series_to(terms)))
        distances = [root.abs_lower() for root, _ in course.equations[0].singular_points()]
        radius = min([arb(1), *(distance for distance in distances if distance > 0)])
        outer = fmpq(1, 2 ** (3 + ctx.prec // terms + ceil(-float(radius.log() / arb(2).log()))))
        rough, inner = (self._sums(solutions, ray.at(s)) for s in (outer, outer / 2))
        fine = course.between(0, outer / 2, outer) * inner
        errors = [arb(0, 2 * entry.abs_upper()) for entry in (fine - rough).entries()]
        blur = [
            acb(error, 0 if value.imag.is_zero() else error)
            for error, value in zip(errors, fine.entries(), strict=True)
        ]
        return outer, fine + acb_mat(fine.nrows(), fine.ncols(), blur)

    def _spread(self) -> int:
        """The order at which the lowest series reaches the start of the highest."""
        starts = [s if isinstance(s, Series) else s[0] for s in self._series_to(0)]
        weights = [
            sum(
                float(to_ball(as_constant(entry), {}).real) * float(weight)
                for entry, weight in zip(start.exponent, start.weight, strict=True)
            )
            for start in starts
        ]
        return ceil(max(weights) - min(weights))

    def _components(self, solution: SeriesSolution) -> Sequence[Series]:
        if not isinstance(solution, Series):
            return solution
        known = {(0,) * len(solution.weight): solution}

        def derived(orders: Exponents) -> Series:
            if orders not in known:
                index, lower = monomials.lowered(orders)
                known[orders] = derived(lower).diff(solution.field.variables[index])
            return known[orders]

        return [derived(orders) for orders in self._derivatives]

    def _sums(self, solutions: Sequence[Sequence[Series]], point: Point) -> acb_mat:
        place = [x.ball() for x in point]
        columns = [[series._sum(place, {}) for series in solution] for solution in solutions]
        if not all(value.is_finite() for column in columns for value in column):
            raise NoAnswerError(
                "the series are singular on the way to the first waypoint, which shares a "
                "coordinate with the point of expansion; put another --via point first"
            )
        sums = acb_mat(columns).transpose()
        return value_at(self._combinations, point) * sums if self._combinations else sums
