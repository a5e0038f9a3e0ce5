"""The table of which backend does which task, found by asking the routes about examples."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dmodbridge
from dmodbridge.api.inputs import as_problem
from dmodbridge.cli import GROUPS
from dmodbridge.engines import BACKENDS
from dmodbridge.solving.attempts import capable_routes
from dmodbridge.solving.requests import Request
from dmodbridge.tasks import SUMMARIES, all_options, task_named
from dmodbridge.tasks.questions import Question
from tools.docs.markup import table

_EXAMPLES = Path(__file__).parents[2] / "examples"
_PROBLEMS = {
    "operators": "triangle_ratios",
    "integral": "euler_triangle",
    "family": "feynman_bubble",
    "matrices": "bhabha_box",
    "function": "cusp_power",
}
# The rows of each task: a kind of problem, and the flag that leads to other routes.
_CASES = {
    "rank": ["operators", "integral", "matrices"],
    "singular-locus": ["operators", "matrices"],
    "landau": ["family"],
    "characteristic": ["operators"],
    "groebner": ["operators"],
    "indicial": ["operators"],
    "b-function": ["operators"],
    "weyl-closure": ["operators"],
    "annihilator": ["function"],
    "bernstein-sato": ["function", "integral"],
    "integrate": ["function --over"],
    "picard-fuchs": ["function --over", "operators --by", "matrices --by", "family"],
    "masters": ["family"],
    "reduce": ["family --integrals"],
    "pfaffian": ["family", "operators", "integral"],
    "fan": ["operators"],
    "series": ["operators", "operators --method wasow", "integral", "matrices"],
    "normal-form": ["matrices --at"],
    "restrict": [
        "operators --at",
        "operators --on",
        "matrices --at",
        "integral --at",
        "matrices --log",
        "matrices --symmetric",
    ],
    "rational-solutions": ["operators", "matrices"],
    "eigenring": ["matrices"],
    "epsilon-form": ["matrices"],
    "evaluate": ["family", "operators --from"],
    "solve": ["family", "operators"],
}
_BEFORE = """\
# What each backend can do

A backend is our own native engine, or one of Singular, Macaulay2 and Risa/Asir. In the table,
"yes" means that it gives an answer, and "check" that it gives a second opinion, which only `check`
uses. A backend can still decline one problem, and then says why."""
_AFTER = """\
In one variable, `weyl-closure` and `annihilator` are native too.
[Engines](engines.md) says which routine does each task, and where it is slow.

## Kinds of problem

- A **family** is a `[graph]`, or `[feynman]` with masters.
- An **integral** is an Euler integral, or `[feynman]` without masters.
- **Operators** generate an ideal. A GKZ system or a **function** counts as operators too.
- **Matrices** are a Pfaffian system.

`series`, `normal-form`, `restrict`, `eigenring`, `evaluate` and `solve` take every kind of problem,
and work on an integral through its Pfaffian system. The tasks that need operators, `singular-locus`
among them, get the integral's [GKZ ideal](euler-integrals.md)."""


def blocks() -> Iterator[str]:
    rows = []
    for task in (name for names in GROUPS.values() for name in names if name in SUMMARIES):
        for kind, *words in map(str.split, _CASES[task]):
            question = _question(task, kind, words[0].removeprefix("--") if words else None)
            command = f"[`{' '.join([task, *words])}`](commands.md#{task})"
            rows.append([command, kind, *(_support(name, question) for name in BACKENDS)])
    yield from (_BEFORE, table(["command", "problem", *BACKENDS], rows), _AFTER)


def _question(task: str, kind: str, flag: str | None) -> Question:
    problem = as_problem(_EXAMPLES / f"{_PROBLEMS[kind]}.toml")
    x, *others = problem.field.variables
    point = ",".join(f"{name}=1" for name in problem.field.variables)
    by_flag: dict[str | None, dict[str, Any]] = {
        None: {},
        "at": {"at": f"{x}=0"},
        "log": {"at": f"{x}=0", "log": True},
        "symmetric": {"at": f"{x}=0", "symmetric": True},
        "on": {"on": f"{x}^2 - {others[0] if others else 2}"},
        "method": {"method": "wasow"},
        "integrals": {"integrals": "2,1"},
        "from": {"start": point},
        "over": {"over": x},
        "by": {"by": x},
    }
    needed = {"evaluate": {"to": point}, "indicial": {"weight": "1,1"}}.get(task, {})
    numbers = dict.fromkeys(problem.field.parameters, "1/7") if task == "evaluate" else None
    request = Request.of(problem, numbers, by_flag[flag] | needed, all_options())
    return task_named(task).prepare(request.question(task_named(task)))


def _support(backend: str, question: Question) -> str:
    try:
        routes = capable_routes(backend, question, checking=True)
    except dmodbridge.UnsupportedError:
        return "-"
    return "check" if all(route.checks_only for route in routes) else "yes"
