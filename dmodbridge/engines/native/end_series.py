"""The canonical series at the singular end of a path, and what an answer says of them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.engines.routes import Context
from dmodbridge.numerics.singular_ends import SingularEnd
from dmodbridge.tasks.options.evaluation import end_of, path_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.series import SeriesBasis


class SeriesAtEnd:
    """The answers of `series` for the variables that move on the last segment."""

    def __init__(self, question: Question, context: Context, system: PfaffianSystem) -> None:
        self.end = end = SingularEnd.of(path_of(question), end_of(question))
        #: The problem, with the values of the other variables put in.
        self.expanded: LeftIdeal | PfaffianSystem = system
        if end.fixed:
            self.expanded = end.on_segment(system)
        elif isinstance(question.problem, LeftIdeal):
            self.expanded = question.problem
        self._at = [f"{name}={'infinity' if x is None else x}" for name, x in end.centre.items()]
        self.to_order: Callable[[int], SeriesBasis] = cache(
            lambda order: context.ask("series", self.expanded, order=order, at=self._at)
        )

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(f"solution {k + 1}" for k in range(len(self.to_order(0).exponents)))

    @property
    def notes(self) -> tuple[str, ...]:
        values = (f"--set {name}={x}" for name, x in self.end.fixed.items())
        flags = " ".join([*values, *(f"--at {place}" for place in self._at)])
        starts = ", ".join(map(str, self.to_order(0).starting_monomials))
        whose = "" if isinstance(self.expanded, LeftIdeal) else " for the Pfaffian system"
        return (
            "the path ends at a singular point, so these are the coefficients of the solutions "
            f"that `series {flags}` gives{whose}, which start with {starts}",
        )
