"""Which weighted sum to minimise next."""

from collections.abc import Callable, Collection, Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul, sub
from typing import NamedTuple

from moco.sat.budget import Budget
from moco.search.dominance import Point
from moco.sums import Sum

_Game = tuple[list[int], int, dict[int, int]]


def weigh(factors: Sequence[int], point: Sequence[int]) -> int:
    total: int = sum(map(mul, factors, point))
    return total


def distance(point: Point, box: Point, units: Point) -> int:
    """How far the point lies outside the box. Squares favour coming closer in every objective at once."""
    return sum([over**2 for over in map(mul, map(sub, point, box), units) if over > 0])


def least(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """The least number from `low` for which a monotone test holds, or `high` if none below it does."""
    while low < high:  # not `bisect`, whose bounds must fit a machine word
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low


def units_of(totals: Sequence[Sum], tolerated: int) -> Point:
    """Factors that put sums on one scale, such as bytes beside a count, by the mean of their weights.

    They undo any factor that all of a sum's weights share. Beyond that, a sum whose weights are within
    `tolerated` times the heaviest is left as it is.
    """
    common = lcm(*(total.step for total in totals))
    means = [sum(total.weights.values()) // total.step // (len(total.weights) or 1) for total in totals]
    units = [
        common // total.step * (max(means) // mean if 0 < mean * max(tolerated, 1) < max(means) else 1)
        for total, mean in zip(totals, means, strict=True)
    ]
    return tuple(unit // gcd(*units) for unit in units)


class Mix(NamedTuple):
    """The mix of some points that lies deepest inside a box, or least far outside it."""

    shares: dict[Point, Fraction]
    factors: Point | None
    """If it lies outside: factors under which every point weighs more than the box's corner."""


def deepest_mix(points: Sequence[Point], box: Point, units: Sequence[int], budget: Budget) -> Mix:
    """Depth is measured with each coordinate multiplied by its unit."""
    factors, margin, parts = _best_mix(_excesses(points, box, units), budget)
    shares = {points[row]: Fraction(part, sum(parts.values())) for row, part in parts.items() if part}
    return Mix(shares, tuple(map(mul, factors, units)) if margin > 0 else None)


def roundings(factors: Sequence[int], units: Sequence[int]) -> Iterator[Point]:
    """Ever closer approximations by small multiples of the units. OLL is fastest with small weights."""
    largest, scale = max(map(Fraction, factors, units)), 1
    while True:
        rounded = [(2 * each * scale / largest + 1) // 2 for each in map(Fraction, factors, units)]
        whole = list(map(mul, rounded, units))
        yield tuple(factor // gcd(*whole) for factor in whole)
        scale += 1 + scale // 8 if scale < 1000 else 3 * scale


def separating(points: Collection[Point], box: Point, units: Point, budget: Budget) -> Point | None:
    """Small whole factors under which every point weighs more than `box`, the corner of a box of values.

    `None` if there are none, because a mix of the points lies inside the box.
    """
    excesses = _excesses(points, box, units)
    shares, margin, _ = _best_mix(excesses, budget)
    if margin <= 0:
        return None

    def is_enough(factors: Point) -> bool:
        """Whether they have half the best margin."""
        budget.check(2 * len(excesses) * len(box))
        whole, needed = 2 * sum(shares), margin * sum(factors)
        return all(whole * weigh(factors, excess) >= needed for excess in excesses)

    rounded = next(each for each in roundings(shares, (1,) * len(box)) if is_enough(each))
    factors = list(map(mul, rounded, units))
    return tuple(factor // gcd(*factors) for factor in factors)


def surrounding(points: Sequence[Point], box: Point, units: Point, budget: Budget) -> list[Point]:
    """The few points whose mix lies deepest inside the box."""
    return [points[row] for row in _best_mix(_excesses(points, box, units), budget)[2]]


def _excesses(points: Collection[Point], box: Point, units: Sequence[int]) -> list[list[int]]:
    return [list(map(mul, map(sub, point, box), units)) for point in points]


def _best_mix(rows: Sequence[Sequence[int]], budget: Budget) -> _Game:
    """Like `_solve_game`, which is given only the rows that turn out to matter."""
    playing = sorted(range(len(rows)), key=lambda row: max(rows[row]))[: 2 * len(rows[0])]
    while True:
        shares, margin, support = _solve_game([rows[row] for row in playing], budget)
        budget.check(3 * len(rows) * len(shares))
        lighter = sorted(
            (weight, row) for row, each in enumerate(rows) if (weight := weigh(shares, each)) < margin
        )
        if not lighter:
            return shares, margin, {playing[row]: part for row, part in support.items()}
        playing += [row for _, row in lighter[: len(shares)]]


def _solve_game(rows: Sequence[Sequence[int]], budget: Budget) -> _Game:
    """The shares that maximise the least weighted row for their sum; that row's weight; and the rows that set
    it, each with its part in their best mix.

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
        {column: row[-1] for column, row in zip(basis, table, strict=False) if column < count},
    )
