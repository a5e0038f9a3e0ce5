"""The physical sheet of a family along a line, read off the coefficients of its polynomial F.

An integral is analytic while these lie in one half-plane. As the dimension grows, it becomes
smooth wherever they are finite. That limits its exponents at each singular point of the sheet.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeVar

from flint import acb, arb, fmpq, fmpq_mat, fmpq_poly

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import without_factor
from dmodbridge.closed_forms.dlog_systems import unit_matrix
from dmodbridge.closed_forms.line_forms import CURVE
from dmodbridge.closed_forms.real_points import ball_in, sign_at
from dmodbridge.closed_forms.transport import basis_rows
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral

T = TypeVar("T")
SectorCoefficients = dict[RationalFunction, set[int]]
"""Each coefficient of F, with the sets of lines whose monomials have it."""


def coefficients_of(family: FeynmanIntegral) -> SectorCoefficients:
    """The coefficients of the family's polynomial F, for lines that all have +i0."""
    found: SectorCoefficients = {}
    for powers, value in Prescriptions(family).terms.items():
        if sum(powers) > len(family.loops):
            lines = zip(family.denominators, powers, strict=True)
            found.setdefault(value, set()).add(sum(1 << j for j, n in lines if n))
    return found


def is_ordinary(family: FeynmanIntegral) -> bool:
    """Whether all lines are uncut squares with Feynman's i0, and U is free of the symbols."""
    prescriptions = Prescriptions(family)
    first = (c for powers, c in family.terms.items() if sum(powers) == len(family.loops))
    return (
        prescriptions.senses == {1}
        and not prescriptions.linear
        and not family.cuts
        and all(c.is_constant() for c in first)
    )


class LocalShape(NamedTuple):
    """A sector's F near a point."""

    order: int
    """The least order of a zero among its coefficients."""
    is_definite: bool
    """Whether they all have that order and one sign, so that the integrals are analytic."""


class SheetOnLine:
    """The coefficients of F on a line, which are real on the real axis."""

    def __init__(self, coefficients: SectorCoefficients, images: Mapping[str, RationalFunction]):
        self._supports = list(coefficients.values())
        self._values = [c.substitute(images, CURVE) for c in coefficients]
        below = common_denominator(CURVE, self._values)
        below *= sign_at(below, {"t": Fraction(0)})
        self._polynomials = [value * below for value in self._values]
        self._leading, self._slopes = cache(self._leading_terms), cache(self._slopes_at)

    @property
    def is_linear(self) -> bool:
        """Whether both half-planes lie on the sheet, if the line starts at a Euclidean point."""
        return all(p.numerator.total_degree() <= 1 for p in self._polynomials)

    def _leading_terms(
        self, factor: RationalFunction, place: tuple[int, int]
    ) -> list[tuple[int, bool]]:
        found, point = [], {"t": acb(arb(place))}
        for value in self._values:
            (above, a), (below, b) = (
                without_factor(part, factor.numerator)
                for part in (value.numerator, value.denominator)
            )
            found.append((a - b, ball_in(CURVE.fraction(above, below), point).real > 0))
        return found

    def _in(self, sector: int, items: Sequence[T]) -> list[T]:
        """Of one item for each coefficient, those that a sector has."""
        pairs = zip(items, self._supports, strict=True)
        return [item for item, supports in pairs if any(not lines & ~sector for lines in supports)]

    def shape(self, sector: int, factor: RationalFunction, place: acb) -> LocalShape:
        """A sector's F at a zero of an irreducible polynomial."""
        if not place.imag.is_zero():
            return LocalShape(0, True)
        own = set(self._in(sector, self._leading(factor, _exactly(place))))
        return LocalShape(min((order for order, _ in own), default=0), len(own) == 1)

    def _slopes_at(
        self, factor: RationalFunction, place: tuple[int, int]
    ) -> list[tuple[int, arb, arb]]:
        """The order of the zero, the value and the derivative of each coefficient."""
        point = {"t": acb(arb(place))}
        return [
            (
                without_factor(p.numerator, factor.numerator)[1],
                ball_in(p, point).real,
                ball_in(p.diff(0), point).real,
            )
            for p in self._polynomials
        ]

    def sides(self, sector: int, factor: RationalFunction, place: acb) -> set[int]:
        """The sides of a real point on which a sector's F − i0 lies: 1 above, and −1 below.

        Where no side is in the half-plane, coefficients that vanish decide, as at the edge of a
        region of scattering. The result's comparison with digits covers that step.
        """
        own = self._in(sector, self._slopes(factor, _exactly(place)))
        if any(order > 1 for order, _, _ in own):
            return set()
        if slopes := [slope for order, _, slope in own if order]:
            return {side for side in (1, -1) if all(side * slope < 0 for slope in slopes)}
        above, below = ([slope / x for _, x, slope in own if x * sign > 0] for sign in (1, -1))
        return {s for s in (1, -1) if all(s * (a - b) < -1e-20 for a in above for b in below)}


def _exactly(place: acb) -> tuple[int, int]:
    """A real point as a mantissa and an exponent, which can be a key."""
    mantissa, exponent = place.real.man_exp()
    return int(mantissa), int(exponent)


class AllowedPowers(NamedTuple):
    """The powers t^(k·ε) that a component may have at a singular point."""

    highest: fmpq
    has_highest: bool
    """Whether that one occurs. It comes with no logarithm, and is absent under a square root."""
    has_lower: bool


def conditions(residue: fmpq_mat, allowed: Mapping[int, AllowedPowers]) -> list[list[fmpq]]:
    """Rows that vanish on c, if these components of t^(ε·residue)·c have only allowed powers."""
    size, factors = residue.nrows(), residue.minpoly().factor()[1]

    @cache
    def killer(exponents: AllowedPowers) -> list[list[fmpq]]:
        polynomial = fmpq_poly([-exponents.highest, 1]) ** exponents.has_highest
        for factor, power in factors if exponents.has_lower else ():
            if factor.degree() > 1 or -factor[0] / factor[1] < exponents.highest:
                polynomial *= factor**power
        total = fmpq_mat(size, size)
        for coefficient in reversed(polynomial.coeffs()):
            total = total * residue + unit_matrix(size) * coefficient
        return list(total.tolist())

    rows = list(basis_rows(fmpq_mat([killer(each)[i] for i, each in allowed.items()])).values())
    while rows and len(
        more := basis_rows(fmpq_mat([*rows, *(fmpq_mat(rows) * residue).tolist()]))
    ) > len(rows):
        rows = list(more.values())
    return rows
