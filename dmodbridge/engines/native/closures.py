"""The Weyl closure and the annihilator, where there is one variable."""

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_replies import INFINITE_CLOSURE
from dmodbridge.errors import NoAnswerError
from dmodbridge.ideals.closures import weyl_closure_basis
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.annihilator import NONE_IS_MISSING, Annihilator, function_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.weyl_closure import WeylClosure


def _closure(question: Question, context: Context) -> LeftIdeal:
    ideal = question.ideal
    if not ideal.generators:
        raise NoAnswerError(INFINITE_CLOSURE)
    sampling = Sampling(context.seed, progress=context.progress)
    return LeftIdeal(ideal.field, weyl_closure_basis(ideal.generators, sampling))


def _annihilator(question: Question, context: Context) -> Annihilator:
    answer = Annihilator(_closure(question, context))
    return answer if function_of(question).may_have_relations else answer._noting(NONE_IS_MISSING)


def _declines(question: Question) -> str | None:
    field = question.ideal.field
    if field.roots:
        return "it takes no square roots"
    return None if len(field.variables) == 1 else "it takes only one variable"


WEYL_CLOSURE = Route(
    lambda question, context: WeylClosure(_closure(question, context)), declines=_declines
)
ANNIHILATOR = Route(_annihilator, declines=_declines)
