"""The state of one run, which outlives the algorithm when the budget ends, and alone decides the status."""

from collections.abc import Callable, Sequence

from moco.encodings.counter import Counter
from moco.problem import Defect, Outcome, Problem, Solution, Status
from moco.sat.budget import Budget
from moco.sat.oracle import Oracle
from moco.search.archive import Archive, SortedArchive
from moco.search.region import SearchRegion
from moco.sums import Sum
from moco.tuning import DEFAULT, Tuning

Levels = Sequence[Sequence[int]]
"""Objective indices: levels in falling priority, with leximax inside each."""


class Infeasible(Exception):
    """The problem has no solution."""


class Search:
    """A problem, an order and the evidence so far.

    An algorithm is a function of a `Search`. It hands in solutions, whose values are counted here, and states
    what it has refuted: bounds on the rank, or empty parts of the search region. It has no say in the status.
    Evidence that contradicts other evidence raises `Defect`. `cores` is the most it may use; `None` is all.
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
    ) -> None:
        self.problem = problem
        self.levels = levels
        self.pareto = pareto
        self.budget = budget
        self.cores = cores
        self.tuning = tuning
        self.objectives = [Sum.of(objective) for objective in problem.objectives]
        self.restate(problem)
        self.archive = SortedArchive() if len(self.objectives) == 2 else Archive()
        """Filled under Pareto only."""
        self.region = SearchRegion(self.archive, tuple(total.maximum for total in self.objectives), budget)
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

    def new_oracle(self, capped: bool = True) -> Oracle:
        """A solver that holds the problem's constraints."""
        oracle = Oracle.of(self.problem, self.budget, self.tuning)
        for total, limit in self._all_caps if capped or not self.caps else ():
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
            changed = self.pareto and self._archive(solution)
            rank = self.rank(solution.values)
            if self._refuted or rank < self.lower_bound:
                raise Defect(
                    f"a solution of rank {rank} beats the bound {self.lower_bound or 'of no solution'}"
                )
            if self.incumbent is None or rank < self.rank(self.incumbent.values):
                self.incumbent, changed = solution, True
            if changed:
                self._report()
        return solution

    def _archive(self, solution: Solution) -> bool:
        dominated = self.archive.insert(solution)
        if dominated is None:
            return False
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

    def exhaust(self) -> None:
        """State that every solution is at or above one that was recorded, in each objective."""
        if self.incumbent is None:
            self._refuted = True
        elif self.pareto:
            self.region.clear(tuple(total.maximum for total in self.objectives))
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

    def outcome(self) -> Outcome:
        status, shown = self.status, self.problem.variables - self.problem.auxiliary + 1
        whole = status is Status.OPTIMAL
        solutions = (
            Solution(found.values, found.assignment[:shown], whole or found.values in self.proven)
            for first in self.solutions
            for found in (first, *self._ties.get(first.values, ()))
        )
        return Outcome(status, tuple(solutions), self.lower_bound if self.incumbent else ())

    def _report(self) -> None:
        if self._on_change:
            self._on_change(self)
