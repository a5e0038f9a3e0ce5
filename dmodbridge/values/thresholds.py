"""Whether the cut lines of a family can all be on shell at a point."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from flint import arb, fmpq, fmpq_mat

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.errors import NoAnswerError
from dmodbridge.feynman.phase_space import PhaseSpace
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.values.points import SymbolValues, parts_at


def threshold_side(squared_energy: fmpq, squared_masses: Sequence[fmpq]) -> int:
    """The sign of s − (Σ m)², exactly.

    >>> [threshold_side(fmpq(s), [fmpq(2), fmpq(8)]) for s in (17, 18, 19)]
    [-1, 0, 1]
    """
    if squared_energy <= 0:
        return -1 if squared_energy or any(squared_masses) else 0
    ratios = [mass / squared_energy for mass in squared_masses]
    # A sum of positive square roots is rational only if each of them is.
    if all((ratio.p * ratio.q).is_square() for ratio in ratios):
        excess = 1 - sum(fmpq(ratio.p.isqrt(), ratio.q.isqrt()) for ratio in ratios)
        return (excess > 0) - (excess < 0)
    for doublings in count(6):
        with working_precision(2**doublings):
            gap = -sum((arb(ratio).sqrt() for ratio in ratios), arb(-1))
            if not gap.contains(0):
                break
    return 1 if gap > 0 else -1


def why_empty(family: FeynmanIntegral, point: SymbolValues) -> str | None:
    """A note if the phase space is empty at the point. Raises if the point is not physical."""
    space = PhaseSpace(family)

    def real(value: RationalFunction, name: str) -> fmpq:
        re, im = parts_at(value, point)
        if im:
            raise NoAnswerError(f"a phase space needs real {name}, but {value} is complex here")
        return re

    for _, value in family.kinematics:
        real(value, "invariants")
    masses = [real(mass, "masses on the cut") for mass in space.squared_masses]
    for mass in (mass for mass, x in zip(space.squared_masses, masses, strict=True) if x < 0):
        raise NoAnswerError(
            f"a cut line has the negative squared mass {mass} here, so it has no sign of energy; "
            "the metric is (+,-,-,-)"
        )
    side, name = threshold_side(real(space.squared_energy, ""), masses), space.squared_energy
    if side < 0:
        return (
            f"the value is 0 where the cut lines cannot all be on shell: their squared total "
            f"momentum, {name}, is below their threshold"
        )
    if side == 0:
        return (
            f"the value is 0 where the squared total momentum of the cut lines, {name}, is at "
            "their threshold. That is the regularised value, which need not be the limit from above"
        )
    gram = [real(entry, "") for entry in space.transverse.entries()]
    signs = reversed(fmpq_mat(*space.transverse.shape, gram).charpoly().coeffs())
    if any(c * (-1) ** k < 0 for k, c in enumerate(signs)):
        raise NoAnswerError(
            "no real momenta have these invariants, so there is no phase space to integrate "
            "over; take a point of the physical region"
        )
    return None
