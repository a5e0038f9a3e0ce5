"""Functions on a line with the coordinate x, and systems that are pulled back to one.

Both kinds of transport start from here. With ε left open the numbers are sampled, and without it
they are proven.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpz, fmpz_mpoly

from dmodbridge.algebra import FunctionField, PfaffianSystem, RationalFunction
from dmodbridge.algebra.univariate import degree
from dmodbridge.numerics.gaussian import Gaussian

LINE = FunctionField(("x",), ("eps", "i"))
"""`i` is a symbol like any other until numbers are put in, and then the imaginary unit."""


X, EPS, IMAGINARY = map(LINE, LINE.symbols)


Row = dict[int, RationalFunction]
"""The entries that are not zero, by their columns."""


def sparse(
    rows: Iterable[Iterable[RationalFunction]], values: Mapping[str, RationalFunction] | None = None
) -> list[Row]:
    """The rows over `LINE`, with these values for symbols."""
    moved = (
        {j: entry.substitute(values or {}, LINE) for j, entry in enumerate(row) if entry}
        for row in rows
    )
    return [{j: entry for j, entry in row.items() if entry} for row in moved]


def combination(weights: Iterable[tuple[RationalFunction, Row]]) -> Row:
    terms: dict[int, list[tuple[RationalFunction, RationalFunction]]] = {}
    for weight, row in weights:
        for j, entry in row.items():
            terms.setdefault(j, []).append((weight, entry))
    return {j: total for j in sorted(terms) if (total := LINE.dot(terms[j]))}


def composed(rows: Iterable[Row], inner: RationalFunction) -> list[Row]:
    """The rows with `inner` in place of x."""
    return [{j: entry.substitute({"x": inner}) for j, entry in row.items()} for row in rows]


def reparametrised(equation: Iterable[Row], image: RationalFunction) -> list[Row]:
    """The equation in which x has become this function of x."""
    return [combination([(image.diff("x"), row)]) for row in composed(equation, image)]


def mirrored(equation: Iterable[Row]) -> list[Row]:
    """The equation in 1 − x."""
    return [{j: -entry for j, entry in row.items()} for row in composed(equation, 1 - X)]


def pulled_back(system: PfaffianSystem, images: Mapping[str, RationalFunction]) -> list[Row]:
    """The equation in x, given each variable as a function of it, and any parameter's value."""
    speeds = ((images[name].diff("x"), matrix) for name, matrix in system.matrices.items())
    parts = [(speed, sparse(matrix, images)) for speed, matrix in speeds if speed]
    return [combination((v, rows[i]) for v, rows in parts) for i in range(system.rank)]


def on_line(number: Gaussian) -> RationalFunction:
    return LINE(number.re[0]) + IMAGINARY * LINE(number.im[0])


def gaussian(polynomial: fmpz_mpoly) -> Gaussian:
    """A polynomial over `LINE` that is free of ε, with i² = −1."""
    parts = [[fmpz()] * (degree(polynomial) + 1) for _ in range(2)]
    for (power, _, i), value in polynomial.terms():
        parts[i & 1][power] += -value if i & 2 else value
    return Gaussian.of(*parts)


def number_of(value: RationalFunction) -> Gaussian:
    """The same for a function that is free of x too. Raises `ZeroDivisionError` at a pole."""
    return gaussian(value.numerator) // gaussian(value.denominator)


def straight(at_zero: RationalFunction, at_one: RationalFunction) -> RationalFunction:
    return at_zero + X * (at_one - at_zero)
