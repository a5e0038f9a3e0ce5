"""Masters, reductions and Pfaffian systems of families, by identities in momentum space."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.engines.integrals import numerator_notes
from dmodbridge.engines.native.pfaffian_integrals import RECONSTRUCTED, certified
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import NoAnswerError, UnsettledError
from dmodbridge.feynman.ibp.reducer import IntegralOrSum, Reducer, reducer_of
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.power_counting import may_diverge
from dmodbridge.feynman.propagators import FeynmanIntegral, completion_note
from dmodbridge.formats.documents import in_line
from dmodbridge.formats.integral_names import Indices
from dmodbridge.tasks.kinds import family_of, has_integer_indices
from dmodbridge.tasks.masters import Masters
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.integral_lists import integral_basis, integrals_of
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.reduce import Reduction

MasterNames = tuple[Indices | IntegralSum, ...]
_COUNTED = (
    "the count rests on a random point modulo a 63-bit prime, and on seeds that brought no change"
)


@contextmanager
def reducer_in(question: Question, context: Context) -> Iterator[Reducer]:
    with sampling_in(context) as sampling, reducer_of(family_of(question), sampling) as reducer:
        yield reducer


def elements_of(names: Sequence[Indices | IntegralSum]) -> list[IntegralOrSum]:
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


def _notes(question: Question, reducer: Reducer, names: MasterNames) -> list[str]:
    family, notes = reducer.family, [*numerator_notes(question)]
    width = max((len(nu) for nu in _integrals_in(names)), default=0)
    is_named = question.task != "pfaffian" or width > len(family.propagators + family.auxiliary)
    if is_named and family.momenta.completion:
        notes.append(completion_note(family.momenta.completion))
    if reducer.used_symmetries:
        notes.append("integrals that are equal by a symmetry of the family count as one")
    if family.cuts and reducer.used_symmetries:
        notes.append("symmetries may exchange cut lines, whatever the sign of their energies")
    return notes


def _integrals_in(names: Sequence[Indices | IntegralSum]) -> list[Indices]:
    sums = (each if isinstance(each, dict) else [each] for each in elements_of(names))
    return [indices for each in sums for indices in each]


def _divergence_notes(family: FeynmanIntegral, names: MasterNames) -> list[str]:
    if not family.dimension.is_constant():
        return []
    if not (suspects := may_diverge(family, dict.fromkeys(_integrals_in(names)))):
        return []
    return [
        f"warning: by power counting, these may diverge at dimension {family.dimension}: "
        f"{in_line(*suspects)}. A term that is zero times such a pole is "
        "then missing, so the finite integrals need not obey this result. Keep eps symbolic"
    ]


def _masters(question: Question, context: Context) -> Masters:
    with reducer_in(question, context) as reducer:
        masters, family = reducer.masters, reducer.family
        plain = reducer.relations.count()
    reducer.used_symmetries = plain > len(masters)
    notes = (_COUNTED, *_notes(question, reducer, masters))
    return Masters(masters, family.momenta.propagators, plain, family, notes=notes)


def _reduce(question: Question, context: Context) -> Reduction:
    integrals = tuple(integrals_of(question) or ())
    with reducer_in(question, context) as reducer:
        family, masters = reducer.family, masters_to_reduce_to(question, reducer)
        is_own = masters == reducer.masters
        is_thinned = not is_own and not question.has(BASIS)
        coefficients = reducer.reduce(integrals, None if is_own else elements_of(masters))
    notes = [RECONSTRUCTED, *_notes(question, reducer, masters)]
    if is_thinned:
        notes.append("the masters that they make redundant are left out; --no-symmetries keeps all")
    notes += _divergence_notes(family, (*masters, *integrals))
    return Reduction(integrals, masters, coefficients, family.momenta.propagators, notes=(*notes,))


def _pfaffian(question: Question, context: Context) -> Pfaffian:
    family = family_of(question)
    with sampling_in(context) as sampling:
        try:
            with reducer_of(family, sampling) as reducer:
                given = given_basis(question, reducer)
                system = reducer.system(None if given is None else elements_of(given))
                basis = reducer.masters if given is None else given
            notes = _notes(question, reducer, basis)
        except (MissingProductError, UnsettledError) as error:
            from dmodbridge.feynman.ibp.parametric import masters_pfaffian

            if not family.masters or family.cuts or question.has(BASIS):
                raise
            context.rests_on(IN_PARAMETERS)
            try:
                system, basis = masters_pfaffian(family, sampling), family.masters
            except NoAnswerError as second:
                raise type(second)(f"{second} (without symmetries, since: {error})") from None
            notes = [*numerator_notes(question)]
    return certified(system, basis, [*notes, *_divergence_notes(family, basis)], context)


def _regulated(question: Question) -> str | None:
    return None if has_integer_indices(question) else "the indices have a regulator"


IN_PARAMETERS = "the relations in Feynman parameters"
MASTERS_ROUTE = Route(_masters, accepts=(FeynmanIntegral,))
REDUCE = Route(_reduce, accepts=(FeynmanIntegral,))
PFAFFIAN = Route(_pfaffian, accepts=(FeynmanIntegral,), declines=_regulated)
