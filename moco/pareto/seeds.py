"""Points that span the front, for the archive to start from: each objective's optimum, and balanced ones."""

from collections.abc import Sequence
from functools import partial

from moco.maxsat.oll import Oll
from moco.problem import Solution
from moco.search.state import Search
from moco.sums import Sum


def seed_archive(search: Search) -> None:
    objectives = search.objectives
    factors = [1] * len(objectives)
    _minimise(search, factors)
    overriding = 1 + sum(total.maximum - total.offset for total in objectives)
    for favoured in objectives:
        _minimise(search, [overriding if total is favoured else 1 for total in objectives])
    for _ in range(search.tuning.balancing_seeds):
        values = search.best.values
        factors[values.index(max(values))] *= 2
        _minimise(search, factors)


def _minimise(search: Search, factors: Sequence[int]) -> None:
    """No solution dominates the minimum of a sum whose factors are all positive."""
    oracle, _ = search.start()
    total = Sum.combine(zip(factors, search.objectives, strict=True))
    minimise = partial(Oll(search, oracle, total).minimise, harden=True)
    if isinstance(best := oracle.limited(search.tuning.seed_conflicts, minimise), Solution):
        search.prove(best.values)
