"""Whether a hypersurface meets the inside of a domain of integration.

Each test is sufficient, and not necessary. Both work in charts, in which every variable with
limits runs over the positive numbers.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from math import prod
from typing import Any

from flint import fmpz_poly

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.univariate import coefficients_in
from dmodbridge.integration.domains import Infinite, IntegrationDomain, IntegrationRange

_MOST_POINTS = 256
_MOST_MULTIPLIERS = 12
# No coefficient that a user writes is likely to vanish at these.
_SMALL, _LARGE, _STEP = Fraction(1009, 1000003), Fraction(1000003, 1013), Fraction(1019, 1021)


def avoided(
    domain: IntegrationDomain, surfaces: Sequence[RationalFunction]
) -> list[RationalFunction]:
    """As many surfaces as were found to miss the inside, for one open set of the other symbols."""
    images = {surface: _in_charts(domain, surface) for surface in surfaces}
    symbols = {name for each in images.values() for image in each for name in image.free_symbols()}
    others = sorted(symbols.difference(domain.limited))
    best: list[RationalFunction] = []
    for sizes in islice(
        product((_SMALL, _LARGE, -_SMALL, -_LARGE), repeat=len(others)), _MOST_POINTS
    ):
        point = {name: sizes[i] * _STEP**i for i, name in enumerate(others)}
        found = [s for s in surfaces if all(_has_no_zero(image, point) for image in images[s])]
        if len(best := max(best, found, key=len)) == len(surfaces):
            break
    return best


def is_fixed(domain: IntegrationDomain, surface: RationalFunction) -> bool:
    """Whether the other symbols have no say in where the surface lies in the region."""
    factors = (
        f for image in _in_charts(domain, surface) if image for f in domain.factors_of(image)
    )
    return all(factor.free_symbols() <= set(domain.limited) for factor in factors)


def is_never_met(domain: IntegrationDomain, surface: RationalFunction) -> bool:
    """True only if the surface misses the inside at all positive values of the other symbols."""
    return all(_has_no_zero(image, {}) for image in _in_charts(domain, surface))


def is_always_crossed(domain: IntegrationDomain, surface: RationalFunction) -> bool:
    """True only if the surface cuts through the inside, whatever the other symbols are."""
    for image in _in_charts(domain, surface):
        if not image:
            return True
        for factor in domain.factors_of(image):
            names = sorted(factor.free_symbols())
            if set(names) <= set(domain.limited):
                for name, size in product(names, (_STEP, _SMALL, _LARGE)):
                    line = factor.substitute({other: size for other in names if other != name})
                    if _changes_sign(line, name):
                        return True
    return False


def _in_charts(domain: IntegrationDomain, surface: RationalFunction) -> list[RationalFunction]:
    """The numerator of the surface in each chart. The new variables keep the old names."""
    field, images = surface.field, [surface]
    for each in reversed(domain.ranges):
        moved = []
        for image, value in product(images, _charts(each, field)):
            moved.append(field(image.substitute({each.name: value}).numerator))
        images = list(dict.fromkeys(moved))
    return images


def _charts(each: IntegrationRange, field: FunctionField) -> Iterator[RationalFunction]:
    new, ends = field(each.name), [field(end) for end in each.finite_ends]
    if len(ends) == 2:
        yield (ends[0] + ends[1] * new) / (1 + new)
    elif ends:
        yield ends[0] + (new if Infinite.ABOVE in (each.start, each.stop) else -new)
    else:
        yield from (new, -new, field.zero)


def _has_no_zero(image: RationalFunction, point: Mapping[str, Fraction]) -> bool:
    """Pólya's test: some multiple by a power of Π(1 + s) has coefficients of one sign."""
    value = image.substitute(point)
    field, polynomial = value.field, value.numerator
    multiplier = prod((1 + field(name) for name in value.free_symbols()), start=field.one).numerator
    for _ in range(_MOST_MULTIPLIERS):
        if len({number > 0 for number in polynomial.coeffs()}) == 1:
            return True
        # Opposite signs at the two ends of the order of terms never go away.
        if not value or (polynomial.coeffs()[0] > 0) != (polynomial.coeffs()[-1] > 0):
            break
        polynomial *= multiplier
    return False


def _changes_sign(line: RationalFunction, name: str) -> bool:
    """Whether a polynomial in one symbol has a positive root of odd multiplicity."""
    parts = coefficients_in(line.numerator, line.field.index(name))
    roots: Any = fmpz_poly([sum(part.coeffs()) for part in parts] or [1]).complex_roots()
    return any(root.imag.is_zero() and root.real > 0 and count % 2 for root, count in roots)
