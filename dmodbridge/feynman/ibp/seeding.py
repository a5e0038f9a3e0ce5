"""Which seeds a reduction needs. They start few, and grow where an integral is left over."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import reduce
from itertools import count
from math import comb

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.laporta import Laporta, Layer, SlotRow
from dmodbridge.feynman.sectors import Sectors
from dmodbridge.modular.sampling import Sampling

_MANY_SEEDS, _SEEDS_FOR_A_TARGET = 50_000, 30
# A small letter takes a dot or a numerator away, and a capital adds one.
_MOVES: dict[str, tuple[int, Callable[[int], bool]]] = {
    "d": (-1, lambda index: index > 1),
    "D": (1, lambda index: index > 0),
    "n": (1, lambda index: index < 0),
    "N": (-1, lambda index: index <= 0),
}
# The ways from an integral to its seeds, in the order in which they are tried.
_STEPS = (("d", "dn", "n"), ("", "dnN"), ("dN", "nN"), ("N",), ("D",), ("DN",))


def layers_for(sectors: Sectors, corners: Iterable[Layer]) -> set[Layer]:
    """These layers and all lighter ones. A subsector needs a numerator less (arXiv:2505.20197)."""
    found, waiting = set[Layer](), list(corners)
    while waiting:
        if (chosen := waiting.pop()) in found:
            continue
        found.add(chosen)
        sector, dots, numerators = chosen
        waiting += [(sector, dots - 1, numerators)] * (dots > 0)
        waiting += [(sector, dots, numerators - 1)] * (numerators > 0)
        waiting += [(lower, dots, numerators - (numerators > 1)) for lower in sectors.below(sector)]
    return found


def _layers_to_try(sector: int, dots: int, numerators: int) -> Iterator[Layer]:
    """For an integral in this layer that does not reduce yet, the cheapest first."""
    for more in count():
        for d, n in (
            ((-1, -1), (-1, 0), (0, 0), (-1, 1), (0, 1))
            if not more
            else ((more - 1, more + 1), (more, more), (more, more + 1))
        ):
            yield sector, max(dots + d, 0), max(numerators + n, 1)


def grow(
    laporta: Laporta,
    sectors: Sectors,
    rows: Sequence[SlotRow],
    masters: Collection[int],
    sampling: Sampling,
) -> None:
    """Feed identities until all these rows reduce to the masters."""
    nearby: _NearbySeeds | None = None
    while numbers := laporta.left_over(rows).difference(masters):
        if nearby and nearby.feed(numbers):
            # Each integral that is left takes about one more seed.
            _report(sampling, laporta, len(numbers))
            continue
        left = set(map(laporta.integrals.layer_of, numbers))
        wanted = {next(c for c in _layers_to_try(*i) if c not in laporta.layers) for i in left}
        # What is left over in a subsector may cancel once the sectors above it are done.
        tops = {sector for sector, _, _ in wanted}
        tops = {s for s in tops if not any(s != t and s & t == s for t in tops)}
        layers = layers_for(sectors, (chosen for chosen in wanted if chosen[0] in tops))
        seeds = sum(_size(laporta.size, *chosen) for chosen in layers - laporta.layers)
        is_dotted = all(
            dots > numerators + 1 for sector, dots, numerators in wanted if sector in tops
        )
        if (
            nearby is None
            and is_dotted
            and seeds > max(_MANY_SEEDS, _SEEDS_FOR_A_TARGET * len(numbers))
        ):
            nearby = _NearbySeeds(laporta)
        else:
            _report(sampling, laporta, seeds)
            laporta.feed(layers)


def _report(sampling: Sampling, laporta: Laporta, seeds: int) -> None:
    templates = sum(laporta.coefficients.terms[3::4])
    sampling.report("reducing", len(laporta.rows), len(laporta.rows) + templates * seeds)


def _size(indices: int, sector: int, dots: int, numerators: int) -> int:
    lines = sector.bit_count()
    above = comb(indices - lines + numerators - 1, numerators) if numerators else 1
    return comb(lines + dots - 1, dots) * above


class _NearbySeeds:
    """For a few integrals with many dots, whole layers are mostly wasted.

    This seeds only next to the hardest integrals that are left, in the sectors with most lines.
    For numerators that is far slower than whole layers.
    """

    def __init__(self, laporta: Laporta) -> None:
        self._laporta, self._tries, self._seeded = laporta, Counter[int](), set[IntegerVector]()

    def feed(self, numbers: Collection[int]) -> bool:
        """False if an integral has used up the seeds near it."""
        integrals, hardest = self._laporta.integrals, dict[int, int]()
        layers = {number: integrals.layer_of(number) for number in numbers}
        lines = max(sector.bit_count() for sector, _, _ in layers.values())
        for sector, dots, numerators in layers.values():
            if sector.bit_count() == lines:
                hardest[sector] = max(hardest.get(sector, 0), dots + numerators)
        chosen = [
            n for n, (sector, dots, above) in layers.items() if hardest.get(sector) == dots + above
        ]
        if any(self._tries[number] == len(_STEPS) for number in chosen):
            return False
        seeds = set[IntegerVector]()
        for number in chosen:
            for steps in _STEPS[self._tries[number]]:
                seeds.update(reduce(_stepped, steps, [integrals.indices(number)]))
        self._tries.update(chosen)
        self._laporta.feed_seeds([sorted(seeds - self._seeded)])
        self._seeded |= seeds
        return True


def _stepped(integrals: Iterable[IntegerVector], step: str) -> list[IntegerVector]:
    change, is_allowed = _MOVES[step]
    return [
        (*indices[:j], index + change, *indices[j + 1 :])
        for indices in integrals
        for j, index in enumerate(indices)
        if is_allowed(index)
    ]
