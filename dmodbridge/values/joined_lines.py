"""Integrals at a Euclidean point, by joining propagators (Hidding and Usovitsch, arXiv:2206.14790).

With D = x·A + (1 − x)·B, Feynman's formula makes 1/(AᵃBᵇ) an integral of 1/D^(a+b) over x. The
family with D has a propagator less, and a differential equation in x. Its boundary values, at one
rational x, come from joining again. The last propagator leaves a Γ function.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice
from math import comb, factorial, pi
from typing import TypeVar

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.memory import Memory
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import LINE, X, combination, sparse
from dmodbridge.values.line_pairs import LinePair, ranked_pairs
from dmodbridge.values.stages import Chain, Combinations, IntervalIntegrals, Prefactor, Together

T = TypeVar("T")

TRIES = 3


class NoOriginError(UnsettledError):
    """No Euclidean point was found: some coefficient of F is negative everywhere."""


@dataclass(frozen=True)
class IntegralList:
    """Index vectors for all lines of a family, whose symbols are the project's own."""

    family: FeynmanIntegral
    indices: tuple[IntegerVector, ...]

    @classmethod
    def of(
        cls,
        like: FeynmanIntegral,
        lines: Sequence[RationalFunction],
        indices: Sequence[IntegerVector],
    ) -> IntegralList:
        """Lines that no integral divides by become numerators, and unused ones are dropped."""
        columns = list(zip(*indices, strict=True))
        below = [j for j, column in enumerate(columns) if max(column) > 0]
        above = [j for j, column in enumerate(columns) if max(column) <= 0 and any(column)]
        family = like.with_lines(lines, below, above)
        return cls(family, tuple(tuple(nu[j] for j in below + above) for nu in indices))

    @property
    def lines(self) -> tuple[RationalFunction, ...]:
        return (*self.family.propagators, *self.family.auxiliary)

    @property
    def is_simple(self) -> bool:
        """Whether they are joined as they are. Others are reduced before x has to be carried."""
        hardest = max(sum(n - 1 if n > 0 else -n for n in nu) for nu in self.indices)
        return hardest <= 2 and (len(self.family.propagators) > 1 or not self.family.auxiliary)

    def substitute(self, values: dict[str, Fraction]) -> IntegralList:
        field = self.family.field.without(values)
        numbers = {name: field(value) for name, value in values.items()}
        return replace(self, family=self.family.in_field(field, numbers))

    def equations(self, sampling: Sampling) -> tuple[PfaffianSystem, Matrix, IntegralList]:
        """The system of the masters that these need, their rows in it, and those masters."""
        family, field = self.family, self.family.field
        is_empty = not family.propagators or not family.U or not family.F
        # This family is met only once, so its identities are not kept.
        once = replace(sampling, memory=Memory())
        if is_empty or not (reducer := Reducer(family, once)).masters:
            none = PfaffianSystem(field, dict.fromkeys(field.variables, Matrix(field, [])), 0)
            return none, Matrix.zeros(field, len(self.indices), 0), IntegralList(family, ())
        rows, system = reducer.reduce(self.indices), reducer.system()
        return needed_part(system, rows, family, family.momenta.propagators, reducer.masters)


def needed_part(
    system: PfaffianSystem,
    rows: Matrix,
    family: FeynmanIntegral,
    lines: Sequence[RationalFunction],
    masters: Sequence[IntegerVector],
) -> tuple[PfaffianSystem, Matrix, IntegralList]:
    """The system and the rows without the masters that the rows never lead to, and those left."""
    kept = sorted(masters_reached(rows, system))
    matrices = {name: matrix.select(kept, kept) for name, matrix in system.matrices.items()}
    return (
        PfaffianSystem(system.field, matrices, len(kept)),
        rows.select(range(rows.height), kept),
        IntegralList.of(family, lines, [masters[j] for j in kept]),
    )


def masters_reached(rows: Matrix, system: PfaffianSystem) -> set[int]:
    found = {j for row in rows for j, entry in enumerate(row) if entry}
    pending = list(found)
    while pending:
        i = pending.pop()
        new = {j for m in system.matrices.values() for j, e in enumerate(m.rows[i]) if e} - found
        found |= new
        pending += new
    return found


def euclidean_chain(
    integrals: IntegralList, sampling: Sampling, first: LinePair | None = None
) -> Chain:
    """For a family with no symbol but ε, and no negative coefficient in U or F."""
    family, indices = integrals.family, integrals.indices
    if not family.propagators or not family.U or not family.F:
        return Chain((Combinations([{}] * len(indices)),))
    if integrals.is_simple:
        return masters_chain(integrals, sampling, first)
    _, rows, masters = integrals.equations(sampling)
    return masters_chain(masters, sampling).then(Combinations(sparse(rows)))


def masters_chain(
    integrals: IntegralList, sampling: Sampling, first: LinePair | None = None
) -> Chain:
    """The same for integrals that are simple enough to be joined as they are."""
    family = integrals.family
    if not integrals.indices:
        return Chain()
    if len(family.propagators) == 1:
        return Chain((Together(tuple(_one_line(family, nu) for nu in integrals.indices)),))
    sampling.report(f"joining {len(family.propagators)} propagators")
    pairs = [first] if first else ranked_pairs(family)
    return first_settled(partial(_by_joining, integrals, sampling, bool(first)), pairs)


def first_settled(attempt: Callable[[T], Chain], choices: Iterable[T]) -> Chain:
    """A choice may lead to a degenerate family, whose masters the reduction cannot count."""
    failure: UnsettledError = NoOriginError("no point was found at which F is positive")
    for choice in islice(choices, TRIES):
        try:
            return attempt(choice)
        except UnsettledError as error:
            failure = error
    raise failure


def _by_joining(
    integrals: IntegralList, sampling: Sampling, unusual: bool, pair: LinePair
) -> Chain:
    masters, stage = joining_step(integrals, pair, sampling, unusual)
    return masters_chain(masters, sampling).then(stage)


def joining_step(
    integrals: IntegralList, pair: LinePair, sampling: Sampling, unusual: bool = False
) -> tuple[IntegralList, IntervalIntegrals]:
    """The masters of the family with two lines joined, and the stage from them to the integrals."""
    family = integrals.family
    joined, wanted = _joined(integrals, pair)
    system, rows, masters = joined.equations(sampling)
    reduced = sparse(rows)
    readouts = [(end, combination((w, reduced[k]) for w, k in terms)) for end, terms in wanted]
    degree = max(powers[pair[0]] + powers[pair[1]] for powers in family.terms)
    stage = IntervalIntegrals(sparse(system.matrices["x"]), readouts, pi / max(degree, 2), unusual)
    return masters.substitute({"x": stage.start}), stage


def _one_line(family: FeynmanIntegral, indices: IntegerVector) -> Prefactor | Combinations:
    assert not any(indices[1:])
    if (power := indices[0]) <= 0:
        return Combinations([{}])
    one = dict.fromkeys(family.parametric_field.variables, 1)
    first, second = (part.substitute(one, LINE) for part in (family.U, family.F))
    half = LINE(family.dimension) / 2
    excess = power - len(family.loops) * half
    scale = LINE(Fraction((-1) ** power, factorial(power - 1)))
    return Prefactor(((scale, LINE.one), (first, excess - half), (second, -excess)), (excess,))


Wanted = tuple[int | None, list[tuple[RationalFunction, int]]]
"""The end of the interval, or None for the integral over it, and a sum of the joined integrals."""


def _joined(integrals: IntegralList, pair: LinePair) -> tuple[IntegralList, list[Wanted]]:
    """D takes the place of A, and N = A − B that of B."""
    field = FunctionField(("x",), integrals.family.field.parameters)
    family = integrals.family.in_dimension(field(integrals.family.dimension))
    lines = [*family.propagators, *family.auxiliary]
    first, second = (lines[j] for j in pair)
    x = first.field("x")
    lines[pair[0]], lines[pair[1]] = x * first + (1 - x) * second, first - second
    numbers: dict[IntegerVector, int] = {}

    def number(indices: IntegerVector, *changed: int) -> int:
        new = dict(zip(pair, changed, strict=True))
        return numbers.setdefault(tuple(new.get(j, n) for j, n in enumerate(indices)), len(numbers))

    wanted: list[Wanted] = []
    for nu in integrals.indices:
        a, b = (nu[j] for j in pair)
        if a > 0 and b > 0:
            weight = a * comb(a + b - 1, a) * X ** (a - 1) * (1 - X) ** (b - 1)
            wanted.append((None, [(weight, number(nu, a + b, 0))]))
            continue
        # At x = 1, A = D and B = D − N. At x = 0, B = D and A = D + N.
        end, top, sign = (1, -b, -1) if a >= b else (0, -a, 1)
        terms = [(LINE(comb(top, k) * sign**k), number(nu, a + b + k, -k)) for k in range(top + 1)]
        wanted.append((end, terms))
    return IntegralList.of(family, lines, list(numbers)), wanted
