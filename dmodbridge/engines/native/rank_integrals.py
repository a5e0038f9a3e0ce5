"""The rank of an integral, by elimination on the semigroup of its polynomial."""

from dmodbridge.engines.integrals import INTEGRALS, generic_index_notes, numerator_notes
from dmodbridge.engines.routes import Context, Route
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.tasks.kinds import integral_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rank import Rank


def _of_integral(question: Question, context: Context) -> Rank:
    from dmodbridge.euler.connection import integral_rank
    from dmodbridge.feynman.ibp.parametric import family_rank
    from dmodbridge.modular.sampling import Sampling

    problem = question.problem
    sampling = Sampling(context.seed, progress=context.progress)
    if isinstance(problem, FeynmanIntegral) and problem.has_integer_indices:
        rank = family_rank(problem, sampling)
    else:
        rank = integral_rank(integral_of(question), sampling)
    note = (
        "this rests on a random point modulo a 63-bit prime, and on a count that stopped changing"
    )
    return Rank(rank, notes=(note, *generic_index_notes(question), *numerator_notes(question)))


ROUTE = Route(_of_integral, accepts=INTEGRALS)
