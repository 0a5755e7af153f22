"""MSU3, and MSHybrid, which starts as MSU3 and ends as SAT-UNSAT.

Jabs, Berg, Niskanen and Järvisalo, "MaxSAT-Based Bi-Objective Boolean Optimization", 2022.

A penalty is assumed false until a core makes it active. One growing totalizer holds the active penalties
to the least that the cores have shown them to cost.
"""

from collections.abc import Callable, Sequence

from moco.encodings.counter import Counter
from moco.encodings.totalizer import Totalizer
from moco.maxsat.bounding import SatUnsat, UnsatSat
from moco.maxsat.oll import Shrinking, shrink_core
from moco.problem import Solution
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum


class Msu3:
    """With every penalty active it is UNSAT-SAT, which takes over if the totalizer grows too large.

    It changes only between SAT calls, and by a whole core, so `lower` and `optimum` agree wherever it is
    stopped.
    """

    _successor_type: type[SatUnsat] = UnsatSat

    def __init__(
        self, search: Search, oracle: Oracle, total: Sum, counter: Counter, shrinking: Shrinking
    ) -> None:
        self.lower = counter.total.offset
        self._search = search
        self._oracle = oracle
        self._total = total
        self._counter = counter
        self._shrinking = shrinking
        self._step = counter.total.step
        self._inactive = {penalty: weight // self._step for penalty, weight in counter.total.weights.items()}
        self._active: Totalizer | None = None
        self._bound = 0  # the active penalties cost at least this many steps
        self._successor = self._successor_type(search, oracle, total, counter)
        self._handed_over = not counter.lists_values

    def minimise(
        self,
        assumptions: Sequence[int] = (),
        *,
        known: Solution | None = None,
        on_bound: Callable[[int], None] | None = None,
    ) -> Solution | None:
        best = known or self._search.find(self._oracle, assumptions)
        while best and self.lower < self._total.value(best.assignment):
            if self._handed_over:
                self._successor.lower = self.lower
                best = self._successor.minimise(assumptions, known=best, on_bound=on_bound)
                self.lower = self._successor.lower
                break
            soft = self.optimum()
            if optimal := self._search.find(self._oracle, [*assumptions, *soft]):
                return optimal
            members = set(soft).difference(assumptions)
            core = [literal for literal in self._oracle.core() if literal in members]
            self._relax(shrink_core(self._oracle, core, assumptions, self._shrinking))
            self._handed_over = self._outgrown()
            if on_bound:
                on_bound(self.lower)
        return best

    def optimum(self) -> list[int]:
        if self._handed_over:
            return [self._counter.at_most(self.lower)]
        within = [-self._active.at_least(self._bound + 1)] if self._active else []
        return within + [-penalty for penalty in self._inactive]

    def _relax(self, core: list[int]) -> None:
        """Either the active penalties pass their bound, or one of the core's inactive ones is paid on top."""
        woken = {-literal: self._inactive.pop(-literal) for literal in core if -literal in self._inactive}
        rises = list(woken.values())
        if self._active and len(woken) < len(core):
            rises.append(self._active.ceiling(self._bound + 1) - self._bound)
        self.lower += min(rises) * self._step
        if len(core) == len(woken) == 1:
            return  # it is always paid, so it needs no counting
        self._bound += min(rises)
        if self._active is None:
            self._active = Totalizer(self._oracle, woken)
        elif woken:
            self._active.extend(woken)

    def _outgrown(self) -> bool:
        return self._active is not None and self._active.size(self._bound) > self._oracle.tuning.msu3_clauses


class MsHybrid(Msu3):
    """Turns to SAT-UNSAT once most penalties are active."""

    _successor_type = SatUnsat

    def _outgrown(self) -> bool:
        penalties = len(self._counter.total.weights)
        active = penalties - len(self._inactive)
        return 100 * active >= self._oracle.tuning.hybrid_percent * penalties or super()._outgrown()
