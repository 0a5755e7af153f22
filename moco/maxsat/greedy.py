"""A good solution without a proof, for when the exact search is about to take long."""

from collections.abc import Sequence

from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import Sum, holds


def descend(search: Search, oracle: Oracle, totals: Sequence[Sum]) -> None:
    """From the incumbent, clear each penalty that is easy to clear: sum after sum, the heaviest first."""
    assignment, cleared = search.best.assignment, []
    limit = oracle.conflicts + oracle.tuning.greedy_conflicts_in_all
    for total in totals:
        cleared += [-penalty for penalty in total.weights if not holds(assignment, penalty)]
        paid = [penalty for penalty in total.weights if holds(assignment, penalty)]
        for penalty in sorted(paid, key=total.weights.__getitem__, reverse=True):
            if holds(assignment, penalty):
                if oracle.conflicts > limit:
                    return
                if not oracle.attempt([-penalty, *cleared], oracle.tuning.greedy_conflicts):
                    continue  # refuted or undecided: either way it stays paid, and nothing is concluded
                assignment = search.record(oracle.assignment()).assignment
            cleared.append(-penalty)
