"""The poles of a Pfaffian system."""

from dmodbridge.algebra import PfaffianSystem, PolynomialIdeal
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.singular_locus import SingularLocus


def _of_system(question: Question, context: Context) -> SingularLocus:
    system = question.problem
    assert isinstance(system, PfaffianSystem)
    return SingularLocus(
        PolynomialIdeal(system.field, [system.denominator()]),
        notes=("these are the poles of the matrices; a gauge may remove some of them",),
    )


ROUTES = (Route(_of_system, accepts=(PfaffianSystem,)),)
