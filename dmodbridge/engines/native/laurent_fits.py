"""From a chain of stages to an answer of `evaluate`, by samples in ε."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb

from dmodbridge.formats.integral_names import parse_integrals, spelled_list
from dmodbridge.formats.sum_files import is_sum
from dmodbridge.tasks.answers.laurent_series import LaurentSeries
from dmodbridge.tasks.evaluate import Evaluation
from dmodbridge.tasks.options.evaluation import EVALUATOR, SAVING
from dmodbridge.tasks.options.integral_lists import INTEGRALS
from dmodbridge.tasks.questions import Question
from dmodbridge.values.laurent import Fit

_ROUNDING = "the radii are estimates, from runs at two precisions"
_FITTED = f"{_ROUNDING} and from fits to fewer values of the parameter"


def fingerprint_of(question: Question, *more: object) -> str:
    """It leaves out the digits, the order and `--times`, since samples serve any."""
    unused = ("digits", "order", "times", EVALUATOR.name, SAVING.name)
    options = {k: v for k, v in question.options.items() if k not in unused}
    listed = str(options.get(INTEGRALS.name, ""))
    if listed.endswith("\n") and not is_sum(listed):
        # Samples serve a file's integrals under any name.
        options[INTEGRALS.name] = spelled_list(parse_integrals(listed))
    return repr((question.problem.file_entries(), sorted(options.items()), question.values, more))


def radii_note(is_fitted: bool) -> str:
    return _FITTED if is_fitted else _ROUNDING


def notes_on(fit: Fit, digits: int, parameter: str | None) -> tuple[str, ...]:
    missed = [] if fit.met else [f"{digits} digits were not reached: more work does not help"]
    return (radii_note(bool(parameter or fit.lowest)), *missed)


def answer_of(
    rows: Sequence[Sequence[acb]],
    lowest: int,
    parameter: str | None,
    labels: Sequence[str],
    digits: int,
    **more: Any,
) -> Evaluation:
    """The answer with a row of coefficients for each label. Without a parameter, it is the last."""
    shared = {"basis": (), "_is_matrix": False, "_draw": None, **more}
    shared |= {"labels": tuple(labels), "digits": digits, "proven": False}
    if parameter is None:
        return Evaluation((tuple(row[-1] for row in rows),), **shared)
    return LaurentSeries(tuple(map(tuple, rows)), parameter=parameter, _lowest=lowest, **shared)
