"""All that Risa/Asir can do.

`pfaffian` builds the Macaulay matrix of a Gröbner basis, of the least degree that serves, and
solves on the rows that matter. The singular locus is eliminated by `nd_gr`.
"""

from functools import partial

from dmodbridge.engines import RouteTable, second_opinions
from dmodbridge.engines import weyl_replies as replies
from dmodbridge.engines.annihilators import Annihilators, bernstein_sato_route
from dmodbridge.engines.asir import (
    closure,
    normal_form,
    pfaffian_integrals,
    rank_integrals,
    restrict_ideal,
)
from dmodbridge.engines.asir.script import driver_call, with_helpers
from dmodbridge.engines.deformations import FAN_AT_WEIGHTS, engine_bases, fan_route
from dmodbridge.engines.integration import FROM_INTEGRAND, integration_routes
from dmodbridge.engines.operator_checks import by_pfaffian
from dmodbridge.engines.period_routes import by_integration
from dmodbridge.engines.rational_solutions import rational_solutions_route
from dmodbridge.engines.series_routes import sst_route
from dmodbridge.engines.weyl_routes import BY_CHARTS, WeylCalls
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question

_calls = WeylCalls(driver_call)
_function_routine = partial(_calls.routine, driver="functions.rr")
_library_routine = partial(_calls.routine, driver="library.rr")
_annihilators = Annihilators(_function_routine("dmb_powers"), parameters=False)


def _parse_pfaffian(question: Question, output: str) -> Pfaffian:
    return replies.parse_pfaffian(question, with_helpers(output))


TABLE: RouteTable = {
    "rank": [_calls.plain("dmb_rank", replies.parse_rank), rank_integrals.ROUTE],
    "singular-locus": [
        _calls.plain("dmb_singular_locus", replies.parse_singular_locus, rests_on=(BY_CHARTS,))
    ],
    "characteristic": [_calls.plain("dmb_characteristic", replies.parse_characteristic)],
    "groebner": [_calls.groebner("dmb_groebner", "dmb_weight_groebner")],
    "indicial": [_calls.indicial("dmb_initial")],
    "b-function": [
        _calls.b_function("dmb_b_function"),
        second_opinions.b_function(_library_routine("dmb_library_b_function")),
    ],
    "weyl-closure": [closure.ROUTE],
    "annihilator": _annihilators.routes(),
    "bernstein-sato": [bernstein_sato_route("asir", _function_routine("dmb_bernstein_sato"))],
    "integrate": integration_routes(_library_routine("dmb_integral"), _annihilators, "slow"),
    "picard-fuchs": [by_integration("slow"), by_pfaffian("symbolic")],
    "pfaffian": [
        _calls.plain("dmb_pfaffian", _parse_pfaffian, "pfaffian.rr"),
        pfaffian_integrals.ROUTE,
        FROM_INTEGRAND,
    ],
    "rational-solutions": [
        rational_solutions_route(_calls, "dmb_rational_solutions", "rational.rr")
    ],
    "fan": [fan_route(engine_bases), FAN_AT_WEIGHTS],
    "series": [sst_route(engine_bases)],
    "normal-form": [normal_form.ROUTE],
    "restrict": [
        restrict_ideal.ROUTE,
        second_opinions.restricted_ideal(_library_routine("dmb_library_ideal")),
    ],
}
