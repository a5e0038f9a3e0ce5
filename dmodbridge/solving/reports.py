"""The verdicts of a cross-check."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from types import MappingProxyType
from typing import Any

from dmodbridge.engines import BACKENDS
from dmodbridge.formats.documents import Document, brief
from dmodbridge.solving.attempts import Attempt, DeclinedError
from dmodbridge.solving.verdicts import WHOLE, Comparison, Confirmation, shared_steps
from dmodbridge.tasks.answers.answer import Answer, Result


@dataclass(frozen=True)
class Cell:
    """One backend's part in one task."""

    status: str
    """`ok`, `unavailable`, `unsupported`, `timeout` or `error`."""
    reason: str | None
    """Why there is no answer. An engine that had nothing to compute counts as `unsupported`."""
    answer: Answer | None
    """The route's answer, or None if it has none."""
    version: str | None
    """The version of the backend."""
    image: str | None
    """The id of the container image, if the engine ran in one."""
    seconds: float
    """How long the route took."""
    values: Mapping[str, Any]
    """The random values that stood in for the parameters, if any did."""

    @classmethod
    def of(cls, attempt: Attempt) -> Cell:
        reason = None if attempt.error is None else str(attempt.error)
        timing = attempt.version, attempt.image, round(attempt.seconds, 3)
        return cls(attempt.status, reason, attempt.answer, *timing, dict(attempt.sampled))

    def _entries(self) -> Document:
        return {**vars(self), "answer": self.answer and self.answer._document()}


@dataclass(frozen=True)
class TaskReport:
    """What `check` found for one task."""

    verdict: str
    """`agree`, `disagree` or `unchecked`."""
    difference: str | None
    """The smallest visible difference between two answers, or None if there is none."""
    notes: tuple[str, ...]
    """Which answers were compared at random values, and which could not be compared."""
    _attempts: Sequence[Attempt]
    confirmed: tuple[Confirmation, ...] = ()
    """Each pair of independent routes that gave the same, and how much that covers."""
    assumes: tuple[str, ...] = ()
    """What we work out for all routes alike, so that none of them confirms it.

    That may be a GKZ ideal, a function's derivatives, the move of `--at` to the origin, the change
    to `--basis`, or the substitutions that cut an integrand off at its limits. For a family it is
    the polynomial G, each line's i0, the scaleless and pinched sectors, the reading of lists, the
    added numerators and the search for symmetries; in `evaluate` also the reductions and the
    weights of sums.
    """

    @classmethod
    def of(cls, attempts: Sequence[Attempt], assumes: Sequence[str] = ()) -> TaskReport:
        found = Comparison.of(attempts)
        difference = min(found.differences, key=len, default=None)
        confirmed = () if difference else tuple(found.confirmed)
        return cls(found.verdict, difference, tuple(found.notes), attempts, confirmed, (*assumes,))

    @property
    def shared(self) -> Mapping[str, tuple[str, ...]]:
        """The steps that keep routes from confirming each other, with those routes."""
        return MappingProxyType(shared_steps(self._attempts))

    @property
    def backends(self) -> Mapping[str, Cell]:
        """The outcome of each route, under a name such as `singular` or `native/wasow`."""
        return MappingProxyType({attempt.name: Cell.of(attempt) for attempt in self._attempts})

    @property
    def answer(self) -> Answer | None:
        """An answer with the parameters kept, if there is one and nothing contradicts it."""
        whole = (
            a.answer for a in self._attempts if a.route and not (a.sampled or a.route.checks_only)
        )
        return None if self.verdict == "disagree" else next(filter(None, whole), None)

    def _entries(self) -> Document:
        return {
            "verdict": self.verdict,
            "difference": self.difference,
            "notes": self.notes,
            "confirmed": [vars(confirmation) for confirmation in self.confirmed],
            "shared": dict(self.shared),
            "assumes": self.assumes,
            "answer": self.answer and self.answer._document(),
            "backends": {name: cell._entries() for name, cell in self.backends.items()},
        }

    def _claims(self) -> list[str]:
        """Whatever sets the verdict apart from "any two answers confirm each other in full"."""
        if self.difference:
            return []
        claims = [f"{_listed(names)} share {step}" for step, names in self.shared.items()]
        pairs: dict[str, Confirmation] = {}
        for confirmation in sorted(self.confirmed, key=lambda c: c.at_random_values):
            pairs.setdefault(confirmation.what, confirmation)
        if WHOLE not in pairs:
            claims += [f"{_listed(c.routes)} confirm only {what}" for what, c in pairs.items()]
        elif claims:
            claims.append(f"{_listed(pairs[WHOLE].routes)} share no step, and confirm the answer")
        if self.confirmed and self.assumes:
            claims.append(f"taken from us by all routes, unconfirmed: {'; '.join(self.assumes)}")
        return claims


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}"


@dataclass(frozen=True)
class Report(Result):
    """What `check` found. `str` gives its table."""

    tasks: Mapping[str, TaskReport]
    """The report of each task, by the name of its command."""
    _with_options: frozenset[str] = frozenset()
    """The tasks that the user gave an option for."""
    _runner: str = "local"

    @property
    def verdict(self) -> str:
        """`disagree` if any task does; else `agree` if any task is confirmed; else `unchecked`."""
        verdicts = {report.verdict for report in self.tasks.values()}
        return next((v for v in ("disagree", "agree") if v in verdicts), "unchecked")

    @property
    def exit_code(self) -> int:
        if self.verdict == "disagree":
            return 1
        return 2 if self._complaint() else 0 if self.verdict == "agree" else 3

    def _complaint(self) -> str | None:
        """A task may lack an answer, unless all do or the user's own option leads to that."""
        for name, report in self.tasks.items():
            scope = report._attempts if name in self._with_options else self._attempts
            refusal = next(filter(None, (attempt.refusal for attempt in report._attempts)), None)
            if refusal and all(attempt.error for attempt in scope if attempt.is_main):
                return f"{name}: {refusal}"
        return None

    @property
    def _attempts(self) -> list[Attempt]:
        return [attempt for report in self.tasks.values() for attempt in report._attempts]

    def _entries(self) -> Document:
        tasks = {name: report._entries() for name, report in self.tasks.items()}
        return {"verdict": self.verdict, "tasks": tasks}

    def _shown(self) -> Document:
        tasks = {
            name: {"verdict": report.verdict, **(report.answer._shown() if report.answer else {})}
            for name, report in self.tasks.items()
        }
        return {**tasks, "verdict": self.verdict}

    def _table(self) -> list[list[str]]:
        """A column for each backend. Its further routes for a task get rows below the task's."""
        columns = [name for name in BACKENDS if any(a.backend == name for a in self._attempts)]
        versions = {a.backend: a.version for a in self._attempts if a.version}
        images = {
            a.backend: a.image.removeprefix("sha256:")[:12] for a in self._attempts if a.image
        }
        rows = [["task", *columns, "verdict"], ["version", *(versions.get(c, "") for c in columns)]]
        if images:
            rows.append(["image", *(images.get(column, "") for column in columns)])
        for task, report in self.tasks.items():
            cells = report.backends
            rows.append([task, *(_cell_text(cells[c]) for c in columns), report.verdict])
            for variant in filter(None, dict.fromkeys(name.partition("/")[2] for name in cells)):
                texts = (_cell_text(cells.get(f"{column}/{variant}")) for column in columns)
                rows.append([f"  {variant}", *texts])
        return rows

    def __str__(self) -> str:
        answers = [
            [f"{task}:", brief(report.answer._summary(), 400)]
            for task, report in self.tasks.items()
            if report.answer
        ]
        parts = [aligned(self._table()), aligned(answers), "\n".join(self._remarks())]
        return "\n\n".join([*filter(None, parts), f"verdict: {self.verdict}"])

    def _remarks(self) -> list[str]:
        remarks, flag = [], f" --runner {self._runner}" * (self._runner != "local")
        for task, report in self.tasks.items():
            if report.difference:
                remarks.append(f"{task}: DISAGREE: {report.difference}")
                for name, cell in report.backends.items():
                    if cell.answer:
                        remarks.append(f"  {name}: {brief(cell.answer._summary(), 200)}")
            notes = (*report._claims(), *report.notes, *getattr(report.answer, "notes", ()))
            remarks += [f"{task}: {note}" for note in notes if not note.startswith("certified")]
            reasons: dict[str, list[str]] = {}
            for attempt in report._attempts:
                if isinstance(attempt.error, DeclinedError):
                    reasons.setdefault(attempt.error.reason, []).append(attempt.name)
                elif attempt.status == "unavailable" and not attempt.transcripts:
                    advice = f"`dmodbridge doctor{flag}` says why"
                    remarks.append(f"{attempt.backend} is unavailable; {advice}")
                elif attempt.error and attempt.route:
                    reasons.setdefault(brief(attempt.error, 300), []).append(attempt.name)
            remarks += [f"{task}, {', '.join(names)}: {why}" for why, names in reasons.items()]
        return list(dict.fromkeys(remarks))


def _cell_text(cell: Cell | None) -> str:
    if cell is None or cell.status == "unsupported":
        return "-"
    return f"ok {cell.seconds:.2f} s" if cell.status == "ok" else cell.status


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """A plain table, which reads the same in a terminal, a log and a paper's appendix."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
