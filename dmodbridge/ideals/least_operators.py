"""From a Pfaffian system back to operators: the least one of a combination, and cyclic vectors.

The least operator is the first linear relation among the derivatives of a row. A random point
modulo a prime proves that there is no earlier one. With one symbol the relation comes from
elimination without fractions, and with several from `sampled_relations`. Horner's rule then tests
it exactly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import count, islice

from flint import fmpz_mpoly, nmod

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, PfaffianSystem, monomials
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.rows import ScaledRow, row_sum
from dmodbridge.errors import CertificateError, UnsettledError
from dmodbridge.ideals.polynomial_relations import relation_among, symbols_in, without_content
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.points import ModularPoint, random_points

# Up to this order, exact elimination in several symbols is quicker than sampling.
_LOW_ORDER = 2
_MOST_POINTS = 4
_MOST_TERMS_PROVEN = 20_000
SystemAndRow = tuple[PfaffianSystem, Vector]
"""It stands for the functions row·F, where F solves the system."""


def primitive(operator: Operator) -> Operator:
    """The left multiple of an operator whose coefficients are coprime polynomials.

    The coefficient of the highest derivative starts with a positive term.

    >>> field = FunctionField(("x",))
    >>> primitive(Operator(field, {(1,): -2 * field("x"), (0,): 4 / field("x")}))
    x^2*dx - 2
    """
    field, top = operator.field, max(operator.terms, key=monomials.degrevlex)
    values = ScaledRow.of(field, list(operator.terms.values())).numerators
    terms = dict(zip(operator.terms, without_content(values), strict=True))
    place = next((i for i, k in enumerate(top) if k), 0)
    sign = 1 if max(terms[top].terms(), key=lambda term: term[0][place])[1] > 0 else -1
    return Operator(field, {orders: field(sign * value) for orders, value in terms.items()})


def least_operator(
    system: PfaffianSystem, row: Vector, variable: str, quick: bool = False
) -> Operator:
    """The operator of least order in one variable that kills row·F for all solutions F.

    Its coefficients are coprime polynomials in the system's field, which has no roots. For the
    zero row it is 1. With `quick`, a very long operator rests on random points, and is not proven.

    >>> field = FunctionField(("x",))
    >>> system = PfaffianSystem(field, {"x": Matrix(field, [[0, 1], [field("x"), 0]])})
    >>> least_operator(system, (field.zero, field.one), "x")
    x*dx^2 - dx - x^2
    """
    field, derived = system.field, _Derivation(system, variable)
    unit = monomials.unit(len(field.variables), derived.index)
    # The point proves that no lower order will do. The operator itself is tested exactly.
    for point in islice(random_points(field, "least operator"), _MOST_POINTS):
        coefficients = _coefficients(derived, row, point)
        is_long = sum(map(len, coefficients)) > _MOST_TERMS_PROVEN
        if (quick and is_long) or derived.kills(coefficients, row):
            terms = {tuple(k * u for u in unit): field(c) for k, c in enumerate(coefficients)}
            return primitive(Operator(field, terms))
    raise CertificateError("no operator that was found kills the function")


class _Derivation:
    """The derivative of row·F by one variable, on rows over one denominator."""

    def __init__(self, system: PfaffianSystem, variable: str) -> None:
        self.system, self.variable, self.index = system, variable, system.field.index(variable)
        self._line = cache(lambda i: ScaledRow.of(system.field, system.matrices[variable].rows[i]))

    def __call__(self, row: ScaledRow, *added: ScaledRow) -> ScaledRow:
        """The derivative plus further rows, in lowest terms."""
        used = ((i, weight) for i, weight in enumerate(row.numerators) if weight != 0)
        moved = [self._line(i).times(weight, row.denominator) for i, weight in used]
        total = row_sum([*row.derivative_parts(self.index), *moved, *added])
        *numerators, below = without_content([*total.numerators, total.denominator])
        return ScaledRow(numerators, below)

    def kills(self, coefficients: Sequence[fmpz_mpoly], row: Vector) -> bool:
        """Whether Σ cₖ·∂ᵏ kills row·F.

        It is applied as b₀ + ∂(b₁ + ∂(b₂ + …)). If it does kill, no step of that has high poles.
        """
        weights, one = list(coefficients), self.system.field.one.numerator
        for last in range(len(weights) - 1):
            for k in reversed(range(last, len(weights) - 1)):
                weights[k] = weights[k] - weights[k + 1].derivative(self.index)
        start = ScaledRow.of(self.system.field, row)
        total = start.times(weights.pop(), one)
        for weight in reversed(weights):
            total = self(total, start.times(weight, one))
        return not any(total.numerators)


def _coefficients(derived: _Derivation, row: Vector, point: ModularPoint) -> list[fmpz_mpoly]:
    """Those of 1, ∂, ∂², … in the first relation among the derivatives, as seen at the point."""
    system, span, rows = derived.system, Eliminator(point.prime), list[ScaledRow]()
    field, matrix = system.field, system.matrices[derived.variable]
    parts = [p for e in (*row, *matrix.entries()) if e for p in (e.numerator, e.denominator)]
    may_sample = len(symbols_in(parts)) > 1 and system.rank > _LOW_ORDER
    # A row of this length costs about as much to evaluate as its share of the series does.
    budget = sum(map(len, parts)) + len(parts) * system.rank**2 // 12
    while len(span.pivots) == len(rows):
        if may_sample and len(rows) > _LOW_ORDER and sum(map(len, rows[-1].numerators)) > budget:
            if found := _from_series(derived, row, point, len(rows)):
                return found
            may_sample = False
        rows.append(derived(rows[-1]) if rows else ScaledRow.of(field, row))
        values = (int(p(*point.values) % point.prime) for p in rows[-1].numerators)
        span.add_row(dict(enumerate(values)))
    vectors, weights = [[each.numerators[j] for j in span.pivots] for each in rows], None
    if may_sample and span.rank > _LOW_ORDER:
        from dmodbridge.ideals.sampled_relations import written_rows

        with suppress(UnsettledError):
            weights = written_rows(vectors).relation(field, point)
    pairs = zip(weights or relation_among(vectors, field), rows, strict=True)
    return without_content([weight * each.denominator for weight, each in pairs])


def _from_series(
    derived: _Derivation, row: Vector, point: ModularPoint, count: int
) -> list[fmpz_mpoly] | None:
    """The coefficients, if `count` rows are independent. None at degrees too high for sampling."""
    from dmodbridge.ideals.sampled_relations import derived_rows

    system, found = derived.system, None
    with suppress(UnsettledError):
        while found is None:
            count = min(count + 2 + count // 3, system.rank + 1)
            found = derived_rows(system, row, derived.variable, count).relation(system.field, point)
    return found


def field_for(field: FunctionField, variable: str) -> FunctionField:
    """The field with one variable, and all other symbols as parameters."""
    return FunctionField((variable,), tuple(name for name in field.symbols if name != variable))


def system_with_row(rows: Matrix, variable: str) -> SystemAndRow:
    """The system in one variable whose matrix is all rows but the last, and that last row."""
    field = field_for(rows.field, variable)
    *matrix, last = rows.substitute({}, field).rows
    return PfaffianSystem(field, {variable: Matrix(field, matrix)}), last


def _staircase(
    system: PfaffianSystem, row: Vector, variables: Sequence[str], point: ModularPoint
) -> Iterator[tuple[Exponents, Vector, bool]]:
    """Derivatives of row·F from 1 up, and whether each is new at the point.

    Those of a derivative that is not new are left out.
    """
    span, corners = Echelon(), list[Exponents]()
    units = [monomials.unit(len(variables), i) for i in range(len(variables))]
    waiting: dict[Exponents, tuple[Vector, str | None]] = {(0,) * len(variables): (row, None)}
    while waiting:
        row, variable = waiting.pop(orders := min(waiting, key=monomials.degrevlex))
        if any(monomials.divides(corner, orders) for corner in corners):
            continue
        row = row if variable is None else system.derive_row(row, variable)
        values = {
            j: nmod(entry.modulo(*point), point.prime) for j, entry in enumerate(row) if entry
        }
        is_new = span.add(orders, values) is None
        yield orders, row, is_new
        if is_new:
            for unit, name in zip(units, variables, strict=True):
                waiting.setdefault(monomials.times(orders, unit), (row, name))
        else:
            corners.append(orders)


def ideal_of_row(system: PfaffianSystem, row: Vector) -> LeftIdeal:
    """Operators whose solutions are just the functions row·F.

    They are a Gröbner basis over the rational functions, and so one operator in one variable.
    """
    field = system.field
    if len(field.variables) == 1:
        return LeftIdeal(field, [least_operator(system, row, *field.variables)])
    for point in random_points(field, "staircase"):
        steps = list(_staircase(system, row, field.variables, point))
        basis = {orders: derived for orders, derived, is_new in steps if is_new}
        corners = {orders: derived for orders, derived, is_new in steps if not is_new}
        known, wanted = (Matrix(field, part.values(), system.rank) for part in (basis, corners))
        if (weights := known.transpose().solve(wanted.transpose())) is not None:
            break
    relations = (
        Operator(field, {**dict(zip(basis, lower, strict=True)), orders: -1})
        for orders, lower in zip(corners, weights.transpose(), strict=True)  # type: ignore[union-attr]
    )
    return LeftIdeal(field, map(primitive, relations))


def cyclic_vector(system: PfaffianSystem, variable: str | None = None) -> Vector:
    """A short row r for which r·F and its derivatives give all of F. That they do is proven.

    It is the first component if that will do. The derivatives are those by `variable`, or by all.

    >>> field = FunctionField(("x",))
    >>> cyclic_vector(PfaffianSystem(field, {"x": Matrix.zeros(field, 2, 2)}))
    (1, x)
    """
    field, size = system.field, system.rank
    variables = field.variables if variable is None else (variable,)
    point = next(random_points(field, "cyclic vector"))
    units = Matrix.identity(field, size).rows

    def spanned(row: Vector) -> list[Vector]:
        found = []
        for _, derived, is_new in _staircase(system, row, variables, point):
            if is_new:
                found.append(derived)
            if len(found) == size:
                break
        return found

    def is_outside(row: Vector, rows: list[Vector]) -> bool:
        return point.matrix(Matrix(field, [*rows, row])).rank() > len(rows)

    if not size:
        return ()
    if len(span := spanned(row := units[0])) == size:
        return row
    # The last component of a triangular system is the one that sees the others.
    if len(last := spanned(units[-1])) > len(span):
        row, span = units[-1], last
    while len(span) < size:
        # Adding c·x^k times a component outside the span enlarges it, for some k up to its size.
        outside = next(unit for unit in reversed(units) if is_outside(unit, span))
        for total in count():
            weights = ((total - k + 1) * field(variables[0]) ** k for k in range(total + 1))
            trials = (tuple(a + w * b for a, b in zip(row, outside, strict=True)) for w in weights)
            pairs = ((trial, spanned(trial)) for trial in trials)
            if better := next((pair for pair in pairs if len(pair[1]) > len(span)), None):
                row, span = better
                break
    return row
