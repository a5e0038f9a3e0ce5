"""Divergences that the dimension does not regulate, from the facets of the Newton polytope of G."""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING

from dmodbridge.errors import NoAnswerError
from dmodbridge.euler.lattices import Configuration
from dmodbridge.feynman.kinematics import quadratic_form

if TYPE_CHECKING:
    from dmodbridge.feynman.propagators import FeynmanIntegral

REGULATOR = "delta"


def unregulated(family: FeynmanIntegral) -> str:
    """The cause and the cure of a divergence that the dimension does not regulate, if any."""
    loops = len(family.loops)
    forms = (quadratic_form(family.propagators[j], family.field)[0] for j in family.denominators)
    if family.cuts or all(any(a == b < loops for a, b in form) for form in forms):
        return ""
    configuration = family.terms and Configuration((1, *powers) for powers in family.terms)
    if not configuration or configuration.rank < configuration.height:
        return ""
    normals = [n[1:] for n in configuration.facets if n[0] == 0 and sum(map(bool, n)) > 1]
    if not normals:
        return ""
    places = family.denominators
    lines = sorted({j + 1 for n in normals for j, weight in zip(places, n, strict=True) if weight})
    for power in count(1):
        weights = [(j + 1) ** power for j in range(len(family.propagators))]
        if all(sum(n * weights[j] for n, j in zip(each, places, strict=True)) for each in normals):
            break
    listed = ", ".join(f'"{w}*{REGULATOR}"'.replace('"1*', '"') for w in weights)
    return (
        f"The propagators {', '.join(map(str, lines))} have a divergence that neither the "
        "dimension nor one common regulator cures, as from a light-like line. Give each propagator "
        f"its own: in [feynman], leave out `masters` and write {REGULATOR} = [{listed}]"
    )


def require_regulated(family: FeynmanIntegral) -> None:
    if cause := unregulated(family):
        raise NoAnswerError(f"integer indices are resonant in this family. {cause}")
