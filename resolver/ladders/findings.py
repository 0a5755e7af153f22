"""The real plans and the bounds that a search of relaxations has found. They alone decide its status."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cudf_parser import Package
from moco import Solution, Status
from moco.interface import Archive, Budget, Defect, covers
from resolver.audit import Auditor
from resolver.goal import Goal
from resolver.result import Answer, Listeners, Progress

Point = tuple[int, ...]

_SECONDS_PER_PACKAGE = 1e-5  # to check a plan and to print it


class _Found(NamedTuple):
    priorities: Point
    costs: Point
    rank: Point
    installation: frozenset[Package]


class Findings:
    """Bounds and proven points speak of the plans whose priorities are least, so must wait for those."""

    def __init__(self, goal: Goal, budget: Budget, listeners: Listeners) -> None:
        self._goal = goal
        self._budget = budget
        self._listeners = listeners
        self._auditor = Auditor(goal)
        self._best: _Found | None = None
        self._front = Archive()
        self._installations: dict[Point, frozenset[Package]] = {}
        self._changes: dict[Point, int] = {}
        self._bound: Point = ()
        self._proven: set[Point] = set()
        self._whole = False
        self._refuted = False

    def __bool__(self) -> bool:
        return self._best is not None

    def offer(self, packages: Iterable[Package]) -> None:
        """Recount a plan, and keep it if it is within the caps and improves on the others."""
        goal, installation = self._goal, frozenset(packages)
        if installation in self._installations.values() or self._auditor.broken_caps(installation):
            return
        values = self._auditor.values(installation)
        costs, rank = goal.criteria.weigh(values), goal.criteria.rank(values)
        new, best = _Found(self._auditor.priorities(installation), costs, rank, installation), self._best
        if best and new.priorities > best.priorities:
            return
        if best is None or (new.priorities, new.rank) < (best.priorities, best.rank):
            if not (goal.pareto and best and new.priorities == best.priorities):
                self._front, self._installations = Archive(), {}
            self._best = new
        elif not goal.pareto:
            return
        if self._front.add(Solution(costs, b"")):
            self._installations[costs] = installation
            self._changes[costs] = len(installation ^ goal.scene.start)
            self._budget.reserve = len(self._front.solutions) * len(installation) * _SECONDS_PER_PACKAGE
            self._tell()
            if self._listeners.on_plan:
                self._listeners.on_plan(self._auditor.plan(installation, proven=False))

    def attains(self, priorities: Sequence[int]) -> bool:
        """Whether a plan has reached these lower bounds on the priorities."""
        if self._best and self._best.priorities < tuple(priorities):
            raise Defect(f"a plan's priorities are {self._best.priorities}, below their bound {priorities}")
        return self._best is not None and self._best.priorities == tuple(priorities)

    def raise_bound(self, prefix: Sequence[int]) -> None:
        """State that no plan's rank is below `prefix`."""
        if tuple(prefix) > self._bound:
            self._bound = tuple(prefix)
            self._tell()

    def prove(self, points: Iterable[Point], whole: bool) -> None:
        """State that no plan dominates these points, and if `whole`, that each plan is at or above one."""
        self._proven.update(points := set(points))
        found = {solution.values for solution in self._front.solutions}
        if not all(any(covers(point, other) for point in points) for other in found - points if whole):
            raise Defect("a plan lies outside the front that was said to be whole")
        self._whole = whole and found == points

    def refute(self) -> None:
        self._refuted = True

    def answer(self) -> Answer:
        best, points = self._best, [solution.values for solution in self._front.solutions]
        if best is None:
            return Answer(Status.UNSATISFIABLE if self._refuted else Status.TIMEOUT)
        if self._refuted or best.rank < self._bound:
            raise Defect(f"a plan of rank {best.rank} beats the bound {self._bound or 'of no plan'}")
        for point in self._proven.difference(points):
            if self._front.covering(point):
                raise Defect(f"a plan dominates {point}, which was said to be on the front")
        optimal = self._whole if self._goal.pareto else best.rank == self._bound
        plans = (self._auditor.plan(self._installations[at], optimal or at in self._proven) for at in points)
        return Answer(Status.OPTIMAL if optimal else Status.FEASIBLE, tuple(plans), self._bound)

    def _tell(self) -> None:
        if self._listeners.on_progress:
            points = tuple(solution.values for solution in self._front.solutions)
            self._listeners.on_progress(
                Progress(points, self._bound, sum(map(self._changes.__getitem__, points)))
            )
