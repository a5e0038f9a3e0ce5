"""Small problems with known answers, by which `doctor` learns what each backend can do."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Probe(NamedTuple):
    problem: Mapping[str, Any]
    options: Mapping[str, Any]
    known: Mapping[str, tuple[Callable[[Any], object], str]]
    """For each task, a part of its answer, and how that prints."""


PROBES = (
    # Solved by sqrt(y) times the Bessel functions I₀(x) and K₀(x).
    Probe(
        {"variables": ["x", "y"], "operators": ["x*dx^2 + dx - x", "2*y*dy - 1"]},
        {"weight": "1,1", "at": "x=0"},
        {
            "rank": (lambda a: a.rank, "2"),
            "singular-locus": (lambda a: sorted(map(str, a.hypersurfaces)), "['x', 'y']"),
            "characteristic": (lambda a: a.dimension, "2"),
            "groebner": (lambda a: len(a.basis), "2"),
            "indicial": (lambda a: a.exponents, "((0, 1/2),)"),
            "b-function": (lambda a: a.polynomial, "s^2 - s + 1/4"),
            "weyl-closure": (lambda a: len(a.operators), "2"),
            "pfaffian": (lambda a: a.matrices["y"][0, 0], "1/(2*y)"),
            "fan": (lambda a: len(a.cones), "2"),
            "series": (lambda a: len(a.solutions), "2"),
            "normal-form": (lambda a: a.exponents, "(0, 0)"),
            "restrict": (lambda a: a.rank, "1"),
        },
    ),
)
