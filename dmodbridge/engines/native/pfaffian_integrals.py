"""The Pfaffian system of an integral, by elimination and reconstruction over finite fields."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from math import comb
from typing import TYPE_CHECKING

from dmodbridge.algebra import FunctionField, Operator, PfaffianSystem, RationalFunction
from dmodbridge.engines.integrals import INTEGRALS, integral_of, numerator_notes
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import CertificateError, InputError
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.names import derivation_names
from dmodbridge.formats.syntax import NAME, normal_name
from dmodbridge.formats.values import split_list
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.options.integral_lists import has_integer_indices
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import BASIS, Question

if TYPE_CHECKING:
    from dmodbridge.modular.sampling import Sampling

RECONSTRUCTED = "reconstructed from finite fields, and verified at a fresh point and prime"
# Terms times rank, up to which the exact test of integrability takes about a second in three
# variables. More variables make more pairs to test.
_PROOF_BUDGET = 100_000


@contextmanager
def sampling_in(context: Context) -> Iterator[Sampling]:
    """The seed, progress display, checkpoint and cluster that the user asked for."""
    from dmodbridge.modular.cluster import ClusterExecutor
    from dmodbridge.modular.sampling import Sampling

    with ExitStack() as stack:
        address = context.scheduler
        executor = None if address is None else stack.enter_context(ClusterExecutor(address))
        yield Sampling(
            context.seed,
            executor,
            context.checkpoint,
            lambda stage, samples: context.progress(stage, samples, None),
        )


def named_basis(question: Question) -> tuple[RationalFunction | Operator, ...] | None:
    """The factors of the integrand and the operators of `--basis`."""
    integral, declared = integral_of(question), question.declared
    factors = integral.factor_field
    gone = tuple(name for name in declared.symbols if name not in factors.symbols)
    written = FunctionField(factors.variables, factors.parameters + gone)

    def element(text: str) -> RationalFunction | Operator:
        names = {normal_name(name) for name in re.findall(NAME, text)} - {*factors.variables}
        if names & derivation_names(declared).keys():
            value: RationalFunction | Operator = question.operator(text)
        else:
            value = parse_function(text, written).substitute(question.values, factors)
        if not integral.combination(value):
            raise InputError("0 cannot be part of a basis")
        return value

    def elements(text: str) -> tuple[RationalFunction | Operator, ...]:
        basis = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"element {number}"):
                basis.append(element(item))
        return tuple(basis)

    return question.read(BASIS, elements)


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
