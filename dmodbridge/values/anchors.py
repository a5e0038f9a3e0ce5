"""Boundary values that a family keeps, so that a later point needs only the way from there.

An anchor is a Euclidean point with the values of all masters at it. They are kept for each ε and
each precision at which they were needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from math import inf
from operator import sub
from typing import NamedTuple

from flint import fmpq

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.directions import DirectionalEquations
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.memory import Memory, footprint
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import Row, sparse
from dmodbridge.numerics.sampled.batches import Batch, Lanes
from dmodbridge.numerics.sampled.walks import Tick
from dmodbridge.values.flow import FlowEquations, Target, differences
from dmodbridge.values.joined_lines import IntegralList, euclidean_chain, masters_chain, needed_part
from dmodbridge.values.positivity import RationalVector, dot
from dmodbridge.values.stages import Chain, Combinations

# A line is too dear if its boundary has fewer bytes than this for each unit of the line's work.
# Families that gain from an anchor were measured at 12 or more, and one that loses at 1.3.
_BYTES_FOR_WORK = 4


class Anchor(NamedTuple):
    point: RationalVector
    most_work: float = inf
    """That of the dearest line from here which still beats a new boundary."""

    @classmethod
    def of(cls, point: RationalVector, boundary: Chain) -> Anchor:
        return cls(point, footprint(boundary) / _BYTES_FOR_WORK)


class TooFarError(UnsettledError):
    """The line from an anchor would cost more than a new start nearer to the target."""


class KeptValues:
    """A first stage whose results are looked up before they are computed."""

    def __init__(self, chain: Chain, memory: Memory) -> None:
        self._chain, self._memory, self._name = chain, memory, object()

    def __call__(self, batch: Batch, vectors: Lanes, tick: Tick) -> Lanes:
        # Only the very same precisions will do: two of them are compared to estimate the rounding.
        return self._memory.kept((self._name, batch), lambda: self._chain(batch, vectors, tick))


def uses_anchors(sampling: Sampling) -> bool:
    """A checkpoint or a cluster takes each sample whole, so it has no use for them."""
    return sampling.memory.is_lasting and sampling.checkpoint is None and sampling.executor is None


def without_anchors(sampling: Sampling) -> Sampling:
    return replace(sampling, memory=Memory())


def anchored_chain(family: FeynmanIntegral, wanted: IntegralList, sampling: Sampling) -> Chain:
    """As `euclidean_chain`, from the kept values of all masters of the family at that point."""
    memory, indices = sampling.memory, _on_lines_of(family, wanted)
    if not (indices and family.propagators and family.U and family.F):
        return euclidean_chain(wanted, sampling)

    def reduced() -> tuple[tuple[IntegerVector, ...], list[Row]]:
        with reducer_of(family, sampling) as reducer:
            return reducer.masters, sparse(reducer.reduce(indices)) if reducer.masters else []

    masters, rows = memory.kept(("rows at an anchor", family, indices, sampling.seed), reduced)
    if not masters:
        return euclidean_chain(wanted, sampling)
    basis = IntegralList.of(family, family.momenta.propagators, masters)
    values = memory.kept(
        ("anchor", basis, sampling.seed), lambda: KeptValues(masters_chain(basis, sampling), memory)
    )
    return Chain((values, Combinations(rows)))


def _on_lines_of(family: FeynmanIntegral, wanted: IntegralList) -> tuple[IntegerVector, ...]:
    """The indices of the integrals in this family, or none if it lacks one of their lines."""
    lines = family.momenta.propagators
    if len({*wanted.lines} & {*lines}) < len(wanted.lines) or len({*lines}) < len(lines):
        return ()
    powers = (dict(zip(wanted.lines, nu, strict=True)) for nu in wanted.indices)
    return tuple(tuple(each.get(line, 0) for line in lines) for each in powers)


def like_directions(
    origin: RationalVector,
    targets: Sequence[Target],
    others: Sequence[RationalVector],
    forms: Sequence[RationalVector],
) -> list[RationalVector]:
    """Those from the origin to the targets, and to any other point that is no more general.

    A mass or a term of F that vanishes on the way to the targets stays zero, and equal coordinates
    stay equal, since the family would otherwise have more masters.
    """
    zero = tuple(fmpq() for _ in origin)
    span = differences(origin, [*targets, *((point, zero) for point in others)])
    units = [tuple(fmpq(j == k) for j in range(len(origin))) for k in range(len(origin))]
    equalities = (tuple(map(sub, a, b)) for a, b in combinations(units, 2))
    points = [origin, *(part for target in targets for part in target)]
    held = [f for f in (*forms, *units, *equalities) if not any(dot(f, point) for point in points)]
    numbers = FunctionField(())
    free = Matrix(numbers, ([dot(f, d) for d in span] for f in held), len(span)).kernel()
    return [tuple(x.as_fmpq() for x in row) for row in (free @ Matrix(numbers, span)).rref()[0]]


def kept_equations(
    integrals: IntegralList,
    flat: IntegralList,
    line: Sequence[RationalFunction],
    most_work: float,
    sampling: Sampling,
) -> FlowEquations:
    """Those of a flow within a flat space, where `line` has a value for each variable of that."""
    memory, field = sampling.memory, integrals.family.field

    def derived() -> FlowEquations:
        if len(field.variables) == 1 < len(line) and integrals.family.U and integrals.family.F:
            try:
                learn = partial(
                    DirectionalEquations, flat.family, flat.indices, without_anchors(sampling)
                )
                learned = memory.kept(("directions", flat, sampling.seed), learn)
                if most_work < inf and learned.work_along(line) > most_work:
                    raise TooFarError("the line from the kept point is too dear")
                system, rows = learned.along(line, sampling)
                values = dict(zip(flat.family.field.variables, line, strict=True))
                momenta = integrals.lines[0].field
                lines = [each.substitute(values, momenta) for each in learned.lines]
                return needed_part(system, rows, integrals.family, lines, learned.masters)
            except TooFarError:
                raise
            except UnsettledError:
                pass
        return integrals.equations(sampling)

    # A family with one variable has the same flow to every point.
    return memory.kept(("flow", integrals, sampling.seed), derived)
