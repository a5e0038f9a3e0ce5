"""Integration by parts, Lorentz invariance, partial fractions and derivatives, at any indices."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import in_member, member_of
from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.momenta import Linear, Momenta

NONE = -1
# With many scales, the coefficients would soon cost more than they save.
_LONGEST_PIVOT, _LONGEST_COEFFICIENT = 12, 60
Template = dict[tuple[int, ...], RationalFunction]
"""For (j, m), the coefficient of νⱼ·I(ν + eⱼ − eₘ). Either place may be NONE."""
VectorField = Mapping[int, Mapping[int, RationalFunction]]
"""How momenta move: the a-th by the sum of weight times the b-th."""


def identities(
    momenta: Momenta, dimension: RationalFunction, denominators: Collection[int] | None = None
) -> list[Template]:
    """The templates whose sum of integrals is zero. `denominators` lets us simplify them."""
    one, outer = momenta.field.one, range(momenta.loops, momenta.size)
    fractions: list[Template] = [
        {(NONE, m): c for m, c in _by_place(relation)} for relation in momenta.dependencies
    ]
    found = []
    for a, b in combinations(outer, 2):
        gram = [(c, momenta.product(c, a)[-1], momenta.product(c, b)[-1]) for c in outer]
        found.append(_change(momenta, {c: {a: with_b, b: -with_a} for c, with_a, with_b in gram}))
    for i in range(momenta.loops):
        for a in range(momenta.size):
            divergence: Template = {(NONE, NONE): dimension} if a == i else {}
            found.append(divergence | _change(momenta, {i: {a: one}}))
    found = found if denominators is None else _presolved(found, denominators)
    return [template for template in (*fractions, *found) if template]


def _presolved(templates: Sequence[Template], denominators: Collection[int]) -> list[Template]:
    """Combinations of the templates in which each of the hardest shifts occurs only once.

    That step would otherwise be repeated at every seed.
    """

    def hardness(shift: tuple[int, ...]) -> tuple[int, ...]:
        raised, lowered = shift
        if raised not in denominators:
            return 3, lowered, raised
        return 1 if lowered == NONE else 2 * (lowered in denominators), lowered, raised

    shifts = {shift for template in templates for shift in template if shift[0] != shift[1]}
    waiting, done = [dict(template) for template in templates], list[Template]()
    for shift in sorted(shifts, key=hardness):
        holders = (template for template in waiting if shift in template)
        pivot = min(holders, key=lambda t: (t[shift].size(), len(t)), default=None)
        if pivot is None or pivot[shift].size() > _LONGEST_PIVOT:
            continue
        waiting = [template for template in waiting if template is not pivot]
        for template in (*waiting, *done):
            if shift in template:
                factor = -template[shift] / pivot[shift]
                for key, value in pivot.items():
                    accumulate(template, key, factor * value)
        done.append(pivot)
        if max(value.size() for value in pivot.values()) > _LONGEST_COEFFICIENT:
            break
    return [*done, *waiting]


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


def applied(
    template: Template, indices: Sequence[int], shifts: Iterable[tuple[int, RationalFunction]] = ()
) -> Summands:
    total: Summands = {}
    powers: list[int | RationalFunction] = list(indices)
    for place, shift in shifts:
        powers[place] = shift + indices[place]
    for (raised, lowered), coefficient in template.items():
        if factor := 1 if raised == NONE else powers[raised]:
            moved = (n + (j == raised) - (j == lowered) for j, n in enumerate(indices))
            accumulate(total, tuple(moved), coefficient * factor)
    return total


class Derivatives:
    """Differentiates sums of the integrals of one family, or of several."""

    def __init__(self, family: AnyFamily) -> None:
        self._variables, self._members = family.field.variables, members_of(family)
        self._templates: dict[tuple[str, str], Template] = {}

    def of(self, basis: Sequence[Summands]) -> list[Summands]:
        """Of all elements by the first variable, then by the next."""
        return [self._by(name, element) for name in self._variables for element in basis]

    def _by(self, variable: str, element: Summands) -> Summands:
        total: Summands = {}
        for indices, weight in element.items():
            if (key := (member_of(indices), variable)) not in self._templates:
                self._templates[key] = derivative(self._members[key[0]].momenta, variable)
            accumulate(total, indices, weight.diff(variable))
            shifts = self._members[key[0]].shifts
            for moved, value in applied(self._templates[key], indices, shifts).items():
                accumulate(total, in_member(key[0], moved), weight * value)
        return total
