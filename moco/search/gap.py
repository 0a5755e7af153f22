"""The arithmetic of gaps: how far an answer may be from the best, as a share."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from moco.search.dominance import Point

if TYPE_CHECKING:
    from fractions import Fraction


def share(part: int, whole: int) -> float:
    """A quotient of whole numbers of any size. One that is too large for a float is infinite."""
    try:
        return part / whole
    except OverflowError:
        return math.inf if part > 0 else -math.inf


def extent_of(points: Iterable[Sequence[int]]) -> tuple[Point, Point]:
    """The least value of each objective, and the largest."""
    columns = list(zip(*points, strict=True))
    return tuple(map(min, columns)), tuple(map(max, columns))


def spans_of(points: Iterable[Sequence[int]]) -> Point:
    """For each objective, the largest value less the smallest, and at least 1."""
    return tuple(max(max(column) - min(column), 1) for column in zip(*points, strict=True))


def first_gap(wanted: float, percent: int) -> float:
    """The gap of a search's first round: at least the percentage, and one that halves to the wanted gap."""
    least = min(percent, 99) / 100
    gap = wanted or least
    while gap < least:
        gap *= 2
    return gap


def margins_for(gap: float, spans: Sequence[int]) -> Point:
    """By how much a listed point may be worse than a solution in each objective, in a front with this gap."""
    ratio = _as_written(gap)
    return tuple([span * ratio.numerator // ratio.denominator for span in spans])


@lru_cache(maxsize=8)
def _as_written(gap: float) -> "Fraction":
    from fractions import Fraction  # slow to import, and most searches need no gap

    return Fraction(str(gap))  # 0.03 as a binary fraction is below 3%


def front_gap(margins: Sequence[int], spans: Sequence[int]) -> float:
    return max(map(share, margins, spans))


def shortfall(points: Sequence[Point], others: Iterable[Point], spans: Sequence[int]) -> Point:
    """Margins such that for each of `others`, one of the points is worse by at most so much."""
    margins = [0] * len(spans)
    for other in others:
        behind = ([ours - theirs for ours, theirs in zip(point, other, strict=True)] for point in points)
        margins = list(map(max, margins, min(behind, key=lambda each: front_gap(each, spans))))
    return tuple(margins)


def rank_gap(rank: Sequence[int], bound: Sequence[int], floors: Sequence[int] | None) -> float | None:
    """(value - bound) / value at the first position that is not proven. A value of 0 divides as 1.

    `bound` is a prefix that no rank falls below, and `floors` has the least value of each position by itself.
    Without those, nothing is known of a position beyond the bound.
    """
    for position, value in enumerate(rank):
        least = max([*(floors or ())[position : position + 1], *bound[position : position + 1]], default=None)
        if least is None:
            return None
        if value > least:
            return share(value - least, max(abs(value), 1))
        if position < len(bound) and bound[position] < value:
            bound = ()  # the rest of it is about ranks that begin otherwise
    return 0.0
