"""The i0 of each line, and the sectors in which the lines pinch the contour.

A line with the sign σ is D + σ·i0, so σ·D has +i0. If a positive combination of such lines
vanishes, their poles close in on the contour from both sides. No integral has them all as
denominators, and so no partial fraction starts from one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from math import prod

from flint import fmpq, fmpq_mat

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.kinematics import Pair, quadratic_form
from dmodbridge.feynman.propagators import FeynmanIntegral

Shape = Mapping[Pair, fmpq]
"""The coefficient of each product of two momenta in a line."""


def is_linear(shape: Shape, loops: int) -> bool:
    """Whether no product of two loop momenta is in the line."""
    return all(second >= loops for _, second in shape)


def orientation(shape: Shape, loops: int) -> int:
    """1 for a square or a linear line, −1 for minus a square, and 0 for a line such as k·l."""
    matrix = fmpq_mat(loops, loops)
    for a, b in combinations_with_replacement(range(loops), 2):
        matrix[a, b] = matrix[b, a] = shape.get((a, b), fmpq(0)) / (1 + (a != b))
    coefficients = matrix.charpoly().coeffs()[::-1]
    for sign in (1, -1):
        if all(c * (-sign) ** k >= 0 for k, c in enumerate(coefficients)):
            return sign
    return 0


class Prescriptions:
    """The sign of each propagator's i0: the stated one, or else − for minus a square and + else.

    `shapes` are the propagators at a point. Without them, symbols count as small and positive.

    >>> from dmodbridge import feynman_integral
    >>> family = feynman_integral(
    ...     ["1 - k^2", "k*u", "-k*u"], loops="k", externals="u", kinematics={"u^2": 1}
    ... )
    >>> Prescriptions(family).signs, Prescriptions(family).pinches
    ((-1, 1, 1), [(1, 2)])
    """

    def __init__(self, family: FeynmanIntegral, shapes: Sequence[Shape] | None = None) -> None:
        self._family, loops = family, len(family.loops)
        shapes = _typical_shapes(family) if shapes is None else shapes
        self.orientations = tuple(orientation(shape, loops) for shape in shapes)
        #: The places of the denominators that are linear in the loop momenta.
        self.linear = [j for j in family.denominators if is_linear(shapes[j], loops)]
        stated = family.stated_i0 or [turn or 1 for turn in self.orientations]
        #: A cut line and a numerator have no i0, and count as +.
        self.signs = tuple(
            sign if j in family.denominators and j not in family.cuts else 1
            for j, sign in enumerate(stated)
        )

    def sign_of(self, indices: Sequence[int]) -> int:
        """The integral of the lines as written, divided by that of the lines σ·D."""
        return prod(sign for sign, index in zip(self.signs, indices, strict=False) if index % 2)

    @cached_property
    def colours(self) -> list[int]:
        """A symmetry keeps these, since G alone does not tell a square from its negative."""
        shifts = dict(self._family.shifts)
        kinds = [None, *shifts.values()]
        return [
            18 * kinds.index(shifts.get(j))
            + 9 * (j in self._family.cuts)
            + (0 if j in self.linear else 3 * (1 - turn) + (self.signs[j] < 0))
            for j, turn in enumerate(self.orientations)
        ]

    @cached_property
    def senses(self) -> set[int]:
        """Those that occur of 1 for Feynman's prescription, −1 for its opposite, and 0 for k·l."""
        squares = (j for j in self._family.denominators if j not in self.linear)
        return {self.signs[j] * self.orientations[j] for j in squares}

    @cached_property
    def terms(self) -> dict[IntegerVector, RationalFunction]:
        """The family's `terms` for the lines σ·D."""
        signs = [self.signs[j] for j in self._family.denominators]
        return {
            powers: -value
            if sum(n for n, s in zip(powers, signs, strict=True) if s < 0) % 2
            else value
            for powers, value in self._family.terms.items()
        }

    @cached_property
    def pinches(self) -> list[tuple[int, ...]]:
        """The least sets of lines that pinch, or that may do so for some values of the symbols.

        A cut line has both signs of i0, so the sign of its weight does not matter.
        """
        family = self._family
        # Squares of one sense have no positive combination that vanishes.
        is_plain = not family.cuts and self.senses in ({1}, {-1})
        lines = self.linear if is_plain else list(family.denominators)
        if family.is_unpinched or len(lines) < 2 or not family.terms:
            return []
        found = set()
        for weights in _least_relations(self._relations(lines)):
            used = {j: weight for j, weight in zip(lines, weights, strict=True) if weight}
            uncut = [weight for j, weight in used.items() if j not in family.cuts]
            if len(used) > 1 and not any(_are_opposed(*pair) for pair in combinations(uncut, 2)):
                found.add(tuple(used))
        return sorted(found)

    def _relations(self, lines: Sequence[int]) -> Matrix:
        """A basis of the combinations of these lines that vanish, which are those that keep G."""
        slopes: dict[IntegerVector, list[RationalFunction]] = {}
        field = self._family.field
        for column, place in enumerate(map(self._family.denominators.index, lines)):
            for powers, value in self.terms.items():
                if power := powers[place]:
                    lower = (*powers[:place], power - 1, *powers[place + 1 :])
                    slopes.setdefault(lower, [field.zero] * len(lines))[column] = value * power
        # Simple rows come first, and mostly leave no relation for the others to be tested on.
        kernel = Matrix.identity(field, len(lines))
        for row in sorted(set(map(tuple, slopes.values())), key=lambda r: sum(e.size() for e in r)):
            if not kernel.height:
                break
            if not (overlaps := Matrix(field, [row]) @ kernel.transpose()).is_zero():
                kernel = overlaps.kernel() @ kernel
        return kernel

    @property
    def restrict_relations(self) -> bool:
        """Whether they may forbid a relation that holds if i0 is ignored."""
        family = self._family
        colours = {self.colours[j] % 9 for j in family.denominators if j not in self.linear}
        flipped = any(self.signs[j] < 0 for j in self.linear)
        return len(colours) > 1 or flipped or bool(self.pinches)


def fingerprint_of(family: FeynmanIntegral, prescriptions: Prescriptions) -> str:
    """The name of its checkpoints. Samples from release 0.1.0 ignore i0, so they may not serve."""
    unstated = replace(family, i0=None)
    if family.i0 is None or Prescriptions(unstated).signs == prescriptions.signs:
        family = unstated
    name = repr(family.file_entries()) + " with i0" * prescriptions.restrict_relations
    return name + f" with shifts {family.shifts}" * bool(family.shifts)


def pinch_cause(names: Sequence[object]) -> str:
    return (
        f"the propagators {', '.join(map(str, names))} pinch the contour, since a "
        "combination of them vanishes in which their i0 may add up, and no dimension regulates that"
    )


def _typical_shapes(family: FeynmanIntegral) -> list[Shape]:
    field = family.field
    point = {name: field(Fraction(1009, 2003 + 2 * k)) for k, name in enumerate(field.symbols)}

    def number(value: RationalFunction) -> fmpq:
        return value.substitute(point, field).as_fmpq()

    forms = (quadratic_form(line, field)[0] for line in family.propagators)
    return [{pair: number(value) for pair, value in form.items()} for form in forms]


def _least_relations(basis: Matrix) -> list[Sequence[RationalFunction]]:
    """The combinations of the rows whose set of nonzero entries cannot be made smaller."""
    if not basis.height:
        return []
    used = [j for j in range(basis.width) if any(row[j] for row in basis)]
    columns = basis.transpose()
    mixes = (columns.select(zeros).kernel() for zeros in combinations(used, basis.height - 1))
    return [(mix @ basis).rows[0] for mix in mixes if mix.height == 1]


def _are_opposed(first: RationalFunction, second: RationalFunction) -> bool:
    ratio = first / second
    return ratio.is_constant() and ratio.as_fraction() < 0
