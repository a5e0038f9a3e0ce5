"""A path that ends at a singular point, where a solution is a sum of the canonical series."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from dmodbridge.algebra import LeftIdeal, PfaffianSystem, RationalFunction
from dmodbridge.engines.routes import Context
from dmodbridge.errors import UnsupportedError
from dmodbridge.numerics.arcs import vanishes
from dmodbridge.numerics.gaussian import ZERO, Gaussian
from dmodbridge.numerics.paths import Path, Ray
from dmodbridge.tasks.options import paths as options
from dmodbridge.tasks.questions import Question


def is_singular_end(question: Question, poles: RationalFunction) -> bool:
    """Infinity counts as singular. A complex point does not, since it has no series."""
    end = options.end_of(question).values()
    finite = tuple(x for x in end if x is not None)
    is_real = not any(x.im for x in finite)
    return len(finite) < len(end) or (is_real and vanishes(poles, finite))


@dataclass(frozen=True)
class SingularEnd:
    before: Path
    """Up to the last waypoint."""
    centre: dict[str, Gaussian | None]
    """The variables that move on the last segment, and where to. None is infinity."""
    expanded: LeftIdeal | PfaffianSystem
    """The problem, with the values of the other variables put in."""
    series: Callable[[int], Any]
    """The answer of `series` at an order."""
    arguments: str

    @classmethod
    def of(cls, question: Question, context: Context, system: PfaffianSystem) -> SingularEnd:
        path, end = options.path_of(question), options.end_of(question)
        points = path.points[: None if None in end.values() else -1]
        before = replace(path, points=points * 2 if len(points) == 1 else points)
        last = dict(zip(path.variables, points[-1], strict=True))
        centre = {name: x for name, x in end.items() if x != last[name]}
        if not centre or any(x and x.im for x in end.values()):
            raise UnsupportedError("a singular end must be real, and differ from the last waypoint")
        fixed, field = [name for name in end if name not in centre], system.field
        expanded: LeftIdeal | PfaffianSystem = system
        if fixed:
            rest = field.without(fixed)
            try:
                expanded = system.substitute({n: rest(last[n].re[0]) for n in fixed}, rest)
            except ZeroDivisionError:
                raise UnsupportedError("the last segment lies in the singular locus") from None
        elif isinstance(question.problem, LeftIdeal):
            expanded = question.problem
        at = [f"{name}={'infinity' if x is None else x}" for name, x in centre.items()]
        flags = [*(f"--set {name}={last[name]}" for name in fixed), *(f"--at {p}" for p in at)]
        series = cache(lambda order: context.ask("series", expanded, order=order, at=at))
        return cls(before, centre, expanded, series, " ".join(flags))

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(f"solution {k + 1}" for k in range(len(self.series(0).exponents)))

    @property
    def notes(self) -> tuple[str, ...]:
        starts = ", ".join(map(str, self.series(0).starting_monomials))
        whose = "" if isinstance(self.expanded, LeftIdeal) else " for the Pfaffian system"
        return (
            "the path ends at a singular point, so these are the coefficients of the solutions "
            f"that `series {self.arguments}` gives{whose}, which start with {starts}",
        )

    @property
    def ray(self) -> Path:
        """From the centre out to the last waypoint, in the variables that move."""
        last = dict(zip(self.before.variables, self.before.points[-1], strict=True))
        weights = zip(self.centre.values(), self.series(0).weight, strict=True)
        powers = tuple(int(w) * (-1 if x is None else 1) for x, w in weights)
        ray = Ray(tuple(x or ZERO for x in self.centre.values()), powers)
        return Path(tuple(self.centre), (tuple(last[name] for name in self.centre),), ray)

    def require_clear(self, poles: RationalFunction) -> None:
        rest = poles.field.without(set(poles.field.variables) - self.centre.keys())
        last = zip(self.before.variables, self.before.points[-1], strict=True)
        fixed = {name: rest(x.re[0]) for name, x in last if name not in self.centre}
        if not self.ray.avoids(moving := poles.substitute(fixed, rest)):
            raise self.ray.obstacle(moving)
