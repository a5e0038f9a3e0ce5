"""The Pfaffian system of an integral, by elimination and reconstruction over finite fields."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.engines.integrals import INTEGRALS, numerator_notes
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import CertificateError
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.kinds import has_integer_indices, integral_of
from dmodbridge.tasks.options.bases import named_basis
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question

RECONSTRUCTED = "reconstructed from finite fields, and verified at a fresh point and prime"
# Terms times rank, up to which the exact test of integrability takes about a second in three
# variables. More variables make more pairs to test.
_PROOF_BUDGET = 100_000


def _certify_integrable(system: PfaffianSystem, context: Context) -> str:
    from dmodbridge.modular.integrability import non_integrable_pair_at_random

    context.progress("testing integrability", 0, None)
    pairs = comb(len(system.matrices), 2)
    if system.size() * system.rank * max(1, pairs // 3) <= _PROOF_BUDGET:
        pair, note = system.non_integrable_pair(), "certified: the system is integrable"
    else:
        pair = non_integrable_pair_at_random(system, context.seed)
        note = "the system is integrable at a random point modulo a prime"
    if pair:
        raise CertificateError(f"the system is not integrable in {pair[0]} and {pair[1]}")
    return note


def certified(
    system: PfaffianSystem, basis: Basis, notes: Sequence[str], context: Context
) -> Pfaffian:
    tested = [_certify_integrable(system, context)] if len(system.matrices) > 1 else []
    return Pfaffian(system, basis, notes=(RECONSTRUCTED, *tested, *notes))


def _of_integral(question: Question, context: Context) -> Pfaffian:
    from dmodbridge.euler.connection import integral_pfaffian

    with sampling_in(context) as sampling:
        system, basis = integral_pfaffian(integral_of(question), named_basis(question), sampling)
    return certified(system, basis, numerator_notes(question), context)


def _at_integers(question: Question) -> str | None:
    return "the indices are integers" if has_integer_indices(question) else None


ROUTE = Route(_of_integral, accepts=INTEGRALS, declines=_at_integers)
