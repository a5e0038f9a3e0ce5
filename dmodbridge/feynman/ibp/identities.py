"""Integration by parts, Lorentz invariance, partial fractions and derivatives, at any indices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

from dmodbridge.algebra import RationalFunction
from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.feynman.momenta import Linear, Momenta

NONE = -1
Template = dict[tuple[int, ...], RationalFunction]
"""For (j, m), the coefficient of νⱼ·I(ν + eⱼ − eₘ). Either place may be NONE."""
VectorField = Mapping[int, Mapping[int, RationalFunction]]
"""How momenta move: the a-th by the sum of weight times the b-th."""


def identities(momenta: Momenta, dimension: RationalFunction) -> list[Template]:
    """The templates whose sum of integrals is zero."""
    one, outer = momenta.field.one, range(momenta.loops, momenta.size)
    found: list[Template] = [
        {(NONE, m): c for m, c in _by_place(relation)} for relation in momenta.dependencies
    ]
    for a, b in combinations(outer, 2):
        gram = [(c, momenta.product(c, a)[-1], momenta.product(c, b)[-1]) for c in outer]
        found.append(_change(momenta, {c: {a: with_b, b: -with_a} for c, with_a, with_b in gram}))
    for i in range(momenta.loops):
        for a in range(momenta.size):
            divergence: Template = {(NONE, NONE): dimension} if a == i else {}
            found.append(divergence | _change(momenta, {i: {a: one}}))
    return [template for template in found if template]


def derivative(momenta: Momenta, variable: str) -> Template:
    """The external momenta move so that their Gram matrix changes as it should."""
    motion = momenta.gram.diff(variable) @ momenta.inverse_gram
    flow = {
        a: {b: weight / 2 for b, weight in enumerate(row, momenta.loops)}
        for a, row in enumerate(motion, momenta.loops)
    }
    return _change(momenta, flow, variable)


def _change(momenta: Momenta, flow: VectorField, variable: str | None = None) -> Template:
    """The change of the integrand, where only the products with loop momenta follow the flow."""
    template: Template = {}
    for j, form in enumerate(momenta.forms):
        slope = [c.diff(variable) if variable else momenta.field.zero for c in form]
        for (a, b), coefficient in zip(momenta.pairs, form, strict=False):
            for moved, other in ((a, b), (b, a)) if coefficient else ():
                for direction, weight in flow.get(moved, {}).items():
                    for place, c in _by_place(momenta.product(direction, other)):
                        slope[place] += coefficient * weight * c
        if any(slope):
            template |= {(j, m): -c for m, c in _by_place(momenta.by_propagators(slope))}
    return template


def _by_place(form: Linear) -> list[tuple[int, RationalFunction]]:
    return [(place if place + 1 < len(form) else NONE, c) for place, c in enumerate(form) if c]


def applied(template: Template, indices: Sequence[int]) -> Summands:
    total: Summands = {}
    for (raised, lowered), coefficient in template.items():
        if factor := 1 if raised == NONE else indices[raised]:
            moved = (n + (j == raised) - (j == lowered) for j, n in enumerate(indices))
            accumulate(total, tuple(moved), coefficient * factor)
    return total
