"""The steps that planning and explaining share: read, search, and report a search that gave no plan."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from cli.commands.job import Job
from cli.options.invocation import EXIT_CODES, Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.screens import verdict
from cli.screens.live import Points, Watch, best_progress, front_progress
from cli.screens.result_json import report_json, result_json
from criteria import Criteria
from resolver import Result, Status, resolve

_WORDING_SECONDS = 0.5
"""Kept back from the search for a conflict: one that comes back late is lost whole."""


def search(job: Job, invocation: Invocation, allowance: Allowance, reserve: float) -> tuple[Result, Watch]:
    """Solve in the time left, less `reserve` seconds for what follows."""
    with Watch(allowance, partial(_describe, job.criteria)) as watch:
        result = resolve(
            job.universe,
            job.request,
            job.criteria,
            timeout=allowance.left(reserve),
            algorithm=invocation.algorithm,
            at_most=job.caps,
            on_progress=lambda progress: watch.update(progress.points, progress.lower_bound),
            cancel=allowance.stop,
        )
    allowance.wrap_up()
    return result, watch


def report_timeout(criteria: Criteria, invocation: Invocation, allowance: Allowance) -> int:
    """Say that the time ran out, or a signal came, before there was a plan."""
    allowance.wrap_up()
    if invocation.json:
        names = [measure.name for measure in criteria.measures]
        console.write(report_json(Status.TIMEOUT, criteria.order, names))
    else:
        console.note(verdict.nothing_found("plan", allowance))
    return EXIT_CODES[Status.TIMEOUT]


def report_no_plan(job: Job, result: Result, invocation: Invocation, allowance: Allowance) -> int:
    """Say why a result has no plan. An impossible request gets its conflict, if there is time to find it."""
    if result.status is Status.TIMEOUT:
        return report_timeout(job.criteria, invocation, allowance)
    from resolver import find_conflict
    from resolver.explain.wording import conflict_json, conflict_lines, remedies_json

    def explain() -> tuple[Mapping[str, Any], Sequence[str]]:
        left = allowance.left(_WORDING_SECONDS)
        conflict = find_conflict(
            job.universe, job.request, at_most=job.caps, timeout=left, cancel=allowance.stop
        )
        if invocation.json:
            return {"conflict": conflict_json(conflict), "remedies": remedies_json(conflict)}, []
        return {}, conflict_lines(job.universe, conflict) if conflict.facts else []

    try:
        keys, lines = allowance.run(explain, grace=True)
    except Overdue:
        keys, lines = {"conflict": [], "remedies": []}, []
    if invocation.json:
        console.write(result_json(result, keys))
        return EXIT_CODES[result.status]
    heading = "The request is impossible:"
    lines = [f"  {line}" for line in lines or ["Finding the reason needs more time (-t)."]]
    if invocation.output == "-":
        console.note("\n".join([heading, *lines]))
    else:
        console.show([[(heading, "bold red")], *(part for line in lines for part in console.wrap(line))])
    return EXIT_CODES[result.status]


def _describe(criteria: Criteria, points: Points, bound: Sequence[int]) -> list[str]:
    places = verdict.cost_places(criteria)
    if criteria.order == "pareto":
        return front_progress(places, points)
    costs = iter(points[0])
    rank = [cost for level in criteria.levels for cost in sorted((next(costs) for _ in level), reverse=True)]
    return best_progress(places, points[0], verdict.gap(verdict.rank_places(criteria), rank, bound))
