"""Pictures of a graph's integrals: its lines without a positive index are contracted."""

from __future__ import annotations

import cmath
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from math import ceil, pi, sqrt
from typing import Any, NamedTuple

from dmodbridge.feynman.graphs import Graph, Vertex
from dmodbridge.feynman.kinematics import degrees
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.plotting import figure

# The vertices of one diagram lie on the unit circle, in a square cell of this size.
_CELL, _INCHES = 5.0, 2.0
_STEPS = 24


class DrawnLine(NamedTuple):
    place: int
    ends: tuple[Vertex, Vertex]
    power: int


class Diagram(NamedTuple):
    vertices: list[Vertex]
    """In their order on the circle."""
    lines: list[DrawnLine]
    legs: dict[Vertex, list[str]]


def diagram(graph: Graph, indices: Sequence[int]) -> Diagram:
    merged = {vertex: vertex for vertex in graph.vertices}
    numbered = list(enumerate(zip(graph.edges, indices, strict=False)))
    for _, ((a, b), power) in numbered:
        if power <= 0:
            merged = {v: merged[a] if w == merged[b] else w for v, w in merged.items()}
    lines = [DrawnLine(j, (merged[a], merged[b]), n) for j, ((a, b), n) in numbered if n > 0]
    legs = defaultdict(list)
    for momentum, vertex in graph.legs:
        legs[merged[vertex]].append(momentum)
    return Diagram(_circular_order(list(dict.fromkeys(merged.values())), lines), lines, dict(legs))


def _circular_order(order: list[Vertex], lines: Sequence[DrawnLine]) -> list[Vertex]:
    """Moves one vertex at a time, to have few crossings and then short lines."""

    def cost(order: list[Vertex]) -> tuple[int, int]:
        chords = [sorted(map(order.index, line.ends)) for line in lines]
        crossings = sum(a < c < b < d for (a, b), (c, d) in permutations(chords, 2))
        return crossings, sum(min(b - a, len(order) - b + a) for a, b in chords)

    def neighbours() -> Iterator[list[Vertex]]:
        yield order
        for i, j in combinations(range(len(order) + 1), 2):
            inside = order[i:j]
            for moved in (inside[::-1], inside[1:] + inside[:1], inside[-1:] + inside[:-1]):
                yield order[:i] + moved + order[j:]

    while (best := min(neighbours(), key=cost)) != order:
        order = best
    return order


def draw_family(
    family: FeynmanIntegral, integrals: Sequence[Sequence[int]], path: str | os.PathLike[str]
) -> None:
    """Integrals of a family that has a graph."""
    assert family.graph is not None
    # `--set` may have taken a mass away.
    massive = tuple(0 in degrees(line) for line in family.propagators)
    draw_integrals(replace(family.graph, massive=massive), integrals, path)


def draw_integrals(
    graph: Graph, integrals: Sequence[Sequence[int]], path: str | os.PathLike[str]
) -> None:
    columns = ceil(sqrt(len(integrals)))
    rows = ceil(len(integrals) / columns)
    with figure(path, (columns * _INCHES, rows * _INCHES)) as axes:
        axes.set(xlim=(0, columns * _CELL), ylim=(-rows * _CELL, 0), aspect="equal")
        axes.set_axis_off()
        for number, indices in enumerate(integrals):
            row, column = divmod(number, columns)
            centre = complex(column + 0.5, -row - 0.45) * _CELL
            _Pen(axes, centre, graph.massive).draw(diagram(graph, indices))
            below = centre - 0.47j * _CELL
            caption = f"{number + 1}: ({','.join(map(str, indices))})"
            size = min(8.0, 215 / len(caption))
            axes.text(below.real, below.imag, caption, ha="center", fontsize=size)


class _Pen:
    """Draws one diagram. Points are complex numbers, counted from its centre."""

    def __init__(self, axes: Any, centre: complex, massive: Sequence[bool]):
        self._axes, self._centre, self._massive = axes, centre, massive

    def draw(self, shape: Diagram) -> None:
        count = len(shape.vertices)
        start = pi - pi / count * (count > 2)
        directions = (cmath.rect(1, start - 2 * pi * k / count) for k in range(count))
        at = {v: z * (count > 1) for v, z in zip(shape.vertices, directions, strict=True)}
        bundles = defaultdict(list)
        for line in shape.lines:
            bundles[frozenset(line.ends)].append(line)
        for ends, lines in bundles.items():
            if len(ends) == 2:
                a, b = lines[0].ends
                self._bundle(lines, at[a], at[b], count)
        for vertex, point in at.items():
            self._outside(point, shape.legs.get(vertex, []), bundles.get(frozenset([vertex]), []))
            self._plot([point], "ko", markersize=2)

    def _bundle(self, lines: Sequence[DrawnLine], a: complex, b: complex, vertices: int) -> None:
        """Arcs between two vertices."""
        widest = pi / 2 if vertices == 2 else pi / 6.5
        for k, line in enumerate(lines):
            bend = widest * (2 * k / (len(lines) - 1) - 1) if lines[1:] else 0
            steps = [complex(step / _STEPS) for step in range(_STEPS + 1)]
            if bend:
                steps = [(cmath.exp(2j * bend * s) - 1) / (cmath.exp(2j * bend) - 1) for s in steps]
            self._line(line, [a + (b - a) * s for s in steps])

    def _outside(self, point: complex, legs: Sequence[str], loops: Sequence[DrawnLine]) -> None:
        """Legs and closed lines share the angle that faces away from the diagram."""
        items: list[str | DrawnLine] = [*legs, *loops]
        if point:
            spacing, middle = min(pi / (len(items) or 1), pi / (2 if loops else 4)), len(items)
        else:
            spacing, middle = 2 * pi / len(items), len(legs)
        for k, item in enumerate(items):
            way = (point or -1j) * cmath.rect(1, spacing * (k - (middle - 1) / 2))
            if isinstance(item, str):
                self._plot([point, point + 0.5 * way], color="grey", linewidth=0.8)
                self._text(point + 0.8 * way, item, color="dimgrey")
                continue
            length, width = (0.9, min(0.45, spacing / 4)) if point else (1.4, min(0.7, spacing / 3))
            turns = (cmath.rect(0.5, 2 * pi * step / _STEPS) for step in range(_STEPS + 1))
            oval = (
                complex((0.5 - z.real) * length, 2 * z.imag * width * (0.5 - z.real) ** 0.5)
                for z in turns
            )
            self._line(item, [point + way * z for z in oval])

    def _line(self, line: DrawnLine, points: Sequence[complex]) -> None:
        """Thick if massive, with a dot for each further power, and its number."""
        self._plot(points, color="black", linewidth=2.6 if self._massive[line.place] else 0.9)
        dots = line.power - 1
        places = (round(_STEPS * (k + 1.5) / (dots + 2)) for k in range(dots))
        self._plot([points[k] for k in places], "o", color="tab:red", markersize=6)
        k = _STEPS // 3
        side = (points[k + 1] - points[k - 1]) * 1j
        side *= 0.2 / abs(side) * (-1 if (side * points[k].conjugate()).real < -1e-9 else 1)
        self._text(points[k] + side, str(line.place + 1), color="tab:blue")

    def _plot(self, points: Sequence[complex], *style: str, **traits: Any) -> None:
        moved = [self._centre + point for point in points]
        self._axes.plot([z.real for z in moved], [z.imag for z in moved], *style, **traits)

    def _text(self, point: complex, text: str, color: str) -> None:
        z, traits = self._centre + point, {"ha": "center", "va": "center", "parse_math": False}
        self._axes.text(z.real, z.imag, text, color=color, fontsize=7, **traits)
