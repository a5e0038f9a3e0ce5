"""A picture of a fan that has at most two dimensions modulo its lineality space."""

from __future__ import annotations

import os
from collections.abc import Sequence
from fractions import Fraction
from math import atan2, cos, degrees, pi, sin, sqrt, tau
from typing import Any

from dmodbridge.algebra.series import whole_weight
from dmodbridge.errors import NoAnswerError
from dmodbridge.expansions.cones import PolyhedralCone, orthogonal_complement
from dmodbridge.expansions.weights import Weight, dot, primitive
from dmodbridge.plotting import figure


def draw_fan(
    cones: Sequence[PolyhedralCone], lines: Sequence[Weight], path: str | os.PathLike[str]
) -> None:
    """Each cone is a sector, named by its place in the list and by its inner weight."""
    basis = _orthogonal_basis(lines, len(cones[0].inner))
    if len(basis) > 2:
        raise NoAnswerError(
            f"--plot: the fan has {len(basis)} dimensions modulo its lineality space, "
            "but a picture has room for 2"
        )

    def seen(vector: Weight) -> tuple[float, float]:
        x, y, *_ = (*(dot(vector, axis) / sqrt(dot(axis, axis)) for axis in basis), 0.0, 0.0)
        return x, y

    with figure(path) as axes:
        for number, cone in enumerate(cones):
            start, width = _sector([seen(normal) for normal in cone.normals])
            _draw_sector(axes, start, width, number, _tuple_text(cone.inner))
        labels = [f"along {_tuple_text(axis)}" for axis in basis] + ["", ""]
        modulo = ", ".join(map(_tuple_text, lines))
        axes.set(xlabel=labels[0], ylabel=labels[1], xlim=(-1.15, 1.15), ylim=(-1.15, 1.15))
        axes.set(xticks=[0] if basis else [], yticks=[0] * (len(basis) == 2), aspect="equal")
        axes.set_title("Small Gröbner fan" + (f" modulo\n{modulo}" if lines else ""), size=10)


def _orthogonal_basis(lines: Sequence[Weight], size: int) -> list[Weight]:
    """Of the complement of the lines. For (1, 1, 1) it is that of arXiv:2303.11105, figure 2."""
    spanning = orthogonal_complement(lines, size)
    basis: list[Weight] = []
    for vector in spanning[::-1] if lines else spanning:
        rest = list(map(Fraction, vector))
        for axis in basis:
            share = Fraction(dot(vector, axis), dot(axis, axis))
            rest = [r - share * a for r, a in zip(rest, axis, strict=True)]
        flipped = [-r for r in rest] if basis and lines else rest
        basis.append(primitive(whole_weight(flipped)[0]))
    return basis


def _sector(normals: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The first angle and the width of the directions on the positive side of every normal."""
    if not normals:
        return 0.0, tau
    angles = [atan2(y, x) for x, y in normals]
    first, last = angles[0], angles[-1]
    if (last - first) % tau > pi:
        first, last = last, first
    return last - pi / 2, pi - (last - first) % tau


def _draw_sector(axes: Any, start: float, width: float, number: int, weight: str) -> None:
    from matplotlib.patches import Wedge

    colour = f"C{number % 10}"
    axes.add_patch(Wedge((0, 0), 1, degrees(start), degrees(start + width), fc=colour, alpha=0.3))
    if width == tau:
        axes.text(0, 0, f"$C_{{{number + 1}}}$\n{weight}", ha="center", va="center")
        return
    for angle in (start, start + width):
        axes.plot([0, 1.08 * cos(angle)], [0, 1.08 * sin(angle)], color="black", linewidth=1.2)
    middle = start + width / 2
    x, y = cos(middle), sin(middle)
    # A narrow sector has room for its label only along the radius.
    narrow = width < max(pi / 4, len(weight) / 16)
    turn = degrees(atan2(y, x) if x >= 0 else atan2(-y, -x)) if narrow else 0
    label = f"$C_{{{number + 1}}}$" + ("  " if width < pi / 4 else "\n") + weight
    axes.text(0.62 * x, 0.62 * y, label, ha="center", va="center", rotation=turn)


def _tuple_text(vector: Weight) -> str:
    return "(" + ", ".join(map(str, vector)).replace("-", "−") + ")"
