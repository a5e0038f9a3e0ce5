"""The solutions of ∂X = L·X − X·R with a given denominator and degree, over Q(parameters).

The system is moved so that the origin is a regular point. On the line through it in the direction
(1, x₂, …), the coefficient of tᵏ in a polynomial is its homogeneous part of degree k. Those
coefficients are found modulo primes, and reconstructed as functions of x₂, … and the parameters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

from flint import fmpz_mpoly, fmpz_mpoly_ctx, nmod, nmod_mat, nmod_poly

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.homomorphisms.line_solver import LineSolver
from dmodbridge.modular.matrices import pivot_columns, select_columns
from dmodbridge.modular.points import random_points
from dmodbridge.modular.reconstruction import reconstruct
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Pointwise, Sampling


def cleared(matrix: Matrix, denominator: fmpz_mpoly) -> list[fmpz_mpoly]:
    """The entries, row by row, times a common denominator."""
    return [entry.numerator * (denominator / entry.denominator) for entry in matrix.entries()]


def numerators_of_solutions(
    system: PfaffianSystem,
    origin: Mapping[str, int],
    below: RationalFunction,
    degree: int,
    dimension: int,
    order: Sequence[int],
    sampling: Sampling,
    vectors: bool = False,
) -> list[Matrix] | None:
    """A basis of the N for which N/`below` is a solution; None unless there are `dimension`.

    It is in echelon form at the origin, with the entries in this `order`. It is not certified.
    """
    field, size = system.field, system.rank
    source = PfaffianSystem(field, dict.fromkeys(field.variables, Matrix(field, [[0]])), 1)
    box = Ansatz(system, source if vectors else system, origin, below, degree, order, sampling.seed)
    if len(box.pivots) != dimension:
        return None
    ring = fmpz_mpoly_ctx.get(("s", max(1, len(field.symbols) - 1)), "degrevlex")
    fingerprint = None
    if sampling.checkpoint is not None:
        kind = "vectors" if vectors else "eigenring"
        fingerprint = f"{kind} {field} {system} {origin} {below} {degree} {box.pivots}"
    found = reconstruct(Pointwise(box), ring, sampling, fingerprint=fingerprint)
    back = _translation(field, {name: -value for name, value in origin.items()})
    width = 1 if vectors else size
    count = size * width
    length, matrices = count * (degree + 1), []
    for start in range(0, len(found), length):
        parts = (found[start + place : start + length : count] for place in range(count))
        entries = [_assembled(field, part, back) for part in parts]
        matrices.append(Matrix(field, (entries[i * width : (i + 1) * width] for i in range(size))))
    return matrices


def _translation(field: FunctionField, shift: Mapping[str, int]) -> list[fmpz_mpoly]:
    return [(field(name) + shift.get(name, 0)).numerator for name in field.symbols]


def _assembled(
    field: FunctionField,
    parts: Sequence[tuple[fmpz_mpoly, fmpz_mpoly]],
    images: Sequence[fmpz_mpoly],
) -> RationalFunction:
    """The polynomial with these homogeneous parts, whose first variable had been set to 1."""
    others, count = len(field.variables) - 1, len(field.symbols) - 1

    def lifted(polynomial: fmpz_mpoly, degree: int) -> fmpz_mpoly:
        terms = {
            (max(0, degree - sum(powers[:others])), *powers[:count]): number
            for powers, number in polynomial.terms()
        }
        return field.ring.from_dict(terms)

    total = field.dot(
        (field(lifted(top, degree)), field(lifted(bottom, 0)).inverse())
        for degree, (top, bottom) in enumerate(parts)
        if not top.is_zero()
    )
    return field.fraction(total.numerator.compose(*images), total.denominator.compose(*images))


class _Graded:
    """Polynomials as a table, from which one product gives all their parts of one degree."""

    def __init__(self, polynomials: Sequence[fmpz_mpoly], variables: int):
        self._count = len(polynomials)
        self._parts: list[dict[tuple[int, ...], list[int]]] = []
        self._tables: dict[int, list[nmod_mat]] = {}
        for number, polynomial in enumerate(polynomials):
            for powers, value in polynomial.terms():
                degree, monomial = int(sum(powers[:variables])), tuple(map(int, powers[1:]))
                self._parts += [{} for _ in range(degree + 1 - len(self._parts))]
                if monomial not in self._parts[degree]:
                    self._parts[degree][monomial] = [0] * self._count
                self._parts[degree][monomial][number] = int(value)
        monomials = [monomial for part in self._parts for monomial in part]
        self._highest = [max(powers) for powers in zip(*monomials, strict=True)]

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_tables": {}}

    def at(self, point: SamplePoint, prime: int) -> list[list[nmod]]:
        """For each degree, the values of all polynomials."""
        if (tables := self._tables.get(prime)) is None:
            tables = [
                nmod_mat(len(part), self._count, [n for row in part.values() for n in row], prime)
                for part in self._parts
            ]
            self._tables = {prime: tables}
        powers = [
            [pow(value, k, prime) for k in range(highest + 1)]
            for value, highest in zip(point, self._highest, strict=False)
        ]
        values = ([prod(map(list.__getitem__, powers, m)) for m in part] for part in self._parts)
        return [
            (nmod_mat(1, len(row), row, prime) * table).entries()
            for row, table in zip(values, tables, strict=True)
        ]


class Ansatz:
    """A black box for a basis of the solutions, at a direction and values of the parameters.

    L is `target` and R is `source`. The basis is in echelon form at the origin, with the entries
    in this `order`.
    """

    def __init__(
        self,
        target: PfaffianSystem,
        source: PfaffianSystem,
        origin: Mapping[str, int],
        below: RationalFunction,
        degree: int,
        order: Sequence[int],
        seed: int,
    ):
        field, sides = target.field, [target] if source is target else [target, source]
        denominator = common_denominator(field, (1 / s.denominator() for s in sides)).numerator
        images, variables = _translation(field, origin), len(field.variables)
        self._sides = []
        for side in sides:
            radial = [field.zero.numerator] * side.rank**2
            for name, matrix in side.matrices.items():
                moved = (entry.compose(*images) for entry in cleared(matrix, denominator))
                radial = [a + field(name).numerator * b for a, b in zip(radial, moved, strict=True)]
            self._sides.append((side.rank, _Graded(radial, variables)))
        scalars = [part.compose(*images) for part in (denominator, below.numerator)]
        self._scalars, self._degree = _Graded(scalars, variables), degree
        self._symbols = len(field.symbols) - 1
        self._last: tuple[object, list[int] | None] = None, None
        ray = self._ray(*next(random_points(FunctionField(field.symbols[1:]), "pilot", seed)))
        basis = ray.solutions()
        self._plan = ray.plan(basis)
        self.pivots = [order[j] for j in pivot_columns(select_columns(basis, order))]

    def __call__(self, point: SamplePoint, prime: int) -> list[int] | None:
        """The coefficients of the numerators, or None at an unlucky point."""
        # Without symbols, all points of a prime are the same.
        key, (known, values) = (point[: self._symbols], prime), self._last
        if key != known:
            starts, values = self._starts(ray := self._ray(*key)), None
            if starts is not None:
                values = list(map(int, ray.numerators(starts).entries()))
            self._last = key, values
        return values

    def at_origin(self, point: SamplePoint, prime: int) -> nmod_mat | None:
        """Their constant terms alone, with a row for each element of the basis."""
        return self._starts(self._ray(point[: self._symbols], prime))

    def _starts(self, ray: LineSolver) -> nmod_mat | None:
        if (starts := ray.starts_by(self._plan)).nrows() != len(self.pivots):
            return None
        return select_columns(starts, self.pivots).solve(starts)

    def _ray(self, point: SamplePoint, prime: int) -> LineSolver:
        scalars = zip(*self._scalars.at(point, prime), strict=True)
        denominator, below = (nmod_poly(list(numbers), prime) for numbers in scalars)
        if not denominator[0]:
            raise ZeroDivisionError("the origin is a pole")
        sides = [
            [nmod_mat(size, size, part, prime) for part in radial.at(point, prime)[1:]]
            or [nmod_mat(size, size, prime)]
            for size, radial in self._sides
        ]
        return LineSolver(denominator, sides[0], sides[-1], below, self._degree)
