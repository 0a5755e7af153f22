"""Guided improvement: descend to a Pareto point by lowering the maxima, then leave it for a fairer one.

Cabral, Janota and Manquinho, "How to Approximate Leximax-optimal Solutions", Algorithms 2 to 4.

It commits to which objective holds each maximum. So it proves the first maximum, but may miss the later ones.
"""

from collections.abc import Mapping, Sequence

from moco.encodings.counter import Counter, Encoding
from moco.sat.oracle import Oracle
from moco.search.state import Search


def gia(search: Search, solver: str = "incremental", counter: Encoding = "auto", plain: bool = False) -> None:
    """If `plain`, the previous maxima are held equal, as in the paper. Otherwise they may also fall."""
    oracle, _ = search.start()
    limits = _Limits(search, oracle, counter, plain)
    earlier: list[int] = []
    proven: list[int] = []
    for level in search.levels:
        position = 0
        while position < len(level):
            _find_pareto_solution(search, limits, earlier, level, position, harden=solver == "fresh")
            if solver == "fresh":
                limits = _Limits(search, search.new_oracle(), counter, plain)
            while position < len(level) and not limits.find(
                *_lower_maximum(search, earlier, level, position)
            ):
                if len(proven) == len(earlier) and not position:  # nothing has been committed to yet
                    proven.append(max(search.best.values[index] for index in level))
                    search.settle(proven)
                position += 1
        earlier += level


class _Limits:
    """A solver that takes upper limits on the objectives, by index."""

    def __init__(self, search: Search, oracle: Oracle, encoding: Encoding, equal: bool) -> None:
        self._search = search
        self._oracle = oracle
        self._equal = equal
        oracle.forget_clauses()
        self._counters = [Counter(oracle, total, equal, encoding) for total in search.objectives]

    def find(self, held: Mapping[int, int], limits: Mapping[int, int]) -> bool:
        literals = self._literals({**held, **limits})
        if self._equal:
            literals += [-self._counters[index].at_most(value - 1) for index, value in held.items()]
        return self._search.find(self._oracle, literals) is not None

    def impose(self, limits: Mapping[int, int]) -> None:
        self._oracle.add_all([literal] for literal in self._literals(limits))

    def _literals(self, limits: Mapping[int, int]) -> list[int]:
        return [self._counters[index].at_most(limit) for index, limit in limits.items()]


def _find_pareto_solution(
    search: Search, limits: _Limits, earlier: Sequence[int], level: Sequence[int], position: int, harden: bool
) -> None:
    """Lower each maximum from `position` on, and let no objective rise."""
    while position < len(level):
        values = search.best.values
        if harden:
            limits.impose({index: values[index] for index in (*earlier, *level)})
        held, lower = _lower_maximum(search, earlier, level, position)
        if not limits.find(held, {index: min(limit, values[index]) for index, limit in lower.items()}):
            position += 1


def _lower_maximum(
    search: Search, earlier: Sequence[int], level: Sequence[int], position: int
) -> tuple[dict[int, int], dict[int, int]]:
    """The previous maxima where they are, and limits that put all others below the maximum at `position`."""
    values = search.best.values
    falling = sorted(level, key=lambda index: -values[index])
    previous = {index: values[index] for index in (*earlier, *falling[:position])}
    return previous, dict.fromkeys(falling[position:], values[falling[position]] - 1)
