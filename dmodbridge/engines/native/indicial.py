"""The indicial ideal from a native Gröbner basis."""

from dmodbridge.engines.deformations import native_bases
from dmodbridge.engines.routes import Context, Route
from dmodbridge.expansions.weights import generic_deformation
from dmodbridge.tasks.indicial import Indicial
from dmodbridge.tasks.questions import Question


def _solve(question: Question, context: Context) -> Indicial:
    field, deform = question.ideal.field, native_bases(question.ideal, context)
    _, deformation = generic_deformation(deform, question.weight, len(field.variables))
    return Indicial.from_initial_ideal(field, deformation.initial)


ROUTES = (Route(_solve),)
