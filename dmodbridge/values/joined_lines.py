"""Integrals at a Euclidean point, by joining propagators (Hidding and Usovitsch, arXiv:2206.14790).

With D = x·A + (1 − x)·B, Feynman's formula makes 1/(AᵃBᵇ) an integral of 1/D^(a+b) over x. The
family with D has a propagator less, and a differential equation in x. Its boundary values, at one
rational x, come from joining again. The last propagator leaves a Γ function.

An index may have a shift that is not whole. The shifts of the two lines then add up, and their
powers of x and 1 − x go into the equation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice
from math import ceil, comb, pi, prod
from typing import TypeVar

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.maximal_cuts import DriftingError
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.memory import Memory
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import LINE, X, combination, sparse
from dmodbridge.values.line_pairs import LinePair, former_pair, ranked_pairs
from dmodbridge.values.stages import (
    Chain,
    Combinations,
    IntervalIntegrals,
    Prefactor,
    Stage,
    Together,
)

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
        below = [j for j, column in enumerate(columns) if max(column) > 0 or like.shifted >> j & 1]
        above = [j for j, column in enumerate(columns) if j not in below and any(column)]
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

    def reducer(self, sampling: Sampling, is_patient: bool = True) -> Reducer | None:
        """That of the family, or None if it has no masters."""
        family = self.family
        if not (family.propagators and family.U and family.F):
            return None
        # This family is met only once, so its identities are not kept.
        once = replace(sampling, memory=Memory())
        reducer = Reducer(family, once, partial(Relations, is_patient=is_patient))
        return reducer if reducer.masters else None

    def equations(
        self, sampling: Sampling, is_patient: bool = True
    ) -> tuple[PfaffianSystem, Matrix, IntegralList]:
        """The system of the masters that these need, their rows in it, and those masters."""
        family, field = self.family, self.family.field
        if (reducer := self.reducer(sampling, is_patient)) is None:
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
    """The places of the masters in the rows, and of all in their equations."""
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
    if not (indices and family.propagators and family.U and family.F):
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
    if sampling.checkpoint and not first and _is_begun(integrals, former_pair(family), sampling):
        pairs.insert(0, former_pair(family))
    steps = _joining_steps(integrals, pairs, sampling, bool(first))
    return first_settled(lambda step: masters_chain(step[0], sampling).then(step[1]), steps)


def first_settled(attempt: Callable[[T], Chain], choices: Iterable[T]) -> Chain:
    """A choice may lead to a degenerate family, whose masters the reduction cannot count."""
    failure: UnsettledError = NoOriginError("no point was found at which F is positive")
    for choice in islice(choices, TRIES):
        try:
            return attempt(choice)
        except UnsettledError as error:
            failure = error
    raise failure


def _is_begun(integrals: IntegralList, pair: LinePair, sampling: Sampling) -> bool:
    """Whether the checkpoint has samples of the equations for this pair."""
    with suppress(UnsettledError):
        reducer = _joined(integrals, pair)[0].reducer(sampling, is_patient=False)
        return reducer is not None and reducer.has_samples_of_system()
    return False


def _joining_steps(
    integrals: IntegralList, pairs: Sequence[LinePair], sampling: Sampling, unusual: bool
) -> Iterator[tuple[IntegralList, Stage]]:
    """The step for each pair that has one. A pair that starts badly waits for the others.

    Raises `UnsettledError` when they are used up, or a few have failed for good.
    """
    waiting = [(pair, False) for pair in pairs]
    failure = UnsettledError("no way of joining the propagators has masters that settle")
    failures = 0
    for pair, is_patient in waiting:
        try:
            yield _joining_step(integrals, pair, sampling, unusual, is_patient)
        except DriftingError:
            waiting.append((pair, True))
        except UnsettledError as error:
            failure, failures = error, failures + 1
            if failures == TRIES:
                break
    raise failure


def _joining_step(
    integrals: IntegralList, pair: LinePair, sampling: Sampling, unusual: bool, is_patient: bool
) -> tuple[IntegralList, Stage]:
    """The masters of the family with two lines joined, and the stage from them to the integrals."""
    family = integrals.family
    joined, wanted = _joined(integrals, pair)
    system, rows, masters = joined.equations(sampling, is_patient)
    reduced = sparse(rows)
    readouts = [(end, combination((w, reduced[k]) for w, k in terms)) for end, terms in wanted]
    degree = max(powers[pair[0]] + powers[pair[1]] for powers in family.terms)
    first, second = _shifts_of(family, pair)
    equation = sparse(system.matrices["x"])
    if slope := first / X - second / (1 - X):
        equation = [
            combination([(LINE.one, row), (slope, {i: LINE.one})]) for i, row in enumerate(equation)
        ]
    # The start names the samples of all later equations, so a checkpoint needs a fixed rule.
    stage = IntervalIntegrals(
        equation, readouts, pi / max(degree, 2), unusual, not sampling.checkpoint
    )
    masters = masters.substitute({"x": stage.start})
    if not slope:
        return masters, stage
    powers = (LINE(stage.start), first), (LINE(1 - stage.start), second)
    rest = split_index(first + second)[1]
    front = Prefactor(powers, (1 + rest,), inverse_gammas=(1 + first, 1 + second))
    return masters, Chain((front, stage))


def split_index(index: RationalFunction) -> tuple[int, RationalFunction]:
    """The whole part of an index over `LINE`, and its shift, which is in (−1/2, 1/2] at ε = 0."""
    whole = ceil(index.substitute({"eps": LINE.zero}).as_fraction() - Fraction(1, 2))
    return whole, index - whole


def _shifts_of(family: FeynmanIntegral, places: Iterable[int]) -> list[RationalFunction]:
    shifts = dict(family.shifts)
    return [LINE(shifts.get(j, 0)) for j in places]


def _gamma_ratio(whole: int, shift: RationalFunction) -> RationalFunction:
    """Γ(whole + shift)/Γ(1 + shift)."""
    above = prod((shift + k for k in range(1, whole)), start=LINE.one)
    return above / prod((shift + k for k in range(whole, 1)), start=LINE.one)


def _one_line(family: FeynmanIntegral, indices: IntegerVector) -> Prefactor | Combinations:
    assert not any(indices[1:])
    power, (shift,) = indices[0], _shifts_of(family, [0])
    if power <= 0 and not shift:
        return Combinations([{}])
    one = dict.fromkeys(family.parametric_field.variables, 1)
    first, second = (part.substitute(one, LINE) for part in (family.U, family.F))
    half = LINE(family.dimension) / 2
    excess = power + shift - len(family.loops) * half
    scale = (-1) ** abs(power) / _gamma_ratio(power, shift)
    powers = (scale, LINE.one), (first, excess - half), (second, -excess)
    return Prefactor(powers, (excess,), inverse_gammas=(1 + shift,) * bool(shift))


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
    own, other = _shifts_of(family, pair)
    carry, rest = split_index(own + other)
    shifts = {j: shift for j, shift in family.shifts if j not in pair}
    shifts |= {pair[0]: field(rest)} if rest else {}
    family = replace(family, shifts=tuple(sorted(shifts.items())))
    numbers: dict[IntegerVector, int] = {}

    def number(indices: IntegerVector, *changed: int) -> int:
        new = dict(zip(pair, changed, strict=True))
        return numbers.setdefault(tuple(new.get(j, n) for j, n in enumerate(indices)), len(numbers))

    wanted: list[Wanted] = []
    for nu in integrals.indices:
        a, b = (nu[j] for j in pair)
        total, divides = a + b + carry, (bool(own) or a > 0, bool(other) or b > 0)
        end, weight = None, LINE.one
        if all(divides):
            # Feynman's formula has a pole if D gets a whole power that is not positive. So some
            # powers of A = D + (1 − x)·N are then taken out as a numerator.
            top, step = 0 if rest else max(0, 1 - total), 1 - X
            weight = X ** (a + top - 1) * (1 - X) ** (b - 1) * (-1) ** abs(carry)
            weight *= _gamma_ratio(total + top, rest)
            weight /= _gamma_ratio(a + top, own) * _gamma_ratio(b, other)
        elif (divides[0], a) >= (divides[1], b):
            # At x = 1, A = D and B = D − N.
            end, top, step = 1, -b, -LINE.one
        else:
            # At x = 0, B = D and A = D + N.
            end, top, step = 0, -a, LINE.one
        terms = [
            (weight * comb(top, k) * step**k, number(nu, total + k, -k)) for k in range(top + 1)
        ]
        wanted.append((end, terms))
    return IntegralList.of(family, lines, list(numbers)), wanted
