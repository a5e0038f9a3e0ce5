"""The factor in ε with which a sector's elements have weight n at εⁿ.

The equation on the cut holds with any factor, so it is fixed by power counting. Against such an
element, integrals without dots have no zero or pole for negative ε, and the sector's corner in
2 − 2ε dimensions has none for positive ε. For large ε the corner falls as ε^(−2·loops).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import prod
from typing import NamedTuple

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.canonical_bases.cut_forms import CutForm
from dmodbridge.canonical_bases.cut_samples import CutSamples, Quotient
from dmodbridge.connections.spectrum import diagonal_blocks
from dmodbridge.epsilon.residues import sparse
from dmodbridge.modular.primes import rational_number, seeded

# Zeros and poles that come from Γ functions lie at small fractions.
_LARGEST_HEIGHT = 200


class _Fit(NamedTuple):
    """An integral's coefficient as a function of ε."""

    dots: int
    orders: Counter[Fraction]
    degree: int


def linked_parts(matrices: Collection[Matrix], size: int) -> list[list[int]]:
    """The components that these matrices tie together."""
    links = {cell for matrix in matrices for i, j in sparse(matrix) for cell in ((i, j), (j, i))}
    rows = ([int((i, j) in links) for j in range(size)] for i in range(size))
    return diagonal_blocks(Matrix(FunctionField(()), rows))


def is_fixed(cut: CutForm) -> bool:
    """Whether power counting fixes the factor in ε of each of the sector's components.

    It does not if two parts may obey the same equation, or the lower dimension is out of reach.
    """
    parts = linked_parts(matrices := cut.form.letters.values(), cut.size)
    traces = {(len(part), *(sum(m[i, i] for i in part) for m in matrices)) for part in parts}
    return len(traces) == len(parts) and len(cut.candidates) > cut.usable


def factors_in_epsilon(
    cut: CutForm, samples: CutSamples, eps: RationalFunction, weight: int
) -> list[RationalFunction]:
    """The factor in ε that normalises each component of the cut's ε-form.

    In four dimensions, `weight` is twice the number of loops.
    """
    line, rng, factors = samples.along_eps, seeded("normalisation"), [eps**0] * cut.size
    masters = [{master: cut.field.one} for master in cut.masters]
    own = [k for k, candidate in enumerate(cut.candidates) if candidate.summands in masters]
    for part in linked_parts(cut.form.letters.values(), cut.size):
        mix = [(j, rng.randrange(line.prime)) for j in part]

        def fits(numbers: Iterable[int], mix: list[tuple[int, int]] = mix) -> Iterator[_Fit]:
            for k in numbers:
                found = line.quotient(sum(rows[k][j] * w for j, w in mix) for rows in line.rows)
                if found and found.above:
                    yield _Fit(cut.candidates[k].dots, _orders(found), _degree(found))

        plain = list(fits(k for k, candidate in enumerate(cut.candidates) if not candidate.dots))
        lower = list(fits(range(cut.usable, len(cut.candidates))))
        if not (plain and lower and is_fixed(cut)):
            # The simplest master then gets a mere power of ε.
            plain = lower = list(islice(fits(own), 1))
        for j in part if plain else ():
            factors[j] = _factor(plain, lower[0], eps, weight)
    return factors


def _factor(
    plain: Sequence[_Fit], lower: _Fit, eps: RationalFunction, weight: int
) -> RationalFunction:
    orders = {
        zero: lower.orders[zero] if zero > 0 else min(fit.orders[zero] for fit in plain)
        for zero in {zero for fit in (*plain, lower) for zero in fit.orders if zero}
    }
    power = plain[0].degree - plain[0].dots + weight - sum(orders.values())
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
