"""The linear relation among n + 1 vectors of n polynomials, the first n of them independent."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import gcd
from typing import Any, TypeVar

from flint import fmpz_mat, fmpz_mpoly, fmpz_poly

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.rows import ScaledRow
from dmodbridge.errors import UnsettledError
from dmodbridge.modular.points import ModularPoint
from dmodbridge.modular.sampling import Sampling

AnyPolynomial = TypeVar("AnyPolynomial", fmpz_poly, fmpz_mpoly)
# Up to this size, exact elimination in several symbols is quicker than sampling.
_FEW_VECTORS = 3


def relation_among(
    vectors: Sequence[Sequence[fmpz_mpoly]], field: FunctionField, point: ModularPoint
) -> Sequence[fmpz_mpoly]:
    """Weights, the last not 0, with which the vectors add up to 0. The caller must test them.

    The first n vectors are independent at `point`.
    """
    used = {i for vector in vectors for p in vector for i, k in enumerate(p.degrees()) if k > 0}
    if len(used) < 2:
        place, symbol = min(used, default=0), field.ring.gen(min(used, default=0))
        found = _eliminated(
            [[_dense(p, place) for p in vector] for vector in vectors], fmpz_poly(1)
        )
        unit = symbol.monoms()[0]
        return [
            field.ring.from_dict({tuple(k * u for u in unit): c for k, c in enumerate(p.coeffs())})
            for p in found
        ]
    if len(vectors) > _FEW_VECTORS:
        # Sampling gives up at very high degrees.
        with suppress(UnsettledError):
            return _sampled(vectors, field, point)
    return _eliminated(vectors, field.one.numerator)


def _dense(polynomial: fmpz_mpoly, place: int) -> fmpz_poly:
    terms = {int(powers[place]): number for powers, number in polynomial.terms()}
    return fmpz_poly([terms.get(k, 0) for k in range(max(terms, default=-1) + 1)])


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


def _sampled(
    vectors: Sequence[Sequence[fmpz_mpoly]], field: FunctionField, point: ModularPoint
) -> Sequence[fmpz_mpoly]:
    """By reconstruction from finite fields, whose cost follows the size of the answer."""
    from dmodbridge.modular.coordinates import Coordinates
    from dmodbridge.modular.elimination import SparseRows
    from dmodbridge.modular.evaluation import Quotients, terms_of
    from dmodbridge.modular.replay import Replay

    size, entries = len(vectors) - 1, [-field.one.numerator]
    rows = list[dict[int, int]]()
    for vector in vectors:
        rows.append({})
        for column, entry in enumerate(vector, size):
            if entry != 0:
                rows[-1][column] = len(entries)
                entries.append(entry)
    table = Quotients([(terms_of(entry), {(): 1}) for entry in entries])
    values = table([point.values], point.prime)[0] or ()
    basis = SparseRows({**row, number: 0} for number, row in enumerate(rows[:-1]))
    replay = Replay.onto(size, basis, SparseRows(rows[-1:]), values, point.prime)
    box = Coordinates(table, replay, _homogeneous_weights(vectors, len(field.symbols)))
    found = ScaledRow.of(field, box.matrix(field, size, Sampling(), "").rows[0])
    return [*found.numerators, -found.denominator]


def _homogeneous_weights(vectors: Sequence[Sequence[fmpz_mpoly]], count: int) -> list[int]:
    """Whole weights of the symbols for which each entry is homogeneous, or none."""
    steps = {
        tuple(a - b for a, b in zip(powers, monomials[0], strict=True))
        for vector in vectors
        for monomials in map(fmpz_mpoly.monoms, vector)
        for powers in monomials
    }
    columns, nullity = fmpz_mat([list(step) for step in steps]).nullspace()
    for j in range(nullity):
        weights = [int(columns[i, j]) for i in range(count)]
        if sum(map(bool, weights)) > 1:
            common = gcd(*weights) * (1 if max(weights) > 0 else -1)
            return [weight // common for weight in weights]
    return []
