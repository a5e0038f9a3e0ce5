"""The Pfaffian system of a family's own master integrals."""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import FunctionField, PfaffianSystem
from dmodbridge.errors import NoAnswerError, UnsettledError
from dmodbridge.euler.cohomology import Cohomology
from dmodbridge.euler.reduction import Reduction, Tables, require_count
from dmodbridge.feynman.parametric_rows import Sectors
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.sampling import Sampling

# More dots and more levels than the masters themselves have, in the order in which they are tried.
_MARGINS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2), (3, 2), (3, 3), (5, 4))
_DOUBTFUL_MARGIN = (2, 1)
_COUNTING_ROWS = 300_000


def family_rank(family: FeynmanIntegral, sampling: Sampling) -> int:
    """The rank for generic indices. Integer indices need at least as many masters."""
    return Cohomology(family.euler_integral(), sampling, any_beta=True).rank


def masters_pfaffian(family: FeynmanIntegral, sampling: Sampling | None = None) -> PfaffianSystem:
    """The system for the family's `masters`."""
    sampling, dimension = sampling or Sampling(), family.dimension
    if (
        not dimension.is_constant()
        or dimension.as_fraction().denominator > 2 * len(family.loops) + 2
    ):
        return _in_generic_dimension(family, sampling)
    # At such a number the relations can degenerate, so it goes into the result instead.
    name = family.field.fresh_name("dimension")
    wider = FunctionField(family.field.variables, (*family.field.parameters, name))
    system = _in_generic_dimension(family.in_dimension(wider(name)), sampling)
    try:
        return system.substitute({name: dimension.as_fraction()})
    except ZeroDivisionError:
        raise NoAnswerError(
            f"the system for these masters has a pole at dimension {dimension}; keep eps symbolic"
        ) from None


def _in_generic_dimension(family: FeynmanIntegral, sampling: Sampling) -> PfaffianSystem:
    masters, field = family.masters or (), family.field
    for normal in family.euler_integral().configuration.facets:
        if normal[0] == 0 and sum(map(bool, normal)) > 1:
            raise NoAnswerError(
                "integer indices are resonant in this family: it has a divergence that the "
                "dimension does not regulate. Without `masters`, the indices keep a regulator"
            )
    sectors = Sectors(family)
    names = list(map(list, masters))
    basis = list(map(sectors.integral, masters))
    rank = family_rank(family, sampling)
    for name, element in zip(names, basis, strict=True):
        if not element:
            raise NoAnswerError(
                f"not a basis: {name} is scaleless; {rank} independent masters are needed"
            )
    prime, rng = next(random_primes("masters", sampling.seed)), seeded("masters", sampling.seed)
    point = [rng.randrange(prime) for _ in field.symbols]
    if len(masters) != rank:
        sampling.report("counting masters")
        rank = _count_masters(sectors, rank, point, prime)
    require_count(rank, len(masters), "masters")
    slopes = [sectors.derivative(b, name) for name in field.variables for b in basis]
    height = max(1, *(point[0] for c in (*basis, *slopes) for point in c))
    # If the simplest integrals of every sector reduce too, the masters are not just closed.
    probes = list(sectors.seeds(dict.fromkeys(sectors.terms, 0)))
    for more_dots, more_levels in _MARGINS:
        if (more_dots, more_levels) == _DOUBTFUL_MARGIN:
            require_count(_count_masters(sectors, rank, point, prime), rank, "masters")
        sampling.report(f"reducing with {more_dots} more dots in degree {height + more_levels}")
        seeds = sectors.seeds(sectors.dots(masters, more_dots))
        known = [*probes, *(point for c in (*basis, *slopes) for point in c)]
        layout, columns = sectors.relations(seeds, height + more_levels, known)
        vectors = [{columns[p]: value for p, value in c.items()} for c in (*basis, *slopes)]
        reduction = Reduction(
            sectors.coefficients.values(),
            [layout],
            vectors[:rank],
            vectors[rank:],
            point,
            prime,
            reduce_tails=True,
        )
        reduction.require_independent(names, "masters")
        if reduction.spans(map(columns.__getitem__, probes)):
            box = reduction.coordinates()
            del reduction, layout, columns
            return box.system(field, rank, sampling, repr(family.file_entries()))
    raise UnsettledError(
        f"the family does not reduce to these {rank} masters within the limit on dots and degree"
    )


def _count_masters(sectors: Sectors, rank: int, point: Sequence[int], prime: int) -> int:
    """The number of masters at integer indices, where that is cheap to find; else the rank.

    It exceeds the rank only in degenerate kinematics, such as forward scattering.
    """
    previous = None
    for dots, levels in ((1, 2), (2, 2), (2, 3), (3, 3)):
        seeds = sectors.seeds(dict.fromkeys(sectors.terms, dots))
        try:
            layout, columns = sectors.relations(seeds, levels, (), _COUNTING_ROWS)
        except UnsettledError:
            break
        echelon = Eliminator(prime)
        echelon.add_rows(
            layout.rows, Tables(sectors.coefficients.values(), [layout]).at(point, prime)
        )
        count = sum(not p[0] and column not in echelon.pivots for p, column in columns.items())
        if count >= rank and count in (rank, previous):
            return count
        previous = count
    return rank
