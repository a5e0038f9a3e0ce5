"""Carrying solutions of a Pfaffian system along a path, to a wanted number of digits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, log2

from flint import acb_mat, fmpq

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.precision import working_precision
from dmodbridge.errors import LimitError
from dmodbridge.numerics.arcs import Arc, Point, value_at
from dmodbridge.numerics.balancing import balanced
from dmodbridge.numerics.decimals import missing_bits
from dmodbridge.numerics.paths import Path
from dmodbridge.numerics.proven.equations import Equation
from dmodbridge.numerics.proven.transport import ImpreciseError, there_and_back, transition

MOST_DIGITS = 100_000
_MOST_ROUNDS = 8

Start = Callable[["Course"], tuple[fmpq, acb_mat]]
"""Where on the first arc to begin, and the solutions there as columns, at the current precision."""


@dataclass(frozen=True)
class Course:
    """A system without parameters, and a path that avoids its poles."""

    system: PfaffianSystem
    path: Path
    start: Start
    readout: Matrix
    """Takes F to what the user wants to see."""
    tick: Callable[[], None] = lambda: None

    @cached_property
    def arcs(self) -> list[Arc]:
        return self.path.arcs

    @cached_property
    def _balanced(self) -> tuple[PfaffianSystem, Matrix]:
        return balanced(self.system)

    @cached_property
    def equations(self) -> list[Equation]:
        return [Equation.along(self._balanced[0], arc) for arc in self.arcs]

    def between(self, index: int, first: fmpq, last: fmpq) -> acb_mat:
        """The transition matrix of F over a part of one arc."""
        inner = transition(self.equations[index], first, last, self.tick)
        return self._unbalanced(inner, index, first, last)

    def _unbalanced(self, inner: acb_mat, index: int, first: fmpq, last: fmpq) -> acb_mat:
        arc, scaling = self.arcs[index], self._balanced[1]
        back = value_at(scaling.map(lambda entry: entry and entry.inverse()), arc.at(last))
        return back * inner * value_at(scaling, arc.at(first))

    def stations(self, count: int) -> Iterator[tuple[fmpq, Point, acb_mat]]:
        """F at the start and `count` times on each arc, with the arc's index plus s."""
        here, columns = self.start(self)
        yield here, self.arcs[0].at(here), columns
        for index, arc in enumerate(self.arcs):
            for s in (fmpq(k + 1, count) for k in range(count)):
                if s > here:
                    here, columns = s, self.between(index, here, s) * columns
                    yield index + s, arc.at(s), columns
            here = fmpq(0)

    def at_end(self) -> acb_mat:
        """A loop often comes back the way it went, or along its mirror image. That is free."""
        (here, columns), stop, known = self.start(self), fmpq(1), dict[Arc, acb_mat]()
        for index, (arc, equation) in enumerate(zip(self.arcs, self.equations, strict=True)):
            ends = () if arc.is_ray else (arc.at(stop), arc.at(here))
            mirrored = [tuple(x.conjugate() for x in end) for end in ends]
            returns = [Arc.segment(*pair) for pair in (ends, mirrored) if pair]
            if arc in known:
                inner = known[arc]
            elif any(later in returns for later in self.arcs[index + 1 :]):
                inner, back = there_and_back(equation, here, stop, self.tick)
                known |= zip(returns, (back, back.conjugate()), strict=True)
            else:
                inner = transition(equation, here, stop, self.tick)
            here, columns = fmpq(0), self._unbalanced(inner, index, here, stop) * columns
        return value_at(self.readout, self.arcs[-1].at(stop)) * columns


def to_digits(compute: Callable[[], acb_mat], digits: int) -> tuple[acb_mat, bool]:
    """Raise the precision until the digits are met. False if it stopped helping before that."""
    wanted = ceil(digits * log2(10))
    precision, best, shortfall = wanted + wanted // 32 + 96, None, None
    for _ in range(_MOST_ROUNDS):
        try:
            with working_precision(precision):
                result = compute()
                missing = missing_bits(result.entries(), digits)
                # Balls that all hold 0 more likely hide a tiny solution than a true zero.
                hidden = all(x.contains(0) for x in result.entries()) and not _is_exact(result)
                if missing is not None and hidden and precision < 16 * (wanted + 96):
                    missing = max(missing, precision)
        except ImpreciseError:
            missing = None
        if missing is None:
            precision *= 2
            continue
        if missing <= 0 or (shortfall is not None and abs(shortfall - missing) < 2):
            return result, missing <= 0
        best, shortfall = result, missing
        precision += min(missing + missing // 10 + 48, 64 * precision)
    if best is None:
        raise LimitError(f"the path needs more than the limit of {precision:,} bits of precision")
    return best, False


def _is_exact(matrix: acb_mat) -> bool:
    return all(entry.is_exact() for entry in matrix.entries())
