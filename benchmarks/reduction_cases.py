"""The long lists of integrals that `reductions.py` times. Their families are in long_reductions."""

from collections.abc import Iterator
from itertools import chain, combinations_with_replacement
from pathlib import Path
from typing import NamedTuple

import dmodbridge

FOLDER = Path(__file__).resolve().with_name("long_reductions")


def spread(places: list[int], most: int) -> Iterator[tuple[int, ...]]:
    return chain.from_iterable(combinations_with_replacement(places, n) for n in range(most + 1))


def in_sector(sector: int, width: int, dots: int, rank: int) -> Iterator[tuple[int, ...]]:
    """The integrals of a sector with at most so many dots and powers of numerators."""
    inside = [j for j in range(width) if sector >> j & 1]
    outside = [j for j in range(width) if j not in inside]
    for dotted in spread(inside, dots):
        for above in spread(outside, rank):
            yield tuple((j in inside) + dotted.count(j) - above.count(j) for j in range(width))


class Seeds(NamedTuple):
    """FiniteFlow's seeds. The rank falls by one with each line less, down to `least_rank`."""

    dots: int
    rank: int
    least_rank: int
    most_rank: int = 99
    dots_at_rank_one: int = 0
    unit: str = ""
    """A scale that it sets to 1."""


class Case(NamedTuple):
    family: str
    rank: int = 0
    dots: int = 0
    most_powers: int = 99
    """A bound on the sum of the positive indices."""
    is_top_only: bool = False
    single: tuple[int, ...] = ()
    options: tuple[str, ...] = ()
    seeds: Seeds | None = None

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.family}.toml"

    def integrals(self) -> list[tuple[int, ...]]:
        family = dmodbridge.load(self.path)
        top, width = 2 ** len(family.propagators) - 1, len(family.propagators + family.auxiliary)
        found = []
        for sector in [top] if self.is_top_only else range(1, top + 1):
            dots = min(self.dots, self.most_powers - sector.bit_count())
            found += in_sector(sector, width, dots, self.rank)
        return [self.single] if self.single else found


CASES = {
    "dbox_r4d0": Case("dbox", 4, seeds=Seeds(0, 4, 4, unit="s")),
    "xbox_r4d0": Case("xbox", 4, seeds=Seeds(0, 4, 4, dots_at_rank_one=2, unit="s")),
    "diamond2l": Case("diamond2l", 3, 3, 8, seeds=Seeds(3, 3, 3)),
    "pentabox_pt_r5d0top": Case("pentabox_pt", 5, is_top_only=True, seeds=Seeds(0, 6, 2, 5, 1)),
    "toppair_r4d0": Case("toppair", 4, seeds=Seeds(0, 4, 4, dots_at_rank_one=1)),
    "box1l": Case("box1l", 6, 6, 10),
    "diamond3l": Case("diamond3l", 2, 1, 10),
    "tth_b16": Case("tth_b16", 1, 1, 7, options=("--masters", "dots")),
    "tennis_r3d0top": Case("tennis", 3, is_top_only=True),
    "dbox_rank10": Case("dbox", single=(1, 1, 1, 1, 1, 1, 1, -5, -5)),
    "prop4_dots": Case("prop4", single=(3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 0, 0, 0)),
    "box2l": Case("box2l", 2, 2, 9),
    "xbox2l2m": Case("xbox2l2m", 2, 0, 7),
    "tth_b25": Case("tth_b25", 1, 1, 9),
}
