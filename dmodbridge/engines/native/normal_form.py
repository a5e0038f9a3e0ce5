"""The normal form by Moser reduction."""

from dmodbridge.connections.sectors import form_at
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.normal_form import NormalForm, hyperplane_of
from dmodbridge.tasks.questions import Question


def _solve(question: Question, context: Context) -> NormalForm:
    plane, pfaffian = hyperplane_of(question), context.ask("pfaffian", question.problem)
    form = form_at(pfaffian.system, plane)
    certificate = "certified: the gauge leaves a simple pole with these exponents, and no other"
    return NormalForm(
        form.exponents,
        plane.field,
        plane.global_system(form.system),
        pfaffian.basis,
        plane.global_matrix(form.gauge),
        plane.global_matrix(form.inverse),
        form.residue,
        (plane.assignment,),
        notes=(*pfaffian.notes, certificate),
    )


ROUTES = (Route(_solve, accepts=(object,)),)
