"""The routes that read on demand: solve, read the releases that the best solution rests on, and solve again.

The priorities are settled first, and then the criteria. Each is a `Stage`, which keeps its best plans and its
bound when the route changes.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from criteria import Criteria, Scene
from cudf_parser import Package
from moco import Status
from moco.interface import Budget, Expired, Method, Search, select
from resolver.encoding.cone import find_cone
from resolver.encoding.encoder import Encoding
from resolver.encoding.settled import narrow_cone
from resolver.goal import Goal
from resolver.result import Strategy
from resolver.search.cores import CoreSearch
from resolver.search.reading import Reader
from resolver.search.rounds import search_in_rounds
from resolver.search.sketch import first_plan, sketch
from resolver.search.stage import Stage
from resolver.search.strategy import Learnt, Weights, choose


class _LargeWeights(Exception):
    """The names that have just come into play have large weights, so the route must be chosen again."""


class OnDemand:
    """`taken` holds the first strategy, and gets each later one. `ladders` is the goal's first encoding."""

    def __init__(
        self, goal: Goal, taken: list[Strategy], ladders: Encoding, budget: Budget, cores: int | None
    ) -> None:
        self._goal = goal
        self._taken = taken
        self._ladders = ladders
        self._budget = budget
        self._cores = cores
        self._weights = Weights(goal)
        self._reader = Reader(goal, ladders, self._look_at)
        self._by_cores = CoreSearch(ladders, self._reader, budget)
        self._plain: Reader | None = None
        self._sketched: list[Package] = []

    def search(
        self,
        method: Method,
        on_change: Callable[[Search], None],
        gap: float,
        recount: Callable[[Search], list[tuple[int, ...]]],
    ) -> Search:
        """The search that holds the real plans, once it is finished or the budget has ended."""
        goal, count = self._goal, len(self._goal.priorities)
        first = Stage(goal, self._ladders, (), [[index] for index in range(count)], False, self._budget)
        if count:
            self._settle(first, select("lex", "auto", count))
            if first.search.incumbent is None:
                return first.search
        held = first.search.best.values if count else ()
        last = Stage(goal, self._ladders, held, goal.levels, goal.pareto, self._budget, on_change, gap)
        last.search.recount = partial(recount, last.search)
        last.search.note(*first.search.ran)
        if count:
            last.offer(first.best_packages())
        if first.search.finished or not count:
            self._settle(last, method)
        return last.search

    def close(self) -> None:
        if self._plain:
            self._plain.encoding.close()
        vars(self).clear()

    def _settle(self, stage: Stage, method: Method) -> None:
        with suppress(Expired), self._goal.scene.universe.fetching(self._budget.check):
            with suppress(_LargeWeights):
                if not self._weights.large:
                    self._look_at(self._goal.scene.universe.installed)
                    self._on_ladders(stage, method)
            if self._weights.large and not stage.search.finished:
                self._with_large_weights(stage, method)

    def _look_at(self, read: Sequence[Package]) -> None:
        if self._weights.look_at(read):
            raise _LargeWeights

    def _on_ladders(self, stage: Stage, method: Method) -> None:
        """The routes "cores" and "rounds". Priorities are lexicographic, whatever order follows them."""
        is_cores = self._taken[-1].route == "cores"
        if is_cores or (stage.has_priorities and not self._goal.caps):
            self._by_cores.settle(stage)
            if is_cores and not stage.search.finished:
                self._taken.append(choose(self._goal, learnt=Learnt(hard=True)))
        else:
            self._by_cores.find_near_plan(stage)
        search_in_rounds(stage, self._reader, method, self._cores)

    def _with_large_weights(self, stage: Stage, method: Method) -> None:
        """The routes that end in a linear program, which needs a plain variable for each version."""
        goal, universe = self._goal, self._goal.scene.universe
        self._taken.append(choose(goal, learnt=Learnt(large_weights=True)))
        first = first_plan(stage)
        releases = sum(len(universe.versions(package.name)) for package in first)
        self._taken.append(choose(goal, learnt=Learnt(True, releases, self._budget.remaining())))
        route = self._taken[-1].route
        if route.startswith("sketch") and not stage.search.finished:
            self._sketched += sketch(stage, first)
        if stage.search.finished:
            return
        self._plain = self._plain or Reader(goal, self._encode_plainly())
        if route == "sketch, then rounds":
            # Without all that the priorities' proof has read, a round could hold them below their optima.
            self._plain.read_all([*self._ladders.packages, *self._sketched])
        elif universe.fetches:
            cone = find_cone(goal.scene, goal.signed, self._budget, self._plain.encoding.pins.depends)
            self._plain.read_all(chain.from_iterable(cone.values()))
        search_in_rounds(stage, self._plain, method, self._cores)

    def _encode_plainly(self) -> Encoding:
        """A built universe's cone is read at once. A lazy one's is not even known yet."""
        goal = self._goal
        cone = None if goal.scene.universe.fetches else narrow_cone(goal, self._budget)
        encoding = Encoding(goal.scene, cone, self._budget, ladder_from=math.inf)
        encoding.add_goal(goal)
        return encoding


def find_any_plan(scene: Scene, budget: Budget) -> Status:
    """Whether the request is `FEASIBLE` or `UNSATISFIABLE`, by as few readings as will show it."""
    goal, encoding = Goal(scene, Criteria("lex", ())), Encoding(scene, None, budget, ladder_from=1)
    stage = Stage(goal, encoding, (), [], False, budget)
    with suppress(Expired):
        encoding.add_goal(goal)
        CoreSearch(encoding, Reader(goal, encoding), budget).find_any_plan(stage)
    return Status.FEASIBLE if stage.search.incumbent else stage.search.status
