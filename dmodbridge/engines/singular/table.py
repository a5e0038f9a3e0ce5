"""All that Singular can do."""

from dmodbridge.engines import Table
from dmodbridge.engines import weyl_replies as replies
from dmodbridge.engines.deformations import FAN_AT_WEIGHTS, engine_bases, fan_route
from dmodbridge.engines.integrals import critical_point_route
from dmodbridge.engines.restrictions import ModuleScripts
from dmodbridge.engines.series_routes import sst_route
from dmodbridge.engines.singular.script import (
    critical_points,
    driver_call,
    restriction_basis,
    restriction_module,
)
from dmodbridge.engines.weyl_routes import WeylCalls

_calls = WeylCalls(driver_call)

TABLE: Table = {
    "rank": [
        _calls.plain("dmbRank", replies.parse_rank),
        critical_point_route("singular", critical_points),
    ],
    "singular-locus": [_calls.plain("dmbSingularLocus", replies.parse_singular_locus)],
    "characteristic": [_calls.plain("dmbCharacteristic", replies.parse_characteristic)],
    "groebner": [_calls.groebner("dmbGroebner", "dmbWeightGroebner")],
    "indicial": [_calls.indicial("dmbInitial")],
    "b-function": [_calls.weighted("dmbBFunction", replies.parse_b_function)],
    "weyl-closure": [
        _calls.plain(
            "dmbWeylClosure", replies.parse_weyl_closure, "dmbclosure.lib", parameters="slow"
        )
    ],
    "pfaffian": [_calls.plain("dmbPfaffian", replies.parse_pfaffian, "dmbpfaffian.lib")],
    "fan": [fan_route(engine_bases), FAN_AT_WEIGHTS],
    "series": [sst_route(engine_bases)],
    "restrict": [ModuleScripts(restriction_basis, restriction_module).route()],
}
