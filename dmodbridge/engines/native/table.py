"""All that the native engine can do.

Routes are given by their place below `engines`, so that a command imports only those of its task.
"""

from dmodbridge.engines import RouteTable

TABLE: RouteTable = {
    "rank": ["native.ideals.RANK", "native.systems.RANK", "native.rank_integrals.ROUTE"],
    "singular-locus": ["native.systems.SINGULAR_LOCUS"],
    "landau": ["native.landau.ROUTE"],
    "groebner": ["native.groebner_bases.GROEBNER"],
    "indicial": ["native.groebner_bases.INDICIAL"],
    "b-function": ["native.groebner_bases.B_FUNCTION"],
    "weyl-closure": ["native.closures.WEYL_CLOSURE"],
    "annihilator": ["native.closures.ANNIHILATOR"],
    "pfaffian": [
        "native.ideals.PFAFFIAN",
        "native.systems.PFAFFIAN",
        "native.pfaffian_integrals.ROUTE",
        "native.families.PFAFFIAN",
        "native.families_parametric.ROWS",
        "native.families_termwise.PFAFFIAN",
        "native.root_weights.PFAFFIAN",
    ],
    "picard-fuchs": [
        "native.picard_fuchs.FUNCTION",
        "native.picard_fuchs.IDEAL",
        "native.picard_fuchs.SYSTEM",
        "native.picard_fuchs.EULER",
        "native.picard_fuchs.INTEGRAND",
        "native.picard_fuchs.TAYLOR",
        "native.picard_fuchs_families.ROUTE",
        "native.picard_fuchs_families.PERIOD",
        "native.picard_fuchs_families.SECOND",
        "native.picard_fuchs_families.SECOND_AT_A_DIMENSION",
        "native.periods.ROUTE",
        "native.period_checks.SERIES",
        "native.period_checks.PRIMITIVES",
    ],
    "masters": [
        "native.families.MASTERS_ROUTE",
        "native.families_parametric.MASTERS",
        "native.families_termwise.MASTERS",
    ],
    "reduce": [
        "native.families.REDUCE",
        "native.families_parametric.ROWS",
        "native.families_termwise.REDUCE",
        "native.root_weights.REDUCE",
    ],
    "fan": ["native.groebner_bases.FAN"],
    "series": ["formal_route.FORMAL", "native.groebner_bases.SERIES", "series_routes.WASOW"],
    "normal-form": ["native.systems.NORMAL_FORM"],
    "restrict": [
        "native.restrict.ROUTE",
        "native.restrict.BY_GAUGE",
        "native.restrict_ideal.ROUTE",
    ],
    "rational-solutions": ["native.rational_solutions.ROUTE"],
    "eigenring": ["native.eigenring.ROUTE"],
    "epsilon-form": ["native.epsilon_form.ROUTE"],
    "solve": [
        "native.solve.ROUTE",
        "native.ginac_opinion.FOR_FAMILIES",
        "native.ginac_opinion.FOR_SYSTEMS",
    ],
    "evaluate": [
        "native.evaluate.ROUTE",
        "native.integral_values.ROUTE",
        "native.integral_values.SECOND",
        "native.integral_values.SPOT_CHECKS",
    ],
}
