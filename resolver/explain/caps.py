"""The least cap that would do. If `added_space=1MB` cannot be met, it is the minimum of `added_space`."""

import threading

from criteria import Criteria, Scene
from cudf_parser import Request, Universe
from moco import Status
from moco.interface import Budget, select
from resolver.goal import Caps, Goal
from resolver.search.loop import search_goal

TIME_SHARE = 0.5
"""These searches get this share of the time that is left, and the conflict gets the rest."""


def least_caps(
    universe: Universe, request: Request, caps: Caps, budget: Budget, cancel: threading.Event | None
) -> dict[str, int]:
    """Each measure's proven minimum under the other caps, where that is above its own cap."""
    share, least = Budget(TIME_SHARE * budget.remaining(), cancel), {}
    for measure, limit in caps:
        others = [cap for cap in caps if cap[0] != measure]
        goal = Goal(Scene(universe, request), Criteria("lex", ((((1, measure),),),)), others)
        answer = search_goal(goal, select("lex", "auto", 1), share)
        if answer.status is Status.OPTIMAL and (value := answer.plans[0].values[0]) > limit:
            least[measure.name] = value
    return least
