"""Branch and bound on the penalties, pruned by the Pareto constraint.

Hartert and Schaus, "The Bi-Objective Pareto Constraint". The SAT solver propagates the clauses, and completes
each node to a solution. Each open branch keeps its parent's supports, which restores them on backtracking.
"""

from moco.pareto.constraint import Supports, tightest
from moco.pareto.seeds import seed_archive
from moco.sat.oracle import Oracle
from moco.search.state import Search
from moco.sums import holds


def branch_and_bound(search: Search, seed: bool = True, plain: bool = False) -> None:
    """If `plain`, it only propagates and branches, and the solver completes nothing but the leaves."""
    if seed:
        seed_archive(search)
    oracle, _ = search.start()
    terms = sorted(
        (term for total in search.objectives for term in total.weights.items()), key=lambda term: -term[1]
    )
    penalties = list(dict.fromkeys(penalty for penalty, _ in terms))
    trail: list[int] = []
    branches = [(0, oracle.true, Supports())]
    while branches:
        depth, decision, supports = branches.pop()
        trail[depth:] = [decision]
        node = _filter(search, oracle, trail, supports)
        if node is None:
            continue
        fixed, supports = node
        undecided = (each for each in penalties if each not in fixed and -each not in fixed)
        choice = next(undecided, None) if plain else None
        if choice is None and (solution := search.find(oracle, trail)):
            # A solution that pays no open penalty sits on the lower bounds, and so covers the whole subtree.
            choice = next((each for each in undecided if holds(solution.assignment, each)), None)
        if choice is not None:
            branches += [(len(trail), choice, supports), (len(trail), -choice, supports)]
    search.exhaust()  # every branch is closed


def _filter(
    search: Search, oracle: Oracle, trail: list[int], supports: Supports
) -> tuple[set[int], Supports] | None:
    """Extend the trail to a fixed point: the true literals and the supports, or `None` if the node fails."""
    while (implied := oracle.propagate(trail)) is not None:
        search.budget.check(20 * len(search.archive.solutions))
        fixed = {*trail, *implied}
        lower = [
            total.offset + sum(map(total.weights.__getitem__, fixed.intersection(total.weights)))
            for total in search.objectives
        ]
        limits, supports = tightest(search.archive.solutions, lower, supports)
        too_dear: list[int] = []
        for total, least, limit in zip(search.objectives, lower, limits, strict=True):
            if limit is None:
                continue
            if limit <= least:
                return None
            too_dear += [
                -penalty
                for penalty, weight in total.weights.items()
                if least + weight >= limit and penalty not in fixed and -penalty not in fixed
            ]
        if not too_dear:
            return fixed, supports
        trail += too_dear
    return None
