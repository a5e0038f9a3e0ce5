"""Lowering pole orders by a diagonal gauge. The cost of a Taylor term grows with the degree."""

from __future__ import annotations

from collections.abc import Mapping
from operator import sub

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.univariate import without_factor


def balanced(system: PfaffianSystem) -> tuple[PfaffianSystem, Matrix]:
    """The system for R·F, and the diagonal R, which is invertible away from the poles."""
    rows = Matrix.identity(system.field, system.rank)
    for factor, order in system.denominator().factors():
        if order > 1 and (powers := _best_powers(system, factor, order)):
            scaling = Matrix.diagonal(system.field, [factor**power for power in powers])
            if _degree(moved := system.in_basis(scaling)) < _degree(system):
                system, rows = moved, scaling @ rows
    return system, rows


def _degree(system: PfaffianSystem) -> int:
    below = system.denominator().numerator.total_degree()
    entries = (entry for m in system.matrices.values() for entry in m.entries() if entry)
    excess = (e.numerator.total_degree() + 1 - e.denominator.total_degree() for e in entries)
    return int(below + max(0, *excess, 0))


def _best_powers(system: PfaffianSystem, factor: RationalFunction, order: int) -> list[int] | None:
    poles: dict[tuple[int, int], int] = {}
    for matrix in system.matrices.values():
        for position, entry in enumerate(matrix.entries()):
            if entry:
                parts = entry.denominator, entry.numerator
                pole = sub(*(without_factor(part, factor.numerator)[1] for part in parts))
                place = divmod(position, system.rank)
                poles[place] = max(pole, poles.get(place, pole))
    candidates = (potentials(poles, system.rank, allowed) for allowed in range(1, order))
    return next(filter(None, candidates), None)


def potentials(poles: Mapping[tuple[int, int], int], size: int, allowed: int) -> list[int] | None:
    """Integers d with pole(i, j) − dᵢ + dⱼ ≤ allowed, by Bellman and Ford's relaxation."""
    powers = [0] * size
    for _ in range(size + 1):
        before = list(powers)
        for (i, j), pole in poles.items():
            powers[i] = max(powers[i], pole + powers[j] - allowed)
        if powers == before:
            return powers
    return None
