"""Whether a gauge takes one system to another."""

from __future__ import annotations

from flint import nmod_mat

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.errors import CertificateError
from dmodbridge.modular.primes import random_primes, seeded

# Products of terms, up to which the exact test takes about a second.
_MOST_EXACT_WORK = 2_000_000
POINTS = 2


def certify(system: PfaffianSystem, gauge: Matrix, result: PfaffianSystem, seed: int) -> bool:
    """Test that G is invertible and that P·G − ∂G = G·P′. True if that was done exactly."""
    exact = _work(system, gauge) <= _MOST_EXACT_WORK
    primes, rng = random_primes("gauge", seed), seeded("gauge", seed)
    slopes = {name: gauge.diff(name) for name in system.matrices}
    for _ in range(1 if exact else POINTS):
        prime = next(primes)
        point = [rng.randrange(prime) for _ in system.field.symbols]
        there = _modulo(gauge, point, prime)
        if not there.det():
            raise CertificateError("the gauge is not invertible")
        for name, matrix in system.matrices.items():
            parts = matrix, slopes[name], result.matrices[name]
            if exact:
                holds = parts[0] @ gauge - parts[1] == gauge @ parts[2]
            else:
                old, slope, new = (_modulo(part, point, prime) for part in parts)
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


def _modulo(matrix: Matrix, point: list[int], prime: int) -> nmod_mat:
    entries = [entry.modulo(point, prime) if entry else 0 for entry in matrix.entries()]
    return nmod_mat(*matrix.shape, entries, prime)
