"""Exact leximax by counters, for when there are too many objectives to go through the cases.

A level's maximum at position `p` is at most `t` when no more than `p` of its objectives pass `t`. Each
maximum is found by bisection on `t`, and imposed in that form, which leaves open which objective holds it.
"""

from collections.abc import Sequence

from moco.encodings.counter import Counter
from moco.lex.cores import hold_minimum
from moco.maxsat.boosting import boosted
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum


def bisection(search: Search) -> None:
    """The search may already hold an incumbent."""
    oracle, _ = search.start()
    oracle.forget_clauses()
    optima: list[int] = []
    for level in search.levels:
        if len(level) == 1:
            optima.append(hold_minimum(search, oracle, level[0], optima))
        else:
            _settle_together(search, oracle, level, optima)


def _settle_together(search: Search, oracle: Oracle, level: Sequence[int], optima: list[int]) -> None:
    totals = [search.objectives[index] for index in level]
    remainder = boosted(search, oracle, Sum.combine((1, total) for total in totals)).offset
    counters = [Counter(oracle, boosted(search, oracle, total)) for total in totals]
    floors = sorted((counter.total.offset for counter in counters), reverse=True)
    for position, floor in enumerate(floors):
        average = -(-remainder // (len(level) - position))  # of the maxima left, the first is no smaller
        lower = max(floor, average)
        while lower < (upper := search.rank(search.best.values)[len(optima)]):
            search.raise_bound([*optima, lower])
            middle = (lower + upper) // 2
            if not search.find(oracle, [_few_above(oracle, counters, position, middle)]):
                lower = middle + 1
        oracle.add([_few_above(oracle, counters, position, lower)])
        remainder -= lower
        optima.append(lower)
        search.settle(optima)


def _few_above(oracle: Oracle, counters: Sequence[Counter], allowed: int, limit: int) -> int:
    """A literal that lets no more than `allowed` of the counters pass `limit`."""
    return Counter(oracle, Sum((1, -counter.at_most(limit)) for counter in counters)).at_most(allowed)
