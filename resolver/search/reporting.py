"""Follows a running search: calls the embedder back, and keeps time in hand for the plans it will owe."""

import math
from collections.abc import Callable

from moco import Solution
from moco.interface import Archive, Search
from resolver.plans.maker import PlanMaker
from resolver.result import Listeners, Plan, Progress
from resolver.search.reserve import Reserve

POINTS_PER_CHANGE = 64
"""A report reads the whole front, so it waits for one change for each so many points."""
POINTS_PER_PLAN = 8
"""Plans are much cheaper to make together, so they wait for one new plan for each so many points."""


class Reporter:
    """A search's `on_change`."""

    def __init__(self, maker: PlanMaker, listeners: Listeners) -> None:
        self._maker = maker
        self._on_plan, self._on_progress, output = listeners
        self._reserve = Reserve(maker, output)
        self._unreported = 0
        self._seen: set[tuple[int, ...]] = set()
        self._front = Archive()
        self._best_rank: tuple[int, ...] | None = None
        self._followed: Search | None = None

    def follow(self, run: Callable[[], Search]) -> tuple[Search, bool]:
        """The search that `run` ends with, and whether memory ran out. Before any plan, that is raised."""
        try:
            return run(), False
        except MemoryError:
            if self._followed is None or not self._followed.listed:
                raise
            return self._followed, True
        finally:
            self._followed = None  # it refers to this reporter

    def __call__(self, search: Search) -> None:
        self._followed = search
        listed = search.listed
        if listed > 1 and search.budget.remaining() < math.inf:
            search.budget.reserve = self._reserve.seconds(search.solutions, listed)
        self._unreported += 1
        if self._unreported * POINTS_PER_CHANGE >= listed:
            self._report(search, listed // POINTS_PER_PLAN)

    def finish(self, search: Search) -> None:
        """Tell of whatever has been waiting."""
        self._report(search, 0)

    def _report(self, search: Search, batch: int) -> None:
        solutions, maker = search.solutions, self._maker
        if self._on_progress and self._unreported:
            points = tuple([found.values for found in solutions])
            self._on_progress(Progress(points, search.lower_bound, maker.estimate_changes(solutions)))
        self._unreported = 0
        if not (self._on_plan or maker.audit):
            return
        new = [found for found in solutions if found.values not in self._seen]
        if not new or len(new) < batch:
            return
        self._seen.update(found.values for found in new)
        if maker.audit:
            maker.audit.check(maker.installations(new))
        if on_plan := self._on_plan:
            for plan in maker.make(new):
                if self._improves(plan, search.pareto):
                    on_plan(plan)

    def _improves(self, plan: Plan, pareto: bool) -> bool:
        # Judged by the recount, which can be below what the search had charged an earlier plan.
        criteria = self._maker.goal.criteria
        if pareto:
            return self._front.add(Solution(criteria.weigh(plan.values), b""))
        rank = criteria.rank(plan.values)
        if self._best_rank is not None and self._best_rank <= rank:
            return False
        self._best_rank = rank
        return True
