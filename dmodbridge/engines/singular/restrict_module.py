"""The restriction module in Singular, from a Gröbner basis and the b-function."""

from collections.abc import Sequence

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.restrictions import ModuleScripts
from dmodbridge.engines.singular.script import vector, weyl_script

_DRIVERS = ["dmbrestriction.lib"]


def render_basis(ideal: LeftIdeal, weight: Sequence[int]) -> str:
    return weyl_script(ideal, f"dmbBasisAndBFunction(I, {vector(weight)})", _DRIVERS)


def render_module(basis: LeftIdeal, weight: Sequence[int], order: int) -> str:
    return weyl_script(basis, f"dmbRestrictionModule(I, {vector(weight)}, {order})", _DRIVERS)


ROUTES = (ModuleScripts(render_basis, render_module).route(),)
