"""Whole solutions from a fractional one, with no SAT call.

Most domains are whole already. Each of the others takes one of the values that it has a share of: the one
that, after propagation, leaves the sums closest to the box. The first domain tries all of its values in turn.
"""

from collections.abc import Iterator, Sequence
from operator import add, mul
from typing import NamedTuple

import numpy as np

from moco.lp.domains import members
from moco.lp.relaxation import LinearRelaxation
from moco.sat.budget import Budget
from moco.search.dominance import Point

_FIRM_LIMIT = 1e6  # how much more it counts to pass a limit that the direction does not move


class _Choice(NamedTuple):
    """The domains that a choice narrows, and how far the mean of the sums then lies outside the box."""

    masks: dict[int, int]
    excess: Sequence[float]


class Rounding:
    """`order` has the relaxation's fractional domains, those that matter most first."""

    def __init__(
        self, relaxation: LinearRelaxation, order: Sequence[int], box: Point, direction: Point, budget: Budget
    ) -> None:
        self._relaxation, self._order, self._budget = relaxation, order, budget
        self._domains, values = relaxation.domains, relaxation.values
        limits, steps = relaxation.in_units(box, direction)
        scale = np.array([1 / step if step else _FIRM_LIMIT for step in steps])
        self._excess: list[float] = ((relaxation.costs @ relaxation.shares - limits) * scale).tolist()
        self._costs = {
            (domain, value): (relaxation.costs[:, values.starts[domain] + value] * scale).tolist()
            for domain in order
            for value in relaxation.solution[domain]
        }
        self._means: dict[tuple[int, int], list[float]] = {}
        numbers = np.flatnonzero(relaxation.shares > 0.5)
        owners = values.owners[numbers]
        self._whole = dict(zip(owners.tolist(), (numbers - values.firsts[owners]).tolist(), strict=True))
        self._taken = {domain: sum(1 << value for value in relaxation.solution[domain]) for domain in order}
        self._neighbours = {
            domain: [other for other in self._domains.pairs[domain] if other in self._taken]
            for domain in order
        }
        budget.check(len(relaxation.shares) + 5 * len(owners) + 100 * len(order))

    def solutions(self) -> Iterator[dict[int, int]]:
        """Each has a value for every domain."""
        for chosen in self._choices():
            values = self._whole | chosen
            if self._relaxation.separator.admits(values, chosen):
                yield values

    def _choices(self) -> Iterator[dict[int, int]]:
        if not self._order:
            yield {}
        for domain in self._order[:1]:
            for value in members(self._taken[domain]):
                first = self._fix(self._taken, self._excess, domain, value)
                if first and (masks := self._complete(first)):
                    yield {each: mask.bit_length() - 1 for each, mask in masks.items()}

    def _complete(self, first: _Choice) -> dict[int, int] | None:
        masks, excess = self._taken | first.masks, first.excess
        for domain in self._order:
            if masks[domain].bit_count() > 1:
                choices = (self._fix(masks, excess, domain, value) for value in members(masks[domain]))
                best = min(filter(None, choices), key=lambda choice: max(choice.excess), default=None)
                if best is None:
                    return None
                masks |= best.masks
                excess = best.excess
        return masks

    def _fix(self, masks: dict[int, int], excess: Sequence[float], domain: int, value: int) -> _Choice | None:
        """`None` if propagation leaves some domain without a value."""
        narrowed, waiting = {domain: 1 << value}, [domain]
        while waiting:
            for other, lost in self._consequences(waiting.pop(), masks, narrowed):
                narrowed[other] = narrowed.get(other, masks.get(other, 0)) & ~lost
                if not narrowed[other]:
                    return None
                waiting.append(other)
        for each, mask in narrowed.items():
            changes = zip(self._mean(each, mask), self._mean(each, masks[each]), strict=True)
            excess = list(map(add, excess, [after - before for after, before in changes]))
        self._budget.check(40 * len(narrowed))
        return _Choice(narrowed, excess)

    def _consequences(
        self, domain: int, masks: dict[int, int], narrowed: dict[int, int]
    ) -> Iterator[tuple[int, int]]:
        """The values that other domains lose, now that this one is narrowed."""

        def left(other: int) -> int:
            return narrowed.get(other) or masks.get(other) or 1 << self._whole[other]

        own, forbids = list(members(narrowed[domain])), self._relaxation.separator.forbids
        self._budget.work += 8 * len(self._neighbours[domain]) + 15 * len(self._domains.wide[domain])
        for other in self._neighbours[domain]:
            lost = left(other)
            for value in own:
                lost &= forbids(domain, other, value)
            if lost:
                yield other, lost
        for nogood in self._domains.wide[domain]:
            if not narrowed[domain] & ~nogood[domain]:
                free = [other for other, mask in nogood.items() if left(other) & ~mask] or [domain]
                if len(free) == 1 and left(free[0]) & nogood[free[0]]:
                    yield free[0], nogood[free[0]]

    def _mean(self, domain: int, mask: int) -> list[float]:
        """What a domain adds to each sum if these values keep their shares' ratio."""
        if (domain, mask) not in self._means:
            shares = [self._relaxation.solution[domain][value] for value in members(mask)]
            columns = zip(*(self._costs[domain, value] for value in members(mask)), strict=True)
            self._means[domain, mask] = [sum(map(mul, shares, column)) / sum(shares) for column in columns]
        return self._means[domain, mask]
