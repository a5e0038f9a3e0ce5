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
    """Make a problem from a formula in algebraic, elementary and special functions.

    Every task on operators takes it. It stands for its annihilator: all operators that kill it.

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
    """Find all operators with polynomial coefficients that kill a function.

    They come as a reduced Gröbner basis, which may be longer than a generating set needs to be. In
    one variable no engine is needed, and `picard_fuchs` gives the operator of least order alone,
    which is far quicker at high order. Parameters are generic. Values from `set` are put in first,
    and may give a larger annihilator.

    Args:
        problem: A `function`, or the path of its file.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Annihilator` with the `operators`. It can be the problem of another task.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the problem is not a function.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> annihilator(function("x^2", "x")).operators
    (x*dx - 2, dx^3)
    """
    return compute("annihilator", problem, **common)


def bernstein_sato(problem: ProblemLike, **common: Unpack[Common]) -> BernsteinSato:
    """Find the Bernstein-Sato polynomial of a polynomial f.

    It is the monic b of least degree with P·f^(s+1) = b(s)·f^s for some operator P. Parameters in
    f, and an integral's kinematic variables, get random values below 10⁶, different ones on each
    engine. Use `set` for special values. An engine's answer is refused unless its roots are
    rational, lie between −n and 0 for n variables, and include −1.

    Args:
        problem: A `function` that is a polynomial f or is written as `f^e`, or an integral, for
            which f is its Lee-Pomeransky polynomial G.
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
    """Find the homogeneous differential equations of an integral, in the variables that are left.

    Between limits they include the boundary terms, and hold wherever the integral converges. A
    variable without limits runs over a contour that leaves no boundary terms. An engine is needed.

    Args:
        problem: The integrand: a function, operators that kill it, or an integral with generic
            exponents.
        over: The variables to integrate over, each with limits or without: "t, u", "t=0..1,
            u=0..infinity", {t: (0, 1)}, (t, 0, 1) or [(t, 0, 1), (u, 0, 1 - t)]. An end is a
            rational function of the other symbols, or infinite. A tuple of three variables means
            three integrations, so write t from x to y as [(t, x, y)]. For an integral, the default
            is its own integration variables.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Integration` with the `operators` and their `rank`. It can be the problem of another
        task.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the integral is seen to diverge, or if the integrand is not holonomic and
            its Weyl closure cannot stand in for it.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> integrate(function("exp(x*t - t^3/3)", "t, x"), over="t").operators
    (dx^2 - x,)
    >>> integrate(function("exp(-t^2)", "t, x"), over="t=0..x").operators
    (dx^2 + 2*x*dx,)
    """
    return compute("integrate", problem, over=over, **common)
