"""Iterated cores: minimise each objective by OLL, and keep its relaxed form as hard clauses for the next.

Marques-Silva, Argelich, Graça and Lynce, "Boolean Lexicographic Optimization", Algorithm 3.
"""

from collections.abc import Sequence

from moco.encodings.counter import Counter
from moco.maxsat.oll import Oll
from moco.sat.oracle import Oracle
from moco.search.state import Search


def cores(search: Search) -> None:
    hold_optima(search, search.start()[0])


def hold_optima(search: Search, oracle: Oracle, capped: bool = True) -> None:
    """Settle every level, and leave the oracle with only the optimal solutions. There must be an incumbent.

    If the oracle is not `capped`, it lacks the search's caps, and the incumbent must be optimal already.
    """
    optima: list[int] = []
    for (index,) in search.levels:
        optima.append(hold_minimum(search, oracle, index, optima, capped))


def hold_minimum(
    search: Search, oracle: Oracle, index: int, optima: Sequence[int], capped: bool = True
) -> int:
    """The minimum of one objective, which becomes a constraint. The oracle already holds `optima`."""
    minimiser = Oll(search, oracle, search.objectives[index])
    minimiser.minimise(
        known=search.best, harden=capped, on_bound=lambda bound: search.raise_bound([*optima, bound])
    )
    least = minimiser.lower if capped else search.best.values[index]
    minimiser.harden(least - minimiser.lower)
    if least > minimiser.lower:  # the caps cost more than the cores account for, so some penalties remain
        oracle.add([Counter(oracle, minimiser.reformulated()).at_most(least)])
    search.settle([*optima, least])
    return least
