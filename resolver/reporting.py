"""Follows a running search: calls the embedder back, and keeps time in hand for the plans it will owe."""

from moco import Solution
from moco.interface import Archive, Search
from resolver.plans import MANY_PLANS, PlanMaker
from resolver.result import Listeners, Plan, Progress

_POINTS_PER_CHANGE = 64  # a report reads the whole front, so a large one waits for that share of changes
_PRINTING_SECONDS = 0.00012  # for each plan
# The encoding's time stands for the problem's size and the machine's speed. It pays for so many plans:
_FEW_PLANS_PER_ENCODING = 32
_MANY_PLANS_PER_ENCODING = 2500


class Reporter:
    """A search's `on_change`."""

    def __init__(self, maker: PlanMaker, listeners: Listeners, encoding_seconds: float) -> None:
        self._maker = maker
        self._on_plan, self._on_progress = listeners
        self._encoding_seconds = encoding_seconds / (1 if maker.tidies else 2)  # tidying is half the work
        self._unreported = 0
        self._seen: set[tuple[int, ...]] = set()
        self._front = Archive()
        self._best_rank: tuple[int, ...] | None = None

    def __call__(self, search: Search) -> None:
        listed = search.listed
        if listed > 1:
            encodings = min(listed, MANY_PLANS) / _FEW_PLANS_PER_ENCODING + listed / _MANY_PLANS_PER_ENCODING
            search.budget.reserve = encodings * self._encoding_seconds + listed * _PRINTING_SECONDS
        self._unreported += 1
        if self._unreported * _POINTS_PER_CHANGE >= listed:
            self.report(search)

    def report(self, search: Search) -> None:
        """Tell of the changes since the last report, if there are any."""
        if not self._unreported:
            return
        self._unreported = 0
        solutions = search.solutions
        if self._on_progress:
            points = tuple([found.values for found in solutions])
            self._on_progress(Progress(points, search.lower_bound, self._maker.estimate_changes(solutions)))
        if self._on_plan:
            for solution in [found for found in solutions if found.values not in self._seen]:
                self._seen.add(solution.values)
                plan = self._maker.make(solution)
                if self._improves(plan, search.pareto):
                    self._on_plan(plan)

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
