"""The Weyl closure in Asir, whose libraries lack it: each localisation is an integration."""

from __future__ import annotations

from math import prod

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, RationalFunction
from dmodbridge.algebra.coordinates import with_derivatives
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_replies import INFINITE_CLOSURE
from dmodbridge.engines.weyl_routes import BY_LOCALISATION
from dmodbridge.errors import NoAnswerError
from dmodbridge.functions.normal_forms import varies
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.weyl_closure import WeylClosure

# No name of a user's starts with a digit.
_INVERSE = "0v"


def _solve(question: Question, context: Context) -> WeylClosure:
    field = question.ideal.field
    ideal = context.ask("groebner", question.ideal)._problem()
    if context.ask("rank", ideal).rank is None:
        raise NoAnswerError(INFINITE_CLOSURE)
    locus = min(context.ask("singular-locus", ideal).ideal.generators, key=RationalFunction.size)
    factors = [factor for factor, _ in locus.factors() if varies(factor)]
    # Inverting a factor needs a module that is holonomic away from that factor.
    if context.ask("characteristic", ideal).dimension > len(field.variables):
        factors = [prod(factors, start=field.one)]
    for factor in factors:
        ideal = context.ask("integrate", _on_the_graph(ideal, factor), over=_INVERSE)._problem()
    return WeylClosure(ideal)


def _on_the_graph(ideal: LeftIdeal, factor: RationalFunction) -> LeftIdeal:
    """The ideal of u·f·δ(1 − f·v). Its integral over v is u again, now with f inverted.

    The method is that of Oaku, Takayama and Walther.
    """
    field = FunctionField((_INVERSE, *ideal.field.variables), ideal.field.parameters)
    f, v = field(factor), field(_INVERSE)
    along = Operator.derivative(field, _INVERSE) * v**2
    images = [Operator.derivative(field, name) - f.diff(name) * along for name in field.variables]
    moved = (with_derivatives(g.substitute({}, field), images) for g in ideal.generators)
    return LeftIdeal(field, [*moved, Operator.scalar(field, 1 - f * v)])


ROUTE = Route(_solve, parameters="slow", rests_on=(BY_LOCALISATION,))
