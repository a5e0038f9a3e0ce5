"""The exponentials of the formal solutions of a square system of operators in one variable.

For a slope k, the term u^j·θ^i weighs j − k·i. Row operations bring the lightest terms of the rows
into different columns. Their determinant is then that side of the system's Newton polygon, as it
is at once for a single operator. So matrices need neither a cyclic vector nor a gauge.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from math import comb, lcm
from typing import NamedTuple

from flint import fmpq

from dmodbridge.algebra import FunctionField, Operator, RationalFunction
from dmodbridge.algebra.echelon import Echelon, add_multiple
from dmodbridge.algebra.extensions import Monic, adjoined, irreducible_factors
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.expansions.indicial import theta_parts

ThetaTerm = tuple[int, int, int]
"""u^(j/r)·θ^i on one component, as (j, i, component), where r is the system's ramification."""
ThetaRow = dict[ThetaTerm, RationalFunction]


class PolygonCorner(NamedTuple):
    """A corner of the Newton polygon: the degree in θ, and the least weight of a power of u."""

    degree: int
    height: Fraction


@dataclass(frozen=True)
class ThetaSystem:
    """As many rows as components, for the factor that stands beside exp(Q) in a solution."""

    field: FunctionField
    """The constants, with the roots that Q needs."""
    rows: tuple[ThetaRow, ...]
    sign: int
    """1 if the coordinate u is small, and −1 if it is large."""
    argument: tuple[tuple[Fraction, RationalFunction], ...] = ()
    """The terms of Q as powers of u with their coefficients."""
    ramification: int = 1

    @classmethod
    def of(cls, operators: Sequence[Sequence[Operator]], sign: int) -> ThetaSystem:
        """The system with these rows of operators, whose coefficients must be polynomials."""
        whole = operators[0][0].field
        field = whole.without(whole.variables)
        rows = (
            {
                (j, i, column): field(value)
                for column, operator in enumerate(row)
                for (j,), part in theta_parts(operator).items()
                for (i,), value in part.coefficients().items()
            }
            for row in operators
        )
        return cls(field, tuple(rows), sign)

    def with_root(self, factor: Monic) -> tuple[ThetaSystem, RationalFunction]:
        """The system over a field that has a root of an irreducible polynomial, and that root."""
        if len(factor) == 1:
            return self, -factor[0]
        name = self.field.fresh_name("root")
        field = adjoined(self.field, name, factor)
        rows = tuple({term: field(value) for term, value in row.items()} for row in self.rows)
        argument = tuple((power, field(value)) for power, value in self.argument)
        return replace(self, field=field, rows=rows, argument=argument), field(name)

    def beside(self, power: Fraction, rate: RationalFunction) -> ThetaSystem:
        """The system after θ → θ + rate·u^power, which takes one more term into Q."""
        scale = lcm(self.ramification, power.denominator)
        finer = scale // self.ramification

        @cache
        def theta_to(degree: int) -> ThetaRow:
            if not degree:
                return {(0, 0, 0): self.field.one}
            found = _times_theta(theta_to(degree - 1), 1, scale)
            add_multiple(found, rate, _times_power(theta_to(degree - 1), int(power * scale)))
            return found

        rows: list[ThetaRow] = [{} for _ in self.rows]
        for row, moved in zip(self.rows, rows, strict=True):
            for (j, i, column), value in row.items():
                terms = {(j * finer + a, b, column): c for (a, b, _), c in theta_to(i).items()}
                add_multiple(moved, value, terms)
        argument = (*self.argument, (power, rate / power))
        return replace(self, rows=tuple(rows), argument=argument, ramification=scale)


class PolygonSide:
    """The side of one slope, which may be a single corner. That of slope 0 gives the exponents."""

    def __init__(self, system: ThetaSystem, slope: Fraction):
        self.system, self.slope = system, slope
        # Weights are counted in a unit that makes them whole.
        self._unit = Fraction(1, system.ramification * slope.denominator)
        self._per_power = system.sign * slope.denominator
        self._per_theta = -slope.numerator * system.ramification
        self._pivots: dict[int, tuple[ThetaTerm, ThetaRow, int]] = {}
        """By component: the leading term, its row, and the least weight that went into the row."""
        for row in system.rows:
            self._insert(dict(row))
        self._clear_constant_columns()
        leads = [lead for lead, _, _ in self._pivots.values()]
        degree, height = sum(i for _, i, _ in leads), sum(j for j, _, _ in leads)
        self.right = PolygonCorner(degree, Fraction(height * system.sign, system.ramification))

    def _weight(self, term: ThetaTerm) -> int:
        return self._per_power * term[0] + self._per_theta * term[1]

    def _rank(self, term: ThetaTerm) -> tuple[int, int, int]:
        return self._weight(term), -term[1], term[2]

    def _insert(self, row: ThetaRow) -> None:
        """Reduce a row until it leads in a new column. The determinant bounds its weight."""
        floor = min(map(self._weight, row))
        while True:
            lead = min(row, key=self._rank)
            other = self._pivots.get(lead[2])
            if other is not None and other[0][1] <= lead[1]:
                floor = min(floor, self._cancel(row, lead))
                continue
            scale = row[lead].inverse()
            self._pivots[lead[2]] = lead, {term: c * scale for term, c in row.items()}, floor
            if other is None:
                return
            _, row, floor = other

    def _cancel(self, row: ThetaRow, term: ThetaTerm) -> int:
        """Remove a term by the row that leads in its column, and return the least weight used."""
        lead, pivot, floor = self._pivots[term[2]]
        raised = _times_theta(pivot, term[1] - lead[1], self.system.ramification)
        add_multiple(row, -row[term], _times_power(raised, term[0] - lead[0]))
        return floor + self._weight(term) - self._weight(lead)

    def _clear_constant_columns(self) -> None:
        """A row that leads without θ takes its column out of the lightest part of the others."""
        constant = {column for column, (lead, _, _) in self._pivots.items() if not lead[1]}
        for column, (lead, row, floor) in sorted(self._pivots.items(), reverse=True):
            others = constant - {column}
            while terms := [term for term in self._lightest(lead, row) if term[2] in others]:
                floor = min(floor, self._cancel(row, min(terms, key=self._rank)))
            self._pivots[column] = lead, row, floor

    def _lightest(self, lead: ThetaTerm, row: ThetaRow) -> list[ThetaTerm]:
        weight = self._weight(lead)
        return [term for term in row if self._weight(term) == weight]

    @property
    def reduced(self) -> ThetaSystem:
        """An equivalent system whose rows lead with u^0, those of the highest degree first."""
        ordered = sorted(self._pivots.values(), key=lambda pivot: -pivot[0][1])
        rows = tuple(_times_power(row, -lead[0]) for lead, row, _ in ordered)
        return replace(self.system, rows=rows)

    @property
    def delay(self) -> Fraction:
        """How far past a term of a solution the given rows must be read to fix it."""
        return self._unit * max(
            self._weight(lead) - floor for lead, _, floor in self._pivots.values()
        )

    def corner(self, degree: int) -> PolygonCorner:
        """The point of this degree on the line of the side."""
        return PolygonCorner(degree, self.right.height - self.slope * (self.right.degree - degree))

    @cached_property
    def left(self) -> PolygonCorner:
        """The end of the lower degree."""
        return self.corner(next(i for i, number in enumerate((*self.polynomial, 1)) if number))

    @cached_property
    def polynomial(self) -> Monic:
        """The determinant of the lightest parts, as a polynomial in θ."""
        constants = self.system.field
        name = constants.fresh_name("theta")
        field, span = FunctionField((name,), constants.symbols), Echelon()
        determinant = field.one
        for column, (lead, row, _) in self._pivots.items():
            if lead[1]:
                entries: dict[int, RationalFunction] = {}
                for term in self._lightest(lead, row):
                    add_multiple(entries, field(row[term]), {term[2]: field(name) ** term[1]})
                rest = span.reduce(entries)[0]
                determinant *= next(iter(rest.values()))
                span.add(column, rest)
        *lower, top = map(constants, powers_of(determinant, name))
        return tuple(number / top for number in lower)


def exponential_parts(system: ThetaSystem) -> Iterator[PolygonSide]:
    """For one Q from each set of conjugates, the side of slope 0 of the system beside exp(Q)."""
    spreads = (max(j for j, _, _ in row) - min(j for j, _, _ in row) for row in system.rows)
    steepest = Fraction(max(spreads) + 1)
    return _branches(system, PolygonSide(system, steepest).right, Fraction())


def _branches(system: ThetaSystem, last: PolygonCorner, guess: Fraction) -> Iterator[PolygonSide]:
    """Those whose further terms come from the sides up to a corner."""
    for side in _sides(system, last, guess):
        if not side.slope:
            yield side
            continue
        for factor, count in irreducible_factors(side.polynomial[side.left.degree :]).items():
            wider, rate = _with_plain_root(system, factor)
            moved = wider.beside(-system.sign * side.slope, rate)
            following = side.slope - Fraction(1, moved.ramification)
            yield from _branches(moved, side.corner(count), following)


def _sides(system: ThetaSystem, last: PolygonCorner, guess: Fraction) -> Iterator[PolygonSide]:
    """The sides up to a corner. A good guess at a slope saves that of slope 0, the dearest."""
    waiting: list[tuple[Fraction, PolygonCorner, PolygonCorner]] = []

    def look_between(first: PolygonCorner, second: PolygonCorner) -> None:
        # The side that is parallel to a chord lies between its ends.
        if first != second:
            slope = (second.height - first.height) / (second.degree - first.degree)
            waiting.append((slope, first, second))

    side = PolygonSide(system, guess)
    look_between(side.right, last)
    if guess and side.left != side.right:
        yield side
    if not guess or side.left.degree:
        flat = PolygonSide(system, Fraction()) if guess else side
        if guess:
            look_between(flat.right, side.left)
        if flat.right.degree:
            yield flat
    while waiting:
        slope, first, second = waiting.pop()
        side = PolygonSide(system, slope)
        look_between(first, side.left)
        look_between(side.right, second)
        if side.left != side.right:
            yield side


def _with_plain_root(system: ThetaSystem, factor: Monic) -> tuple[ThetaSystem, RationalFunction]:
    """`with_root`, but a root of z³ + a is written as minus a root of z³ − a."""
    odd = [number for number in factor[::-2] if number]
    if not odd or odd[0].numerator.leading_coefficient() < 0:
        return system.with_root(factor)
    mirrored = tuple(number * (-1) ** (len(factor) - i) for i, number in enumerate(factor))
    wider, root = system.with_root(mirrored)
    return wider, -root


def _times_power(row: ThetaRow, power: int) -> ThetaRow:
    return {(j + power, i, column): value for (j, i, column), value in row.items()}


def _times_theta(row: ThetaRow, degree: int, ramification: int) -> ThetaRow:
    """θ^degree times a row, by θ·u^p = u^p·(θ + p)."""
    if not degree:
        return row
    found: ThetaRow = {}
    for (j, i, column), value in row.items():
        power = fmpq(j, ramification)
        ways = (comb(degree, k) * power ** (degree - k) for k in range(degree + 1))
        add_multiple(found, value, {(j, i + k, column): c for k, c in enumerate(ways)})
    return found
