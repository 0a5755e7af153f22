"""Whole solutions from a fractional one, with no SAT call.

Most domains are whole already. Each of the others takes the value with the largest share that propagation
allows. The first domain tries all of its values in turn.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from moco.lp.domains import members
from moco.lp.relaxation import LinearRelaxation
from moco.sat.budget import Budget


class Rounding:
    """`order` has the relaxation's fractional domains, those that matter most first."""

    def __init__(self, relaxation: LinearRelaxation, order: Sequence[int], budget: Budget) -> None:
        self._relaxation, self._order, self._budget = relaxation, order, budget
        self._domains, values = relaxation.domains, relaxation.values
        numbers = np.flatnonzero(relaxation.shares)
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
            return
        for value in members(self._taken[self._order[0]]):
            first = self._fix(self._taken, self._order[0], value)
            if first and (masks := self._complete(self._taken | first)):
                yield {each: mask.bit_length() - 1 for each, mask in masks.items()}

    def _complete(self, masks: dict[int, int]) -> dict[int, int] | None:
        for domain in self._order:
            if masks[domain].bit_count() > 1:
                shares = self._relaxation.solution[domain]
                values = sorted(members(masks[domain]), key=shares.__getitem__, reverse=True)
                narrowed = next(filter(None, (self._fix(masks, domain, value) for value in values)), None)
                if narrowed is None:
                    return None
                masks |= narrowed
        return masks

    def _fix(self, masks: dict[int, int], domain: int, value: int) -> dict[int, int] | None:
        """The domains that this value narrows, or `None` if it leaves one of them without a value."""
        narrowed, waiting = {domain: 1 << value}, [domain]
        while waiting:
            for other, lost in self._consequences(waiting.pop(), masks, narrowed):
                narrowed[other] = narrowed.get(other, masks.get(other, 0)) & ~lost
                if not narrowed[other]:
                    return None
                waiting.append(other)
        self._budget.check(40 * len(narrowed))
        return narrowed

    def _consequences(
        self, domain: int, masks: dict[int, int], narrowed: dict[int, int]
    ) -> Iterator[tuple[int, int]]:
        """The values that other domains lose, now that this one is narrowed."""

        def left(other: int) -> int:
            return narrowed.get(other) or masks.get(other) or 1 << self._whole[other]

        own, forbids = list(members(narrowed[domain])), self._relaxation.separator.forbids
        self._budget.check(8 * len(self._neighbours[domain]) + 15 * len(self._domains.wide[domain]))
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
