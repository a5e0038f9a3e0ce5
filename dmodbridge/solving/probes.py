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
            "rational-solutions": (lambda a: len(a.solutions), "0"),
            "restrict": (lambda a: a.rank, "1"),
        },
    ),
    # Its integral over t is a multiple of x^(5/6).
    Probe(
        {"variables": ["t", "x"], "function": "(t^2 + x)^(1/3)"},
        {"over": "t"},
        {
            "annihilator": (lambda a: a.operators[0], "-dt + 2*t*dx"),
            "bernstein-sato": (lambda a: a.polynomial, "s + 1"),
            "integrate": (lambda a: a.operators, "(6*x*dx - 5,)"),
        },
    ),
    # The polynomial has a root 0 at z = 0, and a double one at z = 1.
    Probe(
        {
            "variables": ["z"],
            "parameters": ["a", "b"],
            "euler": {"over": ["t"], "polynomial": "t^2 + 2*t + z", "beta": ["a", "b"]},
        },
        {},
        {"landau": (lambda a: sorted(map(str, a.hypersurfaces)), "['z', 'z - 1']")},
    ),
)
