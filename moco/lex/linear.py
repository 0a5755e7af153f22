"""Iterated bounds: minimise each objective in turn, and add its optimum as a constraint for the next.

Marques-Silva, Argelich, Graça and Lynce, "Boolean Lexicographic Optimization", 2010.
"""

from moco.maxsat.minimisers import new_minimiser
from moco.search.state import Search


def linear(search: Search, minimiser: str = "sat-unsat") -> None:
    oracle, _ = search.start()
    oracle.forgo_forks()
    optima: list[int] = []
    for total in search.objectives:
        method = new_minimiser(minimiser, search, oracle, total)
        method.minimise(known=search.best, on_bound=lambda bound: search.raise_bound([*optima, bound]))
        optima.append(method.lower)
        search.settle(optima)
        if len(optima) < len(search.objectives):
            oracle.add_all([literal] for literal in method.optimum())
