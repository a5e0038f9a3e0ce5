"""The rank of an integral in Asir: the dimension of its GKZ ideal's restriction to a point.

This is algorithm 4.7 of arXiv:2305.01585, run to higher orders until the basis stops changing.
"""

from dmodbridge.engines.asir.gkz_point import GKZPoint, random_point, require_affordable
from dmodbridge.engines.asir.script import with_helpers
from dmodbridge.engines.integrals import INTEGRALS, numerator_notes
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.kinds import integral_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rank import Rank


def _solve(question: Question, context: Context) -> Rank:
    integral = integral_of(question)
    require_affordable(integral, 4, context)
    point = GKZPoint.of(integral, (), random_point(integral.field.symbols, context.seed))
    with reading(with_helpers(context.run(point.rank_script()))) as reply:
        rank = reply.integer("rank")
    note = "this rests on a random point modulo a prime, and on a count that stopped changing"
    return Rank(rank, notes=(note, *numerator_notes(question)))


ROUTE = Route(_solve, accepts=INTEGRALS)
