"""Which seeds a reduction needs. They start few, and grow where an integral is left over."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count

from dmodbridge.feynman.ibp.laporta import Laporta, Layer, SlotRow
from dmodbridge.feynman.sectors import Sectors
from dmodbridge.modular.sampling import Sampling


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
    while numbers := laporta.left_over(rows).difference(masters):
        left = set(map(laporta.integrals.layer_of, numbers))
        wanted = {next(c for c in _layers_to_try(*i) if c not in laporta.layers) for i in left}
        # What is left over in a subsector may cancel once the sectors above it are done.
        tops = {sector for sector, _, _ in wanted}
        tops = {s for s in tops if not any(s != t and s & t == s for t in tops)}
        sampling.report("reducing", len(laporta.rows))
        laporta.feed(layers_for(sectors, (chosen for chosen in wanted if chosen[0] in tops)))
