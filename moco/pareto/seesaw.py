"""Seesaw: allow a cheapest set of one objective's penalties, and minimise the other objective within it.

Janota, Morgado, Santos and Manquinho, "The Seesaw Algorithm: Function Optimization Using Implicit Hitting
Sets", 2021, as set up in Jabs, Berg, Niskanen and Järvisalo, "MaxSAT-Based Bi-Objective Boolean
Optimization", 2022, Section 4.2.

A core is a set of penalties of which any solution must pay one to lower the other objective further. The
allowed set hits every core, so its cost is a lower bound, and a point is proven once that bound passes it.
"""

from collections.abc import Iterable

from moco.encodings.counter import Counter, Encoding
from moco.maxsat.oll import Oll
from moco.problem import Objective, Problem, Solution
from moco.search.state import Search
from moco.sums import Sum


def seesaw(search: Search, cores: str = "second", counter: Encoding = "auto") -> None:
    hit, other = (1, 0) if cores == "second" else (0, 1)
    oracle = search.new_oracle()
    oracle.forget_clauses()
    bounds = Counter(oracle, search.objectives[other], encoding=counter)
    hitting_sets = _HittingSets(search, search.objectives[hit])
    unproven: Solution | None = None
    while True:
        cost, forbidden = hitting_sets.cheapest()
        if unproven and unproven.values[hit] < cost:
            search.prove(unproven.values)
            unproven = None
        while better := search.find(oracle, [-penalty for penalty in forbidden]):
            oracle.add([bounds.at_most(better.values[other] - 1)])
            unproven = better
        # Allowing more never hurts the other objective, so a core is what a maximal useless set leaves out.
        core = oracle.shrink(oracle.core())
        if not core:
            search.exhaust()
            return
        hitting_sets.require(-literal for literal in core)


class _HittingSets:
    """A problem of its own, with a variable for each penalty and a clause for each core."""

    def __init__(self, search: Search, total: Sum) -> None:
        self._variables = {penalty: number for number, penalty in enumerate(total.weights, 1)}
        cost = Objective([(total.weights[each], number) for each, number in self._variables.items()])
        problem = Problem(len(self._variables), [], [cost])
        inner = Search(problem, [[0]], False, search.budget, tuning=search.tuning)
        self._offset = total.offset
        self._oracle = inner.new_oracle()
        self._minimiser = Oll(inner, self._oracle, inner.objectives[0])

    def require(self, core: Iterable[int]) -> None:
        self._oracle.add([self._variables[penalty] for penalty in core])

    def cheapest(self) -> tuple[int, list[int]]:
        """The least cost of a set that meets every core, and the penalties outside that set."""
        best = self._minimiser.minimise()
        assert best, "no core is empty, so all the penalties together meet them"
        outside = [penalty for penalty, number in self._variables.items() if not best.assignment[number]]
        return self._offset + best.values[0], outside
