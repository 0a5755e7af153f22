"""MSS enumeration: keep the best of the maximal satisfiable subsets, each grown so as to stay balanced.

Cabral, Janota and Manquinho, "How to Approximate Leximax-optimal Solutions", Section 4.1.

The heuristics take the next penalty from the objective whose upper bound is largest, and take those that a
solution avoids only as far as that evens the upper bounds out. The best is proven once no subset is left.
"""

from collections.abc import Sequence
from random import Random

from moco.maxsat.mss import Subset, enumerate_subsets, extend_linearly
from moco.problem import Solution
from moco.search.state import Search
from moco.sums import Sum


def mss(
    search: Search,
    heuristics: bool = True,
    solver: str = "incremental",
    diversify: bool = False,
    plain: bool = False,
) -> None:
    orders = [list(total.weights) for total in search.objectives]
    random = Random(0)

    def grow(subset: Subset) -> None:
        for total, order in zip(search.objectives, orders, strict=True):
            if diversify:
                random.shuffle(order)
            if not plain:
                order.sort(key=total.weights.__getitem__, reverse=True)
        for level in search.levels:
            if heuristics:
                _extend_evenly(subset, [_Todo(search.objectives[index], orders[index]) for index in level])
            else:
                extend_linearly(subset, [penalty for index in level for penalty in orders[index]])

    enumerate_subsets(search, grow, fresh=solver == "fresh")


class _Todo:
    """One objective's untried penalties, and the most that it can still cost."""

    def __init__(self, total: Sum, penalties: Sequence[int]) -> None:
        self.upper = total.maximum
        self._weights = total.weights
        self._avoided: list[int] = []
        self._paid = list(reversed(penalties))
        self._split_by: Solution | None = None

    def __bool__(self) -> bool:
        return bool(self._avoided or self._paid)

    def try_next(self, subset: Subset) -> None:
        """Those that the solution avoids go first, since they need no SAT call."""
        if self._split_by is not subset.solution:
            self._avoided, self._paid = subset.split(self._avoided + self._paid)
            self._split_by = subset.solution
        penalty = (self._avoided or self._paid).pop()
        if subset.avoid(penalty):
            self.upper -= self._weights[penalty]


def _extend_evenly(subset: Subset, todos: list[_Todo]) -> None:
    while todos := [todo for todo in todos if todo]:
        max(todos, key=lambda todo: todo.upper).try_next(subset)
