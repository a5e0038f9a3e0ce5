"""The rank of an integral in Macaulay2, as its number of critical points."""

from dmodbridge.engines.integrals import Likelihood, critical_point_route
from dmodbridge.engines.macaulay2.script import nested_sum, script, vector


def render(likelihood: Likelihood) -> str:
    return script(
        ["critical.m2"],
        [
            f"R = dmbLikelihoodRing({likelihood.prime}, {len(likelihood.variables)});",
            f"dmbCriticalPoints({nested_sum(likelihood.terms)}, {vector(likelihood.ratios)});",
        ],
    )


ROUTES = (critical_point_route("macaulay2", render),)
