"""Which weighted sum to minimise next."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from math import gcd
from operator import mul

from moco.sat.budget import Budget
from moco.search.dominance import Point

_Mix = tuple[list[int], int, list[int]]


def weigh(factors: Sequence[int], point: Sequence[int]) -> int:
    total: int = sum(map(mul, factors, point))
    return total


def excess(point: Point, box: Point) -> int:
    """How far the point lies outside the box."""
    return sum(max(0, value - limit) for value, limit in zip(point, box, strict=True))


def distance(point: Point, box: Point) -> int:
    """The same by squares, which favours coming closer in every objective at once."""
    return sum([(value - limit) ** 2 for value, limit in zip(point, box, strict=True) if value > limit])


def least(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """The least number from `low` for which a monotone test holds, or `high` if none below it does."""
    while low < high:  # not `bisect`, whose bounds must fit a machine word
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low


def separating(points: Collection[Point], box: Point, budget: Budget) -> Point | None:
    """Small whole factors under which every point weighs more than `box`, the corner of a box of values.

    `None` if there are none, because a mix of the points lies inside the box.
    """
    excesses = _excesses(points, box)
    shares, margin, _ = _best_mix(excesses, budget)
    if margin <= 0:
        return None
    largest, whole, scale = max(shares), sum(shares), 1
    while True:  # OLL is fastest with few distinct weights, so settle for half the best margin
        budget.check(2 * len(excesses) * len(box))
        factors = [(2 * share * scale + largest) // (2 * largest) for share in shares]
        needed = margin * sum(factors)
        if all(2 * whole * weigh(factors, excess) >= needed for excess in excesses):
            divisor = gcd(*factors)
            return tuple(factor // divisor for factor in factors)
        scale += 1 + scale // 8 if scale < 1000 else 3 * scale


def surrounding(points: Sequence[Point], box: Point, budget: Budget) -> list[Point]:
    """The few points whose mix lies deepest inside the box."""
    return [points[row] for row in _best_mix(_excesses(points, box), budget)[2]]


def _excesses(points: Collection[Point], box: Point) -> list[list[int]]:
    return [[value - limit for value, limit in zip(point, box, strict=True)] for point in points]


def _best_mix(rows: Sequence[Sequence[int]], budget: Budget) -> _Mix:
    """Like `_solve_game`, which is given only the rows that turn out to matter."""
    playing = sorted(range(len(rows)), key=lambda row: max(rows[row]))[: 2 * len(rows[0])]
    while True:
        shares, margin, support = _solve_game([rows[row] for row in playing], budget)
        budget.check(3 * len(rows) * len(shares))
        lighter = sorted(
            (weight, row) for row, each in enumerate(rows) if (weight := weigh(shares, each)) < margin
        )
        if not lighter:
            return shares, margin, [playing[row] for row in support]
        playing += [row for _, row in lighter[: len(shares)]]


def _solve_game(rows: Sequence[Sequence[int]], budget: Budget) -> _Mix:
    """The shares that maximise the least weighted row for their sum; that row's weight; and the rows that set
    it.

    This is a zero-sum game. The simplex method solves it here in whole numbers (Edmonds's pivoting, Bland's
    rule), since an LP library would take longer to import than the search to finish, and would round.
    """
    shift = 1 - min(map(min, rows))
    size, count = len(rows[0]), len(rows)
    table = [
        [row[index] + shift for row in rows] + [int(index == other) for other in range(size)] + [1]
        for index in range(size)
    ]
    table.append([-1] * count + [0] * (size + 1))
    basis, divisor = list(range(count, count + size)), 1
    while (column := next((j for j, cost in enumerate(table[-1]) if cost < 0), None)) is not None:
        ratios = [
            (Fraction(row[-1], row[column]), basis[i], i) for i, row in enumerate(table) if row[column] > 0
        ]
        leaving = min(ratios)[2]
        pivot = table[leaving]
        for index, row in enumerate(table):
            if index != leaving:
                budget.check(2 * len(row))
                pairs = zip(row, pivot, strict=True)
                table[index] = [
                    (cell * pivot[column] - row[column] * other) // divisor for cell, other in pairs
                ]
        basis[leaving], divisor = column, pivot[column]
    return (
        table[-1][count:-1],
        divisor - shift * table[-1][-1],
        [column for column in basis if column < count],
    )
