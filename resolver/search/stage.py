"""A search for real plans among the solutions of an encoding that is still being read."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import compress

from cudf_parser import Package
from moco import Objective, Problem, Solution
from moco.interface import Budget, Levels, Search
from resolver.encoding.encoder import Encoding
from resolver.goal import Goal


class Stage:
    """Some of a goal's sums in an order: its priorities, or after those its criteria.

    `search` keeps the best real plans and decides the status. Its variables are the packages that
    `encoding` has given a column. `held` has the least values of the sums before this stage's.
    """

    def __init__(
        self,
        goal: Goal,
        encoding: Encoding,
        held: tuple[int, ...],
        levels: Levels,
        pareto: bool,
        budget: Budget,
        on_change: Callable[[Search], None] | None = None,
        gap: float = 0.0,
    ) -> None:
        self.goal = goal
        self._encoding = encoding
        self.first = len(held)
        self.last = self.first + sum(map(len, levels))
        """The stage's sums are `goal.sums[first:last]`."""
        self.held = held
        unknown = Problem(0, (), [Objective(())] * (self.last - self.first))
        self.search = Search(unknown, levels, pareto, budget, on_change, gap=gap)
        self.search.floors = None
        self._offered: frozenset[Package] | None = None

    @property
    def has_priorities(self) -> bool:
        """Whether this is the stage of the priorities, and not of the criteria."""
        return self.first < len(self.goal.priorities)

    def offer(self, packages: Iterable[Package]) -> None:
        """Count a real plan's values, and hand it in if it keeps to the caps and the held sums."""
        scene, installation = self.goal.scene, frozenset(packages := list(packages))
        if installation == self._offered:
            return
        self._offered = installation
        if any(measure.count(scene, installation) > limit for measure, limit in self.goal.caps):
            return
        values = tuple(
            offset + sum(weight * measure.count(scene, installation) for weight, measure in cost)
            for cost, offset in zip(self.goal.sums[: self.last], self.goal.offsets, strict=False)
        )
        if values[: self.first] == self.held:
            row = self._encoding.row_of(packages)
            self.search.problem = replace(self.search.problem, variables=len(row))
            self.search.accept(Solution(values[self.first :], b"\0" + row))

    def best_packages(self) -> Iterable[Package]:
        return compress(self._encoding.packages, self.search.best.assignment[1:])
