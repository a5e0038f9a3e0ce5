"""Rational functions of one variable modulo a prime, from their values on lines."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from operator import mul

from flint import nmod_poly

from dmodbridge.errors import UnsettledError
from dmodbridge.modular._interpolation import Lagrange, divided_out
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.programs import kernel_form
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.samples import MOST_LANES, SampleBlock, SamplePoint
from dmodbridge.modular.sampling import cores, on_all_cores

MAX_NODES = 3000

LineFit = tuple[int, bytes]
"""A quotient in one variable: the degree of its numerator, and its monic denominator's words."""
_FITS_IN_A_JOB = 500


def polynomial_of(words: bytes | array[int], prime: int) -> nmod_poly:
    return nmod_poly(array("Q", words).tolist(), prime)


def fitted(nodes: Sequence[int], values: SampleBlock, prime: int, first: int = 0) -> list[LineFit]:
    """The functions from `first` on, as long as they fit their values with a node to spare.

    >>> nodes = [2, 3, 5, 8]
    >>> values = SampleBlock.of([[t * pow(t + 1, -1, 10007) % 10007] for t in nodes])
    >>> [(degree, polynomial_of(below, 10007)) for degree, below in fitted(nodes, values, 10007)]
    [(1, x + 1)]
    """
    lagrange, fits = Lagrange(nodes, prime, kernel_form()), list[LineFit]()

    def job(start: int) -> list[LineFit]:
        return lagrange.fitted(values, start, min(start + _FITS_IN_A_JOB, values.size))

    for start in range(first, values.size, _FITS_IN_A_JOB * cores()):
        starts = range(start, values.size, _FITS_IN_A_JOB)[: cores()]
        for part in on_all_cores(job, starts):
            fits += part
            if len(part) < _FITS_IN_A_JOB:
                return fits
    return fits


def line(point: SamplePoint, axis: int, prime: int) -> Iterator[SamplePoint]:
    """Random points that differ from `point` along one axis only."""
    rng = seeded("line", point, axis, prime)
    while True:
        yield (*point[:axis], rng.randrange(1, prime), *point[axis + 1 :])


def _more_samples(
    sampler: Sampler, point: SamplePoint, axis: int, prime: int
) -> Iterator[tuple[list[int], SampleBlock]]:
    """The nodes on a line and the values there, each time with some more."""
    source, nodes, values = line(point, axis, prime), list[int](), SampleBlock(0, 0)
    while len(nodes) < MAX_NODES:
        more = 8 * max(1, len(nodes) // 40) if nodes else 4
        if sampler.is_prunable:
            more = 2 * MOST_LANES * max(1, len(nodes) // 100)
        [(points, new)] = sampler.gather([(source, more)], prime)
        values = SampleBlock.joined([(values, range(len(nodes))), (new, range(more))])
        nodes += [where[axis] for where in points]
        yield nodes, values
    raise UnsettledError(
        f"reconstruction reached its limit: a function is not rational of degree below {MAX_NODES}"
    )


def restrict(sampler: Sampler, point: SamplePoint, axis: int, prime: int) -> list[LineFit]:
    """The black box on a line, sampled until every function fits."""
    fits: list[LineFit] = []
    for nodes, values in _more_samples(sampler, point, axis, prime):
        fits += fitted(nodes, values, prime, len(fits))
        if len(fits) == values.size:
            break
    return fits


def over_common_denominator(sampler: Sampler, prime: int) -> tuple[list[nmod_poly], nmod_poly]:
    """The functions of a box in one variable, as numerators over their common denominator."""
    rng, weights, mixed = seeded("weights", prime), list[int](), list[list[int]]()
    for nodes, values in _more_samples(sampler, (1,), 0, prime):
        weights.extend(rng.randrange(prime) for _ in range(values.size - len(weights)))
        rows = map(values.__getitem__, range(len(mixed), len(nodes)))
        mixed += [[sum(map(mul, weights, row or ())) % prime] for row in rows]
        if fits := fitted(nodes, SampleBlock.of(mixed), prime):
            break
    count, bottom = max(fits[0][0], 0) + 1, polynomial_of(fits[0][1], prime)
    lagrange, scales = Lagrange(nodes[:count], prime), [int(bottom(t)) for t in nodes[:count]]
    cleared = (
        [value * scale % prime for value, scale in zip(values.of_function(k), scales, strict=False)]
        for k in range(values.size)
    )
    return [nmod_poly(lagrange.interpolate(column), prime) for column in cleared], bottom


Signature = tuple[tuple[int, int], ...]


def factor_classes(fits: Sequence[LineFit], prime: int) -> dict[Signature, nmod_poly]:
    """The denominators as products of coprime factors, each known by where it occurs.

    A signature lists (number of the function, multiplicity). On every generic line, the same
    multivariate factors have the same signature, which is how lines are matched with each other.
    """
    distinct = sorted(dict.fromkeys(bottom for _, bottom in fits), key=len)
    factors, packed = list[nmod_poly](), list[bytes]()
    for bottom in distinct:
        if len(rest := divided_out(bottom, packed, prime)[1]) > 1:
            for part, _ in polynomial_of(rest, prime).factor_squarefree()[1]:
                factors = _refined(factors, part)
            packed = [array("Q", map(int, factor.coeffs())).tobytes() for factor in factors]
    powers = {bottom: divided_out(bottom, packed, prime)[0] for bottom in distinct}
    occurrences: list[list[tuple[int, int]]] = [[] for _ in factors]
    for entry, (_, bottom) in enumerate(fits):
        for number, power in powers[bottom]:
            occurrences[number].append((entry, power))
    classes: dict[Signature, nmod_poly] = {}
    for signature, factor in zip(map(tuple, occurrences), factors, strict=True):
        classes[signature] = factor * classes.get(signature, 1)
    return classes


def _refined(factors: Sequence[nmod_poly], part: nmod_poly) -> list[nmod_poly]:
    """Coprime factors that make up both the given ones and a further square-free polynomial."""
    finer = []
    for factor in factors:
        common = factor.gcd(part)
        part //= common
        finer += [common, factor // common]
    return [factor for factor in (*finer, part) if factor.degree() > 0]
