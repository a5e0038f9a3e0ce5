"""The rational solutions of the system that `pfaffian` gives."""

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.homomorphisms.rational_solutions import rational_solutions
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rational_solutions import RationalSolutions, functions_found

_SOLVES = "certified: each solution obeys dF = P*F exactly"
_COMPLETE = "certified: there are no others, since their number reaches a proven upper bound"


def _solve(question: Question, context: Context) -> RationalSolutions:
    source = context.ask("pfaffian", question.problem)
    with sampling_in(context) as sampling:
        vectors = rational_solutions(source.system, sampling)
    if isinstance(question.problem, LeftIdeal):
        # The basis of an ideal starts with 1.
        answer = functions_found(question.problem, [vector[0] for vector in vectors])
        return answer._noting(*source.notes, _COMPLETE)
    notes = (*source.notes, *[_SOLVES] * bool(vectors), _COMPLETE)
    return RationalSolutions(
        tuple(vectors), source.variables, source.parameters, source.basis, notes=notes
    )


ROUTE = Route(_solve, accepts=(object,))
