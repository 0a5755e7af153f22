"""All that a resolve is asked: the request in its universe, the order, and what comes before the order."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from criteria import Criteria, Measure, Scene
from criteria.order import Cost


class Goal(NamedTuple):
    """`priorities` are minimised in turn and held, and only then do the criteria apply."""

    scene: Scene
    criteria: Criteria
    caps: Sequence[tuple[Measure, int]] = ()
    priorities: Sequence[Cost] = ()

    @property
    def pareto(self) -> bool:
        return self.criteria.order == "pareto"

    @property
    def levels(self) -> list[list[int]]:
        """The criteria's levels, as indices of their costs."""
        indices = count()
        return [[next(indices) for _ in level] for level in self.criteria.levels]

    @property
    def sums(self) -> list[Cost]:
        """The priorities, the criteria's costs and the capped measures, in that order."""
        return [*self.priorities, *self.criteria.costs, *(((1, measure),) for measure, _ in self.caps)]

    @property
    def signed(self) -> list[tuple[int, Measure]]:
        """Each measure with its sign: 1 if minimised, -1 if maximised."""
        terms = (term for cost in self.sums for term in cost)
        return list(dict.fromkeys((1 if weight > 0 else -1, measure) for weight, measure in terms))

    @property
    def frugal(self) -> bool:
        """Whether every change has a price, so that a best plan makes none in vain."""
        priced = {measure.name for cost in self.criteria.costs for weight, measure in cost if weight > 0}
        if not priced.isdisjoint(("changed", "count(changed)")):
            return True
        return not self.scene.start and not priced.isdisjoint(("new", "count(new)"))
