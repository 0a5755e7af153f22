"""Aggregated weights: minimise one sum, in which a unit of each objective outweighs all the later ones.

Marques-Silva, Argelich, Graça and Lynce, "Boolean Lexicographic Optimization", Section 3.1.
"""

from collections.abc import Sequence
from math import prod

from moco.maxsat.minimisers import lex_minimiser
from moco.search.state import Search
from moco.sums import Sum


def aggregate(search: Search, minimiser: str = "oll", plain: bool = False) -> None:
    oracle, first = search.start()
    oracle.forget_clauses()
    objectives = search.objectives
    factors = dominating_factors([total.maximum - total.offset for total in objectives])
    weighted = list(zip(factors, objectives, strict=True))

    def raise_bound(bound: int) -> None:
        rest = bound - sum(factor * total.offset for factor, total in weighted)
        digits = []
        for factor, total in weighted:
            digit, rest = divmod(rest, factor)
            digits.append(total.offset + digit)
        search.raise_bound(digits)

    method = lex_minimiser(minimiser, search, oracle, Sum.combine(weighted), plain)
    method.minimise(known=first, on_bound=raise_bound)
    raise_bound(method.lower)


def dominating_factors(spans: Sequence[int]) -> list[int]:
    """For each objective, one more than the later ones can add up to, if each rises by its span at most."""
    return [prod(span + 1 for span in spans[index + 1 :]) for index in range(len(spans))]
