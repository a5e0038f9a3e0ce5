"""All that Risa/Asir can do."""

from dmodbridge.engines import Table
from dmodbridge.engines import weyl_replies as replies
from dmodbridge.engines.asir import normal_form, pfaffian_integrals, rank_integrals, restrict_ideal
from dmodbridge.engines.asir.script import driver_call, with_helpers
from dmodbridge.engines.deformations import FAN_AT_WEIGHTS, engine_bases, fan_route
from dmodbridge.engines.series_routes import sst_route
from dmodbridge.engines.weyl_routes import WeylCalls
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question

_calls = WeylCalls(driver_call)


def _parse_pfaffian(question: Question, output: str) -> Pfaffian:
    return replies.parse_pfaffian(question, with_helpers(output))


TABLE: Table = {
    "rank": [_calls.plain("dmb_rank", replies.parse_rank), rank_integrals.ROUTE],
    "singular-locus": [_calls.plain("dmb_singular_locus", replies.parse_singular_locus)],
    "characteristic": [_calls.plain("dmb_characteristic", replies.parse_characteristic)],
    "groebner": [_calls.groebner("dmb_groebner", "dmb_weight_groebner")],
    "indicial": [_calls.indicial("dmb_initial")],
    "b-function": [_calls.weighted("dmb_b_function", replies.parse_b_function)],
    "pfaffian": [
        _calls.plain("dmb_pfaffian", _parse_pfaffian, "pfaffian.rr"),
        pfaffian_integrals.ROUTE,
    ],
    "fan": [fan_route(engine_bases), FAN_AT_WEIGHTS],
    "series": [sst_route(engine_bases)],
    "normal-form": [normal_form.ROUTE],
    "restrict": [restrict_ideal.ROUTE],
}
