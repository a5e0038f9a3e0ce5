"""The holonomic rank in Asir, from the standard monomials of `nd_weyl_gr`."""

from dmodbridge.engines.asir.script import weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_rank
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmb_rank")


ROUTES = (script_route(render, parse_rank),)
