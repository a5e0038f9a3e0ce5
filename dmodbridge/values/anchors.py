"""Boundary values that a family keeps, so that a later point needs only the way from there.

An anchor is a Euclidean point with the values of all masters at it. They are kept for each ε and
each precision at which they were needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.memory import Memory
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import Float
from dmodbridge.numerics.lines import Row, sparse
from dmodbridge.numerics.sampled.walks import Tick
from dmodbridge.values.joined_lines import IntegralList, euclidean_chain, masters_chain
from dmodbridge.values.stages import Chain, Combinations


class KeptValues:
    """A first stage whose results are looked up before they are computed."""

    def __init__(self, chain: Chain, memory: Memory) -> None:
        self._chain, self._memory, self._name = chain, memory, object()

    def __call__(self, eps: fmpq, vector: Sequence[Float], bits: int, tick: Tick) -> list[Float]:
        # Only the very same precision will do: two of them are compared to estimate the rounding.
        key = self._name, eps, bits
        return list(self._memory.kept(key, lambda: self._chain(eps, vector, bits, tick)))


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
