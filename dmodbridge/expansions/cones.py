"""Polyhedral cones, exactly, by the double description method."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpz_mat

from dmodbridge.algebra import monomials
from dmodbridge.expansions.weights import Weight, dot, primitive


@dataclass(frozen=True)
class PolyhedralCone:
    """The weights with u·w ≥ 0 for each normal u. It must have inner points.

    >>> cone = PolyhedralCone.of([(1, 0, 0), (0, 2, 0), (1, 1, 0)], 3)
    >>> cone.normals, cone.inner, cone.lines
    (((0, 1, 0), (1, 0, 0)), (1, 1, 0), ((0, 0, 1),))
    """

    normals: tuple[Weight, ...]
    """One for each facet."""
    rays: tuple[Weight, ...]
    """The extreme rays, orthogonal to the lines."""
    lines: tuple[Weight, ...]
    """A basis of the lineality space."""

    @classmethod
    def of(cls, inequalities: Iterable[Weight], size: int) -> PolyhedralCone:
        normals = sorted(set(map(primitive, inequalities)))
        lines = orthogonal_complement(normals, size)
        rays = _extreme_rays(normals, orthogonal_complement(lines, size))
        faces = {u: frozenset(ray for ray in rays if not dot(u, ray)) for u in normals}
        facets = [u for u in normals if not any(faces[u] < other for other in faces.values())]
        return cls(tuple(facets), tuple(sorted(rays)), tuple(lines))

    @property
    def inner(self) -> Weight:
        return self._sum(self.rays) if self.rays else (1,) * len(self.lines)

    def inside_facet(self, normal: Weight) -> Weight:
        """A point of the facet that is on no other."""
        return self._sum([ray for ray in self.rays if not dot(normal, ray)])

    def _sum(self, rays: Sequence[Weight]) -> Weight:
        return primitive([sum(ray[i] for ray in rays) for i in range(len(self.rays[0]))])


def orthogonal_complement(vectors: Sequence[Weight], size: int) -> list[Weight]:
    """A basis that depends only on the span of the vectors."""
    if not vectors:
        return [monomials.unit(size, i) for i in range(size)]
    kernel, nullity = fmpz_mat([list(vector) for vector in vectors]).nullspace()
    basis = [primitive([int(kernel[i, j]) for i in range(size)]) for j in range(nullity)]
    return [vector if vector > (0,) * size else negated(vector) for vector in basis]


def negated(vector: Weight) -> Weight:
    return tuple(-entry for entry in vector)


def _extreme_rays(normals: Sequence[Weight], lines: list[Weight]) -> list[Weight]:
    """Cut the span of the lines by one half-space after another."""
    rays: dict[Weight, frozenset[int]] = {}
    for number, normal in enumerate(normals):
        if crossing := next((line for line in lines if dot(normal, line)), None):
            lines.remove(crossing)
            new = crossing if dot(normal, crossing) > 0 else negated(crossing)
            lines = [_meeting(normal, new, line) for line in lines]
            rays = {_meeting(normal, new, ray): tight | {number} for ray, tight in rays.items()}
            rays[new] = frozenset(range(number))
            continue
        values = {ray: dot(normal, ray) for ray in rays}
        kept = {
            ray: tight if values[ray] else tight | {number}
            for ray, tight in rays.items()
            if values[ray] >= 0
        }
        for inside in (ray for ray in rays if values[ray] > 0):
            for outside in (ray for ray in rays if values[ray] < 0):
                shared = rays[inside] & rays[outside]
                if sum(shared <= tight for tight in rays.values()) == 2:
                    kept[_meeting(normal, inside, outside)] = shared | {number}
        rays = kept
    return list(rays)


def _meeting(normal: Weight, inside: Weight, other: Weight) -> Weight:
    """The vector `other`, moved along `inside` onto the hyperplane."""
    a, b = dot(normal, inside), dot(normal, other)
    return primitive([a * y - b * x for x, y in zip(inside, other, strict=True)])
