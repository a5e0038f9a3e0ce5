"""An integral's Pfaffian system at one point, by algorithms 4.7 and 4.11 of arXiv:2305.01585.

Algorithm 4.7 finds a basis and algorithm 4.11 a Macaulay matrix, from which Asir solves exactly for
the matrices in the basis of the native answer. Asir takes that list of elements from the native
code, and tests by itself that it is a basis. The two answers are compared modulo the prime 2³¹ − 1.

With `masters`, the indices get a regulator δ and their Γ factors. The value of δ is a multiple of
the prime, so the comparison is one in the limit δ → 0.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.engines.asir.gkz_point import GKZPoint, random_point, require_affordable
from dmodbridge.engines.asir.script import with_helpers
from dmodbridge.engines.integrals import INTEGRALS
from dmodbridge.engines.reply import read_expression, reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import UnsupportedError
from dmodbridge.euler.cohomology import Cohomology
from dmodbridge.euler.connection import chosen_basis
from dmodbridge.feynman.dimensions import has_special_dimension
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats.documents import Document
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.answers.answer import Answer, value_difference
from dmodbridge.tasks.kinds import integral_of
from dmodbridge.tasks.options.bases import named_basis
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question

PRIME = 2**31 - 1
ModularRows = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class PfaffianAtPoint(Answer):
    """The matrices at one point modulo a prime. They confirm or refute a whole system."""

    rank: int
    basis: tuple[Any, ...]
    point: Mapping[str, Fraction]
    prime: int
    matrices: Mapping[str, ModularRows] | None
    """None if `basis` is not one."""

    def _entries(self) -> Document:
        return {key: getattr(self, key) for key in ("rank", "basis", "point", "prime", "matrices")}

    def _summary(self) -> str:
        return f"rank {self.rank} at {self._place()}"

    def _place(self) -> str:
        values = ", ".join(f"{name}={value}" for name, value in self.point.items())
        return f"{values} modulo {self.prime}"

    def _comparable(self, other: Answer) -> bool:
        if not isinstance(other, Pfaffian) or other.system.field.symbols != tuple(self.point):
            return False
        if other.rank != self.rank:
            return True
        try:
            self._residues_of(other)
        except ZeroDivisionError:
            return False
        return other.basis == self.basis

    def _difference(self, other: Any) -> str | None:
        if other.rank != self.rank:
            return value_difference("rank", self.rank, other.rank)
        if self.matrices is None:
            return "the elements are a basis for only the second"
        for name, rows in self._residues_of(other).items():
            for i, row in enumerate(rows):
                for j, theirs in enumerate(row):
                    if (ours := self.matrices[name][i][j]) != theirs:
                        entry = f"matrix {name}, row {i + 1}, column {j + 1}"
                        return f"{entry}: {ours} against {theirs} at {self._place()}"
        return None

    def _residues_of(self, other: Pfaffian) -> dict[str, ModularRows]:
        point = [_residue(value) for value in self.point.values()]
        return {
            name: tuple(tuple(entry.modulo(point, self.prime) for entry in row) for row in matrix)
            for name, matrix in other.matrices.items()
        }


def _residue(value: Fraction) -> int:
    return value.numerator * pow(value.denominator, -1, PRIME) % PRIME


def _gamma_ratio(argument: RationalFunction, shift: int) -> RationalFunction:
    """Γ(argument + shift)/Γ(argument)."""
    product = prod(
        (argument + k for k in range(min(shift, 0), max(shift, 0))), start=argument.field.one
    )
    return product if shift >= 0 else product.inverse()


def _master_factor(family: FeynmanIntegral, indices: Sequence[int]) -> RationalFunction:
    """The factor of the integrand for the indices ν + δ, by Lee and Pomeransky's formula."""
    integral, total = family.euler_integral(), sum(indices)
    delta = integral.field(integral.field.parameters[-1])
    argument = integral.field(family.dimension) * (len(family.loops) + 1) / 2 - len(indices) * delta
    gammas = prod(
        (_gamma_ratio(delta, index) for index in indices), start=_gamma_ratio(argument, -total)
    )
    monomial = integral.factor((0, *(index - 1 for index in indices)))
    return monomial * monomial.field((-1) ** abs(total) / gammas)


def _bases(question: Question) -> tuple[tuple[Any, ...], Sequence[Any]]:
    """The basis as the answer names it, and as operators or factors of the integrand."""
    problem, integral = question.problem, integral_of(question)
    if isinstance(problem, FeynmanIntegral) and problem.masters:
        with suppress(MissingProductError), reducer_of(problem, Sampling()) as reducer:
            if reducer.needs_symmetries():
                raise UnsupportedError("the GKZ ideal knows nothing of symmetries")
        return problem.masters, [_master_factor(problem, m) for m in problem.masters]
    basis = named_basis(question)
    if basis is None:
        basis = tuple(map(integral.factor, chosen_basis(Cohomology(integral, Sampling()))))
    if not basis:
        raise UnsupportedError("the rank is 0, so there is no matrix to confirm")
    return basis, basis


def _solve(question: Question, context: Context) -> PfaffianAtPoint:
    integral = integral_of(question)
    require_affordable(integral, 4, context)
    names, elements = _bases(question)
    point = random_point(question.problem.field.symbols, context.seed)
    # The δ of `masters` is generic over Q, but 0 modulo the prime. That takes the limit δ → 0.
    regulator = {name: Fraction(PRIME, 2**13 - 1) for name in integral.field.symbols}
    data = GKZPoint.of(integral, elements, regulator | point)
    require_affordable(integral, 1 + max(target.order for target in data.targets), context)
    rank, matrices = _parse(context.run(data.pfaffian_script()), integral.field.variables)
    return PfaffianAtPoint(rank, names, point, PRIME, matrices)


def _parse(output: str, variables: Sequence[str]) -> tuple[int, dict[str, ModularRows] | None]:
    """`rank N`, and then `dependent` or the list `matrices`, of rational numbers."""
    with reading(with_helpers(output)) as reply:
        rank = reply.integer("rank")
        if reply.flag("dependent"):
            return rank, None
        texts = reply.items("matrices", len(variables) * rank * rank)
    numbers = [read_expression(text, FunctionField(())).as_fraction() for text in texts]
    if any(number.denominator % PRIME == 0 for number in numbers):
        raise UnsupportedError("the matrices have a pole at the random point, or as delta -> 0")
    entries = map(_residue, numbers)
    return rank, {
        name: tuple(tuple(next(entries) for _ in range(rank)) for _ in range(rank))
        for name in variables
    }


def _declines(question: Question) -> str | None:
    problem = question.problem
    if not problem.field.variables:
        return "there is no variable, so there is no matrix to confirm"
    if not (isinstance(problem, FeynmanIntegral) and problem.has_integer_indices):
        return None
    if not problem.masters or problem.cuts or question.has(BASIS):
        return "the GKZ ideal serves only for a list of `masters` without cuts"
    if problem.numerators or len(problem.masters[0]) > len(problem.propagators):
        return "the GKZ ideal knows nothing of propagators that are only numerators"
    if has_special_dimension(problem):
        return (
            f"with `masters`, the dimension {problem.dimension} may be resonant; keep it symbolic"
        )
    return None


ROUTE = Route(
    _solve,
    accepts=INTEGRALS,
    declines=_declines,
    checks_only=True,
    confirms="the matrices at one random point, modulo a prime",
)
