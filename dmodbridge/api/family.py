"""A family of Feynman integrals that remembers what it has worked out."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.api.arguments import Names
from dmodbridge.api.epsilon_form import epsilon_form
from dmodbridge.api.evaluators import evaluator
from dmodbridge.api.ideals import pfaffian
from dmodbridge.api.inputs import ProblemLike, Remembering, as_problem, opened
from dmodbridge.api.numerics import evaluate
from dmodbridge.api.reductions import masters, reduce
from dmodbridge.api.solve import solve
from dmodbridge.errors import InputError
from dmodbridge.feynman import display
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.memory import Memory
from dmodbridge.problems import AnyProblem, with_values

DEFAULT_MEGABYTES = 1000


class Family(Remembering):
    """A family with its sectors, symmetries, reductions, equations and boundary values.

    Make one with `dmodbridge.family`. Its methods `masters`, `reduce`, `pfaffian`, `epsilon_form`,
    `solve`, `evaluate` and `evaluator` are the functions of those names, and every other function
    takes it as a problem.

    Exact answers are the same as without a `Family`, whatever was asked before, and `check` takes
    nothing from the memory. Digits agree within their radii. A point is reached from the boundary
    values of an earlier one, so the radii and the note on singular equations can differ. If that
    way fails, the usual one is taken.

    The first point costs more than without a `Family`, since it prepares all masters with spare
    precision. So does the first point at which other masses or invariants vanish, and the first
    with other numerators. Other `digits` or another `order` keep the equations, but need new
    boundary values. With `checkpoint` or `scheduler`, no boundary values are kept. A large family
    in several variables may gain nothing at a new point: where the equation on the line to it would
    cost more than new boundary values, that point costs as much as the first.

    Its limit in megabytes bounds what is kept between calls, not what one call needs. A pickle or a
    copy starts empty. Threads may share it; one waits while another works out what both need. A
    notebook shows its propagators and kinematics, and draws a `[graph]` if matplotlib is installed.
    """

    _problem: Any

    masters = masters
    reduce = reduce
    pfaffian = pfaffian
    epsilon_form = epsilon_form
    solve = solve
    evaluate = evaluate
    evaluator = evaluator

    @property
    def problem(self) -> FeynmanIntegral:
        """The family without its memory. It has the polynomials `U`, `F` and `G`."""
        return self._problem

    @property
    def field(self) -> FunctionField:
        """The symbols of the family, as `variables` and `parameters`."""
        return self._problem.field

    @property
    def megabytes(self) -> float:
        """An estimate of how much it keeps now."""
        return self._memory.used / 10**6

    def forget(self) -> None:
        """Free all that it keeps. Later calls work it out again."""
        self._memory.clear()

    def substitute(self, values: Mapping[str, RationalFunction]) -> Family:
        """A new family with values for some symbols, as `dmodbridge.substitute` makes it."""
        return _family(with_values(self._problem, values), self._memory.limit)

    def file_entries(self) -> dict[str, Any]:
        """The keys of its problem file, as `dumps` writes them."""
        return self._problem.file_entries()

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a copy has the problem and the limit, and starts with an empty memory."""
        return _family, (self._problem, self._memory.limit)

    def __repr__(self) -> str:
        return display.as_plain_text(self._problem)

    def _repr_html_(self) -> str:
        return display.as_html(self._problem)


def _family(problem: AnyProblem, limit: float | None) -> Family:
    return Family(problem, Memory(limit))


def family(
    problem: ProblemLike,
    *,
    variables: Names | None = None,
    family: str | None = None,
    megabytes: float = DEFAULT_MEGABYTES,
) -> Family:
    """Make a family of Feynman integrals that keeps what it works out, so later calls cost less.

    Args:
        problem: A `[feynman]` or `[graph]` problem, or anything that gives one: its path, the files
            of Kira or AMFlow, or the answer of `masters`.
        variables: As for `load`.
        family: As for `load`: the name of one among the families in Kira's files.
        megabytes: About how much it may keep. Past that, it forgets what it used longest ago.

    Returns:
        A `Family` whose memory is still empty.

    Raises:
        InputError: If the problem is of another kind, or `megabytes` is no number from 0 up.

    >>> bubble = family("examples/feynman_bubble.toml")
    >>> bubble.masters().masters, bubble.reduce([(2, 0)]).coefficients
    (((1, 0), (1, 1)), [[-eps + 1, 0]])
    """
    if isinstance(megabytes, bool) or not isinstance(megabytes, Real) or not megabytes >= 0:
        raise InputError(f"megabytes: expected a number from 0 up, but found {megabytes!r}")
    if not isinstance(
        found := as_problem(problem := opened(problem), variables, family), AnyFamily
    ):
        raise InputError("family needs a [feynman] or [graph] problem, but this is another kind")
    made = _family(found, megabytes * 10**6)
    made._saved = problem._saved if isinstance(problem, Remembering) else None
    return made
