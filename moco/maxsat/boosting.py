"""Core boosting: restate a sum by its cores, so that a counter spans only the distance above its minimum.

Jabs, Berg and Järvisalo, "Core Boosting in SAT-Based Multi-Objective Optimization", 2024.
"""

from moco.maxsat.oll import Oll
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum


def boosted(search: Search, oracle: Oracle, total: Sum, exact: bool = False) -> Sum:
    """A sum over `oracle`'s variables that can stand for `total` in a counter. Its offset is a lower bound.

    The bound is the minimum unless that proves hard to reach. `exact` is as for a `Counter`.
    """
    minimiser = Oll(search, oracle, total, exact=exact)
    # Finished or not, the reformulation is the same sum.
    oracle.limited(oracle.tuning.boosting_conflicts, minimiser.minimise)
    return minimiser.reformulated()
