"""The linear relation among n + 1 vectors of n polynomials, the first n of them independent."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from flint import fmpz_mpoly, fmpz_poly

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.univariate import as_dense

AnyPolynomial = TypeVar("AnyPolynomial", fmpz_poly, fmpz_mpoly)


def symbols_in(polynomials: Iterable[fmpz_mpoly]) -> set[int]:
    """The places of the symbols that occur."""
    return {i for p in polynomials for i, degree in enumerate(p.degrees()) if degree > 0}


def relation_among(
    vectors: Sequence[Sequence[fmpz_mpoly]], field: FunctionField
) -> list[fmpz_mpoly]:
    """Weights, the last not 0, with which the vectors add up to 0."""
    if len(used := symbols_in(p for vector in vectors for p in vector)) > 1:
        return _eliminated(vectors, field.one.numerator)
    place = min(used, default=0)
    found = _eliminated([[as_dense(p, place) for p in vector] for vector in vectors], fmpz_poly(1))
    [unit] = field.ring.gen(place).monoms()
    return [
        field.ring.from_dict({tuple(k * u for u in unit): c for k, c in enumerate(p.coeffs())})
        for p in found
    ]


def without_content(row: Sequence[AnyPolynomial]) -> list[AnyPolynomial]:
    """The polynomials divided by their greatest common divisor."""
    entries = sorted((entry for entry in row if entry != 0), key=len)
    if not entries:
        return list(row)
    # The gcd with one combination mostly divides them all.
    common = entries[0].gcd(sum((k * p for k, p in enumerate(entries)), entries[0] * 0))
    while common != 1:
        parts = [divmod(entry, common) for entry in row]
        if not (rests := [rest for _, rest in parts if rest != 0]):
            return [quotient for quotient, _ in parts]
        common = common.gcd(rests[0])
    return list(row)


def _eliminated(
    vectors: Sequence[Sequence[AnyPolynomial]], one: AnyPolynomial
) -> list[AnyPolynomial]:
    """Elimination without fractions. Each equation loses its content, so that none swells."""
    waiting, rules = [without_content(row) for row in zip(*vectors, strict=True)], []
    while waiting:
        places = (i for i, row in enumerate(waiting) if row[0] != 0)
        rule = waiting.pop(min(places, key=lambda i: sum(map(len, waiting[i]))))
        rules.append(rule)
        for i, (first, *others) in enumerate(waiting):
            if first != 0:
                common = first.gcd(rule[0])
                own, other = rule[0] / common, first / common
                pairs = zip(others, rule[1:], strict=True)
                others = without_content([own * a - other * b for a, b in pairs])
            waiting[i] = others
    weights: list[Any] = [one]
    for pivot, *others in reversed(rules):
        total = sum((a * w for a, w in zip(others, weights, strict=True)), one * 0)
        common = total.gcd(pivot)
        scale: Any = pivot / common
        weights = [-total / common, *(scale * weight for weight in weights)]
    return weights
