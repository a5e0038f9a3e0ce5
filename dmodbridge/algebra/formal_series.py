"""Series in one variable with an exponential factor and fractional powers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm
from numbers import Rational
from typing import Any

from flint import acb, fmpq

from dmodbridge.algebra.algebraic import Constant, ParameterValues
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.notation import Notation
from dmodbridge.algebra.series import LogPolynomial, Series
from dmodbridge.errors import InputError


@dataclass(frozen=True, repr=False)
class FormalSeries(Series):
    """exp(Q) times a `Series` in one variable, whose shifts may be fractions.

    Those are of the type `Fraction`. Its `evaluate` and `diff` include the exponential.

    >>> import dmodbridge
    >>> airy = dmodbridge.ideal("dx^2 - x", "x")
    >>> f = dmodbridge.series(airy, at="x=infinity", order=2, formal=True).solutions[0]
    >>> f
    exp(-2*x^(3/2)/3)*x^(-1/4)*(1 - 5/(48*x^(3/2)))
    >>> f.exponential, f.ramification, f.coefficient(Fraction(3, 2))
    (-2*x^(3/2)/3, 2, -5/48)
    """

    _argument: tuple[tuple[Fraction, Constant], ...] = ()
    """The terms of Q as powers of the local coordinate with their coefficients, lightest first."""

    __hash__ = Series.__hash__

    @classmethod
    def of(cls, series: Series) -> FormalSeries:
        """The same series. It has no exponential, unless it is a formal one already."""
        if isinstance(series, FormalSeries):
            return series
        return cls(series._chart, series.weight, series.order, series._exponent, series._table)

    @property
    def exponential(self) -> FormalSeries:
        """The argument Q of the exponential, which is a finite sum of powers."""
        table: Any = {(power,): {(0,): value} for power, value in self._argument}
        return replace(self, _exponent=(fmpq(),), _table=table, _argument=())

    @property
    def ramification(self) -> int:
        """The least r for which Q and the shifts are in the r-th root of the local coordinate."""
        powers: list[Any] = [power for power, _ in self._argument]
        return lcm(*(power.denominator for power in (*powers, *(p for (p,) in self._table))))

    def _cut(self, order: int) -> FormalSeries:
        """The series without its terms past a lower order."""
        table = {p: g for p, g in self._table.items() if self._weight_of(p) <= order}
        return replace(self, order=order, _table=table)

    def _lattice_point(self, what: str, entries: Any) -> Any:
        point = tuple(entries) if isinstance(entries, Sequence) else (entries,)
        if what != "shift":
            return super()._lattice_point(what, entries)
        if len(point) != 1 or not isinstance(point[0], Rational | fmpq):
            raise InputError(f"shift needs one whole number or Fraction, but found {entries!r}")
        return (Fraction(int(point[0].numerator), int(point[0].denominator)),)

    def _derivative(self, index: int) -> Series:
        sign, top = self._chart.signs[0], self._argument[0][0] if self._argument else 0
        table: dict[Any, LogPolynomial] = {}
        for (shift,), polynomial in self._table.items():
            own = table.setdefault((shift - top,), {})
            add_multiple(own, sign, {(k - 1,): c * k for (k,), c in polynomial.items() if k})
            add_multiple(own, (self._exponent[0] + as_constant(shift)) * sign, polynomial)
            for power, value in self._argument:
                moved = table.setdefault((shift + power - top,), {})
                add_multiple(moved, value * as_constant(power * sign), polynomial)
        exponent = (self._exponent[0] + as_constant(top - sign),)
        kept = {point: polynomial for point, polynomial in table.items() if polynomial}
        return replace(self, _exponent=exponent, _table=kept)._cut(self.order)

    def _sum(self, point: Sequence[acb], values: ParameterValues) -> acb:
        rest = super()._sum(point, values)
        return rest * self.exponential._sum(point, values).exp() if self._argument else rest

    def _front(self, notation: Notation) -> list[str]:
        return [notation.call("exp", self.exponential.render(notation))] if self._argument else []

    def to_sympy(self) -> Any:
        import sympy

        rest = super().to_sympy()
        return sympy.exp(self.exponential.to_sympy()) * rest if self._argument else rest
