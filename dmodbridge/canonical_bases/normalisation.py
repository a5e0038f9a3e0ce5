"""The factor in ε with which a sector's elements have weight n at εⁿ.

The equation on the cut holds with any factor, so it is fixed by power counting. Against such an
element, integrals without dots have no zero or pole for negative ε, and the sector's corner in two
dimensions fewer has none for positive ε. For large ε the corner falls as ε^(−2·loops).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import prod
from statistics import median_high
from typing import NamedTuple

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.canonical_bases.cut_forms import CutForm
from dmodbridge.canonical_bases.cut_samples import CutSamples, Quotient
from dmodbridge.connections.spectrum import diagonal_blocks
from dmodbridge.modular.primes import rational_number, seeded

# Zeros and poles that come from Γ functions lie at small fractions.
_LARGEST_HEIGHT = 200


class _Fit(NamedTuple):
    """An integral's coefficient as a function of ε."""

    dots: int
    orders: Counter[Fraction]
    degree: int


def linked_parts(cut: CutForm) -> list[list[int]]:
    """The components that the equation on the cut ties together."""
    span, matrices = range(cut.size), cut.form.letters.values()
    links = ([int(any(m[i, j] or m[j, i] for m in matrices)) for j in span] for i in span)
    return diagonal_blocks(Matrix(cut.field, links))


def has_twins(cut: CutForm) -> bool:
    """Whether two parts may obey the same equation, which then cannot tell them apart."""
    parts, matrices = linked_parts(cut), cut.form.letters.values()
    traces = {(len(part), *(sum(m[i, i] for i in part) for m in matrices)) for part in parts}
    return len(traces) < len(parts)


def factors_in_epsilon(
    cut: CutForm, samples: CutSamples, eps: RationalFunction, weight: int
) -> list[RationalFunction]:
    """One for each component. `weight` is twice the number of loops in four dimensions."""
    line, rng = samples.along_eps, seeded("normalisation")
    factors, has_lower = [eps**0] * cut.size, len(cut.candidates) > cut.usable
    for part in linked_parts(cut):
        mix = [(j, rng.randrange(line.prime)) for j in part]
        fits = []
        for k, candidate in enumerate(cut.candidates):
            is_needed = not (candidate.dots and fits) or k >= cut.usable or not has_lower
            values = (sum(rows[k][j] * w for j, w in mix) for rows in line.rows)
            if is_needed and (quotient := line.quotient(values)) and quotient.above:
                fits.append(_Fit(candidate.dots, _orders(quotient), _degree(quotient)))
        factor = _factor(fits[:1] if has_twins(cut) else fits, eps, weight) if fits else eps**0
        for j in part:
            factors[j] = factor
    return factors


def _factor(fits: Sequence[_Fit], eps: RationalFunction, weight: int) -> RationalFunction:
    """The first integral is the simplest. The last has the most dots, or the lower dimension."""
    first, most = fits[0], max(fit.dots for fit in fits)
    orders = {
        zero: median_high(fit.orders[zero] for fit in fits if fit.dots == most)
        if zero > 0
        else min(fit.orders[zero] for fit in fits if fit.dots <= first.dots)
        for zero in {zero for fit in fits for zero in fit.orders if zero}
    }
    power = first.degree - first.dots + weight - sum(orders.values())
    return prod(((1 - eps / zero) ** n for zero, n in orders.items()), start=eps**power)


def _degree(quotient: Quotient) -> int:
    return quotient.above.degree() - quotient.below.degree()


def _orders(quotient: Quotient) -> Counter[Fraction]:
    """The order of the function at each small fraction."""
    found = Counter[Fraction]()
    for sign, part in zip((1, -1), quotient, strict=True):
        for root, power in part.roots():
            zero = rational_number(int(root), part.modulus())
            if zero is not None and max(abs(zero.numerator), zero.denominator) < _LARGEST_HEIGHT:
                found[zero] += sign * power
    return found
