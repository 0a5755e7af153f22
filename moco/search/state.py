"""The state of one run, which outlives the algorithm when the budget ends, and alone decides the status
and the gap.
"""

import math
from collections.abc import Callable, Sequence
from operator import add, eq
from typing import NamedTuple

from moco.encodings.counter import Counter
from moco.problem import Defect, Outcome, Problem, Solution, Status
from moco.sat.budget import Budget, Expired
from moco.sat.oracle import Oracle
from moco.search.archive import Archive, SortedArchive
from moco.search.dominance import Point
from moco.search.gap import extent_of, front_gap, margins_for, rank_gap, shortfall, spans_of
from moco.search.region import SearchRegion
from moco.sums import Sum
from moco.tuning import DEFAULT, Tuning

Levels = Sequence[Sequence[int]]
"""Objective indices: levels in falling priority, with leximax inside each."""


class Support(NamedTuple):
    """No solution weighs less than `lower` under `factors`, and `assignment` is one that comes near.

    There is a factor for each objective and then each cap. The assignment has the encodings' variables too.
    """

    factors: Point
    lower: int
    assignment: bytes


class Infeasible(Exception):
    """The problem has no solution."""


class GapReached(Expired):
    """The gap that was asked for is proven. This ends a search just as the end of its budget does."""


class Search:
    """A problem, an order and the evidence so far.

    An algorithm is a function of a `Search`. It hands in solutions, whose values are counted here, and states
    what it has refuted: bounds on the rank, or empty parts of the search region. It has no say in the status.
    Evidence that contradicts other evidence raises `Defect`. Evidence that proves a gap of at most `gap`, but
    no exact answer, raises `GapReached`. `cores` is the most processors that it may use, or `None` for all.
    """

    def __init__(
        self,
        problem: Problem,
        levels: Levels,
        pareto: bool,
        budget: Budget,
        on_change: Callable[["Search"], None] | None = None,
        cores: int | None = 1,
        tuning: Tuning = DEFAULT,
        gap: float = 0.0,
    ) -> None:
        self.problem = problem
        self.levels = levels
        self.pareto = pareto
        self.budget = budget
        self.cores = cores
        self.tuning = tuning
        self.wanted_gap = self._promised_gap = gap
        self.ran: list[str] = []
        """The names of the methods that have started, each once, in that order."""
        self.supports: list[Support] = []
        """Under Pareto: what weighted sums have shown, so that a rival need not repeat them."""
        self.recount: Callable[[], Sequence[Point]] | None = None
        """The points that a host will list in place of `solutions`, if it tidies them. See `gap_of`."""
        self.objectives = [Sum.of(objective) for objective in problem.objectives]
        self.restate(problem)
        self.archive = SortedArchive() if len(self.objectives) == 2 else Archive()
        """Filled under Pareto only."""
        lowest = tuple(total.offset for total in self.objectives)
        self.floors: Point | None = lowest
        """A least value for each objective. A host that only calls `accept` must set its own, or `None`."""
        self._widest = tuple(total.maximum for total in self.objectives)
        self.region = SearchRegion(self.archive, lowest, self._widest, budget)
        self.approximations: list[Point] = []
        """The margins that `approximate` has been given."""
        self._extent: Sequence[Point] = ()  # the archive's least values, and its largest
        self.incumbent: Solution | None = None
        """The solution with the smallest rank."""
        self.lower_bound: tuple[int, ...] = ()
        self.proven: dict[tuple[int, ...], None] = {}
        """Points that no solution dominates."""
        self._refuted = False
        self._ties: dict[tuple[int, ...], list[Solution]] = {}
        self._on_change = on_change

    def restate(self, problem: Problem) -> None:
        """Go on with other constraints for the same objectives, before anything has been recorded."""
        self.problem = problem
        self._all_caps = [(Sum.of(total), limit) for total, limit in problem.caps]
        self.caps = self._all_caps if len(problem.caps) <= self.tuning.open_caps else []
        """The caps that a search may see to in its own way. When there are many, every solver holds them."""

    def note(self, *names: str) -> None:
        """State that these methods have started."""
        self.ran += [name for name in names if name not in self.ran]

    def new_oracle(self, capped: bool = True) -> Oracle:
        """A solver that holds the problem's constraints."""
        oracle = Oracle.of(self.problem, self.budget, self.tuning)
        if capped or not self.caps:
            for total, limit in self._all_caps:
                oracle.add([Counter(oracle, total).at_most(limit)])
        return oracle

    def start(self) -> tuple[Oracle, Solution]:
        """A new solver and a first solution from it. Raises `Infeasible` if there is none."""
        oracle = self.new_oracle()
        if not oracle.solve():
            raise Infeasible
        return oracle, self.record(oracle.assignment())

    def find(self, oracle: Oracle, assumptions: Sequence[int] = ()) -> Solution | None:
        """Solve under assumptions, and record the solution if there is one."""
        return self.record(oracle.assignment()) if oracle.solve(assumptions) else None

    def record(self, assignment: bytes) -> Solution:
        """Value an assignment that satisfies the clauses, and keep it if it is good and within the caps."""
        assignment = assignment[: self.problem.variables + 1]
        solution = Solution(tuple(total.value(assignment) for total in self.objectives), assignment)
        self.budget.work += len(assignment) * len(self.objectives) // 8
        if all(total.value(assignment) <= limit for total, limit in self.caps):
            self.accept(solution)
        return solution

    def accept(self, solution: Solution) -> None:
        """Keep a solution if it is good. The caller has counted its values, and held it to the caps."""
        changed = self.pareto and self._archive(solution)
        rank = self.rank(solution.values)
        if self._refuted or rank < self.lower_bound:
            raise Defect(f"a solution of rank {rank} beats the bound {self.lower_bound or 'of no solution'}")
        if self.incumbent is None or rank < self.rank(self.incumbent.values):
            self.incumbent, changed = solution, True
        if changed:
            self._report()

    def adopt(self, relaxed: "Search") -> None:
        """Take over what a search of a relaxation has proven, which holds for this problem too.

        Each solution here must have one there that is at least as good in every objective.
        """
        self.note(*relaxed.ran)
        if relaxed.status is Status.UNSATISFIABLE:
            self.refute()
        if relaxed.incumbent is None or relaxed.problem.priorities:
            return
        self.floors = relaxed.floors
        if not self.pareto:
            self.raise_bound(relaxed.lower_bound)
        elif self.incumbent:
            missing = [each.values for each in relaxed.solutions if not self.archive.covering(each.values)]
            whole = [each.values for each in relaxed.solutions] if relaxed.finished else []
            for point in filter(self.archive.covering, whole or relaxed.proven):
                self.prove(point)
            if margins := relaxed.margins(self.spans):
                behind = shortfall([each.values for each in self.solutions], missing, self.spans)
                self.approximate(tuple(map(add, margins, behind)))

    def _archive(self, solution: Solution) -> bool:
        dominated = self.archive.insert(solution)
        if dominated is None:
            return False
        self._extent = extent_of([*self._extent, solution.values])
        if any(any(map(eq, each.values, self._extent[1])) for each in dominated):
            self._extent = extent_of([each.values for each in self.archive.solutions])
        if not self.region.boxes or any(each.values in self.proven for each in dominated):
            raise Defect(f"a solution at {solution.values} lies where none was said to be")
        return True

    @property
    def best(self) -> Solution:
        """The incumbent, once there is one."""
        assert self.incumbent is not None
        return self.incumbent

    def rank(self, values: Sequence[int]) -> tuple[int, ...]:
        """Each level's values sorted downward, level after level. Smaller is better."""
        groups = ([values[index] for index in level] for level in self.levels)
        return tuple(value for group in groups for value in sorted(group, reverse=True))

    def raise_bound(self, prefix: Sequence[int]) -> None:
        """State that no solution's rank is below `prefix`."""
        if (bound := tuple(prefix)) > self.lower_bound:
            if self.incumbent and (rank := self.rank(self.incumbent.values)) < bound:
                raise Defect(f"a solution of rank {rank} beats the bound {bound}")
            self.lower_bound = bound
            self._report()

    def settle(self, optima: Sequence[int]) -> None:
        """State that the best rank begins with `optima`. The incumbent must show that it is reached."""
        rank = self.rank(self.best.values)
        if rank[: len(optima)] != tuple(optima):
            raise Defect(f"the best solution has rank {rank}, but the optima are {tuple(optima)}")
        self.raise_bound(optima)

    def prove(self, point: Sequence[int]) -> None:
        """State that no solution dominates `point`, which a solution has reached."""
        known = self.archive.covering(point)
        if known is None or known.values != tuple(point):
            raise Defect(f"{tuple(point)} was said to be on the front, but the archive does not have it")
        self.proven[known.values] = None

    def clear(self, corner: Point) -> None:
        """State that the archive covers every solution up to this corner."""
        self.region.clear(corner)
        self.stop_at_gap()

    def approximate(self, margins: Sequence[int]) -> None:
        """State that for every solution, a recorded one is worse by at most `margins` in each objective."""
        if not any(margins):
            self.exhaust()
        elif tuple(margins) not in self.approximations:
            self.approximations.append(tuple(margins))
            self._report()

    def exhaust(self) -> None:
        """State that every solution is at or above one that was recorded, in each objective."""
        if self.incumbent is None:
            self._refuted = True
        elif self.pareto:
            self.region.clear(self._widest)
        else:
            self.raise_bound(self.rank(self.incumbent.values))

    def refute(self) -> None:
        """State that there is no solution."""
        if self.incumbent:
            raise Defect(f"there was said to be no solution, but one has the values {self.incumbent.values}")
        self._refuted = True

    def add_tie(self, solution: Solution) -> None:
        """Have the outcome list one more solution of a point in the archive."""
        self._ties.setdefault(solution.values, []).append(solution)
        self._report()

    @property
    def listed(self) -> int:
        """How many solutions the outcome would list now, at most."""
        return len(self.solutions) + sum(map(len, self._ties.values()))

    @property
    def solutions(self) -> Sequence[Solution]:
        if self.pareto:
            return self.archive.solutions
        return [self.incumbent] if self.incumbent else []

    @property
    def status(self) -> Status:
        """Optimal if the bound has met the incumbent's rank, or under Pareto if no box is left."""
        if self.incumbent is None:
            return Status.UNSATISFIABLE if self._refuted or not self.region.boxes else Status.TIMEOUT
        proven = (
            not self.region.boxes if self.pareto else self.rank(self.incumbent.values) == self.lower_bound
        )
        return Status.OPTIMAL if proven else Status.FEASIBLE

    @property
    def finished(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.UNSATISFIABLE)

    @property
    def spans(self) -> Point:
        """For each objective, the archive's largest value less its smallest, and at least 1."""
        return spans_of(self._extent)

    def margins(self, spans: Point | None = None) -> Point | None:
        """Under Pareto: the proven margins, as for `approximate`, that are the least share of the spans."""
        spans = spans or self.spans
        proven = [margins for margins in (self.region.margins(spans), *self.approximations) if margins]
        return min(proven, key=lambda margins: front_gap(margins, spans), default=None)

    @property
    def gap(self) -> float | None:
        """The proven gap of `solutions`: 0 if they are optimal, and `None` if nothing is proven."""
        return self.gap_of([solution.values for solution in self.solutions])

    def gap_of(self, points: Sequence[Sequence[int]]) -> float | None:
        """The proven gap of other solutions, such as tidied ones. Each of `solutions` must be covered by one.

        The gap of one solution is (value - bound) / value, at the first position of its rank that is not
        proven. The gap of a front is g if, for every solution, some listed one is worse in each objective by
        at most g times that objective's span.
        """
        if not points or self.incumbent is None or self.problem.priorities:  # these are held before any bound
            return None
        if self.pareto:
            margins = self.margins(spans := spans_of(points))
            gap = front_gap(margins, spans) if margins else None
        else:
            floors = self.floors and self.rank(self.floors)
            gap = rank_gap(min(map(self.rank, points)), self.lower_bound, floors)
        return None if gap == math.inf else gap

    def stop_at_gap(self) -> None:
        """Raise `GapReached` if the wanted gap is proven. A gap of 0 is left to become a status."""
        if not self.wanted_gap or self.incumbent is None or self.finished:
            return
        if self.pareto and not self.approximations:  # a quick test, which nearly always fails
            margins = margins_for(self.wanted_gap, self.spans)
            if not any(margins) or not self.region.is_within(margins):
                return
        if not (gap := self.gap) or gap > self.wanted_gap:
            return
        listed = self.gap_of(self.recount()) if self.recount else gap
        if listed is None:  # the host's solution meets the bound, and nothing is known of its next position
            return
        if listed <= self._promised_gap:
            raise GapReached
        self.wanted_gap = gap * self._promised_gap / listed  # the host's spans are narrower, so go further

    def outcome(self) -> Outcome:
        status, shown = self.status, self.problem.variables - self.problem.auxiliary + 1
        whole = status is Status.OPTIMAL
        solutions = (
            Solution(found.values, found.assignment[:shown], whole or found.values in self.proven)
            for first in self.solutions
            for found in (first, *self._ties.get(first.values, ()))
        )
        bound = self.lower_bound if self.incumbent else ()
        return Outcome(status, tuple(solutions), bound, self.gap, ran=tuple(self.ran))

    def _report(self) -> None:
        if self._on_change:
            self._on_change(self)
        self.stop_at_gap()
