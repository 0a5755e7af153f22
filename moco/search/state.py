"""The state of one run, which outlives the algorithm when the budget ends."""

from collections.abc import Callable, Sequence

from moco.encodings.counter import Counter
from moco.problem import Outcome, Problem, Solution, Status
from moco.sat.budget import Budget
from moco.sat.oracle import Oracle
from moco.search.archive import Archive, SortedArchive
from moco.sums import Sum

Levels = Sequence[Sequence[int]]
"""Objective indices: levels in falling priority, with leximax inside each."""

_OPEN_CAPS = 5


class Infeasible(Exception):
    """The problem has no solution."""


class Search:
    """A problem, an order and the best that is known so far.

    An algorithm is a function of a `Search`. It reports through `record`, `raise_bound` and `prove`, and
    returns whether it has proven what it leaves behind to be the optimum, or the whole front.
    """

    def __init__(
        self,
        problem: Problem,
        levels: Levels,
        pareto: bool,
        budget: Budget,
        on_change: Callable[["Search"], None] | None = None,
    ) -> None:
        self.problem = problem
        self.levels = levels
        self.pareto = pareto
        self.budget = budget
        self.objectives = [Sum.of(objective) for objective in problem.objectives]
        self._all_caps = [(Sum.of(total), limit) for total, limit in problem.caps]
        self.caps = self._all_caps if len(problem.caps) <= _OPEN_CAPS else []
        """The caps that a search may see to in its own way. When there are many, every solver holds them."""
        self.archive = SortedArchive() if len(self.objectives) == 2 else Archive()
        """Filled under Pareto only."""
        self.incumbent: Solution | None = None
        """The solution with the smallest rank."""
        self.lower_bound: tuple[int, ...] = ()
        self._proven: set[tuple[int, ...]] = set()
        self._ties: dict[tuple[int, ...], list[Solution]] = {}
        self._on_change = on_change

    def new_oracle(self, capped: bool = True) -> Oracle:
        """A solver that holds the problem's constraints."""
        oracle = Oracle.of(self.problem, self.budget)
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
        solution = Solution(tuple(total.value(assignment) for total in self.objectives), assignment)
        if all(total.value(assignment) <= limit for total, limit in self.caps):
            changed = self.pareto and self.archive.add(solution)
            if self.incumbent is None or self.rank(solution.values) < self.rank(self.incumbent.values):
                self.incumbent, changed = solution, True
            if changed:
                self._report()
        return solution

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
        if tuple(prefix) > self.lower_bound:
            self.lower_bound = tuple(prefix)
            self._report()

    def prove(self, point: Sequence[int]) -> None:
        """State that no solution dominates `point`."""
        self._proven.add(tuple(point))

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

    def outcome(self, complete: bool) -> Outcome:
        """What is known now, given whether the algorithm finished with a proof."""
        if self.incumbent is None:
            return Outcome(Status.UNSATISFIABLE if complete else Status.TIMEOUT)
        bound: tuple[int, ...] = ()
        if not self.pareto:
            rank = self.rank(self.incumbent.values)
            complete = complete or rank == self.lower_bound
            bound = rank if complete else self.lower_bound
        shown = self.problem.variables - self.problem.auxiliary + 1
        solutions = (
            Solution(found.values, found.assignment[:shown], complete or found.values in self._proven)
            for first in self.solutions
            for found in (first, *self._ties.get(first.values, ()))
        )
        return Outcome(Status.OPTIMAL if complete else Status.FEASIBLE, tuple(solutions), bound)

    def _report(self) -> None:
        if self._on_change:
            self._on_change(self)
