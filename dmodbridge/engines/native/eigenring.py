"""The eigenring of the system that `pfaffian` gives, or `restrict` in a limit."""

from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.homomorphisms.eigenring import endomorphisms
from dmodbridge.tasks.eigenring import Eigenring, PoleBound
from dmodbridge.tasks.options.places import subspace_of
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.restrict import Restriction

_CERTIFIED = (
    "certified: each matrix T obeys dT = P*T - T*P exactly",
    "certified: there are no more, since their number reaches a proven upper bound",
)


def _solve(question: Question, context: Context) -> Eigenring:
    source: Restriction | Pfaffian
    if planes := subspace_of(question).hyperplanes:
        source = context.ask("restrict", question.problem, at=list(map(str, planes)))
    else:
        source = context.ask("pfaffian", question.problem)
    with sampling_in(context) as sampling:
        ring = endomorphisms(source.system, sampling)
    return Eigenring(
        ring.basis,
        source.system,
        source.basis,
        tuple(PoleBound(*pair) for pair in ring.bounds.poles.items()),
        ring.bounds.growth,
        tuple(plane.assignment for plane in planes),
        notes=(*source.notes, *_CERTIFIED),
    )


ROUTE = Route(_solve, accepts=(object,))
