"""Taking ε out of constant residues, by a gauge that is free of the variables.

If that can be done, the residues over ε are conjugate to their own values at almost every ε
(Lee, arXiv:1411.0911), which is a linear problem. Values for the other parameters are tried too,
so that the residues become numbers if they can.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain, combinations_with_replacement

from flint import nmod_mat

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.epsilon.residues import Residues, at_values, commutators, product, symbols_in
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.points import random_points
from dmodbridge.modular.reconstruction import reconstruct
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Pointwise, Sampling

# Small values keep the residues short. The last is too large to be special by accident.
_VALUES = (2, 3, 7, 1_000_003)


def targets(residues: Residues, parameter: str, kept: set[str]) -> Iterator[Residues]:
    """The residues at values of ε, and first also of the parameters that need not be `kept`."""
    # The forms with a root are not the letters yet, and their weights may need the parameters.
    has_root = any(form.twist for form in residues)
    others = [] if has_root else sorted(symbols_in(residues) - kept - {parameter})
    for names in ([parameter, *others], [parameter])[not others :]:
        for value in _VALUES:
            try:
                yield at_values(residues, {n: value + 3 * k * k for k, n in enumerate(names)})
            except ZeroDivisionError:
                continue


def has_varying_trace(residues: Residues, parameter: str) -> bool:
    """Whether a product of up to three residues proves that ε cannot be taken out."""
    matrices = list(residues.values())
    for word in chain(*(combinations_with_replacement(matrices, k) for k in (2, 3))):
        trace = sum(value for (i, j), value in reduce(product, word).items() if i == j)
        if isinstance(trace, RationalFunction) and parameter in trace.free_symbols():
            return True
    return False


def leaves_its_class(residues: Residues, size: int, parameter: str) -> bool:
    """Whether the derivative by ε is no commutator, which proves that ε cannot be taken out."""
    slopes = {
        (form, *cell): value.diff(parameter)
        for form, entries in residues.items()
        for cell, value in entries.items()
        if isinstance(value, RationalFunction)
    }
    echelon = Echelon()
    for cell, image in commutators(residues, size, residues, size).items():
        echelon.add(cell, image)
    return echelon.express(slopes) is None


def factored_out(
    field: FunctionField, residues: Residues, size: int, parameter: str, seed: int
) -> tuple[Matrix, Residues] | None:
    """A gauge and the residues that it gives. None rests on a random point modulo a prime."""
    symbols = FunctionField((), tuple(sorted(symbols_in(residues))))
    if not symbols.parameters:
        return Matrix.identity(field, size), residues
    point, prime = next(random_points(symbols, "factoring", seed))
    for target in targets(residues, parameter, set()):
        box = _Intertwiner(symbols, residues, target, size)
        if nmod_mat(size, size, box(point, prime), prime).det():
            return reconstructed(box, symbols, size, seed).substitute({}, field), target
    return None


def commutes_with_scalars_only(residues: Residues, size: int) -> bool:
    """True is proven, since values modulo a prime can only add to the solutions."""
    symbols = FunctionField((), tuple(sorted(symbols_in(residues))))
    point, prime = next(random_points(symbols, "commutant"))
    echelon = Eliminator(prime)
    for equation in _Intertwiner(symbols, residues, residues, size).equations(point, prime):
        echelon.add_row(equation)
    return echelon.rank == size * size - 1


def reconstructed(
    box: Callable[[SamplePoint, int], list[int]], symbols: FunctionField, size: int, seed: int
) -> Matrix:
    """A matrix of this width, from its entries modulo primes."""
    quotients = reconstruct(Pointwise(box), symbols.ring, Sampling(seed))
    entries = [symbols.fraction(*quotient) for quotient in quotients]
    return Matrix(symbols, (entries[k : k + size] for k in range(0, len(entries), size)))


def _nearest_identity(equations: Iterable[Mapping[int, int]], size: int, prime: int) -> list[int]:
    """The square matrix that solves them, and has the identity's values in its free entries."""
    echelon = Eliminator(prime)
    for equation in equations:
        echelon.add_row(equation)
    forms = (echelon.normal_form({unknown: 1}) for unknown in range(size * size))
    return [sum(c for k, c in form.items() if k % (size + 1) == 0) % prime for form in forms]


class _Intertwiner:
    """A U with S·U = U·M, modulo primes."""

    def __init__(self, symbols: FunctionField, residues: Residues, target: Residues, size: int):
        def terms(side: Residues) -> list[list[tuple[int, int, RationalFunction]]]:
            return [
                [(*at, symbols(value)) for at, value in side[form].items()] for form in residues
            ]

        self._size, self._pairs = size, list(zip(terms(residues), terms(target), strict=True))

    def __call__(self, point: Sequence[int], prime: int) -> list[int]:
        return _nearest_identity(self.equations(point, prime), self._size, prime)

    def equations(self, point: Sequence[int], prime: int) -> list[dict[int, int]]:
        size, equations = self._size, []
        for left, right in self._pairs:
            rows: list[dict[int, int]] = [{} for _ in range(size * size)]
            for i, k, value in left:
                number = value.modulo(point, prime)
                for j in range(size):
                    rows[i * size + j][k * size + j] = number
            for k, j, value in right:
                number = value.modulo(point, prime)
                for i in range(size):
                    row = rows[i * size + j]
                    row[i * size + k] = row.get(i * size + k, 0) - number
            equations += rows
        return equations
