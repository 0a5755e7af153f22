"""Exact leximax by counters, for when there are too many objectives to go through the cases.

A level's maximum at position `p` is at most `t` when no more than `p` of its objectives pass `t`. Each
maximum is found by bisection on `t`, and imposed in that form, which leaves open which objective holds it.
"""

from collections.abc import Sequence

from moco.encodings.counter import Counter
from moco.maxsat.boosting import boosted
from moco.maxsat.oll import Oll
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum


def bisection(search: Search) -> bool:
    """The search may already hold an incumbent."""
    oracle, _ = search.start()
    oracle.forgo_forks()
    optima: list[int] = []
    for level in search.levels:
        if len(level) == 1:
            _settle_alone(search, oracle, search.objectives[level[0]], optima)
        else:
            _settle_together(search, oracle, level, optima)
    return True


def _settle_alone(search: Search, oracle: Oracle, total: Sum, optima: list[int]) -> None:
    minimiser = Oll(search, oracle, total)
    minimiser.minimise(
        known=search.best, harden=True, on_bound=lambda bound: search.raise_bound([*optima, bound])
    )
    oracle.add_all([literal] for literal in minimiser.optimum())
    optima.append(minimiser.lower)
    search.raise_bound(optima)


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
        search.raise_bound(optima)


def _few_above(oracle: Oracle, counters: Sequence[Counter], allowed: int, limit: int) -> int:
    """A literal that lets no more than `allowed` of the counters pass `limit`."""
    return Counter(oracle, Sum((1, -counter.at_most(limit)) for counter in counters)).at_most(allowed)
