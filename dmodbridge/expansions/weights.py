"""Generic weights: telling them, choosing one, and finding one nearby."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, count
from math import gcd
from operator import mul
from random import Random

from dmodbridge.algebra import Operator, monomials
from dmodbridge.algebra.series import whole_weight
from dmodbridge.errors import NoAnswerError
from dmodbridge.expansions.indicial import indicial_ideal, shifts_of, unfixed_element

Weight = tuple[int, ...]


@dataclass(frozen=True)
class Deformation:
    """What a Gröbner basis says about one weight."""

    weight: Weight
    basis: Sequence[Operator]
    """The reduced basis of a homogenisation of the ideal, at h = 1."""
    find_initial: Callable[[], Sequence[Operator]]

    @cached_property
    def initial(self) -> Sequence[Operator]:
        """The reduced degrevlex basis of the initial ideal."""
        return self.find_initial()

    @cached_property
    def steps(self) -> frozenset[Weight]:
        """From the lightest shift in each operator to its other shifts."""
        found = set()
        for shifts in map(shifts_of, self.basis):
            lightest = min(sorted(shifts), key=lambda shift: dot(self.weight, shift))
            found |= {monomials.over(shift, lightest) for shift in shifts - {lightest}}
        return frozenset(found)

    def has_ties(self) -> bool:
        """Whether the weight is on a wall of the homogenised ideal. It may still be generic."""
        return not all(dot(self.weight, step) for step in self.steps)

    def is_generic(self) -> bool:
        """The cone is open exactly if the torus fixes the initial ideal."""
        return not self.has_ties() or unfixed_element(self.initial) is None

    @cached_property
    def deciding(self) -> tuple[Operator, ...]:
        """Small elements whose initial forms give the whole indicial ideal, if there are no ties.

        They alone fix every term of a series. With ties, this is the whole basis.
        """
        if self.has_ties() or not self.basis:
            return tuple(self.basis)
        field, chosen, forms = self.basis[0].field, [], []
        whole = indicial_ideal(field, self.initial)
        for operator in sorted(self.basis, key=lambda g: sum(c.size() for c in g.terms.values())):
            chosen.append(operator)
            forms.append(operator.initial_form(self.weight))
            if len(forms) >= len(self.weight) and indicial_ideal(field, forms) == whole:
                break
        return tuple(chosen)

    def touches(self, weight: Weight) -> bool:
        """Whether the cone of this basis is open, and has `weight` in its closure."""
        return not self.has_ties() and all(dot(weight, step) >= 0 for step in self.steps)


Deform = Callable[[Weight], Deformation]


def dot(left: Iterable[int], right: Iterable[int]) -> int:
    return sum(map(mul, left, right))


def primitive(vector: Sequence[int]) -> Weight:
    divisor = gcd(*vector) or 1
    return tuple(entry // divisor for entry in vector)


def weight_text(weight: Iterable[Fraction | int]) -> str:
    return ",".join(map(str, weight))


def candidate_weights(size: int) -> Iterator[Weight]:
    """Positive weights, small ones first, in a fixed order that leaves any finite set of walls."""
    yield (1,) * size
    yield tuple(range(1, size + 1))
    # Only `random()` is promised to give the same numbers in every Python.
    chance = Random(0)
    for attempt in count():
        yield primitive([1 + int(chance.random() * (size + 1 + attempt // 2)) for _ in range(size)])


def perturbed(weight: Weight, steps: Iterable[Weight]) -> Weight:
    """A small weight that is zero on none of the steps, and elsewhere has the sign of `weight`."""
    signs = [(step, dot(weight, step)) for step in steps]
    directions = chain([range(len(weight))], candidate_weights(len(weight)))
    direction = next(v for v in directions if all(value or dot(v, step) for step, value in signs))
    scale = 1 + max([0, *(-dot(direction, step) // value for step, value in signs if value)])
    return primitive([scale * w + d for w, d in zip(weight, direction, strict=True)])


def without_ties(deform: Deform, deformation: Deformation) -> Deformation:
    """The basis of an open cone whose closure holds the deformation's weight."""
    weight, steps = deformation.weight, set(deformation.steps)
    while not deformation.touches(weight):
        deformation = deform(perturbed(weight, steps))
        steps |= deformation.steps
    return deformation


def not_generic(weight: Sequence[Fraction | int], reason: str, nearby: Weight) -> NoAnswerError:
    return NoAnswerError(
        f"the weight {weight_text(weight)} is not generic: {reason}; "
        f"a generic weight nearby is --weight={weight_text(nearby)}"
    )


def generic_deformation(
    deform: Deform, weight: Sequence[Fraction] | None, size: int
) -> tuple[tuple[Fraction, ...], Deformation]:
    """The weight if it is generic, or the first candidate that is if there is none."""
    if weight is None:
        chosen = next(d for d in map(deform, candidate_weights(size)) if d.is_generic())
        return tuple(map(Fraction, chosen.weight)), chosen
    deformation = deform(whole_weight(weight)[0])
    if not deformation.is_generic():
        reason = f"the initial ideal has {_shortened(unfixed_element(deformation.initial))}"
        raise not_generic(weight, reason, without_ties(deform, deformation).weight)
    return tuple(weight), deformation


def _shortened(value: object) -> str:
    text = str(value)
    return text if len(text) <= 200 else text[:197] + "..."
