"""Weight rescaling: aggregate one more objective each round, with the least weights that the optima allow.

Marques-Silva, Argelich, Graça and Lynce, "Boolean Lexicographic Optimization", Algorithm 2.

An objective need only outweigh what the settled ones cost at their optima, and not all that they could cost.
"""

from operator import mul

from moco.lex.aggregate import dominating_factors
from moco.maxsat.minimisers import lex_minimiser
from moco.search.state import Search
from moco.sums import Sum


def rescale(search: Search, minimiser: str = "oll", plain: bool = False) -> None:
    optima: list[int] = []
    for _ in search.objectives:
        optima.append(_next_optimum(search, optima, minimiser, plain))
        search.settle(optima)


def _next_optimum(search: Search, optima: list[int], minimiser: str, plain: bool) -> int:
    oracle, _ = search.start()
    oracle.forget_clauses()
    objectives = search.objectives[: len(optima) + 1]
    highest = [*optima, objectives[-1].maximum]
    factors = dominating_factors(
        [high - total.offset for high, total in zip(highest, objectives, strict=True)]
    )
    settled = sum(map(mul, factors, optima))
    aggregated = Sum.combine(zip(factors, objectives, strict=True))
    method = lex_minimiser(minimiser, search, oracle, aggregated, plain)
    method.minimise(known=search.best, on_bound=lambda bound: search.raise_bound([*optima, bound - settled]))
    return method.lower - settled
