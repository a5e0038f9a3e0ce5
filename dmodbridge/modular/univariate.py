"""Rational functions of one variable modulo a prime, from their values on lines."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import mul

from flint import nmod_poly

from dmodbridge.errors import UnsettledError
from dmodbridge.modular._kernel import Lagrange
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import SamplePoint, Sampler, SampleValues

MAX_NODES = 3000

ModularQuotient = tuple[nmod_poly, nmod_poly]


class Fitter:
    """Finds quotients of polynomials through values at fixed nodes."""

    def __init__(self, nodes: Sequence[int], prime: int) -> None:
        self._prime = prime
        self._lagrange = Lagrange(nodes, prime)
        self._master = reduce(
            nmod_poly.__mul__, (nmod_poly([prime - node, 1], prime) for node in nodes)
        )

    def fit(self, values: Sequence[int]) -> ModularQuotient | None:
        """Numerator and monic denominator, if they fit the values with a node to spare.

        >>> nodes = [2, 3, 5, 8]
        >>> Fitter(nodes, 10007).fit([t * pow(t + 1, -1, 10007) % 10007 for t in nodes])
        (x, x + 1)
        """
        previous, current = self._master, nmod_poly(self._lagrange.interpolate(values), self._prime)
        low, high = nmod_poly([], self._prime), nmod_poly([1], self._prime)
        if current.is_zero():
            return current, high
        while not current.is_zero():
            if previous.degree() - current.degree() > 1:
                scale = 1 / high.leading_coefficient()
                return current * scale, high * scale
            quotient, rest = divmod(previous, current)
            previous, current, low, high = current, rest, high, low - quotient * high
        return None


def line(point: SamplePoint, axis: int, prime: int) -> Iterator[SamplePoint]:
    """Random points that differ from `point` along one axis only."""
    rng = seeded("line", point, axis, prime)
    while True:
        yield (*point[:axis], rng.randrange(1, prime), *point[axis + 1 :])


def restrict(
    sampler: Sampler,
    point: SamplePoint,
    axis: int,
    prime: int,
    view: Callable[[SampleValues], SampleValues] = lambda values: values,
    nodes: list[int] | None = None,
) -> list[ModularQuotient]:
    """The black box on a line, sampled until every function fits. `nodes` collects where."""
    source = line(point, axis, prime)
    nodes = [] if nodes is None else nodes
    rows: list[SampleValues] = []
    fitted: list[ModularQuotient] = []
    while len(nodes) < MAX_NODES:
        more = 8 * max(1, len(nodes) // 40) if nodes else 4
        for where, values in sampler.gather([(source, more)], prime)[0]:
            nodes.append(where[axis])
            rows.append(view(values))
        fitter = Fitter(nodes, prime)
        for entry in range(len(fitted), len(rows[0])):
            quotient = fitter.fit([row[entry] for row in rows])
            if quotient is None:
                break
            fitted.append(quotient)
        else:
            return fitted
    raise UnsettledError(
        f"reconstruction reached its limit: a function is not rational of degree below {MAX_NODES}"
    )


def over_common_denominator(sampler: Sampler, prime: int) -> tuple[list[nmod_poly], nmod_poly]:
    """The functions of a box in one variable, as numerators over their common denominator."""
    rng = seeded("weights", prime)
    weights: list[int] = []
    samples: list[SampleValues] = []

    def mixed(values: SampleValues) -> list[int]:
        weights.extend(rng.randrange(prime) for _ in range(len(values) - len(weights)))
        samples.append(values)
        return [sum(map(mul, weights, values)) % prime]

    nodes: list[int] = []
    [(top, bottom)] = restrict(sampler, (1,), 0, prime, mixed, nodes)
    count = max(top.degree(), 0) + 1
    lagrange, scales = Lagrange(nodes[:count], prime), [int(bottom(t)) for t in nodes[:count]]
    return [
        nmod_poly(
            lagrange.interpolate([v * s % prime for v, s in zip(column, scales, strict=True)]),
            prime,
        )
        for column in zip(*samples[:count], strict=True)
    ], bottom


Signature = tuple[tuple[int, int], ...]


def factor_classes(polynomials: Sequence[nmod_poly]) -> dict[Signature, nmod_poly]:
    """Monic polynomials as products of coprime factors, each known by where it occurs.

    A signature lists (number of the polynomial, multiplicity). On every generic line, the same
    multivariate factors have the same signature, which is how lines are matched with each other.
    """
    places: dict[tuple[int, ...], tuple[nmod_poly, list[int]]] = {}
    for number, polynomial in enumerate(polynomials):
        if polynomial.degree() > 0:
            key = tuple(map(int, polynomial.coeffs()))
            places.setdefault(key, (polynomial, []))[1].append(number)
    classes: list[tuple[nmod_poly, list[tuple[int, int]]]] = []
    for polynomial, numbers in places.values():
        for part, power in polynomial.factor_squarefree()[1]:
            occurrences = [(number, power) for number in numbers]
            refined = []
            for factor, signature in classes:
                common = factor.gcd(part)
                part //= common
                refined += [(common, signature + occurrences), (factor // common, signature)]
            classes = [pair for pair in [*refined, (part, occurrences)] if pair[0].degree() > 0]
    return {tuple(sorted(signature)): factor for factor, signature in classes}
