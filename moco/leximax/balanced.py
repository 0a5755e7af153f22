"""Leximax free of scale: over each objective's distance from its own optimum, as a share of its span.

The optima and the spans come from the payoff table, so no front is listed. It has a row for each objective:
the lexicographic optimum with that one first, and the others after it in their order. With two objectives the
rows are the two ends of the front. With more, some other point of the front may lie beyond a span.
"""

from collections.abc import Callable, Sequence
from math import lcm
from typing import Generic, NamedTuple, TypeVar

from moco.problem import Status
from moco.sat.budget import Budget
from moco.search.dominance import Point
from moco.search.gap import spans_of

T = TypeVar("T")

_TIME_FOR_LEXIMAX = 0.3
"""The share of the budget that the payoff table must leave, even if a row is then not proven."""


class Scale(NamedTuple):
    """An objective's share is `factor * value + offset`, in parts of one common whole."""

    factors: Point
    offsets: Point

    @classmethod
    def of(cls, rows: Sequence[Point]) -> "Scale":
        spans = spans_of(rows)
        factors = tuple(lcm(*spans) // span for span in spans)
        optima = map(min, zip(*rows, strict=True))
        return cls(factors, tuple(-factor * least for factor, least in zip(factors, optima, strict=True)))

    def rank(self, values: Point) -> list[int]:
        return sorted((f * value + o for value, f, o in zip(values, *self, strict=True)), reverse=True)

    def values(self, shares: Sequence[int]) -> Point:
        return tuple((share - o) // f for share, f, o in zip(shares, *self, strict=True))


class Found(NamedTuple, Generic[T]):
    """What one search ends with. If it has a `solution`, `values` are the objectives' own, in their order."""

    status: Status
    solution: T | None = None
    values: Point = ()
    gap: float | None = None
    out_of_memory: bool = False


class _Part(Budget):
    """A budget that ends `kept` seconds before another."""

    def __init__(self, whole: Budget, kept: float) -> None:
        super().__init__()
        self._whole = whole
        self._kept = kept

    def remaining(self) -> float:
        return max(0.0, self._whole.remaining() - self._kept)


def balance(
    count: int,
    budget: Budget,
    lexicographic: Callable[[list[int], Budget], Found[T]],
    leximax: Callable[[Scale, float], Found[T]],
    gap: float,
) -> Found[T]:
    """The most balanced solution, from searches that a host runs on its own form of the problem."""
    seconds = budget.remaining()
    rows: list[Found[T]] = []

    def attempt(search: Callable[..., Found[T]], *arguments: object) -> Found[T]:
        try:
            return search(*arguments)
        except MemoryError:
            if not rows:
                raise
            return Found(Status.TIMEOUT, out_of_memory=True)

    for first in range(count):
        order = [first, *(index for index in range(count) if index != first)]
        later = _TIME_FOR_LEXIMAX * (2 - (first + 1) / count)  # each later row keeps a little too
        row = attempt(lexicographic, order, _Part(budget, later * seconds if seconds < float("inf") else 0))
        if row.status is Status.TIMEOUT and not rows:  # any solution is worth more than a scale
            row = lexicographic(order, budget)
        if row.solution is None and not rows:
            return row
        rows.append(row)
    is_exact = all(row.status is Status.OPTIMAL for row in rows)
    out_of_memory = any(row.out_of_memory for row in rows)
    rows = [row for row in rows if row.solution is not None]
    if is_exact and len({row.values for row in rows}) == 1:
        return rows[0]
    scale = Scale.of([row.values for row in rows])
    last = attempt(leximax, scale, gap if is_exact else 0.0)  # no gap holds on a scale that is not proven
    best = min([last] * (last.solution is not None) + rows, key=lambda each: scale.rank(each.values))
    if is_exact and last.gap is not None and (best is last or last.gap <= gap):  # a row has no gap of its own
        return last
    return best._replace(status=Status.FEASIBLE, gap=None, out_of_memory=out_of_memory or last.out_of_memory)
