"""The normal form by Moser reduction."""

from dmodbridge.connections.sectors import form_at
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.normal_form import NormalForm, hyperplane_of
from dmodbridge.tasks.questions import Question


def _solve(question: Question, context: Context) -> NormalForm:
    plane, pfaffian = hyperplane_of(question), context.ask("pfaffian", question.problem)
    answer = NormalForm.of(plane, form_at(pfaffian.system, plane), pfaffian.basis)
    return answer._noting(*pfaffian.notes)


ROUTES = (Route(_solve, accepts=(object,)),)
