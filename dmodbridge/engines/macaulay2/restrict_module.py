"""The restriction module in Macaulay2, from a Gröbner basis and the b-function."""

from collections.abc import Sequence

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.macaulay2.script import vector, weyl_script
from dmodbridge.engines.restrictions import ModuleScripts

_DRIVERS = ["restriction.m2"]


def render_basis(ideal: LeftIdeal, weight: Sequence[int]) -> str:
    return weyl_script(ideal, f"dmbBasisAndBFunction(I, {vector(weight)})", _DRIVERS)


def render_module(basis: LeftIdeal, weight: Sequence[int], order: int) -> str:
    return weyl_script(basis, f"dmbRestrictionModule(I, {vector(weight)}, {order})", _DRIVERS)


ROUTES = (ModuleScripts(render_basis, render_module).route(),)
