"""Values at one ε as a chain: a closed form, and then linear maps from differential equations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from math import gcd

from flint import acb, fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.errors import NoAnswerError
from dmodbridge.numerics.floats import ZERO, Float, difference, from_ball, jittered, to_ball
from dmodbridge.numerics.lines import LINE, Row, X, composed, mirrored
from dmodbridge.numerics.sampled.approaches import Approach, approach_cost
from dmodbridge.numerics.sampled.batches import Batch, Lanes
from dmodbridge.numerics.sampled.rational_rows import Poles, RationalRows
from dmodbridge.numerics.sampled.simple_pole import GENERIC
from dmodbridge.numerics.sampled.walks import Tick
from dmodbridge.values.points import parts_at

Stage = Callable[[Batch, Lanes, Tick], Lanes]
"""A map from one vector to another, in each lane of a batch. The first stage is given the number 1.

It can be pickled, and `ArithmeticError` says that the precision was too low.
"""

_STARTS = [Fraction(p, q) for q in range(2, 40) for p in range(1, q) if gcd(p, q) == 1]
_RIVALS, _MANY_ROWS = 8, 24


@dataclass(frozen=True)
class Chain:
    """Stages in turn, which make a stage again."""

    stages: tuple[Stage, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def beside(cls, chains: Sequence[Chain]) -> Chain:
        notes = dict.fromkeys(note for chain in chains for note in chain.notes)
        return cls((Together(tuple(chains)),), tuple(notes))

    def then(self, stage: Stage, *notes: str) -> Chain:
        return Chain((*self.stages, stage), self.notes + notes)

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        for stage in self.stages:
            vectors = list(map(jittered, stage(batch, vectors, tick), batch.bits))
        return vectors


class SampleWise(ABC):
    """A stage that takes one lane after another."""

    @abstractmethod
    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        """The result at one value of ε."""

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        return list(map(self.sample, batch.eps, vectors, batch.bits))


@dataclass(frozen=True)
class Together:
    """The results of several stages, one after another."""

    stages: tuple[Stage, ...]

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        parts = [stage(batch, vectors, tick) for stage in self.stages]
        return [[value for part in parts for value in part[k]] for k in range(len(vectors))]


class Combinations:
    """A stage that multiplies by rows of rational functions of ε."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = RationalRows(rows)

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        return self._rows.times(batch, ZERO, vectors)


def conjugated(batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
    return [[(re, -im, exponent) for re, im, exponent in vector] for vector in vectors]


def ball_at(value: RationalFunction, eps: fmpq) -> acb:
    """The value of a function of ε alone, as a ball."""
    return acb(*parts_at(value, {"eps": LINE(eps)}))


@dataclass(frozen=True)
class Prefactor(SampleWise):
    """Multiplies by Π base^exponent · Π Γ(…) · Π log(…) / Π Γ(…), where all are functions of ε."""

    powers: tuple[tuple[RationalFunction, RationalFunction], ...]
    gammas: tuple[RationalFunction, ...] = ()
    logarithms: tuple[RationalFunction, ...] = ()
    inverse_gammas: tuple[RationalFunction, ...] = ()

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        with working_precision(bits + 64):
            factor = acb(1)
            for base, exponent in self.powers:
                factor *= ball_at(base, eps) ** ball_at(exponent, eps)
            for argument in self.gammas:
                factor *= ball_at(argument, eps).gamma()
            for argument in self.inverse_gammas:
                factor *= ball_at(argument, eps).rgamma()
            for argument in self.logarithms:
                factor *= ball_at(argument, eps).log()
            return [from_ball(to_ball(value) * factor) for value in vector]


class IntervalIntegrals:
    """For F′ = equation·F: integrals of rows·F from 0 to 1, and limits of rows·F at either end.

    It takes F(start), and gives a value for each of `wanted`, whose places are 0, 1, or None for
    the integral. F must be analytic where |arg(x/(1 − x))| < angle. An `unusual` start is one
    that is never taken otherwise, so that all later equations are new.
    """

    def __init__(
        self,
        equation: Sequence[Row],
        wanted: Sequence[tuple[int | None, Row]],
        angle: float,
        unusual: bool = False,
        is_tuned: bool = False,
    ) -> None:
        self._places = [place for place, _ in wanted]
        # The primitives that vanish at the start are further unknowns.
        rows = [*equation, *(row for place, row in wanted if place is None)]
        primitives = iter(range(len(equation), len(rows)))
        readouts = [{next(primitives): LINE.one} if p is None else row for p, row in wanted]
        self._size, self.start = len(rows), _clear_point(rows, angle, unusual, is_tuned)
        entries = (entry for row in (*rows, *readouts) for entry in row.values())
        self._is_real = not any("i" in entry.free_symbols() for entry in entries)
        near, far = (
            [row for place, row in zip(self._places, readouts, strict=True) if place != other]
            for other in (1, 0)
        )
        self._ends = (
            Approach(rows, near, self.start, angle) if near else None,
            Approach(mirrored(rows), composed(far, 1 - X), 1 - self.start, angle) if far else None,
        )

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        vectors = [[*vector, *[ZERO] * (self._size - len(vector))] for vector in vectors]
        nothing: Lanes = [[] for _ in vectors]
        ends = (end(batch, vectors, tick) if end else nothing for end in self._ends)
        found = list(map(self._from_ends, *ends))
        if self._is_real and not any(im for vector in vectors for _, im, _ in vector):
            # A detour leaves rounding in the imaginary parts, which would double later work.
            return [[(re, 0, exponent) for re, _, exponent in vector] for vector in found]
        return found

    def _from_ends(self, at_zero: Sequence[Float], at_one: Sequence[Float]) -> list[Float]:
        ends = iter(at_zero), iter(at_one)
        return [
            difference(next(ends[1]), next(ends[0])) if place is None else next(ends[place])
            for place in self._places
        ]


def _clear_point(rows: Sequence[Row], angle: float, unusual: bool, is_tuned: bool) -> Fraction:
    """A simple fraction that is not close to a pole, since it goes into all later equations.

    If it `is_tuned`, a large system gets that of the first few with the cheapest ways to the ends.
    """
    poles = Poles(rows).at([fmpq(1, GENERIC["eps"].denominator)])
    clear = (
        start
        for start in _STARTS
        if (start.denominator % 7 == 0) == unusual
        and all(abs(pole - float(start)) * start.denominator**2 > 0.15 for pole in poles)
    )
    ends = [[x for x in own if abs(x) > 1e-13] for own in (poles, [1 - pole for pole in poles])]

    def cost(start: Fraction) -> float:
        ways = map(approach_cost, (start, 1 - start), (angle, angle), ends)
        return sum(ways) * start.denominator**0.1

    if not (rivals := list(islice(clear, _RIVALS if is_tuned and len(rows) > _MANY_ROWS else 1))):
        raise NoAnswerError("the differential equation has poles all over the interval")
    return min(rivals, key=cost) if len(rivals) > 1 else rivals[0]
