"""The integrability of a large Pfaffian system, tested at one random point modulo a prime."""

from __future__ import annotations

from itertools import combinations

from flint import nmod_mat

from dmodbridge.algebra import PfaffianSystem, RationalFunction
from dmodbridge.modular.primes import random_primes, seeded


def non_integrable_pair_at_random(system: PfaffianSystem, seed: int) -> tuple[str, str] | None:
    """Two variables whose matrices do not fit together there, if there are any."""
    prime, rng = next(random_primes("integrability", seed)), seeded("integrability", seed)
    point = [rng.randrange(prime) for _ in system.field.symbols]

    def slope(entry: RationalFunction, index: int) -> int:
        top, bottom = entry.numerator, entry.denominator
        below = int(bottom(*point))
        above = top.derivative(index)(*point) * below - top(*point) * bottom.derivative(index)(
            *point
        )
        return int(above) * pow(below, -2, prime)

    def derived(name: str, by: str) -> nmod_mat:
        index = system.field.index(by)
        entries = [slope(entry, index) for entry in system.matrices[name].entries()]
        return nmod_mat(system.rank, system.rank, entries, prime)

    values = {
        name: nmod_mat([[entry.modulo(point, prime) for entry in row] for row in matrix], prime)
        for name, matrix in system.matrices.items()
    }
    for x, y in combinations(system.field.variables, 2):
        if derived(y, x) + values[y] * values[x] != derived(x, y) + values[x] * values[y]:
            return x, y
    return None
