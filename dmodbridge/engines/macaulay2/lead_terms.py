"""The solutions of the indicial ideal by Macaulay2's `cssLeadTerm`, to confirm ours."""

import re
from fractions import Fraction

from dmodbridge.algebra import FunctionField, LeftIdeal
from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.series import Series
from dmodbridge.engines.macaulay2.script import vector, weyl_script
from dmodbridge.engines.reply import malformed, read_expression, reading
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import engine_weight
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import UnsupportedError
from dmodbridge.expansions.residuals import equations_of, leaves_residual
from dmodbridge.formats.documents import brief
from dmodbridge.tasks.indicial import Indicial, LeadTerms
from dmodbridge.tasks.questions import Question

_POWER = re.compile(r"\bx([0-9]+)\^\((-?[0-9]{1,99}(?:/[1-9][0-9]{0,99})?)\)")


def render(question: Question) -> str:
    call = f"dmbLeadTerms(I, {vector(engine_weight(question))})"
    return weyl_script(question.ideal, call, ("leadterms.m2",))


def parse(question: Question, output: str) -> LeadTerms:
    """The list `initial`, and then `declined` or the list `terms`."""
    field = question.ideal.field
    with reading(output) as reply:
        initial = list(map(Wire(field).read_operator, reply.items("initial")))
        terms = None if reply.flag("declined") else reply.items("terms")
    # This refuses a weight that is not generic, which the library does not.
    Indicial.from_initial_ideal(field, initial)
    if terms is None:
        raise UnsupportedError("cssLeadTerm needs finitely many exponents, all of them rational")
    solutions = tuple(_solution(text, field, question.weight or ()) for text in terms)
    # The library assumes that each primary component is homogeneous at its exponent.
    equations = equations_of(LeftIdeal(field, initial))
    for solution in solutions:
        if leaves_residual(equations, [solution]):
            raise UnsupportedError(f"cssLeadTerm fails here: {brief(solution)} is no solution")
    return LeadTerms(solutions)


def _solution(text: str, field: FunctionField, weight: tuple[Fraction, ...]) -> Series:
    """The library writes x1^(-1/2)*logX_0, but X_0^2*logX_0 if the exponents are natural."""
    count = len(field.variables)
    fractional = {int(i) - 1: Fraction(power) for i, power in _POWER.findall(text)}
    rest = re.sub(
        r"(log)?X_([0-9]+)",
        lambda match: f"{'l' if match[1] else 'x'}{int(match[2]) + 1}",
        _POWER.sub("1", text),
    )
    names = tuple(f"{stem}{i + 1}" for stem in "xl" for i in range(count))
    value = read_expression(rest, FunctionField(names))
    terms = value.coefficients() if value.is_polynomial() else {}
    if len(powers := {monomial[:count] for monomial in terms}) != 1:
        raise malformed("a power of x times a polynomial in logarithms", text)
    exponent = tuple(as_constant(k + fractional.get(i, 0)) for i, k in enumerate(powers.pop()))
    polynomial = {monomial[count:]: as_constant(c) for monomial, c in terms.items()}
    return Series(Chart.origin(field), weight, 0, exponent, {(0,) * count: polynomial})


ROUTE = script_route(
    render, parse, parameters="numeric", variant="css", checks_only=True, confirms="the solutions"
)
