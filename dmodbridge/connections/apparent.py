"""Whether a pole of a system is only apparent, so that every solution is holomorphic there.

If so, the determinant of the solutions vanishes to an order m, the residue of the trace. The rows r
for which r·F is always holomorphic then have polar parts that span m dimensions, and ∂ keeps them.
Conversely, if the polar parts of the derivatives of F span a finite space, they give a basis
without a pole. So no exponent or gauge is needed. The test is made on one line, modulo a prime.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import isqrt
from random import Random

from flint import nmod

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.echelon import Echelon, Sparse, add_multiple
from dmodbridge.connections.modular_lines import ModularLine, hypersurface_field
from dmodbridge.modular.points import random_point


def is_apparent(
    system: PfaffianSystem,
    pole: RationalFunction,
    random: Random,
    further: Iterable[Sequence[RationalFunction]] = (),
) -> bool:
    """Whether all solutions are holomorphic on an irreducible pole, and `further` rows times them.

    >>> from dmodbridge import pfaffian_system
    >>> systems = [pfaffian_system({"x": [[f"{a}*x/(x^2 + 1)"]]}) for a in (4, 1, -2)]
    >>> [is_apparent(each, each.denominator(), Random(0)) for each in systems]
    [True, False, False]
    """
    field = hypersurface_field(pole)
    across = field.roots[-1]
    while True:
        with suppress(ZeroDivisionError):
            line = ModularLine(field.index(across), *random_point(field, random))
            return _is_apparent(system.matrices[across], further, line)


def _is_apparent(
    matrix: Matrix, further: Iterable[Sequence[RationalFunction]], line: ModularLine
) -> bool:
    residues = (line.expansion(matrix[i, i], 0).get(-1, 0) for i in range(matrix.height))
    # The prime is so large that nothing but a whole number from 0 up has a residue this small.
    if (most := int(sum(residues, nmod(0, line.prime)))) > isqrt(line.prime):
        return False
    rows = [_expanded(row, line, most) for row in matrix]
    waiting = [*map(_polar, rows), *(_expanded(row, line, 0) for row in further)]
    span = Echelon()
    while waiting:
        part = waiting.pop()
        if span.add(len(span), part) is None:
            if len(span) > most or min(part)[0] < -most:
                return False
            waiting += [_polar(part, 1), _derived(part, rows)]
    return True


def _expanded(row: Sequence[RationalFunction], line: ModularLine, stop: int) -> Sparse:
    """The Laurent coefficients of a row on the line, by power and component."""
    series = ((j, line.expansion(entry, stop)) for j, entry in enumerate(row) if entry)
    return {(power, j): value for j, terms in series for power, value in terms.items()}


def _polar(row: Sparse, shift: int = 0) -> Sparse:
    """The polar part of the row times t^shift."""
    return {(power + shift, j): value for (power, j), value in row.items() if power + shift < 0}


def _derived(part: Sparse, rows: Sequence[Sparse]) -> Sparse:
    found = {(power - 1, j): value * power for (power, j), value in part.items()}
    for (power, j), value in part.items():
        add_multiple(found, value, _polar(rows[j], power))
    return found
