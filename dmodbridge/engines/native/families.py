"""Masters, reductions and Pfaffian systems of families, by identities in momentum space."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import cast

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum, member_of
from dmodbridge.algebra.square_roots import has_square_roots
from dmodbridge.engines.integrals import numerator_notes
from dmodbridge.engines.native.pfaffian_integrals import RECONSTRUCTED, certified
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import NoAnswerError, UnsettledError, UnsupportedError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.ibp.reducer import IntegralOrSum, Reducer, reducer_of
from dmodbridge.feynman.ibp.relations import FROM_ABOVE
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.power_counting import may_diverge
from dmodbridge.feynman.propagators import FeynmanIntegral, completion_note
from dmodbridge.formats.documents import in_line
from dmodbridge.formats.integral_names import Indices
from dmodbridge.tasks.answers.families import lines_by_family
from dmodbridge.tasks.kinds import any_family, has_integer_indices
from dmodbridge.tasks.masters import Masters
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.sums import (
    asked_amplitudes,
    asked_integrals,
    has_root_weights,
    integral_basis,
)
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.reduce import Reduction

MasterNames = tuple[Indices | IntegralSum, ...]
_COUNTED = (
    "the count rests on a random point modulo a 63-bit prime, and on seeds that brought no change"
)


@contextmanager
def reducer_in(question: Question, context: Context) -> Iterator[Reducer]:
    with sampling_in(context) as sampling, reducer_of(any_family(question), sampling) as reducer:
        yield reducer


def elements_of(names: Sequence[Indices | IntegralSum]) -> list[IntegralOrSum]:
    if any(isinstance(n, IntegralSum) and n.terms and has_square_roots(n.field) for n in names):
        raise UnsupportedError("only pfaffian, reduce and evaluate take sums with square roots")
    return [{nu: w for w, nu in n.terms} if isinstance(n, IntegralSum) else n for n in names]


def given_basis(question: Question, reducer: Reducer) -> MasterNames | None:
    """The sums of integrals in `--basis`, with all their indices."""
    if (given := integral_basis(question)) is not None:
        padded = reducer.relations.padded
        return tuple(IntegralSum.of((w, padded(nu)) for w, nu in each.terms) for each in given)
    return None


def masters_to_reduce_to(question: Question, reducer: Reducer) -> MasterNames:
    if (given := given_basis(question, reducer)) is None:
        return reducer.thinned_masters()
    return tuple(each.simplest if isinstance(each, IntegralSum) else each for each in given)


def notes_on_masters(question: Question, reducer: Reducer, names: MasterNames) -> list[str]:
    notes, used = [*numerator_notes(question)], reducer.used_symmetries
    width = max((len(nu) for nu in _integrals_in(names)), default=0)
    if isinstance(family := reducer.family, FeynmanIntegral):
        is_named = question.task != "pfaffian" or width > len(family.propagators + family.auxiliary)
        if is_named and family.momenta.completion:
            notes.append(completion_note(family.momenta.completion))
    if used and isinstance(family, FamilySet):
        notes.append("integrals that are equal by a symmetry count as one, also between families")
    elif used:
        notes.append("integrals that are equal by a symmetry of the family count as one")
    if used == FROM_ABOVE:
        notes.append(
            "the masters are fewer by relations that come from a sector with one more line"
        )
    if used and any(member.cuts for member in members_of(family).values()):
        notes.append("symmetries may exchange cut lines, whatever the sign of their energies")
    return notes


def _integrals_in(names: Sequence[Indices | IntegralSum]) -> list[Indices]:
    sums = ([nu for _, nu in n.terms] if isinstance(n, IntegralSum) else [n] for n in names)
    return [indices for each in sums for indices in each]


def _divergence_notes(family: AnyFamily, names: MasterNames) -> list[str]:
    if not family.dimension.is_constant():
        return []
    integrals, suspects = dict.fromkeys(_integrals_in(names)), []
    for name, member in members_of(family).items():
        suspects += may_diverge(member, (nu for nu in integrals if member_of(nu) == name))
    if not suspects:
        return []
    return [
        f"warning: by power counting, these may diverge at dimension {family.dimension}: "
        f"{in_line(*suspects)}. A term that is zero times such a pole is "
        "then missing, so the finite integrals need not obey this result. Keep eps symbolic"
    ]


def _propagators(family: AnyFamily) -> tuple[RationalFunction, ...]:
    return () if isinstance(family, FamilySet) else family.momenta.propagators


def _masters(question: Question, context: Context) -> Masters:
    with reducer_in(question, context) as reducer:
        masters, family = reducer.masters, reducer.family
        plain = reducer.relations.count()
    reducer.used_symmetries = plain > len(masters) and reducer.fullest
    notes = (_COUNTED, *notes_on_masters(question, reducer, masters))
    return Masters(masters, _propagators(family), plain, family, notes=notes)


def _reduce(question: Question, context: Context) -> Reduction:
    integrals = tuple(asked_integrals(question))
    with reducer_in(question, context) as reducer:
        family, masters = reducer.family, masters_to_reduce_to(question, reducer)
        is_own = masters == reducer.masters
        is_thinned = not is_own and not question.has(BASIS)
        basis = None if is_own else elements_of(masters)
        if asked_amplitudes(question):
            coefficients = reducer.sums(integrals, basis).matrix(reducer.sampling)
        else:
            coefficients = reducer.reduce(cast(Sequence[Indices], integrals), basis)
    notes = [RECONSTRUCTED, *notes_on_masters(question, reducer, masters)]
    if is_thinned:
        notes.append("the masters that they make redundant are left out; --no-symmetries keeps all")
    notes += _divergence_notes(family, (*masters, *integrals))
    lines = _propagators(family), lines_by_family(family)
    return Reduction(integrals, masters, coefficients, *lines, notes=(*notes,))


def _pfaffian(question: Question, context: Context) -> Pfaffian:
    family = any_family(question)
    with sampling_in(context) as sampling:
        try:
            with reducer_of(family, sampling) as reducer:
                given = given_basis(question, reducer)
                system = reducer.system(None if given is None else elements_of(given))
                basis = reducer.masters if given is None else given
            notes = notes_on_masters(question, reducer, basis)
        except (MissingProductError, UnsettledError) as error:
            from dmodbridge.feynman.ibp.parametric import masters_pfaffian

            if (
                isinstance(family, FamilySet)
                or not family.masters
                or family.cuts
                or question.has(BASIS)
            ):
                raise
            context.rests_on(IN_PARAMETERS)
            try:
                system, basis = masters_pfaffian(family, sampling), family.masters
            except NoAnswerError as second:
                raise type(second)(f"{second} (without symmetries, since: {error})") from None
            notes = [*numerator_notes(question)]
    return certified(system, basis, [*notes, *_divergence_notes(family, basis)], context)


def irrational(question: Question) -> str | None:
    """The objection of each route that needs rational weights."""
    return "a weight has a square root" if has_root_weights(question) else None


def _regulated(question: Question) -> str | None:
    return irrational(question) if has_integer_indices(question) else "the indices have a regulator"


IN_PARAMETERS = "the relations in Feynman parameters"
MASTERS_ROUTE = Route(_masters, accepts=(FeynmanIntegral, FamilySet))
REDUCE = Route(_reduce, accepts=(FeynmanIntegral, FamilySet), declines=irrational)
PFAFFIAN = Route(_pfaffian, accepts=(FeynmanIntegral, FamilySet), declines=_regulated)
