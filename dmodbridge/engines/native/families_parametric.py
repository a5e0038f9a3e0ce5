"""The second opinion on a family: its relations in Feynman parameters, at one random point.

Momentum space only proposes the masters. That they are a basis is found out here again.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from dmodbridge.algebra.integral_sums import Amplitude
from dmodbridge.engines.native.families import (
    IN_PARAMETERS,
    elements_of,
    given_basis,
    irrational,
    masters_to_reduce_to,
)
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.feynman.dimensions import has_special_dimension
from dmodbridge.feynman.ibp.higher_sectors import HigherRelation
from dmodbridge.feynman.ibp.reducer import IntegralOrSum, reducer_of
from dmodbridge.feynman.ibp.relations import FROM_ABOVE
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.numerators import multiplied_out
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats.documents import Document
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.answers.answer import Answer, counted, value_difference
from dmodbridge.tasks.kinds import family_of, has_integer_indices
from dmodbridge.tasks.masters import Masters
from dmodbridge.tasks.options.sums import asked_amplitudes, asked_integrals
from dmodbridge.tasks.questions import Question

_MOST_TERMS = 50


@dataclass(frozen=True)
class RowsAtPoint(Answer):
    """Coordinates in the masters modulo a prime. They confirm or refute a whole answer."""

    count: int
    point: SamplePoint
    prime: int
    rows: list[list[int]]
    count_without_symmetries: int | None = None
    fault: str | None = None
    """Why the masters are no basis."""

    def _entries(self) -> Document:
        keys = ("count", "count_without_symmetries", "point", "prime", "rows", "fault")
        return {key: getattr(self, key) for key in keys}

    def _summary(self) -> str:
        return self.fault or f"{counted(self.count, 'master')} at a point modulo {self.prime}"

    def _comparable(self, other: Answer) -> bool:
        if isinstance(other, Masters):
            return True
        rows = other._rows() if hasattr(other, "_rows") else None
        return rows is not None and all(len(r[0].field.symbols) == len(self.point) for r in rows)

    def _difference(self, other: Any) -> str | None:
        if self.fault:
            return self.fault
        if isinstance(other, Masters):
            plain = self.count_without_symmetries, other.count_without_symmetries
            return value_difference("count", self.count, other.count) or value_difference(
                "count without symmetries", *plain
            )
        theirs = [[e.modulo(self.point, self.prime) for e in row] for row in other._rows()]
        for number, (our, their) in enumerate(zip(self.rows, theirs, strict=True), 1):
            if our != their:
                return f"row {number} differs at the point {self.point} modulo {self.prime}"
        return None


def _short_sums(question: Question) -> list[IntegralOrSum]:
    family, asked = family_of(question), asked_integrals(question)
    return elements_of(
        [multiplied_out(family, n) if isinstance(n, Amplitude) else n for n in asked]
    )


def confirm_higher(relations: Iterable[HigherRelation], sampling: Sampling) -> None:
    """Derive each again, in the Feynman parameters of the sector that it comes from."""
    from dmodbridge.feynman.ibp.parametric import Parametric

    for each in relations:
        basis, [integral] = (
            [{nu: each.family.field.one} for nu in part] for part in (each.basis, [each.integral])
        )
        parametric = Parametric(each.family, basis, [integral], sampling)
        place = parametric.point, parametric.prime
        rows = parametric.coordinates(symmetric=True).rows_at(*place, len(basis))
        if rows != [[entry.modulo(*place) for entry in each.row]]:
            raise NoAnswerError("a relation from a higher sector does not hold")


def _solve(question: Question, context: Context) -> RowsAtPoint:
    from dmodbridge.feynman.ibp.parametric import Parametric

    family = family_of(question)
    sampling = Sampling(context.seed, progress=context.progress)
    is_reduction = question.task == "reduce"
    try:
        with reducer_of(family, sampling) as reducer:
            names = (masters_to_reduce_to if is_reduction else given_basis)(question, reducer)
            given = None if names is None else elements_of(names)
            basis, symmetric = reducer.elements(given), reducer.needs_symmetries(given)
            if not basis:
                raise UnsupportedError("there is no master to confirm")
            integrals = reducer.elements(_short_sums(question)) if is_reduction else None
            higher = reducer.relations.from_above if symmetric == FROM_ABOVE else []
            spanning = reducer.relations.count() if question.task == "masters" else None
    except MissingProductError:
        raise UnsupportedError("the first answer is in Feynman parameters too") from None
    parametric = Parametric(family, basis, integrals, sampling, [each.summands for each in higher])
    answer = partial(RowsAtPoint, len(basis), parametric.point, parametric.prime)
    try:
        confirm_higher(higher, sampling)
        box = parametric.coordinates(symmetric=bool(symmetric))
    except NoAnswerError as error:
        if type(error) is not NoAnswerError:
            raise
        return answer([], fault=str(error))
    if spanning is not None:
        return answer([], parametric.count(spanning))
    rows = box.rows_at(parametric.point, parametric.prime, len(basis))
    if rows is None:
        raise UnsupportedError("the random point is special; change --seed")
    return answer(rows)


def _declines(question: Question) -> str | None:
    if not has_integer_indices(question):
        return "the indices have a regulator"
    family = family_of(question)
    if has_special_dimension(family):
        return f"the dimension {family.dimension} may be resonant; keep it symbolic"
    if sum(len(each.terms) for each in (asked_amplitudes(question) or [[]])[0]) > _MOST_TERMS:
        return f"it takes sums of up to {_MOST_TERMS} terms"
    if question.task == "masters" and family.cuts:
        return "critical points do not count the masters of a cut"
    if question.task == "pfaffian" and not family.field.variables:
        return "there is no variable, so there is no matrix to confirm"
    return irrational(question)


_route = partial(
    Route,
    _solve,
    accepts=(FeynmanIntegral,),
    declines=_declines,
    variant="parametric",
    rests_on=(IN_PARAMETERS,),
    checks_only=True,
)
MASTERS = _route(confirms="that the masters are a basis, but not that every symmetry was found")
ROWS = _route(confirms="the coefficients at one random point, modulo a prime")
