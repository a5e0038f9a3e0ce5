"""The options with which `restrict --log` gives a family's regions their numbers."""

from __future__ import annotations

from dataclasses import replace

from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.tasks.kinds import has_integer_indices
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.evaluation import DIGITS, TO, Assignment
from dmodbridge.tasks.options.flags import IntegerOption, Switch
from dmodbridge.tasks.options.integral_points import points_without
from dmodbridge.tasks.options.places import subspace_of
from dmodbridge.tasks.questions import Question, read_once

CONSTANTS = Switch(
    "constants", "With --log, for a family: find the numerical values of each sector's basis."
)
EPS_ORDER = IntegerOption(
    "eps_order", "Expand the constants through this power of eps (default 0).", "N"
)
OPTIONS = (
    CONSTANTS,
    replace(
        TO,
        help="For --constants: the values of the other variables. With --order and a value for the "
        "small variable too, the expansion is also summed there.",
    ),
    EPS_ORDER,
    DIGITS,
)


@read_once
def point_of(question: Question) -> tuple[Assignment, str | None]:
    """It may leave out the variable that goes to its limit. Also the parameter that is left."""
    (plane,) = subspace_of(question).hyperplanes
    points, parameter = points_without(question, plane.variable)
    if len(points) > 1:
        raise InputError(f"{TO.flag}: the constants are taken at one point")
    return points[0], parameter


def check_options(question: Question) -> None:
    if not question.has(CONSTANTS):
        for option in OPTIONS:
            if question.has(option):
                raise InputError(f"{option.flag} needs {CONSTANTS.flag}")
        return
    if "log" not in question.options:
        raise InputError(f"{CONSTANTS.flag} needs --log")
    if not has_integer_indices(question):
        raise UnsupportedError(
            f'{CONSTANTS.flag} needs a family with `masters`, which may be "auto", or a [graph]'
        )
    if len(subspace_of(question).hyperplanes) != 1:
        raise UnsupportedError(f"{CONSTANTS.flag} takes the limit of one variable")
    options.digits_of(question)
    options.order_of(question, EPS_ORDER)
    if point_of(question)[1] is None and question.has(EPS_ORDER):
        raise InputError(f"{EPS_ORDER.flag} needs a parameter to expand in, but all are set")
