"""The option `--times`: a formula that multiplies a result before it is expanded."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from dmodbridge.algebra.square_roots import free_field
from dmodbridge.errors import InputError
from dmodbridge.numerics.formulas import Formula
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import LINE
from dmodbridge.tasks.options.flags import TextOption
from dmodbridge.tasks.questions import Question, read_once
from dmodbridge.values.points import point_on_line
from dmodbridge.values.products import FormulaAtPoint

TIMES = TextOption(
    "times", 'Multiply by a formula such as "exp(2*EulerGamma*eps)" before expanding.', "FORMULA"
)
SINGULAR_END = "has no value, since the result is the coefficients of series at a singular end"
_ON_CUT = (
    f"warning: {TIMES.flag} has a power or logarithm of a negative number, whose argument is taken "
    "as +pi; for (-s - i0)^a at s > 0, write exp(-I*pi*a)*s^a"
)


@read_once
def formula_of(question: Question) -> Formula | None:
    symbols = free_field(question.declared).symbols
    return question.read(TIMES, lambda text: Formula.parse(text, symbols))


def formula_at(
    question: Question, point: Mapping[str, Gaussian], parameter: str | None, lack: str = ""
) -> FormulaAtPoint | None:
    """The formula at a point, with the values of `--set`. `lack` says why a symbol has no value."""
    if (formula := formula_of(question)) is None:
        return None
    known = {**point_on_line(point, parameter), **{n: LINE(x) for n, x in question.late}}
    values = {}
    for name in sorted(formula.symbols):
        value = question.values[name] if name in question.values else question.declared(name)
        if missing := sorted(value.free_symbols() - known.keys()):
            raise InputError(f"{TIMES.flag}: {missing[0]} {lack or 'needs a value in --to'}")
        try:
            values[name] = value.substitute(known, LINE)
        except ZeroDivisionError:
            raise InputError(f"{TIMES.flag}: {name} has a pole at the point") from None
    return FormulaAtPoint(formula, values, TIMES.flag)


def times_notes(factors: Iterable[FormulaAtPoint | None]) -> list[str]:
    if not (given := list(filter(None, factors))):
        return []
    note = f"the result is multiplied by {' '.join(given[0].formula.text.split())}"
    return [note, *[_ON_CUT] * any(factor.leading().is_on_cut for factor in given)]
