"""What the formulas of cut integrals need besides: a physical region, and the measure in front.

Without the measure's factor 2π·(4π)^(−(n − 1)·d/2), an integral with n cut lines has constants
like those of an uncut one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from dmodbridge.algebra import RationalFunction
from dmodbridge.closed_forms.default_points import physical_point
from dmodbridge.closed_forms.real_points import RealPoint, generic_near, neighbours, sign_at
from dmodbridge.closed_forms.results import Solved
from dmodbridge.closed_forms.scales import masses_of
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.feynman.phase_space import PhaseSpace, constraints, measure_notes
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.numerics.lines import EPS, LINE
from dmodbridge.polylogs.gamma_products import EpsLinear, GammaProduct
from dmodbridge.polylogs.terms import IMAGINARY_UNIT, ClosedForm
from dmodbridge.values.cut_integrals import CutMeasure
from dmodbridge.values.stages import Chain
from dmodbridge.values.thresholds import why_empty


class CutRegion(NamedTuple):
    """The points at which the `walls` have the signs that they have at `near`."""

    near: RealPoint
    walls: Sequence[RationalFunction]
    are_open: Sequence[bool]
    """For each family, whether its phase space has any points there."""
    notes: Sequence[str]


def cut_region(families: Sequence[FeynmanIntegral], given: RealPoint | None) -> CutRegion:
    """The region of the given point, or else one in which all the phase spaces are open."""
    if any(map(constraints, families)):
        raise UnsupportedError(
            "solve takes only cut lines of the form q^2 - m^2, but `evaluate` gives the digits"
        )
    walls = [wall for family in families for wall in PhaseSpace(family).walls]
    if given is None:
        given = physical_point(walls, families[0].field.variables, masses_of(families))
    if given is None:
        raise NoAnswerError("no physical point above the threshold was found; give one with --near")
    if min((sign_at(wall, given) for wall in walls), default=1) == 0:
        given = next((p for p in neighbours(given) if all(sign_at(w, p) > 0 for w in walls)), given)
    near = generic_near(given, walls)
    point = {name: LINE(x) for name, x in near.items()}
    causes = [why_empty(family, point) for family in families]
    notes = dict.fromkeys([*(n for f in families for n in measure_notes(f)), *filter(None, causes)])
    return CutRegion(near, walls, [not cause for cause in causes], list(notes))


def measure_powers(family: FeynmanIntegral, speed: Fraction) -> list[tuple[int, EpsLinear]]:
    """The measure as factors (n·π)^a, in an ε of which the family's is `speed` times as large."""
    if not family.cuts:
        return []
    (parameter,), momenta = family.field.parameters, len(family.cuts) - 1
    half = family.dimension.substitute({parameter: 0}).as_fraction() / 2
    return [
        (2, EpsLinear(Fraction(1), Fraction(0))),
        (4, EpsLinear(-momenta * half, momenta * speed)),
    ]


def with_real_prefactor(solved: Solved) -> Solved:
    """The same result, in which the I of a root above threshold has left the prefactor."""
    if all(atom.kind != "I" for product in solved.prefactor.terms for atom, _ in product):
        return solved

    def turned(series: Mapping[int, ClosedForm]) -> dict[int, ClosedForm]:
        return {power: form * IMAGINARY_UNIT for power, form in series.items()}

    series, symbol = tuple(map(turned, solved.series)), solved.symbol
    symbol = symbol and tuple(map(turned, symbol))
    return replace(
        solved, prefactor=-solved.prefactor * IMAGINARY_UNIT, series=series, symbol=symbol
    )


def without_measure(chain: Chain, family: FeynmanIntegral) -> Chain:
    """A chain for the family's integrals, divided by the measure if they are cut."""
    if not family.cuts:
        return chain
    dimension = family.dimension.substitute(
        dict.fromkeys(family.dimension.free_symbols(), EPS), LINE
    )
    return chain.then(CutMeasure(len(family.cuts), dimension, -1))


def volume_form(family: FeynmanIntegral, indices: Sequence[int]) -> GammaProduct | None:
    """The volume of a massless phase space without the measure, or None for any other integral."""
    count, (parameter,) = len(family.cuts), family.dimension.free_symbols()
    if count != len(family.loops) + 1 or any(
        n != (j in family.cuts) for j, n in enumerate(indices)
    ):
        return None
    terms = dict(family.with_lines(family.propagators, family.cuts).terms)
    squared_energy = -terms.pop((1,) * count, family.field.zero)
    if len(terms) != count or any(value != 1 for value in terms.values()):
        return None
    if (half := EpsLinear.of(family.dimension / 2 - 1, parameter)) is None:
        return None
    fewer, every = (EpsLinear(n * half.constant, n * half.slope) for n in (count - 1, count))
    form = GammaProduct(1 / squared_energy, parameter).times_power(squared_energy, fewer)
    return form.times_gamma(half, count).times_gamma(fewer, -1).times_gamma(every, -1)
