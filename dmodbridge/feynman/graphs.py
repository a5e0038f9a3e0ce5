"""A Feynman graph, and momenta for its edges."""

from __future__ import annotations

from dataclasses import dataclass

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError

Vertex = int | str


@dataclass(frozen=True)
class Graph:
    edges: tuple[tuple[Vertex, Vertex], ...]
    legs: tuple[tuple[str, Vertex], ...]
    """Each incoming momentum, as it was written, with its vertex."""
    massive: tuple[bool, ...]

    @property
    def vertices(self) -> list[Vertex]:
        return list(dict.fromkeys(vertex for edge in self.edges for vertex in edge))

    def tree(self) -> list[int]:
        """The places of a spanning tree's edges. The earliest edges are left for loop momenta."""
        part = {vertex: {vertex} for vertex in self.vertices}
        chosen = []
        for place, (a, b) in reversed(list(enumerate(self.edges))):
            if part[a] is not part[b]:
                joined = part[a] | part[b]
                part |= dict.fromkeys(joined, joined)
                chosen.append(place)
        if len(chosen) != len(part) - 1:
            raise InputError("the graph is not connected")
        return chosen

    def momenta(
        self, field: FunctionField, incoming: dict[Vertex, RationalFunction]
    ) -> list[RationalFunction]:
        """The momentum of each edge, away from its first vertex. Loop momenta lead the field."""
        waiting = self.tree()
        surplus = {vertex: incoming.get(vertex, field.zero) for vertex in self.vertices}
        flows = {}

        def send(place: int, momentum: RationalFunction) -> None:
            flows[place], (a, b) = momentum, self.edges[place]
            surplus[a] -= momentum
            surplus[b] += momentum

        chords = (place for place in range(len(self.edges)) if place not in waiting)
        for name, place in zip(field.variables, chords, strict=False):
            send(place, field(name))
        while waiting:
            ends = [vertex for place in waiting for vertex in self.edges[place]]
            leaf = next(vertex for vertex in ends if ends.count(vertex) == 1)
            place = waiting.pop(ends.index(leaf) // 2)
            send(place, surplus[leaf] if self.edges[place][0] == leaf else -surplus[leaf])
        return [flows[place] for place in range(len(self.edges))]
