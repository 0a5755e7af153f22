"""Enumeration of maximal satisfiable subsets: sets of penalties that can all be false, and no more with them.

Some maximal subset reaches each Pareto point, so a finished enumeration has met every optimum.
"""

from collections.abc import Callable, Iterable, Sequence

from moco.problem import Solution
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import holds


class Subset:
    """A satisfiable subset as it grows, and a solution that shows it to be one.

    With `disposable`, the solver serves this subset alone, so decisions become clauses and not assumptions.
    """

    def __init__(self, search: Search, oracle: Oracle, solution: Solution, disposable: bool) -> None:
        self.solution = solution
        self.correction: list[int] = []
        """The penalties that the subset forces."""
        self._search = search
        self._oracle = oracle
        self._disposable = disposable
        self._decided: set[int] = set()
        self._assumptions: list[int] = []

    def avoid(self, penalty: int) -> bool:
        """Add a penalty to the subset if it can be false too, and otherwise to the correction set."""
        if holds(self.solution.assignment, penalty):
            forced = penalty in self._decided
            solution = None if forced else self._search.find(self._oracle, [*self._assumptions, -penalty])
            if solution is None:
                self.correction.append(penalty)
                self._decide(penalty)
                return False
            self.solution = solution
        self._decide(-penalty)
        return True

    def split(self, penalties: Iterable[int]) -> tuple[list[int], list[int]]:
        """Those that the solution avoids, and those that it pays."""
        self._search.budget.check()
        assignment = self.solution.assignment
        sides: tuple[list[int], list[int]] = ([], [])
        for penalty in penalties:
            sides[assignment[penalty] if penalty > 0 else not assignment[-penalty]].append(penalty)
        return sides

    def _decide(self, literal: int) -> None:
        if literal not in self._decided:
            self._decided.add(literal)
            if self._disposable:
                self._oracle.add((literal,))
            else:
                self._assumptions.append(literal)


def extend_linearly(subset: Subset, penalties: Sequence[int]) -> None:
    """Try the penalties in order, and after each new solution take all those that it avoids."""
    while penalties:
        avoided, paid = subset.split(penalties)
        for penalty in avoided:
            subset.avoid(penalty)
        untried = iter(paid)
        for penalty in untried:
            if subset.avoid(penalty):
                break
        penalties = list(untried)


def enumerate_subsets(search: Search, grow: Callable[[Subset], None], fresh: bool = False) -> None:
    """Have `grow` make subsets maximal until none is left. With `fresh`, each gets a solver of its own."""
    blocks: list[list[int]] = []
    oracle = search.new_oracle()
    while solution := search.find(oracle):
        subset = Subset(search, oracle, solution, disposable=fresh)
        grow(subset)
        blocks.append([-penalty for penalty in subset.correction])
        if fresh:
            oracle = search.new_oracle()
            oracle.add_all(blocks)
        else:
            oracle.add(blocks.pop())
    search.exhaust()
