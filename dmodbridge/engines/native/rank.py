"""The rank of an ideal from its Macaulay matrix."""

from random import Random

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.connections.bases import certify_presentation
from dmodbridge.connections.macaulay import OverBudgetError, exact_system
from dmodbridge.connections.prolongation import Prolongation
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rank import Rank

# Products of terms, about a second's worth. A rank should not wait long for its proof.
_PROOF_BUDGET = 3_000_000


def _of_ideal(question: Question, context: Context) -> Rank:
    prolongation = Prolongation(question.ideal, Random(context.seed))
    basis = prolongation.settle()
    try:
        certify_presentation(question.ideal, *exact_system(prolongation, basis, _PROOF_BUDGET))
    except OverBudgetError:
        note = "this rests on a random point modulo a 62-bit prime; `pfaffian` would prove it"
    else:
        note = "certified: a Pfaffian system of this size is integrable and kills the generators"
    return Rank(len(basis), notes=(note,))


def _of_system(question: Question, context: Context) -> Rank:
    assert isinstance(question.problem, PfaffianSystem)
    return Rank(question.problem.rank)


ROUTES = (Route(_of_ideal), Route(_of_system, accepts=(PfaffianSystem,)))
