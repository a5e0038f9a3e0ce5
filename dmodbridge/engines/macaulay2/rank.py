"""The holonomic rank in Macaulay2, by `holonomicRank`."""

from dmodbridge.engines.macaulay2.script import weyl_script
from dmodbridge.engines.routes import script_route
from dmodbridge.engines.weyl_replies import parse_rank
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbRank(I)")


ROUTES = (script_route(render, parse_rank),)
