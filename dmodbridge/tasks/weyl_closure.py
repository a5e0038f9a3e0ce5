"""The Weyl closure: the polynomial operators in the ideal over the rational functions."""

from dataclasses import dataclass

from dmodbridge.tasks.answers.ideals import IdealAnswer
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class WeylClosure(IdealAnswer):
    """All operators with polynomial coefficients that vanish on the solutions."""


TASK = Task("weyl-closure", "weyl-closure examples/gauss_resonant.toml --set a=1,b=2", as_ideal)
