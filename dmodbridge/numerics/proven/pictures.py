"""Pictures of solutions along a path, and of real plane curves.

A solution is drawn by its real and imaginary parts. Past ten curves, as in a transition matrix,
each gets a cell with its own scale.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, cycle
from math import isqrt
from typing import Any

from flint import acb, acb_mat, fmpq_poly, fmpz_mpoly

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.univariate import as_dense
from dmodbridge.numerics.arcs import real_roots, value_at
from dmodbridge.numerics.proven.continuation import Course, to_digits
from dmodbridge.plotting import figure

_STATIONS = 120
_PLOT_DIGITS = 4
_MOST_CURVES = 10
_MOST_INCHES = 36
_GRID = 701
_LONGEST_LABEL = 48


def styles() -> Any:
    return cycle([(f"C{n}", dashes) for dashes in ("-", "--", ":") for n in range(10)])


def plain(text: str) -> str:
    """Matplotlib hides a label that starts with _, and reads $ as mathematics."""
    short = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."
    return " " + short.replace("$", r"\$")


def _samples(course: Course) -> acb_mat:
    """A row for each station: its position, then the values."""
    rows = []
    for position, point, columns in course.stations(max(30, _STATIONS // len(course.arcs))):
        # Right beside the point of expansion, poles would dwarf all the rest.
        if not (course.path.ray and 10 * position < 1):
            with suppress(ZeroDivisionError):
                shown = value_at(course.readout, point) * columns
                rows.append([acb(position), *shown.transpose().entries()])
    return acb_mat(rows)


def draw_solutions(course: Course, labels: Sequence[str], path: str | os.PathLike[str]) -> None:
    """The real and imaginary parts against the position on the path, one unit for each arc."""
    samples = to_digits(partial(_samples, course), _PLOT_DIGITS)[0].tolist()
    positions = [float(row[0].real) for row in samples]
    curves = [[complex(value.mid()) for value in row[1:]] for row in samples]
    names = [course.path.spelled(point) for point in course.path.points]
    names = ["point of expansion"] * bool(course.path.ray) + names
    if len(labels) > _MOST_CURVES:
        height = course.readout.height
        _draw_cells(positions, list(zip(*curves, strict=True)), labels, height, names, path)
        return
    with figure(path, (8.0, 6.0), rows=2) as (above, below):
        for k, (label, (colour, dashes)) in enumerate(zip(labels, styles(), strict=False)):
            above.plot(positions, [c[k].real for c in curves], dashes, c=colour, label=plain(label))
            below.plot(positions, [c[k].imag for c in curves], dashes, c=colour)
        below.set_xticks(range(len(names)), [plain(name).replace(",", "\n") for name in names])
        below.set_xlabel("position on the path")
        for axes, part in ((above, "real part"), (below, "imaginary part")):
            axes.set_ylabel(part)
            axes.grid(alpha=0.3)
        above.figure.legend(loc="outside right upper", fontsize="small")


def _draw_cells(
    positions: Sequence[float],
    curves: Sequence[Sequence[complex]],
    labels: Sequence[str],
    height: int,
    corners: Sequence[str],
    path: str | os.PathLike[str],
) -> None:
    """A cell for each entry, with its own scale, laid out as the matrix is."""
    is_matrix = 1 < height < len(curves)
    height = height if is_matrix else isqrt(len(curves) - 1) + 1
    width = -(-len(curves) // height)
    shares = [0.04 + 0.92 * (p - positions[0]) / (positions[-1] - positions[0]) for p in positions]
    inches = min(1.0 if is_matrix else 1.8, _MOST_INCHES / max(height, width))
    with figure(path, (2.5 + inches * width, 1.5 + 0.8 * inches * height)) as axes:
        for number, curve in enumerate(curves):
            column, row = divmod(number, height)
            top = max(max(abs(z.real), abs(z.imag)) for z in curve)
            for part, style in (("real", "C0-"), ("imag", "C1--")):
                if any(values := [getattr(z, part) for z in curve]):
                    ys = [row + 0.6 - 0.35 * value / top for value in values]
                    axes.plot([column + share for share in shares], ys, style, lw=1.2)
            text = f" {top:.2g}" if is_matrix else f"{plain(labels[number])}: {top:.2g}"
            axes.text(column, row + 0.04, text, va="top", size=min(8, 9 * inches), color="0.3")
        axes.hlines([row + 0.6 for row in range(height)], 0, width, color="0.9", lw=0.5, zorder=0)
        axes.hlines(range(height), 0, width, color="0.5", lw=0.6)
        axes.vlines(range(width), 0, height, color="0.5", lw=0.6)
        axes.set(xlim=(0, width), ylim=(height, 0), xticks=[], yticks=[])
        if is_matrix:
            titles = [plain(label.partition(", ")[0]) for label in labels[::height]]
            axes.set_xticks([k + 0.5 for k in range(width)], titles, size=min(9, 10 * inches))
            titles = [plain(label.partition(", ")[2]) for label in labels[:height]]
            axes.set_yticks([k + 0.5 for k in range(height)], titles, size=min(9, 10 * inches))
        way = plain(" → ".join(corners))
        axes.set_xlabel(f"Each cell runs along{way}.\nIts number is its largest size.")
        axes.plot([], [], "C0-", label="real part")
        axes.plot([], [], "C1--", label="imaginary part")
        axes.figure.legend(loc="outside upper center", ncols=2)


def draw_curves(
    curves: Sequence[RationalFunction],
    isolated: Sequence[RationalFunction],
    variables: Sequence[str],
    path: str | os.PathLike[str],
) -> None:
    """Irreducible curves, and the common zeros of `isolated`, with all crossings in view."""
    polynomials = [curve.numerator for curve in curves]
    pairs = list(combinations(polynomials, 2))
    pairs += [(p, p.derivative(i)) for p in polynomials for i in (0, 1)]
    windows = [_window(pairs, polynomials, axis) for axis in (0, 1)]
    points = _common_zeros([value.numerator for value in isolated])
    for polynomial in polynomials:
        points += _common_zeros([polynomial, polynomial.derivative(0), polynomial.derivative(1)])
    with figure(path, (7.0, 7.0)) as axes:
        import numpy

        for axis, window in enumerate(windows):
            window += [point[axis] for point in points]
        spans = [(min(w), max(w)) for w in windows]
        ranges = [(a - (b - a or 1) * 0.7, b + (b - a or 1) * 0.7) for a, b in spans]
        x, y = numpy.meshgrid(*(numpy.linspace(*ends, _GRID) for ends in ranges))
        for curve, (colour, dashes) in zip(curves, styles(), strict=False):
            height = _float_value(curve.numerator, x, y) + 0 * x
            if height.min() < 0 < height.max():
                axes.contour(x, y, height, [0], colors=colour, linestyles=dashes)
            axes.plot([], [], dashes, c=colour, label=plain(f"{curve} = 0"))
        if points:
            axes.plot(*zip(*points, strict=True), "k.", label=" isolated or singular points")
        axes.set(xlim=ranges[0], ylim=ranges[1], xlabel=variables[0], ylabel=variables[1])
        axes.set_title("Real points of the singular locus")
        axes.grid(alpha=0.3)
        if curves or points:
            axes.figure.legend(loc="outside lower center", ncols=2, fontsize="small")


def _float_value(polynomial: fmpz_mpoly, x: Any, y: Any) -> Any:
    scale = max(abs(int(c)) for c in polynomial.coeffs())
    return sum(int(c) / scale * x ** int(e[0]) * y ** int(e[1]) for e, c in polynomial.terms())


def _real_roots(polynomial: fmpz_mpoly, axis: int) -> list[float]:
    """The real roots of a polynomial that has only one of the variables."""
    return list(map(float, real_roots(fmpq_poly(as_dense(polynomial, axis)))))


def _window(
    pairs: Sequence[tuple[fmpz_mpoly, fmpz_mpoly]], curves: Sequence[fmpz_mpoly], axis: int
) -> list[float]:
    """The coordinates at which curves cross or turn, and 0."""
    other = 1 - axis
    lines = [curve for curve in curves if curve.degrees()[other] <= 0]
    meetings = [a.resultant(b, other) for a, b in pairs if b and a.degrees()[other] > 0]
    return [0.0, *(root for p in lines + meetings for root in _real_roots(p, axis))]


def _common_zeros(generators: Sequence[fmpz_mpoly]) -> list[tuple[float, float]]:
    """The real zeros of polynomials without a common factor."""
    given = [generator for generator in generators if generator]
    if len(given) < 2 or any(generator.is_constant() for generator in given):
        return []
    mixed = sum((g * (3 * k + 1) for k, g in enumerate(given[2:], 1)), given[1])
    xs, ys = (_window([(given[0], mixed), (mixed, given[0])], given, axis) for axis in (0, 1))
    return [(x, y) for x in xs for y in ys if all(abs(_float_value(g, x, y)) < 1e-9 for g in given)]
