"""Setting up a course: from given values, from series, with square roots, or on a hypersurface."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from flint import acb, acb_mat, fmpq

from dmodbridge.algebra import Matrix, Operator, PfaffianSystem, monomials
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.root_lifting import LiftedSystem, Slot
from dmodbridge.errors import InputError
from dmodbridge.modular.matrices import pivot_columns
from dmodbridge.modular.points import random_points
from dmodbridge.numerics.arcs import Point, value_at, vanishes
from dmodbridge.numerics.paths import Path
from dmodbridge.numerics.proven.continuation import Course
from dmodbridge.numerics.proven.series_start import SeriesSolution, SeriesStart
from dmodbridge.numerics.proven.sheets import Sheets
from dmodbridge.numerics.proven.transport import identity
from dmodbridge.numerics.root_sheets import RootSheets, SignedRoot, product_of

StartingValues = Callable[[], Sequence[acb]] | None
"""The starting vector at the current precision; None for the transition matrix."""
Presentation = tuple[PfaffianSystem, Sequence[Operator] | None]
"""A system, with its basis if it comes from an ideal."""


def from_values(
    given: Presentation,
    path: Path,
    values: StartingValues,
    wanted: Sequence[Operator] | None = None,
) -> Course:
    """Values and results are in the basis `wanted`, or else in the given one."""
    wanted = given[1] if wanted is None else wanted
    for system, _ in _free_of_poles(given, path):
        same = Matrix.identity(system.field, system.rank)
        readout = same if wanted is None else system.coordinates(wanted)
        entry = readout.inverse()
        ends = ((entry, path.points[0]), (readout, path.points[-1]))
        if not any(vanishes(common_denominator(m.field, m.entries()), point) for m, point in ends):
            break
    else:
        chosen = given[0] if wanted is None else given[0].in_basis(given[0].coordinates(wanted))
        if path.avoids(chosen.denominator()):
            return from_values((chosen, None), path, values)
        raise path.obstacle(chosen.denominator())

    def start(course: Course) -> tuple[fmpq, acb_mat]:
        return fmpq(0), value_at(entry, path.points[0]) * _columns(values, system.rank)

    return Course(system, path, start, readout)


def from_series(
    given: Presentation, path: Path, series_to: Callable[[int], Sequence[SeriesSolution]]
) -> Course:
    """For an ideal the result is each solution's value; for a system, all its components."""
    for system, basis in _free_of_poles(given, path):
        shown = Matrix.identity(system.field, system.rank)
        readout = shown if basis is None else shown.select([0])
        return Course(system, path, SeriesStart(series_to, basis), readout)
    raise path.obstacle(given[0].denominator())


@dataclass(frozen=True, kw_only=True)
class _RootCourse(Course):
    """Its system is a lifted one. The components are divided by their roots when read."""

    slots: Sequence[Slot]
    sheets: RootSheets

    def _divided(self, columns: acb_mat, roots: Mapping[str, SignedRoot]) -> acb_mat:
        divisors = (product_of(roots[name] for name in sorted(own)) for _, own in self.slots)
        pairs = zip(columns.tolist(), divisors, strict=False)
        return acb_mat([[x / divisor for x in row] for row, divisor in pairs])

    def stations(self, count: int) -> Iterator[tuple[fmpq, Point, acb_mat]]:
        for position, point, columns in super().stations(count):
            yield position, point, self._divided(columns, self.sheets.at(position))

    def at_end(self) -> acb_mat:
        return self._divided(super().at_end(), self.sheets.at_end())


def with_roots(lift: LiftedSystem, sheets: RootSheets, values: StartingValues) -> Course:
    """Values and results are those of the system with roots. The path must avoid all poles."""
    system, rank = lift.system, lift.rank

    def start(course: Course) -> tuple[fmpq, acb_mat]:
        rows, roots = _columns(values, rank).tolist(), sheets.at(0)
        factors = ((i, product_of(roots[name] for name in sorted(own))) for i, own in lift.slots)
        return fmpq(0), acb_mat([[factor * x for x in rows[i]] for i, factor in factors])

    readout = Matrix.identity(system.field, system.rank).select(range(rank))
    return _RootCourse(system, sheets.path, start, readout, slots=lift.slots, sheets=sheets)


def on_hypersurface(
    system: PfaffianSystem,
    sheets: Sheets,
    path: Path,
    values: StartingValues,
    guess: Callable[[], acb],
) -> Course:
    """The result has one more row, with the dependent variable's value at the end."""
    pushed, degree, rank = sheets.pushed_forward(system), sheets.degree, system.rank
    last = Matrix(sheets.base, [[0] * (rank * degree) + sheets.dependent_value()])
    poles = pushed.denominator() * sheets.base(last[0, rank * degree].denominator)
    if not path.avoids(poles):
        raise path.obstacle(poles, " on this sheet of the hypersurface or another" * (degree > 1))

    def start(course: Course) -> tuple[fmpq, acb_mat]:
        y = sheets.root_near(path.points[0], guess())
        columns = _columns(values, rank)
        rows = [*columns.tolist(), [acb(1)] * columns.ncols()]
        return fmpq(0), acb_mat([[x * y**k for x in row] for row in rows for k in range(degree)])

    firsts = Matrix.identity(sheets.base, pushed.rank).rows[: rank * degree : degree]
    return Course(pushed, path, start, Matrix(sheets.base, firsts + last.rows))


def _columns(values: StartingValues, rank: int) -> acb_mat:
    if values is None:
        return identity(rank)
    if len(vector := values()) != rank:
        given = "1 value was" if len(vector) == 1 else f"{len(vector)} values were"
        raise InputError(f"--values: the rank is {rank}, but {given} given")
    return acb_mat(rank, 1, list(vector))


def _free_of_poles(given: Presentation, path: Path) -> Iterator[Presentation]:
    """A basis has poles of its own, besides the ideal's. Another basis may avoid the path."""
    if path.avoids(given[0].denominator()):
        yield given
    if given[1] is not None:
        for basis in _other_bases(given[0], given[1]):
            system = given[0].in_basis(given[0].coordinates(basis))
            if path.avoids(system.denominator()):
                yield system, basis


def _other_bases(system: PfaffianSystem, basis: Sequence[Operator]) -> Iterator[list[Operator]]:
    """The first independent derivatives, in graded orders that favour each variable in turn."""
    field, count = system.field, len(system.field.variables)
    top = max(operator.order for operator in basis)
    orders = [m for degree in range(top + 1) for m in monomials.of_degree(count, degree)]
    derivatives = [Operator(field, {m: 1}) for m in orders]
    point, rows = next(random_points(field, "bases")), system.coordinates(derivatives)
    seen = {frozenset(basis)}
    for favoured in range(count):
        ranking = sorted(range(len(orders)), key=lambda k: (sum(orders[k]), -orders[k][favoured]))
        pivots = pivot_columns(point.matrix(rows.select(ranking)).transpose())
        chosen = [derivatives[ranking[j]] for j in pivots]
        if len(pivots) == system.rank and frozenset(chosen) not in seen:
            seen.add(frozenset(chosen))
            yield chosen
