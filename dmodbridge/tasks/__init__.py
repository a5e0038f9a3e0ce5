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
    "rank": "Count the independent solutions of a system.",
    "singular-locus": "Find where the solutions of a system may be singular.",
    "landau": "Find the Landau singularities of an integral.",
    "characteristic": "Find the characteristic ideal, and test holonomicity.",
    "groebner": "Find a Gröbner basis and the initial ideal.",
    "indicial": "Find the indicial ideal and the exponents of solutions.",
    "b-function": "Find the b-function of a system for a weight.",
    "weyl-closure": "Find all operators that kill the solutions of a system.",
    "annihilator": "Find all operators that kill a function.",
    "bernstein-sato": "Find the Bernstein-Sato polynomial of a polynomial.",
    "integrate": "Find the differential equations of an integral.",
    "picard-fuchs": "Find an equation of least order in one variable.",
    "masters": "List the master integrals of a family.",
    "reduce": "Reduce integrals to master integrals.",
    "pfaffian": "Find the differential equations in the form dF/dx = P F.",
    "fan": "Find the cones of weights that share an initial ideal.",
    "series": "Find the canonical series solutions.",
    "normal-form": "Bring a system to a simple pole without resonance.",
    "restrict": "Find the equations that hold in a limit, such as m = 0.",
    "rational-solutions": "Find the solutions that are rational functions.",
    "eigenring": "Find the rational matrices that commute with a system.",
    "epsilon-form": "Find a canonical basis, with equations in epsilon-form.",
    "solve": "Give an integral or solutions in polylogarithms.",
    "evaluate": "Give the digits of an integral or of solutions.",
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
