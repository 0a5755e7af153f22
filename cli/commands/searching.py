"""The steps that planning and explaining share: read, search, and report a search that gave no plan."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from cli.commands.job import Job
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.exits import EXIT_CODES
from cli.screens import verdict
from cli.screens.live import Points, Watch, best_progress, front_progress
from criteria import Criteria
from resolver import Plan, Progress, Result, Status

_WORDING_SECONDS = 0.5
"""Kept back from the search for a conflict: one that comes back late is lost whole."""


def search(
    job: Job, allowance: Allowance, reserve: float, *, prints_all: bool = False
) -> tuple[Result, Watch]:
    """Solve with the progress on show. Raises `Overdue`.

    If the command `prints_all` the changes of a front's plans, the search ends in time for that.
    """

    def follow(news: Progress) -> None:
        watch.update(news.points, news.lower_bound)

    rehearse = _json_rehearsal(job) if prints_all and not job.planner else None
    with Watch(allowance, partial(_describe, job), job.activity) as watch:
        return job.solve(allowance, reserve, follow, rehearse), watch


def _json_rehearsal(job: Job) -> Callable[[Sequence[Plan]], object]:
    from cli.screens.result_json import PlanWriter

    writer = PlanWriter(job.universe)
    return lambda plans: [writer.write(plan, {}) for plan in plans]


def report_timeout(criteria: Criteria, invocation: Invocation, allowance: Allowance) -> int:
    """Say that the time ran out, or a signal came, before there was a plan."""
    allowance.wrap_up()
    if invocation.json:
        from cli.screens.result_json import report_json

        names = [measure.name for measure in criteria.measures]
        console.write(report_json(Status.TIMEOUT, criteria.order, names))
    else:
        console.note(verdict.nothing_found("plan", allowance))
    return EXIT_CODES[Status.TIMEOUT]


def report_conflict(job: Job, result: Result, invocation: Invocation, allowance: Allowance) -> int:
    """Say that the request is impossible, and why, if there is time to find out."""
    from cli.screens.result_json import result_json
    from resolver.explain.wording.conflict import conflict_json, conflict_lines, remedies_json

    if job.planner:
        from resolver.pypi.answers import conflicts

    def explain() -> tuple[Mapping[str, Any], Sequence[str]]:
        conflict = job.conflict(allowance, allowance.left(_WORDING_SECONDS))
        if invocation.json:
            keys: dict[str, Any] = {"conflict": conflict_json(conflict), "remedies": remedies_json(conflict)}
            if job.planner:
                keys = conflicts.conflict_keys(conflict, job.planner.outcome)
            advice = {"way_round": conflict.way_round, "least": conflict.least}
            return keys | {key: value for key, value in advice.items() if value}, []
        if not (conflict.facts or conflict.least):
            return {}, []
        if job.planner:
            return {}, conflicts.conflict_lines(conflict, job.planner.outcome)
        return {}, conflict_lines(job.universe, conflict)

    try:
        keys, lines = allowance.run(explain, grace=True)
    except Overdue:
        keys, lines = {"conflict": [], "remedies": []}, []
    if invocation.json:
        console.write(result_json(result, (), keys))
        return EXIT_CODES[result.status]
    heading = "The request is impossible:"
    lines = [f"  {line}" for line in lines or ["Finding the reason needs more time (-t)."]]
    if invocation.output == "-":
        console.note("\n".join([heading, *lines]))
    else:
        console.show([[(heading, "bold red")], *(part for line in lines for part in console.wrap(line))])
    return EXIT_CODES[result.status]


def _describe(job: Job, points: Points, bound: Sequence[int]) -> list[str]:
    criteria = job.criteria
    places = verdict.cost_places(criteria, job.universe)
    if criteria.order == "pareto":
        return front_progress(places, points)
    costs = iter(points[0])
    rank = [cost for level in criteria.levels for cost in sorted((next(costs) for _ in level), reverse=True)]
    gap = verdict.gap(verdict.rank_places(criteria, job.universe), rank, bound)
    return best_progress(places, points[0], gap)
