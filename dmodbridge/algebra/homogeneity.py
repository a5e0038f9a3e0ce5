"""The weights of symbols for which some functions are homogeneous."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from flint import fmpz_mat

from dmodbridge.algebra.rational import RationalFunction


def scaling_weights(functions: Sequence[RationalFunction], names: Sequence[str]) -> dict[str, int]:
    """Weights of these symbols for which all functions are homogeneous, or none.

    >>> from dmodbridge.algebra import FunctionField
    >>> s, m = map(FunctionField(("s", "m")), "sm")
    >>> scaling_weights([s - 4 * m**2], ["s", "m"])
    {'s': 2, 'm': 1}
    """
    rows = {(0,) * len(names)}
    for function in functions:
        places = [function.field.index(name) for name in names]
        for first, *rest in (p.monoms() for p in (function.numerator, function.denominator) if p):
            rows |= {tuple(int(powers[k] - first[k]) for k in places) for powers in rest}
    columns, nullity = fmpz_mat(sorted(rows)).nullspace()
    kernel = [[int(columns[i, j]) for i in range(len(names))] for j in range(nullity)]
    if not kernel:
        return {}
    vector = max(kernel, key=lambda each: sum(map(bool, each)))
    weights = [Fraction(w, min(filter(None, vector), key=abs)) for w in vector]
    scale = lcm(*(w.denominator for w in weights))
    return {name: int(w * scale) for name, w in zip(names, weights, strict=True) if w}
