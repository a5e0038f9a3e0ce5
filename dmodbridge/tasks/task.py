"""A task: its options, how a question is prepared for it, and how its answer is certified."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dmodbridge.feynman.conformal import ConformalSystem
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.kinds import needs_one_family
from dmodbridge.tasks.options.flags import AnyOption
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.root_problems import with_settled_roots


@dataclass(frozen=True)
class Task:
    """What a question needs before any engine runs, and what its answer must pass."""

    name: str
    example: str
    """A command line for `--help`, without the program's name."""
    prepare: Callable[[Question], Question]
    """Refuses bad options, and turns the problem into the kind that routes take."""
    options: tuple[AnyOption, ...] = ()
    finish: Callable[[Question, Any], Answer] = lambda question, answer: answer
    """Certifies a route's answer (raising `CertificateError`) and completes it."""
    cheap: Callable[[Question], bool] = lambda question: False
    """Whether `check` runs it unasked. It sees every task's options, before `prepare`."""
    second_to: str = ""
    """A task with the same options. Beside it, this one may lack an answer in `check`."""
    plot_help: str = ""
    """If not empty, the answer has `plot(path)` and the command has `--plot`."""
    takes_families: bool = False
    """Whether the problem may be several families."""

    def prepared(self, question: Question) -> Question:
        """A user's question after `prepare`, with the notes that any task has on its problem."""
        if isinstance(question.problem, FamilySet) and not self.takes_families:
            raise needs_one_family(self.name, question.problem)
        if isinstance(question.problem, ConformalSystem):
            question = question.noting(*question.problem.notes)
        question = self.prepare(with_settled_roots(question))
        if not isinstance(question.problem, AnyFamily):
            return question
        from dmodbridge.tasks.family_notes import family_notes

        notes = (
            f"{name}: " * bool(name) + note
            for name, family in members_of(question.problem).items()
            for note in family_notes(family, self.name, self.options)
        )
        return question.noting(*notes)
