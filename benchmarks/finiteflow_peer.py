"""FiniteFlow on a list of `reduction_cases.py`. It needs that program's Python module, `fflow`.

It is given our masters, and either the plain identities or our simplified ones. Only its learning
and its reconstruction are timed.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from time import process_time

import fflow
from reduction_cases import Case, Seeds, in_sector

import dmodbridge
from dmodbridge.algebra import RationalFunction
from dmodbridge.feynman.ibp.identities import NONE, identities
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, dots_and_numerators, sector_of

Equation = dict[tuple[int, ...], RationalFunction]


def equations(
    family: FeynmanIntegral, case: Case, seeds: Seeds, is_plain: bool
) -> Iterator[Equation]:
    sectors, width = Sectors(family), len(family.momenta.forms)
    templates = identities(
        family.momenta, family.dimension, None if is_plain else family.denominators
    )
    entry = cache(lambda number, raised, lowered, n: templates[number][raised, lowered] * n)
    is_alive, distinct = cache(lambda nu: sector_of(nu) in sectors), dict[str, RationalFunction]()

    def diagonal(number: int, seed: tuple[int, ...]) -> RationalFunction:
        terms = (
            entry(number, j, m, 1 if j == NONE else seed[j]) for j, m in templates[number] if j == m
        )
        value = sum(terms, family.field.zero)
        return distinct.setdefault(f"{value.numerator}/{value.denominator}", value)

    for sector in sectors.alive:
        lines = sector.bit_count()
        rank = max(seeds.least_rank, seeds.rank - len(family.denominators) + lines)
        dots = min(seeds.dots, case.most_powers - lines)
        chosen = {*in_sector(sector, width, dots, min(rank, seeds.most_rank))}
        chosen.update(in_sector(sector, width, seeds.dots_at_rank_one, 1))
        for seed, number in product(sorted(chosen), range(len(templates))):
            row = {}
            for raised, lowered in templates[number]:
                if raised != lowered and (factor := 1 if raised == NONE else seed[raised]):
                    moved = [*seed, 0]
                    moved[raised] += 1
                    moved[lowered] -= 1
                    row[tuple(moved[:-1])] = entry(number, raised, lowered, factor)
            if value := diagonal(number, seed):
                row[seed] = value
            yield {nu: value for nu, value in row.items() if is_alive(nu)}


def spelled(value: RationalFunction) -> str:
    above, below = (str(value.field(part)) for part in (value.numerator, value.denominator))
    return f"({above})/({below})".replace(" ", "")


def cpu_seconds(case: Case, seeds: Seeds, is_plain: bool) -> tuple[float, int]:
    """The time on one thread, and the number of probes."""
    family = dmodbridge.load(case.path)
    if seeds.unit:
        family = dmodbridge.substitute(family, {seeds.unit: 1})
    plain = dmodbridge.masters(family, no_symmetries=True).masters
    equal = dmodbridge.reduce(family, plain)
    masters, rows = equal.masters, list(filter(None, equations(family, case, seeds, is_plain)))
    for indices, row in zip(plain, equal.coefficients, strict=True):
        if indices not in masters:
            terms = {m: c for m, c in zip(masters, row, strict=True) if c}
            rows.append({indices: -family.field.one, **terms})

    def weight(nu: tuple[int, ...]) -> tuple[object, ...]:
        sector = sector_of(nu)
        size = dots_and_numerators(nu), tuple(map(abs, nu[::-1]))
        return nu not in masters, sector.bit_count(), sector, size

    order = sorted(set().union(*rows), key=weight, reverse=True)
    place, texts = {nu: number for number, nu in enumerate(order)}, dict[int, int]()
    values, columns, numbers = [], [], []
    for row in rows:
        columns.append(sorted(map(place.__getitem__, row)))
        for c in (row[order[column]] for column in columns[-1]):
            numbers.append(texts.setdefault(id(c), len(texts)))
            values += [spelled(c)] if numbers[-1] == len(values) else []
    wanted = sorted({place[nu] for nu in (*case.integrals(), *masters) if nu in place})
    names = [*family.field.parameters, *family.field.variables]
    graph, start = fflow.NewGraphWithInput(len(names))
    entries = fflow.ParseIdxRatFun(names, values, numbers)
    system = fflow.AlgAnalyticSparseLSolve(graph, start, len(order), columns, entries, wanted)

    began = process_time()
    fflow.LSolveOnlyHomogeneous(graph, system)
    fflow.LSolveSparseOutput(graph, system)
    fflow.SetOutputNode(graph, system)
    fflow.Learn(graph)
    fflow.LSolveMarkAndSweepEqs(graph, system)
    fflow.LSolveDeleteUnneededEqs(graph, system)
    learning = process_time() - began
    solved = fflow.LSolveDepVars(graph, system)
    free = {p for k in range(len(solved)) for p in fflow.LSolveIndepVars(graph, system, k)}
    free |= {*wanted} - {*solved, *fflow.LSolveZeroVars(graph, system)}
    if {order[column] for column in free} != {*masters}:
        raise RuntimeError("with these seeds, FiniteFlow does not reduce to our masters")

    began = process_time()
    counter = fflow.AlgEvalCount(graph, fflow.TakeUnique(graph, system)[0])
    fflow.SetOutputNode(graph, counter)
    fflow.ReconstructFunction(graph, n_threads=1, max_primes=30, max_deg=300).to_string(names)
    seconds, probes = learning + process_time() - began, fflow.EvalCountGet(graph, counter)
    fflow.DeleteGraph(graph)
    return seconds, probes
