"""BiOptSat: minimise the first objective, then the second, then demand a lower second and start again.

Jabs, Berg, Niskanen and Järvisalo, "MaxSAT-Based Bi-Objective Boolean Optimization", 2022.
"""

from collections.abc import Sequence

from moco.encodings.counter import Counter, Encoding
from moco.maxsat.bounding import SatUnsat
from moco.maxsat.minimisers import Minimiser, new_minimiser
from moco.maxsat.oll import Shrinking
from moco.pareto.space import Space
from moco.problem import Solution
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum


def bioptsat(
    search: Search,
    minimiser: str = "mshybrid",
    shrink: Shrinking = "trim",
    exhaust: bool = False,
    lazy: bool = False,
    solutions: str = "one",
    boost: bool = True,
    seed: bool = True,
    counter: Encoding = "auto",
    plain: bool = False,
) -> None:
    """If `plain`, it keeps one counter for the second objective, and takes no solution from the archive."""
    space = Space(search, boost, seed, counter=counter, plain=plain)
    oracle, (first, second) = space.oracle, search.objectives
    increasing = new_minimiser(minimiser, search, oracle, first, space.counters[0], shrink, exhaust, plain)
    decreasing = _Decreasing(oracle, space.counters[1], increasing if lazy else None)
    region, limit = search.region, second.maximum
    while True:
        known = next((found for found in search.archive.solutions if found.values[1] <= limit), None)
        best = increasing.minimise([decreasing.counter().at_most(limit)], known=None if plain else known)
        if best is None:
            region.clear((first.maximum, limit))
            return
        if best.values[1] > limit:  # it pays a penalty that the lazy counter had left out
            continue
        if not plain:
            decreasing.narrow(best.values[1])
        held, bounds = increasing.optimum(), decreasing.counter()
        best = SatUnsat(search, oracle, second, bounds).minimise(held, known=best) or best
        region.split(best.values)
        region.clear((increasing.lower - 1, limit))
        search.prove(best.values)
        if solutions != "one":
            held.append(bounds.at_most(best.values[1]))
            _list_solutions(search, oracle, held, best, _distinguishing(search, solutions))
        limit = best.values[1] - 1


class _Decreasing:
    """The second objective's counter. It leaves out the penalties that `increasing`, if any, holds false."""

    def __init__(self, oracle: Oracle, whole: Counter, increasing: Minimiser | None) -> None:
        self._oracle = oracle
        self._whole = whole.total
        self._increasing = increasing
        self._counter = whole
        self._span = whole.total.maximum - whole.total.offset

    def narrow(self, highest: int) -> None:
        """Start a shorter counter each time the bounds halve: the long one would slow every call."""
        span = highest - self._whole.offset
        if 2 * span < self._span:
            self._span = span
            self._replace(self._counter.total)

    def counter(self) -> Counter:
        if self._increasing:
            held = set(self._increasing.optimum())
            kept = {
                penalty: weight for penalty, weight in self._whole.weights.items() if -penalty not in held
            }
            if kept != self._counter.total.weights:
                terms = ((weight, penalty) for penalty, weight in kept.items())
                self._replace(Sum(terms, self._whole.offset))
        return self._counter

    def _replace(self, total: Sum) -> None:
        self._counter.retire()
        self._counter = Counter(self._oracle, total, encoding=self._counter.encoding)


def _distinguishing(search: Search, solutions: str) -> Sequence[int]:
    """The variables on which two listed solutions must differ."""
    if solutions == "all":
        return range(1, search.problem.variables - search.problem.auxiliary + 1)
    return sorted({abs(penalty) for total in search.objectives for penalty in total.weights})


def _list_solutions(
    search: Search, oracle: Oracle, held: list[int], best: Solution, variables: Sequence[int]
) -> None:
    listing = oracle.fresh()
    solution = search.archive.covering(best.values)
    while solution:
        assignment = solution.assignment
        oracle.add([-listing, *(-variable if assignment[variable] else variable for variable in variables)])
        if solution := search.find(oracle, [*held, listing]):
            search.add_tie(solution)
    oracle.add([-listing])
