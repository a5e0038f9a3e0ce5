"""Whether a gauge takes one system to another."""

from __future__ import annotations

from itertools import islice

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.square_roots import free_field, has_square_roots
from dmodbridge.errors import CertificateError
from dmodbridge.modular.points import random_points
from dmodbridge.modular.square_points import SquarePoint

# Products of terms, up to which the exact test takes about a second.
_MOST_EXACT_WORK = 2_000_000
POINTS = 2


def certify(system: PfaffianSystem, gauge: Matrix, result: PfaffianSystem, seed: int) -> bool:
    """Test that G is invertible and that P·G − ∂G = G·P′. True if that was done exactly."""
    if gauge.field != system.field:
        over = gauge.field
        system = PfaffianSystem(over, {v: m.map(over, over) for v, m in system.matrices.items()})
    exact = _work(system, gauge) <= _MOST_EXACT_WORK
    slopes = {name: gauge.diff(name) for name in system.matrices}
    field = system.field
    for start in islice(random_points(free_field(field), "gauge", seed), 1 if exact else POINTS):
        point = SquarePoint(field, start) if has_square_roots(field) else start
        there = point.matrix(gauge)
        if not there.det():
            raise CertificateError("the gauge is not invertible")
        for name, matrix in system.matrices.items():
            parts = matrix, slopes[name], result.matrices[name]
            if exact:
                holds = parts[0] @ gauge - parts[1] == gauge @ parts[2]
            else:
                old, slope, new = map(point.matrix, parts)
                holds = old * there - slope == there * new
            if not holds:
                raise CertificateError(f"the gauge does not give the new matrix of {name}")
    return exact


def _work(system: PfaffianSystem, gauge: Matrix) -> int:
    weights = [sum(entry.size() for entry in row if entry) for row in gauge]
    rows = (row for matrix in system.matrices.values() for row in matrix)
    return sum(
        e.size() * weight for row in rows for e, weight in zip(row, weights, strict=True) if e
    )
