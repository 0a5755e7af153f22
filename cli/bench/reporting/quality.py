"""How good each entrant's plans were as time passed, against the best that any ended with."""

from collections.abc import Callable, Sequence
from itertools import accumulate

from cli.bench.answers import gap
from cli.bench.records import Moment, Point, RunRecord, criteria_of
from cli.bench.reporting import indicators
from cli.bench.reporting.contest import Contest

Grade = Callable[[Sequence[Point]], float]
"""From the costs of the plans that a solver holds to a quality, which is 1 for the best."""

Curve = list[tuple[float, float]]
"""A mean quality from each time onward."""


def _rank(text: str, costs: Point) -> Point:
    remaining = iter(costs)
    levels = ([next(remaining) for _ in level] for level in criteria_of(text).levels)
    return tuple(cost for level in levels for cost in sorted(level, reverse=True))


def _within(margin: float | None) -> Callable[[Sequence[RunRecord]], Grade]:
    def grading(runs: Sequence[RunRecord]) -> Grade:
        best = min(run.rank for run in runs if run.rank is not None)

        def grade(points: Sequence[Point]) -> float:
            ranks = [_rank(runs[0].criteria, point) for point in points]
            return any(rank <= best if margin is None else gap(rank, best) <= margin for rank in ranks)

        return grade

    return grading


_BEST_PLAN = {"Cases with the best plan found": _within(None)}
_GRADINGS: dict[str, dict[str, Callable[[Sequence[RunRecord]], Grade]]] = {
    "lex": _BEST_PLAN,
    "leximax": {"Cases within 5% of the best largest measure": _within(0.05), **_BEST_PLAN},
    "pareto": {"Mean share of the best hypervolume": lambda runs: indicators.Reference(runs).hypervolume},
}


def curves(contest: Contest) -> dict[str, dict[str, Curve]]:
    """By kind of quality and by entrant, over the cases that all ran and that one has a plan for."""
    cases = [runs for runs in contest.shared() if any(run.plans for run in runs.values())]
    if not cases or (contest.order == "pareto" and not indicators.available()):
        return {}
    found = {}
    for title, grading in _GRADINGS[contest.order].items():
        steps: dict[str, Curve] = {entrant: [] for entrant in contest.entrants}
        for runs in cases:
            grade = grading(list(runs.values()))
            for entrant, run in runs.items():
                before = 0.0
                for seconds, points in _moments(run):
                    quality = grade(points) / len(cases)
                    steps[entrant].append((seconds, quality - before))
                    before = quality
        found[title] = {entrant: _summed(changes) for entrant, changes in steps.items()}
    return found


def _moments(run: RunRecord) -> list[Moment]:
    return [*run.history, Moment(run.seconds, tuple(run.points))] if run.plans else []


def _summed(changes: Curve) -> Curve:
    ordered = sorted(changes)
    totals = accumulate(change for _, change in ordered)
    return list(dict(zip((seconds for seconds, _ in ordered), totals, strict=True)).items())
