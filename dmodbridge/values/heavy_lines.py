"""Uncut lines that get a heavy mass, and the flow of that mass from infinity to 0.

Each of them is D − w·M with +i0, so the integrals are analytic for M in the lower half-plane.
Phase space is compact. So at large M a line outside the loops is a constant, and loops whose lines
are all heavy are a vacuum integral. What multiplies these is a cut integral with fewer lines.
That is auxiliary mass flow, as in arXiv:2009.07987.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import ceil, factorial, log2, pi, prod
from typing import NamedTuple

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import sector_of
from dmodbridge.modular.memory import Memory
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import LINE, Row, X, combination, composed, reparametrised, sparse
from dmodbridge.numerics.sampled.approaches import Approach, unramified_approach
from dmodbridge.numerics.sampled.rational_rows import Poles
from dmodbridge.values.joined_lines import IntegralList, masters_reached
from dmodbridge.values.series_starts import NEAR, UnramifiedSolutions
from dmodbridge.values.stages import Chain, Prefactor

_MOST_ORDERS = 8

HeavyTerm = tuple[Fraction, IntegerVector, IntegerVector]
"""A number, and the indices of a vacuum integral and of a cut integral."""


class HeavyLines(NamedTuple):
    """Some lines outside the loops, or all lines of some loops."""

    weights: Mapping[int, int]
    """The w of each, by its place."""
    loops: tuple[str, ...] = ()
    sense: int = 1
    """−1 for loops whose lines are minus squares, and so have the opposite of Feynman's i0."""


class HeavyFlow(NamedTuple):
    """The chain takes the values of the `sums`, and gives the integrals at M = 0."""

    vacuum: IntegralList | None
    lighter: IntegralList
    sums: Sequence[Sequence[tuple[Fraction, int, int]]]
    """The terms of each: a number, and a place in `vacuum` and in `lighter`."""
    chain: Chain


def with_masses(family: FeynmanIntegral, heavy: HeavyLines) -> FeynmanIntegral:
    """The family in which M is the variable x."""
    family = family.in_field(FunctionField(("x",), family.field.parameters), {})
    mass = family.propagators[0].field("x")
    lines = (line - mass * heavy.weights.get(j, 0) for j, line in enumerate(family.propagators))
    return replace(family, propagators=tuple(lines))


def heavy_flow(integrals: IntegralList, heavy: HeavyLines, sampling: Sampling) -> HeavyFlow | None:
    """The flow for a family with no symbol but ε and i. None if the integrals are all 0."""
    family = with_masses(integrals.family, heavy)
    # This family is met only once, so its identities are not kept.
    if not (reducer := Reducer(family, replace(sampling, memory=Memory()))).masters:
        return None
    rows, whole = reducer.reduce(integrals.indices), reducer.system()
    if not (kept := sorted(masters_reached(rows, whole))):
        return None
    equation = sparse(whole.matrices["x"].select(kept, kept))
    farthest = max(map(abs, Poles(equation).fixed), default=1.0)
    scale = Fraction(2) ** (ceil(log2(farthest)) + NEAR)
    exponent, outwards = LINE(family.dimension) * len(heavy.loops) / 2, LINE(scale) / X
    solutions = UnramifiedSolutions(
        [
            combination([(LINE.one, row), (exponent / X, {i: LINE.one})])
            for i, row in enumerate(reparametrised(equation, outwards))
        ]
    )
    limit, sums = _Limit(family, heavy), list[list[HeavyTerm]]()
    for known in _known_rows(reducer, kept, outwards):
        for indices, row in known.items():
            solutions.vanish_below(row, limit.lowest(indices))
        for indices, power, terms in limit.coefficients(list(known)):
            row = combination([(LINE(scale**power), known[indices])])
            if solutions.give(len(sums), row, power):
                sums.append(terms)
            if solutions.is_determined:
                break
        if solutions.is_determined:
            break
    else:
        raise UnsettledError("the limit of a heavy mass does not fix the cut integrals")
    if not sums:
        return None
    chain = solutions.at_one().then(Prefactor(((LINE(scale * heavy.sense), exponent),)))
    wanted = composed(sparse(rows.select(range(rows.height), kept)), X * scale)
    inwards = reparametrised(equation, X * scale)
    if family.dimension.is_constant():
        return limit.flow(sums, chain.then(Approach(inwards, wanted, Fraction(1), pi)))
    return limit.flow(sums, chain.then(unramified_approach(inwards, wanted, pi)))


def _known_rows(
    reducer: Reducer, kept: Sequence[int], image: RationalFunction
) -> Iterator[dict[IntegerVector, Row]]:
    """Integrals in the kept masters: those themselves, and then on demand some with dots.

    A heavy numerator hides the rest of its integral at the leading power, which a dot does not.
    """
    yield {reducer.masters[j]: {k: LINE.one} for k, j in enumerate(kept)}
    sectors = {sector_of(reducer.masters[j]) for j in kept}
    dotted = [nu for nu in reducer.dotted_masters() if sector_of(nu) in sectors]
    rows = zip(dotted, sparse(reducer.reduce(dotted), {"x": image}), strict=True)
    yield {
        nu: {kept.index(j): entry for j, entry in row.items()}
        for nu, row in rows
        if row.keys() <= {*kept}
    }


@dataclass
class _Limit:
    """A family's integrals as series in 1/M, after the power (sense·M)^(loops·d/2) is taken out."""

    family: FeynmanIntegral
    heavy: HeavyLines

    def __post_init__(self) -> None:
        lines, loops = self.family.momenta.propagators, self.heavy.loops
        self._masses = [-line.diff("x").as_fraction() for line in lines]
        self._light = [line.substitute({"x": 0}) for line in lines]
        others = {name: 0 for name in lines[0].field.variables if name not in loops}
        inner = (line.substitute(others) for line in self._light)
        #: The part of each line that is as large as M, at sense·M = 1.
        self._hard = [
            part - part.substitute(dict.fromkeys(loops, 0)) - mass * self.heavy.sense
            for part, mass in zip(inner, self._masses, strict=True)
        ]
        #: The places of the numerators that are linear in the heavy loops.
        self._linear = [
            j
            for j, line in enumerate(lines)
            if not self._hard[j] and line.free_symbols().intersection(loops)
        ]

    def lowest(self, indices: IntegerVector) -> int:
        """The power of 1/M with which an integral starts, at the earliest."""
        hard = sum(n for n, line in zip(indices, self._hard, strict=True) if line)
        return hard - sum(-indices[j] for j in self._linear) // 2

    def coefficients(
        self, integrals: Sequence[IntegerVector]
    ) -> Iterator[tuple[IntegerVector, int, list[HeavyTerm]]]:
        """An integral, a power of 1/M and its coefficient. Loops give only the leading ones."""
        if not self.heavy.loops:
            for order, nu in product(range(_MOST_ORDERS), integrals):
                yield nu, self.lowest(nu) + order, list(self._binomial_terms(nu, order))
            return
        for nu in (nu for nu in integrals if not any(nu[j] for j in self._linear)):
            hard = tuple(n * bool(line) for n, line in zip(nu, self._hard, strict=True))
            soft = tuple(n - h for n, h in zip(nu, hard, strict=True))
            yield nu, sum(hard), [(Fraction(self.heavy.sense) ** sum(hard), hard, soft)]

    def _binomial_terms(self, indices: IntegerVector, order: int) -> Iterator[HeavyTerm]:
        places = [j for j, mass in enumerate(self._masses) if mass]
        for shares in product(range(order + 1), repeat=len(places)):
            powers = dict(zip(places, shares, strict=True))
            weight = Fraction(sum(shares) == order)
            for j, k in powers.items():
                weight *= Fraction(prod(range(indices[j], indices[j] + k)), factorial(k))
                weight /= (-self._masses[j]) ** indices[j] * self._masses[j] ** k
            if weight:
                yield weight, (), tuple(-powers.get(j, -n) for j, n in enumerate(indices))

    def flow(self, sums: Sequence[Sequence[HeavyTerm]], chain: Chain) -> HeavyFlow:
        hard, soft = dict[IntegerVector, int](), dict[IntegerVector, int]()
        numbered = [
            [(w, hard.setdefault(a, len(hard)), soft.setdefault(b, len(soft))) for w, a, b in terms]
            for terms in sums
        ]
        family, loops = self.family, self.heavy.loops
        others = tuple(name for name in family.loops if name not in loops)
        lighter = _on_momenta(IntegralList.of(family, self._light, list(soft)), others, True)
        if not loops:
            return HeavyFlow(None, lighter, numbered, chain)
        lines = list(dict.fromkeys(filter(None, self._hard)))
        merged = [
            tuple(sum(n for n, h in zip(nu, self._hard, strict=True) if h == one) for one in lines)
            for nu in hard
        ]
        vacuum = IntegralList.of(replace(family, cuts=()), lines, merged)
        return HeavyFlow(_on_momenta(vacuum, loops, False), lighter, numbered, chain)


def _on_momenta(integrals: IntegralList, loops: tuple[str, ...], has_legs: bool) -> IntegralList:
    """The integrals without x, and with only these loop momenta."""
    family = replace(integrals.family, loops=loops)
    family = family if has_legs else replace(family, externals=(), kinematics=())
    return replace(integrals, family=family.in_field(family.field.without(["x"]), {}))
