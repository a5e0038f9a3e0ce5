"""All that Singular can do."""

from functools import partial

from dmodbridge.engines import RouteTable, second_opinions
from dmodbridge.engines import weyl_replies as replies
from dmodbridge.engines.annihilators import Annihilators, bernstein_sato_route
from dmodbridge.engines.deformations import FAN_AT_WEIGHTS, engine_bases, fan_route
from dmodbridge.engines.integrals import critical_point_route
from dmodbridge.engines.integration import FROM_INTEGRAND, integration_routes
from dmodbridge.engines.landau_counts import landau_route
from dmodbridge.engines.operator_checks import by_pfaffian
from dmodbridge.engines.period_routes import by_integration
from dmodbridge.engines.rational_solutions import rational_solutions_route
from dmodbridge.engines.restrictions import ModuleScripts
from dmodbridge.engines.series_routes import sst_route
from dmodbridge.engines.singular.script import (
    critical_points,
    driver_call,
    restriction_basis,
    restriction_module,
)
from dmodbridge.engines.weyl_routes import BY_LOCALISATION, WeylCalls

_calls = WeylCalls(driver_call)
_function_routine = partial(_calls.routine, driver="dmbfunctions.lib")
_library_routine = partial(_calls.routine, driver="dmblibrary.lib")
_annihilators = Annihilators(
    _function_routine("dmbPowers"),
    shift_factors=_function_routine("dmbShiftFactors"),
    quotient=_function_routine("dmbQuotient"),
    closure=_library_routine("dmbLibraryClosure"),
)

TABLE: RouteTable = {
    "rank": [
        _calls.plain("dmbRank", replies.parse_rank),
        critical_point_route("singular", critical_points),
    ],
    "singular-locus": [_calls.plain("dmbSingularLocus", replies.parse_singular_locus)],
    "landau": [landau_route("singular", critical_points)],
    "characteristic": [_calls.plain("dmbCharacteristic", replies.parse_characteristic)],
    "groebner": [_calls.groebner("dmbGroebner", "dmbWeightGroebner")],
    "indicial": [_calls.indicial("dmbInitial")],
    "b-function": [
        _calls.b_function("dmbBFunction"),
        second_opinions.b_function(_library_routine("dmbLibraryBFunction")),
    ],
    "weyl-closure": [
        _calls.plain(
            "dmbWeylClosure",
            replies.parse_weyl_closure,
            "dmbclosure.lib",
            parameters="slow",
            rests_on=(BY_LOCALISATION,),
        ),
        second_opinions.weyl_closure(_library_routine("dmbLibraryClosure")),
    ],
    "annihilator": _annihilators.routes(),
    "bernstein-sato": [bernstein_sato_route("singular", _function_routine("dmbBernsteinSato"))],
    "integrate": integration_routes(_library_routine("dmbIntegral"), _annihilators, "symbolic"),
    "picard-fuchs": [by_integration("symbolic"), by_pfaffian("symbolic")],
    "pfaffian": [
        _calls.plain("dmbPfaffian", replies.parse_pfaffian, "dmbpfaffian.lib"),
        FROM_INTEGRAND,
    ],
    "rational-solutions": [
        rational_solutions_route(_calls, "dmbRationalSolutions", "dmbrational.lib")
    ],
    "fan": [fan_route(engine_bases), FAN_AT_WEIGHTS],
    "series": [sst_route(engine_bases)],
    "restrict": [
        ModuleScripts(restriction_basis, restriction_module).route(),
        second_opinions.restricted_rank(_library_routine("dmbLibraryRank")),
    ],
}
