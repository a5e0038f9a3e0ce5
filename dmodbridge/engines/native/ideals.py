"""The rank and the Pfaffian system of an ideal, from its Macaulay matrix."""

from contextlib import suppress
from random import Random

from dmodbridge.engines.routes import Context, Route
from dmodbridge.functions.problem import FunctionIdeal
from dmodbridge.ideals.bases import certify_presentation
from dmodbridge.ideals.macaulay import OverBudgetError, exact_system, pfaffian_of_ideal
from dmodbridge.ideals.prolongation import Prolongation
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rank import Rank

# Products of terms, about a second's worth. A rank should not wait long for its proof.
_PROOF_BUDGET = 3_000_000
# The same for the certificate, in the system's terms times the square of the number of variables.
_CERTIFICATE_BUDGET = 150_000


def _rank(question: Question, context: Context) -> Rank:
    if reason := question.ideal._why_infinite_rank:
        return Rank(None, notes=(f"proven: {reason}",))
    note = "this rests on a random point modulo a 62-bit prime; `pfaffian` would prove it"
    if isinstance(question.problem, FunctionIdeal):
        function = question.problem.function
        rank, proven = function.rank(Random(context.seed))
        if function.may_have_relations:
            note = "this is an upper bound, which rests on a random point modulo a 62-bit prime"
        proof = "certified: the function's derivatives span all the terms that occur in them"
        return Rank(rank, notes=(proof if proven else note,))
    prolongation = Prolongation(question.ideal, Random(context.seed))
    basis = prolongation.settle()
    with suppress(OverBudgetError):
        system, operators = exact_system(prolongation, basis, _PROOF_BUDGET)
        if system.size() * len(system.matrices) ** 2 <= _CERTIFICATE_BUDGET:
            certify_presentation(question.ideal, system, operators)
            note = (
                "certified: a Pfaffian system of this size is integrable and kills the generators"
            )
    return Rank(len(basis), notes=(note,))


def _pfaffian(question: Question, context: Context) -> Pfaffian:
    return Pfaffian(*pfaffian_of_ideal(question.ideal, context.seed))


RANK = Route(_rank)
PFAFFIAN = Route(_pfaffian)
