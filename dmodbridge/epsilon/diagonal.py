"""Which method normalises a diagonal block: the exact one where it is quick, else primes."""

from __future__ import annotations

from contextlib import suppress

from dmodbridge.algebra import Matrix
from dmodbridge.epsilon.large_blocks import guessed
from dmodbridge.epsilon.lattices import TooDear, normalised, require_whole_exponents
from dmodbridge.epsilon.obstacles import Obstacle
from dmodbridge.epsilon.twists import NormalBlock

# In the units of `normalised`: about a tenth of a second, and a few seconds.
_QUICK_WORK, _PROOF_WORK = 5_000, 300_000


def normal_block(
    matrix: Matrix, parameter: str, seed: int, prove: bool, roots: bool
) -> NormalBlock:
    """A gauge to simple poles whose exponents are multiples of ε, but for those of the roots."""
    if not parameter:
        return normalised(matrix, parameter, roots=roots)
    with suppress(TooDear):
        return normalised(matrix, parameter, _QUICK_WORK, roots)
    try:
        return guessed(matrix, parameter, seed, roots) or normalised(matrix, parameter, roots=roots)
    except Obstacle as obstacle:
        if obstacle.proven or not prove:
            raise
        with suppress(TooDear):
            if obstacle.points:
                require_whole_exponents(matrix, obstacle.points, parameter, _PROOF_WORK, roots)
            return normalised(matrix, parameter, _PROOF_WORK, roots)
        raise
