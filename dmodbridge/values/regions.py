"""The coefficients of powers and logarithms in a solution, at a regular singular point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, log2

from dmodbridge.algebra import RationalFunction
from dmodbridge.numerics.lines import LINE, Row, X, combination
from dmodbridge.numerics.sampled.approaches import Approach
from dmodbridge.numerics.sampled.rational_rows import Poles
from dmodbridge.values.points import number_at
from dmodbridge.values.stages import Chain, Combinations, Prefactor, Stage, Together


@dataclass(frozen=True)
class LogMonomial:
    """t^exponent·log(t)^log_power in row·F. The row may depend on x."""

    exponent: RationalFunction
    log_power: int
    row: Row


def coefficients(
    equation: Sequence[Row],
    wanted: Sequence[LogMonomial],
    scale: RationalFunction,
    angle: float = 0,
) -> Stage:
    """From F at x = 1, where t = scale·x. The way to 0 may turn by `angle` to avoid a pole."""
    classes: dict[RationalFunction, list[int]] = {}
    for place, monomial in enumerate(wanted):
        alike = (e for e in classes if _is_integer(e - monomial.exponent))
        classes.setdefault(next(alike, monomial.exponent), []).append(place)
    parts = []
    for exponent, places in classes.items():
        shifted = [
            combination([(LINE.one, row), (-exponent / X, {i: LINE.one})])
            for i, row in enumerate(equation)
        ]
        rows = [
            combination([((scale * X) ** int((exponent - m.exponent).as_fraction()), m.row)])
            for m in map(wanted.__getitem__, places)
        ]
        logarithms = number_at(scale, {}), [wanted[place].log_power for place in places]
        approach = Approach(shifted, rows, Fraction(1), angle, logarithms)
        parts.append(Chain((approach, Prefactor(((scale, -exponent),)))))
    found = [place for places in classes.values() for place in places]
    ordered = Combinations([{found.index(place): LINE.one} for place in range(len(wanted))])
    return Chain((Together(tuple(parts)), ordered))


def summed(
    terms: Sequence[tuple[RationalFunction, int, Sequence[Row]]], t: RationalFunction
) -> Stage:
    """Σ t^exponent·log(t)^k·rows·vector, over some (exponent, k, rows)."""
    size = len(terms[0][2])
    parts = (
        Chain((Combinations(rows), Prefactor(((t, exponent),), logarithms=(t,) * k)))
        for exponent, k, rows in terms
    )
    total = [{n * size + i: LINE.one for n in range(len(terms))} for i in range(size)]
    return Chain((Together(tuple(parts)), Combinations(total)))


def inside(equation: Sequence[Row]) -> Fraction:
    """A power of 2 within the disc about 0 in which the equation has no other fixed pole."""
    nearest = min(map(abs, Poles(equation).fixed), default=2.0)
    return Fraction(2) ** (ceil(log2(nearest) - 0.2) - 1)


def _is_integer(value: RationalFunction) -> bool:
    return value.is_constant() and value.as_fraction().denominator == 1
