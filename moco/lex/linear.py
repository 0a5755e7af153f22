"""Iterated bounds: minimise each objective in turn, and add its optimum as a constraint for the next.

Marques-Silva, Argelich, Graça and Lynce, "Boolean Lexicographic Optimization", Algorithm 1. With OLL as the
minimiser that constraint is the relaxed formula, which makes it their Algorithm 3.
"""

from collections.abc import Sequence
from functools import partial

from moco.maxsat.minimisers import lex_minimiser
from moco.search.state import Search
from moco.sums import Sum


def linear(search: Search, minimiser: str = "sat-unsat", plain: bool = False) -> None:
    minimise_in_turn(search, [[total] for total in search.objectives], minimiser, plain)


def minimise_in_turn(search: Search, parts: Sequence[Sequence[Sum]], minimiser: str, plain: bool) -> None:
    """Each objective is the sum of its `parts`, of which an earlier one outweighs all the later ones.

    Only an objective's first part may have an offset.
    """
    oracle, _ = search.start()
    oracle.forget_clauses()
    optima: list[int] = []

    def raise_bound(settled: int, bound: int) -> None:
        search.raise_bound([*optima, settled + bound])

    for sums in parts:
        settled = 0
        for total in sums:
            method = lex_minimiser(minimiser, search, oracle, total, plain)
            method.minimise(known=search.best, on_bound=partial(raise_bound, settled))
            settled += method.lower
            if total is not parts[-1][-1]:
                oracle.add_all([literal] for literal in method.optimum())
        optima.append(settled)
        search.settle(optima)
