"""The small Gröbner fan, by a walk across facets (arXiv:2303.11105, section 4.1).

The reduced bases of the homogenised ideal give a complete fan, which refines the small one.
Neighbouring cones with one initial ideal are then joined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from dmodbridge.algebra import Operator
from dmodbridge.algebra.ideals import canonical_generators
from dmodbridge.errors import CertificateError
from dmodbridge.expansions.cones import PolyhedralCone, negated
from dmodbridge.expansions.weights import Deform, Deformation, Weight, dot, primitive, without_ties

Chamber = tuple[PolyhedralCone, tuple[Operator, ...]]
"""A cone of full dimension, and its initial ideal."""
# Far past any scale at which a right basis has still not come close to the facet.
_LARGEST_SCALE = 2**60


@dataclass(eq=False)
class _Piece:
    cone: PolyhedralCone
    initial: tuple[Operator, ...]
    neighbours: dict[Weight, _Piece] = field(default_factory=dict)


def groebner_fan(
    deform: Deform, size: int, report: Callable[[int], None] = lambda found: None
) -> list[Chamber]:
    """The maximal cones. Where the weights of one initial ideal are not convex, it has several."""
    pieces = [_piece(without_ties(deform, deform((0,) * size)))]
    for piece in pieces:
        for normal in piece.cone.normals:
            point = piece.cone.inside_facet(normal)
            known = (other for other in pieces if _lies_across(other.cone, normal, point))
            if (neighbour := next(known, None)) is None:
                neighbour = _across(deform, normal, point)
                pieces.append(neighbour)
                report(len(pieces))
            piece.neighbours[normal] = neighbour
    chambers = [chamber for region in _regions(pieces) for chamber in _joined(region, size)]
    return sorted(chambers, key=lambda chamber: chamber[0].inner)


def _piece(deformation: Deformation) -> _Piece:
    cone = PolyhedralCone.of(deformation.steps, len(deformation.weight))
    return _Piece(cone, canonical_generators(deformation.initial))


def _lies_across(cone: PolyhedralCone, normal: Weight, point: Weight) -> bool:
    return negated(normal) in cone.normals and all(dot(u, point) >= 0 for u in cone.normals)


def _across(deform: Deform, normal: Weight, point: Weight) -> _Piece:
    """Step over the facet, ever closer to it, until the new basis proves its cone adjacent."""
    scale = 2
    while scale < _LARGEST_SCALE:
        weight = primitive([scale * p - u for p, u in zip(point, normal, strict=True)])
        deformation = deform(weight)
        if deformation.touches(point):
            piece = _piece(deformation)
            if _lies_across(piece.cone, normal, point):
                return piece
            break
        needed = (dot(normal, s) // dot(point, s) for s in deformation.steps if dot(point, s))
        scale = max(2 * scale, 1 + max(needed, default=0))
    raise CertificateError("the cones of the Gröbner bases do not fit together")


def _regions(pieces: Sequence[_Piece]) -> Iterator[list[_Piece]]:
    """The sets of pieces that share an initial ideal and hang together by facets."""
    seen: set[_Piece] = set()
    for first in pieces:
        if first in seen:
            continue
        region = [first]
        seen.add(first)
        for piece in region:
            for other in piece.neighbours.values():
                if other not in seen and other.initial == first.initial:
                    seen.add(other)
                    region.append(other)
        yield region


def _joined(region: Sequence[_Piece], size: int) -> list[Chamber]:
    """One cone if the region is convex, which it is if it lies on one side of each outer facet."""
    initial = region[0].initial
    walls = {u for p in region for u, other in p.neighbours.items() if other.initial != initial}
    if all(dot(u, ray) >= 0 for u in walls for piece in region for ray in piece.cone.rays):
        return [(PolyhedralCone.of(walls, size), initial)]
    return [(piece.cone, initial) for piece in region]
