"""From a Pfaffian system back to operators: the least one of a combination, and cyclic vectors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count

from flint import fmpz_mpoly, nmod

from dmodbridge.algebra import Matrix, Operator, PfaffianSystem, monomials
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import Exponents
from dmodbridge.modular.points import ModularPoint, random_points


def primitive(operator: Operator) -> Operator:
    """The left multiple of an operator in one variable whose coefficients are coprime polynomials.

    The coefficient of the highest derivative starts with a positive term.

    >>> from dmodbridge.algebra import FunctionField
    >>> field = FunctionField(("x",))
    >>> primitive(Operator(field, {(1,): -2 * field("x"), (0,): 4 / field("x")}))
    x^2*dx - 2
    """
    field, terms = operator.field, operator.cleared().terms
    common = reduce(fmpz_mpoly.gcd, sorted((value.numerator for value in terms.values()), key=len))
    top = max(terms, key=sum)
    leading = terms[top].numerator / common
    place = next((i for i, k in enumerate(top) if k), 0)
    if max(leading.terms(), key=lambda term: term[0][place])[1] < 0:
        common = -common
    return Operator(field, {key: field(value.numerator / common) for key, value in terms.items()})


def least_operator(system: PfaffianSystem, row: Vector, variable: str) -> Operator:
    """The operator of least order in one variable that kills row·F for all solutions F.

    Its coefficients are coprime polynomials in the system's field, which has no roots. For the
    zero row it is 1.

    >>> from dmodbridge.algebra import FunctionField
    >>> field = FunctionField(("x",))
    >>> system = PfaffianSystem(field, {"x": Matrix(field, [[0, 1], [field("x"), 0]])})
    >>> least_operator(system, (field.zero, field.one), "x")
    x*dx^2 - dx - x^2
    """
    field, span = system.field, Echelon()
    while (lower := span.add(len(span), dict(enumerate(row)))) is None:
        row = system.derive_row(row, variable)
    unit = monomials.unit(len(field.variables), field.index(variable))
    terms = {**lower, len(span): -field.one}
    return primitive(Operator(field, {tuple(k * u for u in unit): c for k, c in terms.items()}))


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


def cyclic_vector(system: PfaffianSystem, variable: str | None = None) -> Vector:
    """A short row r for which r·F and its derivatives give all of F. That they do is proven.

    It is the first component if that will do. The derivatives are those by `variable`, or by all.

    >>> from dmodbridge.algebra import FunctionField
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
