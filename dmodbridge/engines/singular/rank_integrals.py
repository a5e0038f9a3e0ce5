"""The rank of an integral in Singular, as its number of critical points."""

from dmodbridge.algebra.notation import TEXT
from dmodbridge.engines.integrals import Likelihood, critical_point_route
from dmodbridge.engines.singular.script import script, vector


def render(likelihood: Likelihood) -> str:
    return script(
        ["dmbcritical.lib"],
        [
            f"ring R = {likelihood.prime}, ({', '.join(likelihood.variables)}, t), dp;",
            f"poly g = {TEXT.sum(likelihood.terms)};",
            f"dmbCriticalPoints(g, {vector(likelihood.ratios)});",
        ],
    )


ROUTES = (critical_point_route("singular", render),)
