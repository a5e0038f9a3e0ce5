"""Carrying out a run, recording it, and repeating a recorded one."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from dmodbridge.errors import InputError
from dmodbridge.formats.documents import Document, brief
from dmodbridge.formats.progress import reporting_to
from dmodbridge.solving.attempts import Attempt, attempts_in_turn, conclude
from dmodbridge.solving.crosscheck import crosscheck
from dmodbridge.solving.deadlines import ending_within, in_time
from dmodbridge.solving.records import Run, UnrecordedError, read_record, require_free, write_record
from dmodbridge.solving.reports import Report
from dmodbridge.solving.requests import Settings
from dmodbridge.tasks import task_named
from dmodbridge.tasks.answers.answer import Answer, Result, counted

T = TypeVar("T")
_SLOW_SECONDS = 10
_DISC = ("re", "im", "radius")


def answer_run(run: Run, record: Path | None) -> Answer:
    """One task, on the first backend that answers. A family may know the answer already."""
    memory, request, settings = run.settings.memory, run.request, run.settings
    if memory is None or record or settings.checkpoint:
        return _recorded(run, record, lambda attempts, report: conclude(attempts))
    asked = request.problem, request.assignments, *sorted(request.options.items())
    key = "answer", run.command, *asked, *run.backends, settings.runner, settings.seed
    if (answer := memory.get(key)) is None:
        memory.put(key, answer := _recorded(run, None, lambda attempts, _: conclude(attempts)))
    return cast(Answer, answer)


def check_run(run: Run, record: Path | None) -> Report:
    report = _recorded(run, record, lambda attempts, report: report)
    assert report is not None
    return report


def _recorded(
    run: Run, record: Path | None, result_of: Callable[[list[Attempt], Report | None], T]
) -> T:
    """Carry out a run. If its record cannot be written, the error holds its result."""
    if record is not None:
        require_free(record)
    report = None
    if run.command == "check":
        report = crosscheck(run.request, run.tasks, run.backends, run.settings)
        attempts = report._attempts
    else:
        task = task_named(run.command)
        with in_time("preparing the question"), reporting_to(run.settings.progress):
            question = task.prepared(run.request.question(task))
        with _told_if_slow(question.notes):
            attempts = list(attempts_in_turn(question, run.backends, run.settings))
        if attempts[-1].answer is not None:
            # A rerun must ask the backend that answered, whatever is installed by then.
            run = replace(run, backends=[attempts[-1].backend])
    try:
        if record is not None:
            write_record(record, run, attempts)
    except InputError as error:
        raise UnrecordedError.of(error, result_of(attempts, report)) from None
    return result_of(attempts, report)


@contextmanager
def _told_if_slow(notes: Sequence[str]) -> Iterator[None]:
    """Notes on a question may say why it takes so long, and what to ask in its place."""
    if not notes:
        yield
        return
    text = "\n".join(f"note: {note}" for note in notes)
    timer = threading.Timer(_SLOW_SECONDS, logging.getLogger("dmodbridge").info, [text])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@dataclass(frozen=True)
class Difference:
    """One way in which a rerun differs from its record."""

    task: str
    """The name of the task."""
    backend: str
    """The name of the backend, or of one of its routes."""
    kind: str
    """What differs: `answer`, `status`, `version` or `image`."""
    recorded: str
    """What the record has."""
    now: str
    """What the new run has."""

    def __str__(self) -> str:
        return f"{self.task}, {self.backend}: {self.kind} was {self.recorded}, and is {self.now}"


@dataclass(frozen=True)
class Rerun(Result):
    """How a repeated run compares with its record."""

    compared: int
    """How many recorded answers were computed again."""
    differences: Sequence[Difference]
    """Each answer, status, version or image that is not as recorded."""
    report: Report | None
    """The new report, if the record is of `check`."""

    @property
    def verdict(self) -> str:
        """`disagree` if an answer changed; else `agree`, or `unchecked` if none was compared."""
        changed = any(difference.kind == "answer" for difference in self.differences)
        if changed or (self.report and self.report.verdict == "disagree"):
            return "disagree"
        return "agree" if self.compared else "unchecked"

    @property
    def exit_code(self) -> int:
        return {"agree": 0, "disagree": 1, "unchecked": 3}[self.verdict]

    def _entries(self) -> Document:
        return {
            "verdict": self.verdict,
            "compared": self.compared,
            "differences": [vars(difference) for difference in self.differences],
            "report": self.report and self.report._entries(),
        }

    def __str__(self) -> str:
        lines = [f"{self.report}\n"] if self.report else []
        lines += map(str, self.differences)
        changed = len({(d.task, d.backend) for d in self.differences if d.kind == "answer"})
        outcome = f"{changed} changed" if changed else "none changed"
        return "\n".join([*lines, f"rerun: {counted(self.compared, 'answer')} compared, {outcome}"])


def repeat_run(folder: Path, record: Path | None, **overrides: Any) -> Rerun:
    """Compute again from the recorded problem, with any settings that the user overrides.

    The recorded time-out holds for each answer, since it may come from a faster machine.
    """
    with ending_within(Settings(**overrides).timeout):
        with in_time("loading"), reporting_to(overrides.get("progress")):
            run, stored = read_record(folder)
        run = replace(run, settings=replace(run.settings, **overrides))
        return _recorded(_by_recorded_method(run, stored), record, partial(_compared, stored))


def _by_recorded_method(run: Run, stored: Mapping[tuple[str, str], Mapping[str, Any]]) -> Run:
    """A family has many ε-forms. One that came from its system is found that way again."""
    answers = [old.get("answer") for (task, _), old in stored.items() if task == "epsilon-form"]
    if not answers:
        return run
    from dmodbridge.tasks.epsilon_form import FROM_SYSTEM, GAUGE_CERTIFIED

    if GAUGE_CERTIFIED not in str([a.get("notes") for a in answers if isinstance(a, dict)]):
        return run
    options = {**run.request.options, FROM_SYSTEM.name: True}
    return replace(run, request=replace(run.request, options=options))


def _compared(
    stored: Mapping[tuple[str, str], Mapping[str, Any]],
    attempts: list[Attempt],
    report: Report | None,
) -> Rerun:
    fresh = {(attempt.task, attempt.name): attempt for attempt in attempts}
    compared, differences = 0, list[Difference]()
    for (task, name), old in stored.items():
        attempt = fresh.get((task, name))
        if old.get("status") == "ok" or attempt is not None:
            compared += bool(attempt and attempt.answer and old.get("status") == "ok")
            place = brief(task, 40), brief(name, 40)
            differences += [Difference(*place, *change) for change in _changes(old, attempt)]
    return Rerun(compared, tuple(differences), report)


def _changes(old: Mapping[str, Any], attempt: Attempt | None) -> Iterator[tuple[str, str, str]]:
    status = "not run" if attempt is None else attempt.status
    if old.get("status") != status:
        reason = f" ({brief(attempt.error, 300)})" if attempt and attempt.error else ""
        yield "status", _quoted(old.get("status")), status + reason
    if attempt is None or attempt.answer is None or old.get("status") != "ok":
        return
    for kind, now in (("version", attempt.version), ("image", attempt.image)):
        if old.get(kind) != now:
            yield kind, _quoted(old.get(kind) or "none"), _quoted(now or "none")
    for path, before, after in _leaves_that_differ(old.get("answer"), attempt.answer.to_dict(), ""):
        yield "answer", f"{_quoted(path or 'all')} = {_quoted(before)}", _quoted(after)


def _leaves_that_differ(old: Any, new: Any, path: str) -> Iterator[tuple[str, Any, Any]]:
    """Keys that only the new answer has are no difference: later releases add some.

    Nor are discs that overlap, since rounding depends on the release and on the processor.
    """
    if isinstance(old, dict) and isinstance(new, dict) and (old.keys() - {"notes"} or not new):
        same = ("notes", *_DISC) if _are_overlapping_discs(old, new) else ("notes",)
        for key in (key for key in old if key not in same):
            yield from _leaves_that_differ(old[key], new.get(key), f"{path}.{key}".lstrip("."))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True), 1):
            yield from _leaves_that_differ(*pair, f"{path}[{number}]")
    elif old != new:
        yield path, old, new


def _are_overlapping_discs(*entries: Mapping[str, Any]) -> bool:
    with localcontext(prec=30, Emax=MAX_EMAX, Emin=MIN_EMIN):
        try:
            (x, y, r), (u, v, s) = ([Decimal(each[key]) for key in _DISC] for each in entries)
            return r < Decimal("inf") and (x - u) ** 2 + (y - v) ** 2 <= (r + s) ** 2
        except (ArithmeticError, KeyError, TypeError, ValueError):
            return False


def _quoted(value: Any) -> str:
    """Stored text, kept from sending control codes to the terminal."""
    return "".join(c if c.isprintable() else "?" for c in brief(value, 120))
