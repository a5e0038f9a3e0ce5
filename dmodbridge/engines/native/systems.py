"""What is read off a Pfaffian system, or off its normal form."""

from dmodbridge.algebra import PfaffianSystem, PolynomialIdeal
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.connections.components import symbols_for
from dmodbridge.connections.normal_form import form_at
from dmodbridge.engines.routes import Context, Route
from dmodbridge.tasks.normal_form import NormalForm, hyperplane_of
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rank import Rank
from dmodbridge.tasks.singular_locus import SingularLocus


def _rank(question: Question, context: Context) -> Rank:
    assert isinstance(question.problem, PfaffianSystem)
    return Rank(question.problem.rank)


def _pfaffian(question: Question, context: Context) -> Pfaffian:
    system = question.problem
    assert isinstance(system, PfaffianSystem)
    return Pfaffian(system, symbols_for(system))


def _poles(question: Question, context: Context) -> SingularLocus:
    system = question.problem
    assert isinstance(system, PfaffianSystem)
    base = free_field(system.field)
    poles = base(system.denominator())
    for radicand in system.roots.values():
        poles *= base(radicand.numerator * radicand.denominator)
    what = ", on any sheet, and the zeros and poles of the radicands" * bool(system.roots)
    note = f"these are the poles of the matrices{what}; a gauge may remove some of them"
    return SingularLocus(PolynomialIdeal(base, [poles]), notes=(note,))


def _normal_form(question: Question, context: Context) -> NormalForm:
    plane, pfaffian = hyperplane_of(question), context.ask("pfaffian", question.problem)
    answer = NormalForm.of(plane, form_at(pfaffian.system, plane), pfaffian.basis)
    return answer._noting(*pfaffian.notes)


RANK = Route(_rank, accepts=(PfaffianSystem,))
PFAFFIAN = Route(_pfaffian, accepts=(PfaffianSystem,))
SINGULAR_LOCUS = Route(_poles, accepts=(PfaffianSystem,))
NORMAL_FORM = Route(_normal_form, accepts=(object,))
