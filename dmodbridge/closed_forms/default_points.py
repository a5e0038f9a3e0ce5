"""The points that `solve` takes when none is given: Euclidean or physical, and near a corner."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import chain, islice, product
from operator import add, mul

from flint import fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.homogeneity import scaling_weights
from dmodbridge.closed_forms.real_points import (
    RealPoint,
    generic_near,
    number_in,
    sign_at,
)
from dmodbridge.modular.primes import seeded
from dmodbridge.values.positivity import shortest

_DIVISORS = (5, 11, 29, 47, 71, 89, 107, 131, 151, 173, 193, 223)
_MOST_PATTERNS = 256
_MOST_DRAWS = 20_000
_PARTNERS = 2


def falling_point(names: Sequence[str], is_homogeneous: bool) -> dict[str, Fraction]:
    """Positive values, each well below the one before."""
    divisors = [*[1] * is_homogeneous, *_DIVISORS, *range(229, 229 + 6 * len(names), 6)]
    return {name: Fraction(1, divisor) for name, divisor in zip(names, divisors, strict=False)}


def homogeneous_weights(
    coefficients: Collection[RationalFunction], names: Sequence[str]
) -> dict[str, int]:
    """Weights of the symbols for which these functions all have one degree, or none."""
    if not coefficients:
        return {}
    terms = (c * (2**k + 7919 * k) for k, c in enumerate(coefficients))
    return scaling_weights([*coefficients, sum(terms, next(iter(coefficients)).field.zero)], names)


def is_euclidean(coefficients: Collection[RationalFunction], point: RealPoint) -> bool:
    """Whether all these coefficients of F are positive at the point."""
    return all(sign_at(c, point) > 0 for c in coefficients)


def usual_point(
    coefficients: Collection[RationalFunction], names: Sequence[str], masses: Collection[str]
) -> RealPoint:
    """A point at which the coefficients of F are positive, or else as many as were found to be.

    The masses are positive and larger than the invariants, unless that rules such a point out.
    """
    ordered = sorted(names, key=lambda name: name not in masses)
    sizes = falling_point(ordered, bool(homogeneous_weights(coefficients, names)))

    def usual_sign(name: str) -> int:
        slopes = sum(sign_at(c.diff(name), sizes) for c in coefficients)
        return 1 if name in masses or slopes > 0 else -1

    choices = [(s := usual_sign(name), -s)[: 2 - (name in masses)] for name in ordered]
    patterns = sorted(
        islice(product(*choices), _MOST_PATTERNS),
        key=lambda p: sum(a != c[0] for a, c in zip(p, choices, strict=True)),
    )
    points = [
        dict(zip(ordered, map(Fraction.__mul__, sizes.values(), p), strict=True)) for p in patterns
    ]
    is_settled = not names or is_euclidean(coefficients, points[0])
    found = None if is_settled else _by_simplex(coefficients, points[0], masses)
    found = found or max(points, key=lambda p: sum(sign_at(c, p) > 0 for c in coefficients))
    return {name: found[name] for name in names}


def physical_point(
    walls: Collection[RationalFunction], names: Sequence[str], masses: Collection[str]
) -> RealPoint | None:
    """A point at which these functions are positive, with small masses if that can be."""
    ordered, random = sorted(names, key=lambda name: name in masses), seeded("physical point")
    sizes = list(falling_point(ordered, True).values())
    signs = [(1,) if name in masses else (1, -1) for name in ordered]
    tidy = (
        [size * sign * scale for size, sign in zip(sizes, pattern, strict=True)]
        for scale in (1, 5, 50, 1000, 10**6)
        for pattern in islice(product(*signs), _MOST_PATTERNS)
    )
    scattered = (
        [
            Fraction(random.choice(own) * random.randint(1, 40), random.choice((1, 7)))
            for own in signs
        ]
        for _ in range(_MOST_DRAWS)
    )
    points = (dict(zip(ordered, each, strict=True)) for each in chain(tidy, scattered))
    found = next((p for p in points if all(sign_at(wall, p) > 0 for wall in walls)), None)
    return found and {name: found[name] for name in names}


def _by_simplex(
    coefficients: Collection[RationalFunction], start: RealPoint, masses: Collection[str]
) -> dict[str, Fraction] | None:
    """The Euclidean point next to the start, if the coefficients are linear in the symbols."""
    field = next(iter(coefficients)).field
    functions = [*coefficients, *map(field, sorted(masses))]
    slopes = [[f.diff(name) for name in start] for f in functions]
    if not all(slope.is_constant() for row in slopes for slope in row):
        return None
    rows = [[slope.as_fmpq() for slope in row] for row in slopes]
    for margin in (fmpq(1, 4), fmpq(1, 64), fmpq(1, 4096)):
        if (step := shortest(rows, [margin - number_in(f, start) for f in functions])) is not None:
            pairs = zip(start.items(), step, strict=True)
            return {name: x + Fraction(int(d.p), int(d.q)) for (name, x), d in pairs}
    return None


def partners_of(point: RealPoint, walls: Sequence[RationalFunction]) -> list[RealPoint]:
    """A few other points, to which lines in no special position lead from this one."""
    random, largest = seeded("partners"), max(map(abs, point.values())) or Fraction(1)
    found = []
    for _ in range(_PARTNERS):
        factors = (Fraction(random.randint(2, 40), random.randint(5, 13)) for _ in point)
        steps = (largest * Fraction(random.randint(-30, 30), 23) for _ in point)
        found.append(dict(zip(point, map(mul, point.values(), factors), strict=True)))
        found.append(dict(zip(point, map(add, point.values(), steps), strict=True)))
    return [generic_near(other, walls) for other in found if other != point]
