"""A request as a file for another optimiser: its whole cone, with a variable for each package."""

import threading
from collections.abc import Mapping
from dataclasses import replace

from criteria import Criteria, Measure, Scene
from cudf_parser import Request, Universe
from cudf_parser.errors import printable
from moco import Problem, Status, solve
from moco.formats.writers import FORMATS
from moco.interface import Budget
from resolver.encoding.cone import find_cone
from resolver.encoding.encoder import Encoding
from resolver.goal import make_goal, read_caps
from resolver.universes.relations import read_request


class Unsettled(Exception):
    """The least loss, which the file must hold as a cap, was not proven in time."""


def export(
    universe: Universe,
    request: Request,
    criteria: Criteria,
    file_format: str,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    keep_installed: bool | None = None,
    timeout: float | None = None,
    cancel: threading.Event | None = None,
) -> str:
    """The text of a file with one objective per cost, and a comment for each package's variable."""
    universe, request = universe.bind(request)
    request = read_request(universe, request)
    keeping = universe.keep_installed if keep_installed is None else keep_installed
    goal = make_goal(Scene(universe, request), criteria, read_caps(at_most, ()), keeping)
    encoding = Encoding(goal.scene, find_cone(goal.scene, goal.signed, Budget()), Budget())
    encoding.add_goal(goal)
    problem = encoding.problem(len(goal.priorities), len(goal.sums) - len(goal.caps))
    comments = [f"order {criteria.order}"]
    for level, costs in enumerate(criteria.levels, 1):
        for cost in costs:
            terms = (each.name if weight == 1 else f"{weight}*{each.name}" for weight, each in cost)
            comments.append(printable(f"objective {len(comments)} level {level} {' + '.join(terms)}"))
    meanings = [
        printable(f"package {each.name} version {each.version} label {universe.spell_version(each)}")
        for each in encoding.packages
    ]
    return FORMATS[file_format](_hold_priorities(problem, timeout, cancel), comments, meanings)


def _hold_priorities(problem: Problem, timeout: float | None, cancel: threading.Event | None) -> Problem:
    """Neither format can put some sums before the order, so their optimum is found here and made a cap."""
    if not problem.priorities:
        return problem
    plain = replace(problem, priorities=())
    first = replace(plain, objectives=problem.priorities)
    outcome = solve(first, "lex", timeout=timeout, cancel=cancel, cores=1)
    if outcome.status is Status.UNSATISFIABLE:
        return plain
    if outcome.status is not Status.OPTIMAL:
        raise Unsettled
    held = zip(problem.priorities, outcome.solutions[0].values, strict=True)
    return replace(plain, caps=[*problem.caps, *held])
