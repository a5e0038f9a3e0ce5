"""Each question: its options, its answer, when two answers are the same, and its certificate."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from dmodbridge.errors import InputError

if TYPE_CHECKING:
    from dmodbridge.tasks.options.flags import AnyOption
    from dmodbridge.tasks.task import Task

# The one table of tasks. Each has a module of its name with a `TASK`, imported on first use.
SUMMARIES = {
    "rank": "Count the independent solutions.",
    "singular-locus": "Find where solutions may be singular. For an integral, see landau.",
    "landau": "Find the singularities of an integral, in its own variables.",
    "characteristic": "Find the characteristic ideal, and whether it is holonomic.",
    "groebner": "Find a Gröbner basis and the initial ideal.",
    "indicial": "Find the indicial ideal, its exponents and its solutions.",
    "b-function": "Find the b-function for a weight.",
    "weyl-closure": "Find all operators that vanish on the solutions.",
    "annihilator": "Find all operators that kill a function.",
    "bernstein-sato": "Find the Bernstein-Sato polynomial of a polynomial.",
    "integrate": "Find the equations of an integral over some variables.",
    "picard-fuchs": "Find the operator of least order in one variable.",
    "masters": "List the master integrals of a family.",
    "reduce": "Write integrals in terms of masters.",
    "pfaffian": "Find the first-order system dF/dx = P F.",
    "fan": "Find the cones of weights that share an initial ideal.",
    "series": "Find the canonical series solutions.",
    "normal-form": "Bring a system to a simple pole without resonance.",
    "restrict": "Find the equations that hold in a limit.",
    "rational-solutions": "Find the solutions that are rational functions.",
    "eigenring": "Find the rational matrices that commute with a system.",
    "epsilon-form": "Bring a system to the form dF = eps M dlog(letter) F.",
    "solve": "Give the formula of an integral or of solutions, in polylogarithms.",
    "evaluate": "Give the digits of an integral, or carry solutions along a path.",
}


def module_name(task: str) -> str:
    return task.replace("-", "_")


def task_named(name: str) -> Task:
    if not isinstance(name, str) or name not in SUMMARIES:
        from dmodbridge.formats.names import unknown_name

        raise InputError(unknown_name("unknown task", str(name), SUMMARIES))
    task: Task = import_module(f"{__name__}.{module_name(name)}").TASK
    return task


def all_options() -> list[AnyOption]:
    """The options of all tasks, each once."""
    found: dict[str, AnyOption] = {}
    for name in SUMMARIES:
        for option in task_named(name).options:
            found.setdefault(option.name, option)
    return list(found.values())
