"""Integrals whose indices are not whole, such as 1 + ε or 1/2.

Such an index is a whole part and a shift, and the integrals with the same shifts make a family.
Its integrals have poles where some k·d/2 − Σ wⱼ·δⱼ is whole. If that holds for every ε, as with the
index 1 − ε, the exponents are resonant: the dimension then does not regulate all the integrals on
the way, even if the wanted one is finite. So they are moved by a high power of ε, in two or
three ways, which must agree.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, log2

from flint import fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.connections.laurent import valuation
from dmodbridge.errors import UnsupportedError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats import caps
from dmodbridge.formats.integral_names import MAX_INDEX
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import Float, from_ball, to_ball
from dmodbridge.numerics.lines import EPS, LINE
from dmodbridge.numerics.sampled.approaches import DivergentError
from dmodbridge.values.families import family_chain
from dmodbridge.values.joined_lines import split_index
from dmodbridge.values.laurent import SeriesShape
from dmodbridge.values.points import SymbolValues
from dmodbridge.values.stages import Chain, SampleWise

IndexShifts = tuple[tuple[int, RationalFunction], ...]
"""The places of the indices that are not whole, each with its shift over `LINE`."""

_PHASE = (
    "a power that is not whole takes the side of its line's i0: (q^2 - m^2 + i0)^(-nu) is "
    "exp(-I*pi*nu)*(m^2 - q^2 - i0)^(-nu), and a line that is written m^2 - q^2 has no such phase"
)
# A finite integral changes by at most about 2^this times the relative move of its exponents.
_TOLERANCE_BITS = 10


def whole_and_shifts(
    indices: Sequence[int | RationalFunction], values: Mapping[RationalFunction, RationalFunction]
) -> tuple[IntegerVector, IndexShifts]:
    """The two parts of an integral's indices. `values` has the general ones over `LINE`."""
    whole, shifts = [], []
    for place, index in enumerate(indices):
        if isinstance(index, RationalFunction):
            index, shift = split_index(values[index])
            caps.enforce("the size of an index", abs(index), MAX_INDEX)
            shifts += [(place, shift)] * bool(shift)
        whole.append(index)
    return tuple(whole), tuple(shifts)


@dataclass(frozen=True)
class GeneralExponents:
    """A family with a dimension and shifts over `LINE`."""

    family: FeynmanIntegral
    dimension: RationalFunction
    shifts: IndexShifts

    @cached_property
    def _margins(self) -> set[RationalFunction]:
        """Each k·d/2 − Σ wⱼ·δⱼ that may be a region's exponent, less the nearest multiple of 1/2.

        A line scales at most twice as fast as a loop, and a threshold adds halves.
        """
        found = {self.dimension * k / 2 for k in range(1, 2 * len(self.family.loops) + 1)}
        for _, shift in self.shifts:
            found = {margin - weight * shift for margin in found for weight in range(3)}
        return {split_index(2 * margin)[1] / 2 for margin in found}

    @cached_property
    def halvings(self) -> int:
        """How often the usual values of ε are halved, to stay clear of the poles of Γ."""
        poles = (1 / (m + n) for m in self._margins for n in (-1, 0, 1) if m + n)
        shifts = (shift for _, shift in self.shifts)
        return max(SeriesShape.of(0, [{0: each}]).halvings for each in (*poles, *shifts))

    @cached_property
    def _depth(self) -> int:
        """The order of the pole in ε that one margin may give."""
        return max((valuation(margin, "eps") for margin in self._margins if margin), default=0)

    def perturbation(self, order: int | None) -> int:
        """The power of ε by which the exponents move, or 0 if they are not resonant.

        Its square is beyond the order, even times the poles of a second derivative.
        """
        if all(self._margins):
            return 0
        if order is None:
            raise UnsupportedError("with these indices, the order in eps must be known beforehand")
        poles = (2 * len(self.family.loops) + 2) * self._depth
        return max(self._depth + 3, ceil((order + poles + 1) / 2))

    def chain(
        self,
        indices: Sequence[IntegerVector],
        points: Sequence[SymbolValues],
        sampling: Sampling,
        second: bool,
        order: int | None,
    ) -> Chain:
        """The integrals with these whole parts, point after point, right through ε^order."""
        if self.shifts and self.family.cuts:
            raise UnsupportedError("the indices of a cut integral must be whole")

        def moved(step: RationalFunction, direction: Sequence[Fraction]) -> Chain:
            *own, last = (step * share for share in direction)
            shifts = tuple(
                (j, shift + more) for (j, shift), more in zip(self.shifts, own, strict=True)
            )
            family = replace(self.family, shifts=shifts)
            found = family_chain(family, indices, points, self.dimension + last, sampling, second)
            return replace(found, notes=found.notes + (_PHASE,) * bool(shifts))

        if not (power := self.perturbation(order)):
            return moved(LINE.zero, [Fraction(0)] * (len(self.shifts) + 1))
        first, other = self._direction(1 + second, False), self._direction(1 + second, True)
        both = tuple(a + b for a, b in zip(first, other, strict=True))
        ways = list(dict.fromkeys([first, other, both]))
        chains = Chain.beside([moved(EPS**power, way) for way in ways])
        return chains.then(Unperturbed(len(ways), power - self._depth, self.halvings))

    def _direction(self, size: int, is_other: bool) -> tuple[Fraction, ...]:
        """How far each shift moves, and then the dimension. The signs let no margin stay put."""
        moves_dimension = self.dimension.is_constant()
        count = len(self.shifts) + moves_dimension
        shares = [Fraction(size, k + 1 if is_other else 1) for k in range(count)]
        return (*shares[: len(self.shifts)], -shares[-1] if moves_dimension else Fraction(0))


@dataclass(frozen=True)
class Unperturbed(SampleWise):
    """A stage from the values after moves by u, v and u + v to those without, up to second order.

    If u is v, only two `parts` are given. It raises `DivergentError` unless the values are close to
    each other, or are proportional to the move. The move is ε^`power` relative to the margins.
    """

    parts: int
    power: int
    halvings: int

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        count, found = len(vector) // self.parts, []
        relative = self.power * log2(abs(float(eps))) + self.halvings + _TOLERANCE_BITS
        with working_precision(bits + 64):
            tolerance = fmpq(1, 2 ** max(3, int(-relative)))
            for k in range(count):
                values = list(map(to_ball, vector[k::count]))
                first, other, both = values[0], values[-2], values[-1]
                value, slack = first + other - both, abs(both) * tolerance
                if abs(first - both) + abs(other - both) > slack and abs(value) > slack:
                    raise DivergentError
                found.append(from_ball(value))
        return found
