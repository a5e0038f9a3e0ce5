"""The Symanzik polynomials of some propagators."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.feynman.kinematics import Products, quadratic_form


def symanzik(
    propagators: Sequence[RationalFunction], loops: int, products: Products, wide: FunctionField
) -> tuple[RationalFunction, RationalFunction]:
    """U and F, where the variables of `wide` are the Feynman parameters."""
    size = loops + len(products.externals)
    # Σ xⱼDⱼ = Σ form[a][b] qₐ·q_b + constant, over all momenta q.
    form = [[wide.zero] * size for _ in range(size)]
    constant = wide.zero
    for name, propagator in zip(wide.variables, propagators, strict=True):
        terms, rest = quadratic_form(propagator, wide)
        constant += wide(name) * rest
        for (a, b), coefficient in terms.items():
            form[a][b] += wide(name) * coefficient / 2
            form[b][a] += wide(name) * coefficient / 2
    # Fraction-free elimination of the loop momenta leaves U times the form in the others.
    first = wide.one
    for k in range(loops):
        pivot = next((i for i in range(k, loops) if form[i][k]), None)
        if pivot is None:
            return wide.zero, wide.zero
        if pivot != k:
            form[k], form[pivot] = form[pivot], [-entry for entry in form[k]]
        for i in range(k + 1, size):
            form[i] = [
                (form[k][k] * entry - form[i][k] * above) / first
                for entry, above in zip(form[i], form[k], strict=True)
            ]
        first = form[k][k]
    weights = {
        (a - loops, b - loops): form[a][b] * (1 + (a != b))
        for a, b in combinations_with_replacement(range(loops, size), 2)
    }
    return first, -first * constant - products.value(weights, wide)
