"""GKZ systems, Euler integrals and Feynman integrals from strings and SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, cast

from dmodbridge.api.arguments import Array, Expression, IntegerRows, Names
from dmodbridge.api.inputs import declarations, names_of
from dmodbridge.errors import InputError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import expression_text
from dmodbridge.problems import read_problem


def gkz_system(
    A: IntegerRows, beta: Sequence[Expression] | Array, variables: Names, parameters: Names = ()
) -> GKZSystem:
    """Make the GKZ system of an integer matrix, with a variable for each column.

    Args:
        A: The rows of the matrix.
        beta: An exponent for each row.
        variables: The names of the variables, as "x, y", a list or SymPy symbols.
        parameters: The names of the other symbols, in the same form.

    Returns:
        The `GKZSystem`, which is a problem.

    Raises:
        InputError: If the sizes do not fit, or an entry is malformed.

    >>> gkz_system([[1, 1, 1], [0, 1, 2]], ["a", "b"], "x, y, z", "a, b").ideal()
    [-dy^2 + dx*dz, x*dx + y*dy + z*dz - a, y*dy + 2*z*dz - b]
    """
    table = {"A": A, "beta": beta}
    return cast(GKZSystem, read_problem({**declarations(variables, parameters), "gkz": table}))


def euler_integral(
    polynomial: Expression,
    over: Names,
    beta: Sequence[Expression] | Array,
    variables: Names = (),
    parameters: Names = (),
) -> EulerIntegral:
    """Make the Euler integral ∫ g^β₀ x^(−β) dx/x of a polynomial g.

    Args:
        polynomial: The polynomial g. It may have negative powers of the x, and coefficients that
            are rational in the variables and parameters.
        over: The names of the variables x of integration.
        beta: β₀, and then an exponent for each x. They may depend on parameters only.
        variables: The symbols in g that the differential equations are in.
        parameters: The names of the other symbols, in the same form.

    Returns:
        The `EulerIntegral`, which is a problem.

    Raises:
        InputError: If the sizes do not fit, or an expression is malformed.

    >>> euler_integral("1 + x + z*x^2", "x", ["a", "b"], "z", "a, b").A
    ((1, 1, 1), (0, 1, 2))
    """
    table = {"over": names_of(over), "polynomial": polynomial, "beta": beta}
    entries = {**declarations(variables, parameters), "euler": table}
    return cast(EulerIntegral, read_problem(entries))


def feynman_integral(
    propagators: Sequence[Expression] | Array,
    *,
    loops: Names,
    externals: Names = (),
    kinematics: Mapping[Any, Expression] | None = None,
    dimension: Expression = "4 - 2*eps",
    masters: IntegerRows | Literal["auto"] | None = None,
    numerators: Sequence[Expression] | Array | None = None,
    cuts: Sequence[int] | None = None,
    delta: Expression | Sequence[Expression] | None = None,
    i0: str | Sequence[str] | None = None,
    variables: Names = (),
    parameters: Names = "eps",
) -> FeynmanIntegral:
    """Make a family of Feynman integrals from its propagators, as the table `[feynman]` does.

    Args:
        propagators: Expressions in the momenta, such as "(k + p)^2 - m".
        loops: The names of the loop momenta.
        externals: The names of the independent external momenta.
        kinematics: The values of the scalar products of external momenta, such as {"p^2": "s"}.
        dimension: The dimension of space-time.
        masters: Index vectors to use as the basis, or "auto" for the program's choice. Without
            `masters` and `cuts`, every index is 1 + `delta`, and `delta` is a further parameter.
        numerators: Further propagators whose indices are never positive, or the places of such ones
            among `propagators`, counted from 1.
        cuts: The places of the cut lines, counted from 1.
        delta: Without `masters`: a value or another name for the regulator of the indices, or a
            list with one for each propagator.
        i0: The sign in D ± i0: "+", "-", or one of them for each propagator. By default it is "-"
            for minus a square, such as m² − k², and "+" for every other propagator.
        variables: The invariants and masses that the differential equations are in.
        parameters: The names of the other symbols.

    Returns:
        The `FeynmanIntegral`, which is a problem. It has the polynomials `U`, `F` and `G`.

    Raises:
        InputError: If an argument is malformed. The message names it.

    >>> bubble = feynman_integral(
    ...     ["k^2 - m", "(k + p)^2"], loops="k", externals="p", kinematics={"p^2": "s"},
    ...     variables="s, m",
    ... )
    >>> bubble.U, bubble.F
    (x1 + x2, -x1*x2*s + x1^2*m + x1*x2*m)
    """
    table = {
        "loops": names_of(loops),
        "externals": names_of(externals),
        "propagators": propagators,
        "numerators": numerators,
        "cuts": cuts,
        "dimension": dimension,
        "masters": masters,
        "delta": delta,
        "i0": i0,
    }
    return _family("feynman", table, kinematics, variables, parameters)


def feynman_graph(
    edges: Sequence[Sequence[Expression]] | str,
    *,
    legs: Mapping[Any, int | str] | None = None,
    kinematics: Mapping[Any, Expression] | None = None,
    dimension: Expression = "4 - 2*eps",
    cuts: Sequence[int] | None = None,
    i0: str | Sequence[str] | None = None,
    variables: Names = (),
    parameters: Names = "eps",
) -> FeynmanIntegral:
    """Make a family of Feynman integrals from its graph, as the table `[graph]` does.

    Args:
        edges: For each edge, its two vertices and its squared mass. Or a Nickel index such as
            "e11|e|:210|2|", whose symbols need not be declared.
        legs: The vertex at which each external momentum comes in, such as {"p": 1, "-p": 2}.
        kinematics: The values of the scalar products of external momenta, such as {"p^2": "s"}.
        dimension: The dimension of space-time.
        cuts: The places of the cut lines, counted from 1.
        i0: "+", "-", or one of them for each edge, as for the conjugate side of a cut.
        variables: The invariants and masses that the differential equations are in.
        parameters: The names of the other symbols.

    Returns:
        A `FeynmanIntegral` with a propagator for each edge, at integer indices.

    Raises:
        InputError: If the graph is malformed, or its momenta are not conserved.

    >>> feynman_graph(
    ...     [(1, 2, 1), (1, 2, 0)], legs={"p": 1, "-p": 2}, kinematics={"p^2": "s"}, variables="s"
    ... ).F
    -x1*x2*s + x1^2 + x1*x2
    """
    key = "nickel" if isinstance(edges, str) else "edges"
    table = {key: edges, "legs": legs, "dimension": dimension, "cuts": cuts, "i0": i0}
    return _family("graph", table, kinematics, variables, parameters)


def kinematics_table(
    kinematics: Mapping[Any, Expression] | None, variables: Names, parameters: Names
) -> dict[str, Expression]:
    """The argument `kinematics` as a problem file has it."""
    if not isinstance(kinematics, Mapping | None):
        raise InputError("kinematics: expected a dictionary from scalar products to their values")
    symbols = declare(names_of(variables), names_of(parameters))
    return {expression_text(k, symbols): v for k, v in (kinematics or {}).items()}


def _family(
    kind: str,
    table: Mapping[str, Any],
    kinematics: Mapping[Any, Expression] | None,
    variables: Names,
    parameters: Names,
) -> FeynmanIntegral:
    given = {key: value for key, value in table.items() if value is not None}
    given["kinematics"] = kinematics_table(kinematics, variables, parameters)
    return cast(FeynmanIntegral, read_problem({**declarations(variables, parameters), kind: given}))
