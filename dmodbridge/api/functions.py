"""Starting from a function or an integrand, rather than from its equations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.arguments import Expression, Names, Over
from dmodbridge.api.inputs import ProblemLike, declarations
from dmodbridge.api.running import Common, compute
from dmodbridge.formats.problem_file import Problem
from dmodbridge.problems import read_problem

if TYPE_CHECKING:
    from dmodbridge.tasks.annihilator import Annihilator
    from dmodbridge.tasks.bernstein_sato import BernsteinSato
    from dmodbridge.tasks.integrate import Integration


def function(expression: Expression, variables: Names, parameters: Names = ()) -> Problem:
    """Sums and products of algebraic, elementary and special functions, as text or from SymPy.

    As a problem, it stands for the operators that kill it.

    Args:
        expression: The formula, as text or from SymPy.
        variables: The names of the variables, as "x, y", a list or SymPy symbols.
        parameters: The names of the other symbols, in the same form.

    Returns:
        The function as a problem.

    Raises:
        InputError: If the formula is malformed, is not holonomic, or has a name that is not
            declared.

    >>> from dmodbridge import rank
    >>> rank(function("x^a*log(x) + exp(x*y)", "x, y", "a"))
    3
    """
    return read_problem({**declarations(variables, parameters), "function": expression})


def annihilator(problem: ProblemLike, **common: Unpack[Common]) -> Annihilator:
    """All operators with polynomial coefficients that kill a function.

    Args:
        problem: A `function`, or the path of its file.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Annihilator` with the `operators`. It is a problem in turn.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the problem is no function.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> annihilator(function("x^2", "x")).operators
    (x*dx - 2, dx^3)
    """
    return compute("annihilator", problem, **common)


def bernstein_sato(problem: ProblemLike, **common: Unpack[Common]) -> BernsteinSato:
    """The Bernstein-Sato polynomial of a polynomial, or of an integral's polynomial G.

    Args:
        problem: A `function` that is a polynomial or a power of one, or an integral.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `BernsteinSato` with the `polynomial` and its `roots`.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> bernstein_sato(function("x^2 + y^3", "x, y")).roots
    (-5/6, -1, -7/6)
    """
    return compute("bernstein-sato", problem, **common)


def integrate(
    problem: ProblemLike, *, over: Over | None = None, **common: Unpack[Common]
) -> Integration:
    """The homogeneous equations of an integral, as a new problem.

    Between limits they include the boundary terms, and hold wherever the integral converges. A
    variable without limits runs over a contour that leaves no boundary terms.

    Args:
        problem: The integrand: a function, operators that kill it, or an integral.
        over: The variables to integrate over, each with limits or without: "t, u",
            "t=0..1, u=0..infinity", {t: (0, 1)}, (t, 0, 1) or [(t, 0, 1), (u, 0, 1 - t)]. An end
            is a rational function of the other symbols, or infinite. An integral has its own.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Integration` with the `operators` and their `rank`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the integral is seen to diverge, or if the integrand is not holonomic and
            its closure cannot stand in for it.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> integrate(function("exp(x*t - t^3/3)", "t, x"), over="t").operators
    (dx^2 - x,)
    >>> integrate(function("exp(-t^2)", "t, x"), over="t=0..x").operators
    (dx^2 + 2*x*dx,)
    """
    return compute("integrate", problem, over=over, **common)
