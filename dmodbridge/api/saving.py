"""Between a request and the file of a saved evaluator."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dmodbridge.formats.evaluator_files import EvaluatorFile, is_evaluator_file, write_evaluator
from dmodbridge.formats.problem_file import parse_toml, problem_text
from dmodbridge.formats.syntax import names_in
from dmodbridge.formats.values import place_text
from dmodbridge.problems import AnyProblem
from dmodbridge.solving.requests import Request
from dmodbridge.storage import require_writable

_SAVED_OPTIONS = ("integrals", "basis", "order", "digits", "times")


def require_room(path: Path, problem: object = None) -> None:
    """Refuse before the work is done. Of the inputs, only an evaluator may be replaced."""
    is_input = isinstance(problem, str | os.PathLike) and not is_evaluator_file(problem)
    require_writable(path, unless_it_is=Path(str(problem)) if is_input else None)


def save_evaluator(path: Path, request: Request, equations: str) -> None:
    options = {name: request.options[name] for name in _SAVED_OPTIONS if name in request.options}
    problem = parse_toml(problem_text(request.problem))
    write_evaluator(path, EvaluatorFile(problem, request.assignments, options, equations))


def with_saved_options(
    keywords: Mapping[str, Any],
    saved: tuple[str, Mapping[str, Any]],
    problem: AnyProblem,
    tasks: Sequence[str],
) -> dict[str, Any]:
    """The keywords of a call, with the saved `--set`, and the saved options that it leaves open."""
    (assignments, options), found = saved, dict(keywords)
    given = {name for name, value in keywords.items() if value is not None}
    own = place_text(keywords["set"], problem.field) if "set" in given else ""
    found["set"] = ",".join(filter(None, (assignments, own)))
    evaluates = "evaluate" in tasks or (not tasks and "to" in given)
    if not evaluates or given & {"start", "weight"}:
        return found
    if given & {"integrals", "basis"}:
        given |= {"integrals", "basis"}
    if names_in(own) & getattr(problem, "dimension", problem.field.one).free_symbols():
        given.add("order")
    kept = (name for name in (*_SAVED_OPTIONS, "evaluator") if name in options)
    return found | {name: options[name] for name in kept if name not in given}
