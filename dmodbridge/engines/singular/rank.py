"""The holonomic rank in Singular, by dmodloc's `holonomicRank`."""

from dmodbridge.engines.routes import script_route
from dmodbridge.engines.singular.script import weyl_script
from dmodbridge.engines.weyl_replies import parse_rank
from dmodbridge.tasks.questions import Question


def render(question: Question) -> str:
    return weyl_script(question.ideal, "dmbRank(I)")


ROUTES = (script_route(render, parse_rank),)
