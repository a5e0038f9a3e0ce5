"""The Pfaffian system of an Euler integral, from one learnt elimination."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem, RationalFunction
from dmodbridge.errors import NoAnswerError
from dmodbridge.feynman.cohomology import Cohomology
from dmodbridge.feynman.euler import Combination, EulerIntegral
from dmodbridge.feynman.semigroup import Entries
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.reconstruction import reconstruct
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.sampling import BlackBox, Point, Sampling, Values

Element = RationalFunction | Operator


@dataclass(frozen=True)
class Tables:
    """The values of a matrix's slots at any point: for each block its relations, then functions."""

    coefficients: Sequence[int]
    """Places in `functions`, as is each block's β."""
    blocks: Sequence[tuple[Entries, Sequence[int]]]
    functions: Sequence[RationalFunction]

    def at(self, point: Sequence[int], prime: int) -> list[int]:
        values = [function.modulo(point, prime) for function in self.functions]
        coefficients = [values[place] for place in self.coefficients]
        table = []
        for entries, beta in self.blocks:
            table += entries.values(coefficients, [values[place] for place in beta], prime)
        return table + values


@dataclass(frozen=True)
class Connection:
    """The black box for the nonzero entries of all matrices, row by row."""

    tables: Callable[[Sequence[int], int], list[int]]
    replay: Replay

    def __call__(self, points: Sequence[Point], prime: int, /) -> list[Values | None]:
        tables = {}
        for point in points:
            try:
                tables[point] = self.tables(point, prime)
            except ZeroDivisionError:
                continue
        results = dict(zip(tables, self.replay.run([*tables.values()], prime), strict=True))
        return [results.get(point) for point in points]


def require_count(rank: int, given: int, noun: str) -> None:
    if rank == 0:
        raise NoAnswerError("the integral is scaleless: it has no critical point, and rank 0")
    if given != rank:
        raise NoAnswerError(
            f"not a basis: the rank is {rank}, so {rank} {noun} are needed, but {given} were given"
        )


def dependent(position: int, names: Sequence[object], noun: str) -> NoAnswerError:
    return NoAnswerError(
        f"not a basis: number {position + 1}, {names[position]}, is zero or a combination of "
        f"those before it; {len(names)} independent {noun} are needed"
    )


def learn_connection(
    cohomology: Cohomology, basis: Sequence[Combination], names: Sequence[object], noun: str
) -> Connection:
    """The black box for this basis, which the user knows by `names`."""
    integral, rank = cohomology.integral, len(basis)
    require_count(cohomology.rank, rank, noun)
    slopes = [integral.derivative(b, name) for name in integral.field.variables for b in basis]
    blocks = cohomology.blocks_for([*basis, *slopes])
    cosets = {p: integral.configuration.coset_of(p) for c in (*basis, *slopes) for p in c}
    needed = [
        block.needed_rows([point for point in cosets if cosets[point] == coset])
        for coset, block in blocks.items()
    ]

    # The first columns stand for the basis. The blocks' columns follow, interleaved.
    count, order = len(blocks), list(blocks)
    rows, size = SparseRows(), 0
    for place, (block, relations) in enumerate(zip(blocks.values(), needed, strict=True)):
        for columns, slots in map(relations.row, range(len(relations))):
            rows.append([rank + c * count + place for c in columns], [size + s for s in slots])
        size += len(block.relations.entries.weights) + len(block.relations.entries.diagonals)

    places: dict[RationalFunction, int] = {}

    def place_of(function: RationalFunction) -> int:
        return places.setdefault(function, len(places))

    def vector(combination: Combination) -> dict[int, int]:
        entries = {}
        for point, value in combination.items():
            block = blocks[cosets[point]]
            column = rank + block.column(point) * count + order.index(cosets[point])
            entries[column] = size + place_of(value * block.scale(point[0]))
        return entries

    for position, element in enumerate(basis):
        row = vector(element) | {position: size + place_of(-integral.field.one)}
        rows.append(row.keys(), row.values())
    targets = SparseRows(map(vector, slopes))
    coefficients = list(map(place_of, integral.terms.values()))
    betas = [(b.relations.entries, list(map(place_of, b.beta))) for b in blocks.values()]
    tables = Tables(coefficients, betas, list(places))

    cohomology.sampling.report("learning the elimination")
    table, prime = tables.at(cohomology.point, cohomology.prime), cohomology.prime
    pivots = Eliminator(prime, reduce_tails=False).add_rows(rows, table)
    for position, pivot in enumerate(pivots[-rank:]):
        if pivot == position:
            raise dependent(position, names, noun)
    return Connection(tables.at, Replay(rows, targets, table, prime, reduce_tails=False))


def reconstruct_system(
    field: FunctionField,
    rank: int,
    box: BlackBox,
    supports: Sequence[Sequence[int]],
    sampling: Sampling,
    fingerprint: str,
    verifier: BlackBox | None = None,
) -> PfaffianSystem:
    """The system whose rows, through all matrices, have the box's values on these supports."""
    if not field.variables:
        return PfaffianSystem(field, {}, rank)
    fingerprint = repr((fingerprint, supports))
    found = iter(reconstruct(box, field.ring, sampling, fingerprint=fingerprint, verifier=verifier))
    rows = [[field.zero] * rank for _ in supports]
    for row, support in zip(rows, supports, strict=True):
        for column in support:
            row[column] = field.fraction(*next(found))
    matrices = {
        name: Matrix(field, rows[place * rank : (place + 1) * rank])
        for place, name in enumerate(field.variables)
    }
    return PfaffianSystem(field, matrices, rank)


def integral_rank(integral: EulerIntegral, sampling: Sampling | None = None) -> int:
    """The number of master integrals, by elimination at a random point modulo a prime."""
    return len(Cohomology(integral, sampling or Sampling()).basis())


def integral_pfaffian(
    integral: EulerIntegral,
    basis: Sequence[Element] | None = None,
    sampling: Sampling | None = None,
) -> tuple[PfaffianSystem, tuple[Element, ...]]:
    """The Pfaffian system and its basis, of operators or elements of `integral.factor_field`."""
    sampling = sampling or Sampling()
    given = None if basis is None else list(map(integral.combination, basis))
    cohomology = Cohomology(integral, sampling)
    if basis is None or given is None:
        basis = list(map(integral.factor, cohomology.basis()))
        given = list(map(integral.combination, basis))
    box = learn_connection(cohomology, given, basis, "elements")
    del cohomology
    fingerprint = repr((integral.field, integral.file_entries(), list(map(str, basis))))
    system = reconstruct_system(
        integral.field, len(given), box, box.replay.supports, sampling, fingerprint
    )
    return system, tuple(basis)
