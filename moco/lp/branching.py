"""Where to split a node: on which domain, and between which of its values."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate, pairwise
from operator import or_
from typing import NamedTuple

import numpy as np

from moco.lp.relaxation import NOISE, LinearRelaxation
from moco.lp.values import Flags, Floats


class Split(NamedTuple):
    """The two sides' values. `near` holds the larger share of the fractional solution."""

    near: Flags
    far: Flags


class Branching:
    def __init__(self, relaxation: LinearRelaxation) -> None:
        self._relaxation = relaxation
        self._edges: dict[int, Floats] = {}

    def ranked(self) -> list[int]:
        """The fractional domains. The first are evenly split, and lie in rows with large multipliers."""
        relaxation = self._relaxation
        fractional = set(relaxation.values.several(relaxation.shares > 0))
        prices = dict.fromkeys(fractional, NOISE)
        for row, factor in relaxation.multipliers.rows:
            for domain in fractional.intersection(row.domains):
                prices[domain] += factor

        def score(domain: int) -> tuple[float, int]:
            below = self._middle(domain)[0]
            return min(below, 1 - below) * prices[domain], domain

        return sorted(fractional, key=score, reverse=True)

    def splits(self, allowed: Flags, domains: Sequence[int]) -> list[Split]:
        """One for each of these fractional domains. With none, one that sets a solution's value apart."""
        relaxation, values = self._relaxation, self._relaxation.values
        if not domains:
            undecided = values.several(allowed)[:1]
            return [self._split(allowed, each, relaxation.shares[values.of(each)] > 0) for each in undecided]
        found = []
        for domain in domains:
            below, low, high = self._middle(domain)
            lower = np.arange(len(allowed[values.of(domain)])) < self._border(domain, low, high)
            found.append(self._split(allowed, domain, lower if below > 1 - below else ~lower))
        return found

    def _split(self, allowed: Flags, domain: int, side: Flags) -> Split:
        near, far, own = allowed.copy(), allowed.copy(), self._relaxation.values.of(domain)
        near[own] &= side
        far[own] &= ~side
        return Split(near, far)

    def _middle(self, domain: int) -> tuple[float, int, int]:
        """Where the shares part most evenly: the share below that place, and the values on each side."""
        shares = self._relaxation.solution[domain]
        steps = zip(accumulate(shares.values()), pairwise(shares), strict=False)
        below, (low, high) = min(steps, key=lambda step: abs(step[0] - 0.5))
        return below, low, high

    def _border(self, domain: int, low: int, high: int) -> int:
        """The upper side's first value: the one at which the nogoods with most other domains change."""
        if not low:
            return 1
        if domain not in self._edges:
            values = self._relaxation.values
            self._edges[domain] = np.zeros(len(values.flags(domain, 0)))
            for nogoods in self._relaxation.domains.pairs[domain].values():
                edges = reduce(or_, (own ^ own << 1 for own, _ in nogoods))
                self._edges[domain] += values.flags(domain, edges)
        counts = self._edges[domain]
        return max(
            range(low + 1, high + 1), key=lambda value: (counts[value], -abs(2 * value - low - high - 1))
        )
