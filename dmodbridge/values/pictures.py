"""Pictures of integrals along a path."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from dmodbridge.numerics.proven.pictures import plain, styles
from dmodbridge.plotting import figure

_MOST_PANELS = 8


def draw_coefficients(
    positions: Sequence[float],
    curves: Mapping[str, Mapping[str, Sequence[complex]]],
    axis: str | Sequence[str],
    path: str | os.PathLike[str],
) -> None:
    """A panel for each power, with each integral's curve in it.

    `axis` is the name of the one variable that moves, or else the names of the corners.
    """
    shown = list(curves.items())[-_MOST_PANELS:]
    labels = list(dict.fromkeys(label for _, panel in shown for label in panel))
    colours = {label: colour for label, (colour, _) in zip(labels, styles(), strict=False)}
    with figure(path, (8.0, 1.4 + 1.9 * len(shown)), rows=len(shown)) as made:
        panels = list(made) if len(shown) > 1 else [made]
        for axes, (title, panel) in zip(panels, shown, strict=True):
            for label, values in panel.items():
                axes.plot(positions, [z.real for z in values], "-", c=colours[label])
                axes.plot(positions, [z.imag for z in values], "--", c=colours[label])
            axes.set_ylabel(plain(title))
            axes.grid(alpha=0.3)
        for label, colour in colours.items():
            axes.plot([], [], c=colour, label=plain(label))
        axes.plot([], [], "k-", label="real part")
        axes.plot([], [], "k--", label="imaginary part")
        if isinstance(axis, str):
            axes.set_xlabel(plain(axis))
        else:
            axes.set_xticks(range(len(axis)), [plain(name).replace(",", "\n") for name in axis])
        axes.figure.legend(loc="outside upper center", ncols=3, fontsize="small")
