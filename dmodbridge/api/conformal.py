"""Conformal equations from strings and SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, cast

from dmodbridge.api.arguments import Array, Expression, Names
from dmodbridge.api.inputs import declarations, names_of
from dmodbridge.api.integrals import kinematics_table
from dmodbridge.feynman.conformal import ConformalSystem
from dmodbridge.problems import read_problem


def conformal_system(
    weights: Sequence[Expression] | Array,
    *,
    dimension: Expression,
    externals: Names,
    kinematics: Mapping[Any, Expression],
    variables: Names,
    parameters: Names = (),
) -> ConformalSystem:
    """Make the conformal equations of scalar points in momentum space.

    They are the conformal boosts and the dilatation (arXiv:2303.11105, appendix A).

    Args:
        weights: The conformal weight in position space of each of the points, of which there are 2
            to 32.
        dimension: The dimension of space-time.
        externals: The names of the momenta of all points but the last, which is minus their sum.
        kinematics: The values of their scalar products, such as {"p^2": "s"}.
        variables: The names of the invariants, as "s, t", a list or SymPy symbols.
        parameters: The names of the other symbols, in the same form.

    Returns:
        The `ConformalSystem`, which is a `LeftIdeal` and so a problem.

    Raises:
        InputError: If an argument is malformed, a scalar product is missing, the variables are not
            independent, or the kinematics fix an invariant that the operators change.

    >>> conformal_system(
    ...     ["c", "c"], dimension=4, externals="p", kinematics={"p^2": "s"}, variables="s",
    ...     parameters="c",
    ... )
    [4*s*ds^2 - 4*(c - 3)*ds, 2*s*ds - 2*c + 4]
    """
    table = {
        "dimension": dimension,
        "weights": weights,
        "externals": names_of(externals),
        "kinematics": kinematics_table(kinematics, variables, parameters),
    }
    entries = {**declarations(variables, parameters), "conformal": table}
    return cast(ConformalSystem, read_problem(entries))
