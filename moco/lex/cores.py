"""Iterated cores: minimise each objective by OLL, and keep its relaxed form as hard clauses for the next.

Marques-Silva, Argelich, Graça and Lynce, "Boolean Lexicographic Optimization", 2010.
"""

from moco.maxsat.greedy import descend
from moco.maxsat.oll import Oll
from moco.search.state import Search

_EASY_CONFLICTS = 2000


def cores(search: Search) -> bool:
    oracle, _ = search.start()
    optima: list[int] = []
    totals = [search.objectives[index] for (index,) in search.levels]

    def minimise(minimiser: Oll) -> None:
        minimiser.minimise(
            known=search.best, harden=True, on_bound=lambda bound: search.raise_bound([*optima, bound])
        )

    for level, total in enumerate(totals):
        minimiser = Oll(search, oracle, total)
        with oracle.allowance(_EASY_CONFLICTS):
            minimise(minimiser)
        if minimiser.lower < total.value(search.best.assignment):
            # OLL finds no solution while it is stuck on a core, so get a good one before going on.
            descend(search, oracle, totals[level:])
            minimise(minimiser)
        oracle.add_all([literal] for literal in minimiser.optimum())
        optima.append(minimiser.lower)
        search.raise_bound(optima)
    return True
