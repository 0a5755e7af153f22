"""OLL as the papers give it: assume every penalty false, and relax each core as soon as it is found.

It has no strata, probing or hardening, and its first solution is the optimum.
"""

from collections.abc import Callable, Sequence

from moco.maxsat.oll import Oll, shrink_core
from moco.problem import Solution


class PlainOll(Oll):
    def minimise(
        self,
        assumptions: Sequence[int] = (),
        *,
        known: Solution | None = None,
        harden: bool = False,
        on_bound: Callable[[int], None] | None = None,
    ) -> Solution | None:
        oracle, given = self._oracle, set(assumptions)
        while not (best := self._search.find(oracle, [*assumptions, *self.optimum()])):
            core = [literal for literal in oracle.core() if literal not in given]
            if not (core := shrink_core(oracle, core, assumptions, self._shrinking)):
                return None
            self._pay(tuple(-literal for literal in core))
            self._relax(assumptions)
            if on_bound:
                on_bound(self.lower)
        return best
