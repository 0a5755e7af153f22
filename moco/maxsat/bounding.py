"""Minimisation of one sum by moving a bound on its counter: down from a solution, or up from below.

Jabs, Berg, Niskanen and Järvisalo, "MaxSAT-Based Bi-Objective Boolean Optimization", 2022.
"""

from collections.abc import Callable, Sequence

from moco.encodings.counter import Counter
from moco.problem import Solution
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum


class SatUnsat:
    """Asks for a better solution until there is none. `counter` counts `total`, or a reformulation of it.

    Its only state is `lower`, which rises on a refutation alone, so it may be stopped anywhere.
    """

    def __init__(self, search: Search, oracle: Oracle, total: Sum, counter: Counter) -> None:
        self.lower = counter.total.offset
        self._search = search
        self._oracle = oracle
        self._total = total
        self._counter = counter

    def minimise(
        self,
        assumptions: Sequence[int] = (),
        *,
        known: Solution | None = None,
        on_bound: Callable[[int], None] | None = None,
    ) -> Solution | None:
        best = known or self._search.find(self._oracle, assumptions)
        while best and self.lower < (upper := self._total.value(best.assignment)):
            bound = self._next_bound(upper)
            if better := self._search.find(self._oracle, [*assumptions, self._counter.at_most(bound)]):
                best = better
            else:
                self.lower = self._counter.next_above(bound)
                if on_bound:
                    on_bound(self.lower)
        return best

    def optimum(self) -> list[int]:
        return [self._counter.at_most(self.lower)]

    def _next_bound(self, upper: int) -> int:
        return upper - 1


class UnsatSat(SatUnsat):
    """Raises the bound until it admits a solution. It bisects if the values are too many to visit."""

    def _next_bound(self, upper: int) -> int:
        return self.lower if self._counter.lists_values else (self.lower + upper) // 2
