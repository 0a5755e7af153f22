"""Criteria as data: an order over weighted sums of measures."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import add
from typing import Literal

from criteria.measure import Measure

Cost = tuple[tuple[int, Measure], ...]
"""A weighted sum of measures, to be minimised. A maximised measure has a negative weight."""


@dataclass(frozen=True)
class Criteria:
    """Levels in falling priority. Within a level the largest cost is minimised first, then the next.

    So a lexicographic order has one cost per level, and plain leximax has one level. A Pareto order has
    one level, whose costs are not ranked at all. A balanced order has one level too. Its costs are compared
    as shares of their spans, which only a search can find.
    """

    order: Literal["lex", "leximax", "balanced", "pareto"]
    levels: tuple[tuple[Cost, ...], ...]
    preset: str = field(default="", compare=False)
    """The name of the preset, if that was the whole text."""
    offsets: tuple[int, ...] = ()
    """A constant to add to each cost, if there are any."""

    @property
    def costs(self) -> tuple[Cost, ...]:
        return tuple(cost for level in self.levels for cost in level)

    @property
    def measures(self) -> tuple[Measure, ...]:
        """The measures as written, left to right. A plan's values come in this order."""
        return tuple(measure for cost in self.costs for _, measure in cost)

    def weigh(self, values: Sequence[int]) -> tuple[int, ...]:
        """The value of each cost, given the measures' plain values."""
        remaining = iter(values)
        costs = [sum(weight * next(remaining) for weight, _ in cost) for cost in self.costs]
        return tuple(map(add, costs, self.offsets) if self.offsets else costs)

    def rank(self, values: Sequence[int]) -> tuple[int, ...]:
        """Each level's costs sorted downward, level after level. The smaller rank is the better plan.

        Under Pareto, the smallest rank marks the most balanced plan.
        """
        remaining = iter(self.weigh(values))
        groups = ([next(remaining) for _ in level] for level in self.levels)
        return tuple(cost for group in groups for cost in sorted(group, reverse=True))
