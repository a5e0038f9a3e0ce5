"""From a point with a positive polynomial to any others, on the side that the i0 prescribes.

The polynomial P is linear in the coordinates. On the line from E, where its coefficients are
positive, to the target T, it is a multiple of P(T) + t·P(E). With t in the lower half-plane no
coefficient vanishes and all lie in one half-plane, so the integral is analytic, and t → 0 gives
P(T) − i0. If the equations are singular at T, the value there is the constant term.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import atan2, pi
from typing import Any

from flint import fmpq, fmpq_mat

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.errors import NoAnswerError
from dmodbridge.numerics.lines import IMAGINARY, LINE, pulled_back, sparse, straight
from dmodbridge.numerics.sampled.approaches import Approach, unramified_approach
from dmodbridge.numerics.sampled.rational_rows import require_like_scales
from dmodbridge.values.positivity import RationalVector, dot
from dmodbridge.values.stages import Chain, Together

Target = tuple[RationalVector, RationalVector]
"""The real and imaginary parts of the coordinates."""
FlowEquations = tuple[PfaffianSystem, Matrix, Any]
"""A system, the wanted integrals as rows in its basis, and that basis."""

SINGULAR_NOTE = (
    "where the equations are singular, as at a threshold, the value is the regularised one, "
    "which need not be the limit from nearby points"
)


def opening(forms: Sequence[RationalVector], target: Target) -> float:
    """How far t may turn clockwise from the positive axis."""
    phases = [0.0]
    require_like_scales([abs(x) for form in forms for part in target if (x := dot(form, part))])
    for form in forms:
        re, im = (dot(form, part) for part in target)
        if re or im:
            scale = max(abs(re), abs(im))
            phases.append(atan2(float(im / scale), float(re / scale)) if im or re > 0 else -pi)
    if max(phases) - min(phases) > pi or max(phases) >= pi:
        raise NoAnswerError(
            "at this complex point the integral has no one value: the coefficients of its "
            "polynomial do not lie in one half-plane. Give widths as negative imaginary parts of "
            "squared masses, and keep the invariants real"
        )
    return pi - max(phases)


def differences(origin: RationalVector, targets: Sequence[Target]) -> list[RationalVector]:
    """The reduced echelon basis of the directions from the origin to the targets."""
    rows = [[x - y for x, y in zip(re, origin, strict=True)] for re, _ in targets]
    echelon, rank = fmpq_mat([*rows, *(list(im) for _, im in targets)]).rref()
    return [tuple(row) for row in echelon.tolist()[:rank]]


def flat_space(
    origin: RationalVector, directions: Sequence[RationalVector], parameters: tuple[str, ...]
) -> tuple[list[int], list[RationalFunction]]:
    """The places of the coordinates that are its variables, and all coordinates through those."""
    pivots = [next(k for k, x in enumerate(direction) if x) for direction in directions]
    field = FunctionField(tuple(f"u{n}" for n in range(len(pivots))), parameters)
    coordinates = list(map(field, origin))
    for name, pivot, direction in zip(field.variables, pivots, directions, strict=True):
        step = field(name) - origin[pivot]
        coordinates = [x + step * d for x, d in zip(coordinates, direction, strict=True)]
    return pivots, coordinates


@dataclass(frozen=True)
class Flow:
    """One system on the smallest flat space that holds E and all targets serves every line."""

    forms: Sequence[RationalVector]
    """The coefficients of the polynomial."""
    parameters: tuple[str, ...]
    equations: Callable[[Sequence[RationalFunction]], FlowEquations]
    """For coordinates that are linear in some variables."""
    boundary: Callable[[RationalVector, Any, dict[str, Fraction]], Chain]
    """At a positive point: the wanted integrals, or a basis, whose variables have these values."""
    has_every_regulator: bool = False
    """Whether a divergence that is free of ε stays one. Else the exponents are continued."""

    def chain(self, origin: RationalVector, targets: Sequence[Target]) -> Chain:
        """The chain that gives the wanted integrals, target after target."""
        angles = [opening(self.forms, target) for target in targets]
        directions = differences(origin, targets)
        if not directions:
            return self.boundary(origin, None, {}).then(Together((Chain(),) * len(targets)))
        pivots, coordinates = flat_space(origin, directions, self.parameters)
        field = coordinates[0].field
        system, readouts, basis = self.equations(coordinates)
        poles = system.denominator()
        if len(directions) > 1:
            # Or the whole line to one target may lie in a pole of the wanted integrals' rows.
            poles *= common_denominator(field, readouts.entries())
        start = self._regular_point(origin, directions, pivots, poles)
        first, lines = [LINE(start[k]) for k in pivots], list[Approach]()
        for (re, im), angle in zip(targets, angles, strict=True):
            ends = [LINE(re[k]) + IMAGINARY * LINE(im[k]) for k in pivots]
            pairs = zip(field.variables, ends, first, strict=True)
            images = {name: straight(a, b) for name, a, b in pairs}
            lines.append(self._approach(system, readouts, images, angle))
        values = {u: x.as_fraction() for u, x in zip(field.variables, first, strict=True)}
        # If the flow adds a monomial, it is singular at the target for that reason alone.
        # At a Euclidean target the integral is analytic, whatever the equations are.
        present = [form for form in self.forms if dot(form, origin)]
        is_threshold = any(
            line.is_singular
            and all(dot(form, re) or dot(form, im) for form in present)
            and not all(dot(form, re) > 0 for form in present)
            for line, (re, im) in zip(lines, targets, strict=True)
        )
        boundary = self.boundary(start, basis, values)
        return boundary.then(Together(tuple(lines)), *[SINGULAR_NOTE] * is_threshold)

    def _approach(
        self,
        system: PfaffianSystem,
        readouts: Matrix,
        images: Mapping[str, RationalFunction],
        angle: float,
    ) -> Approach:
        equation, rows = pulled_back(system, images), sparse(readouts, images)
        if self.has_every_regulator:
            return unramified_approach(equation, rows, angle)
        return Approach(equation, rows, Fraction(1), angle)

    def _regular_point(
        self,
        origin: RationalVector,
        directions: Sequence[RationalVector],
        pivots: Sequence[int],
        poles: RationalFunction,
    ) -> RationalVector:
        """The origin, or a positive point near it at which the system has no pole."""
        kept = [form for form in self.forms if dot(form, origin)]
        scales = [
            min([abs(dot(f, origin) / dot(f, d)) for f in kept if dot(f, d)] or [fmpq(1)])
            for d in directions
        ]
        for shrink, spread, sign in product(range(12), (1, 2, 3), (1, -1)):
            steps = [
                scale * sign * fmpq(bool(shrink), (1 + spread * n) * (shrink + 1))
                for n, scale in enumerate(scales)
            ]
            point = tuple(x + dot(steps, [d[k] for d in directions]) for k, x in enumerate(origin))
            names = poles.field.variables
            values = {u: poles.field(point[k]) for u, k in zip(names, pivots, strict=True)}
            signs = ((dot(form, point), form in kept) for form in self.forms)
            if all(x > 0 or not (x or needed) for x, needed in signs) and poles.substitute(values):
                return point
        raise NoAnswerError("the differential equation is singular at every Euclidean point tried")
