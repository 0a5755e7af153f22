"""Follows a running search: calls the embedder back, and keeps time in hand for the plans it will owe."""

import time
from collections.abc import Callable, Sequence

from moco import Solution
from moco.interface import Archive, Search
from resolver.plans import PlanMaker
from resolver.result import Plan, Progress

_FEW_PLANS = 8
_SAMPLES = 5
_MARGIN = 2.0  # over the time measured for a plan; it also covers printing it


class Reporter:
    """A search's `on_change`."""

    def __init__(
        self,
        maker: PlanMaker,
        on_plan: Callable[[Plan], None] | None,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self._maker = maker
        self._on_plan = on_plan
        self._on_progress = on_progress
        self._seen: set[tuple[int, ...]] = set()
        self._front = Archive()
        self._best_rank: tuple[int, ...] | None = None
        self._timed_at = _FEW_PLANS // 2
        self._seconds_per_plan = 0.0

    def __call__(self, search: Search) -> None:
        solutions = search.solutions
        if search.listed >= 2 * self._timed_at:
            self._timed_at = search.listed
            self._time(solutions)
        search.budget.reserve = self._seconds_per_plan * search.listed
        if self._on_progress:
            self._on_progress(Progress(tuple(found.values for found in solutions), search.lower_bound))
        if self._on_plan:
            for solution in solutions:
                if solution.values not in self._seen:
                    self._seen.add(solution.values)
                    plan = self._maker.make(solution)
                    if self._improves(plan, search.pareto):
                        self._on_plan(plan)

    def _time(self, solutions: Sequence[Solution]) -> None:
        """Make a few of the plans for real, since their price depends on the problem and the machine."""
        # Neighbours, as in the final list: the checker works from one plan's difference to the next.
        first, *samples = (solutions[(len(solutions) // 2 + n) % len(solutions)] for n in range(_SAMPLES + 1))
        self._maker.make(first)
        seconds = []
        for solution in samples:
            started = time.monotonic()
            self._maker.make(solution)
            seconds.append(time.monotonic() - started)
        self._seconds_per_plan = _MARGIN * sorted(seconds)[_SAMPLES // 2]

    def _improves(self, plan: Plan, pareto: bool) -> bool:
        # Judged by the recount, which can be below what the search had charged an earlier plan.
        criteria = self._maker.criteria
        if pareto:
            return self._front.add(Solution(criteria.weigh(plan.values), b""))
        rank = criteria.rank(plan.values)
        if self._best_rank is not None and self._best_rank <= rank:
            return False
        self._best_rank = rank
        return True
