"""The second opinion on sums and on several families: term by term, at one random point."""

from __future__ import annotations

from functools import partial

from dmodbridge.algebra.integral_sums import Amplitude
from dmodbridge.engines.native.families import (
    elements_of,
    given_basis,
    irrational,
    masters_to_reduce_to,
)
from dmodbridge.engines.native.families_parametric import RowsAtPoint, confirm_higher
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.feynman.dimensions import has_special_dimension
from dmodbridge.feynman.family_sets import FamilySet
from dmodbridge.feynman.ibp.identities import Derivatives
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.ibp.relations import FROM_ABOVE
from dmodbridge.feynman.ibp.termwise import Termwise
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.kinds import any_family
from dmodbridge.tasks.options.sums import asked_amplitudes, asked_integrals
from dmodbridge.tasks.questions import Question


def _solve(question: Question, context: Context) -> RowsAtPoint:
    family, is_reduction = any_family(question), question.task == "reduce"
    sampling = Sampling(context.seed, progress=context.progress)
    with reducer_of(family, sampling) as reducer:
        names = (masters_to_reduce_to if is_reduction else given_basis)(question, reducer)
        given = None if names is None else elements_of(names)
        basis, symmetric = reducer.elements(given), reducer.needs_symmetries(given)
        asked = asked_integrals(question) if is_reduction else ()
        targets = [n if isinstance(n, Amplitude) else reducer.elements([n])[0] for n in asked]
    if not basis:
        raise UnsupportedError("there is no master to confirm")
    if question.task == "pfaffian":
        targets = [*Derivatives(family).of(basis)]
    termwise = Termwise(family, sampling)
    answer = partial(RowsAtPoint, len(basis), termwise.point, termwise.prime)
    try:
        for relations in termwise.members.values() if symmetric == FROM_ABOVE else ():
            confirm_higher(relations.from_above, sampling)
        rows = termwise.rows(basis, targets, symmetric)
    except NoAnswerError as error:
        if type(error) is not NoAnswerError:
            raise
        return answer([], fault=str(error))
    return answer(rows, termwise.count(False) if question.task == "masters" else None)


def _declines(question: Question) -> str | None:
    family = any_family(question)
    if not isinstance(family, FamilySet) and not asked_amplitudes(question):
        return "it is for sums and for several families"
    if has_special_dimension(family):
        return f"the dimension {family.dimension} may be resonant; keep it symbolic"
    if question.task == "pfaffian" and not family.field.variables:
        return "there is no variable, so there is no matrix to confirm"
    return irrational(question)


_route = partial(Route, _solve, declines=_declines, variant="termwise", checks_only=True)
_BUT = "but not the identities within a family, which both use"
_ROWS = f"the coefficients at one random point, modulo a prime, {_BUT}"
MASTERS = _route(accepts=(FamilySet,), confirms=f"the masters and which sectors are equal, {_BUT}")
PFAFFIAN = _route(accepts=(FamilySet,), confirms=_ROWS)
REDUCE = _route(accepts=(FeynmanIntegral, FamilySet), confirms=_ROWS)
