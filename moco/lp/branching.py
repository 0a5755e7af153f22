"""Where to split a node: on which domain, and between which of its values."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate, pairwise
from operator import or_
from typing import NamedTuple

import numpy as np

from moco.lp.relaxation import LinearRelaxation
from moco.lp.values import Flags, Floats

_UNTRIED_GAIN = 0.2


class Split(NamedTuple):
    """The two sides' values. `near` holds the larger share of the fractional solution."""

    domain: int
    near: Flags
    far: Flags


class Branching:
    """Ranks domains by their pseudo-costs: how much splitting each has raised the bound so far."""

    def __init__(self, relaxation: LinearRelaxation) -> None:
        self._relaxation = relaxation
        self._gains: dict[int, list[float]] = {}
        self._edges: dict[int, Floats] = {}

    def learn(self, domain: int, gain: float) -> None:
        """`gain` is the share of the way to the cutoff by which a split has raised the bound."""
        self._gains.setdefault(domain, [_UNTRIED_GAIN]).append(gain)

    def ranked(self) -> list[int]:
        """The fractional domains. The first are evenly split, in dear rows, and tied to many others."""
        relaxation = self._relaxation
        fractional = set(relaxation.values.several(relaxation.shares > 0))
        prices = dict.fromkeys(fractional, 1e-9)
        for row, factor in relaxation.multipliers.rows:
            for domain in fractional.intersection(row.domains):
                prices[domain] += factor

        def score(domain: int) -> tuple[float, int]:
            gains = self._gains.get(domain, [_UNTRIED_GAIN])
            ties = 1 + len(fractional.intersection(relaxation.domains.pairs[domain]))
            below = self._middle(domain)[0]
            return min(below, 1 - below) * prices[domain] * ties * sum(gains) / len(gains), domain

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
            older = np.arange(len(allowed[values.of(domain)])) < self._border(domain, low, high)
            found.append(self._split(allowed, domain, older if below > 0.5 else ~older))
        return found

    def _split(self, allowed: Flags, domain: int, side: Flags) -> Split:
        near, far, own = allowed.copy(), allowed.copy(), self._relaxation.values.of(domain)
        near[own] &= side
        far[own] &= ~side
        return Split(domain, near, far)

    def _middle(self, domain: int) -> tuple[float, int, int]:
        """The two neighbouring values that part the shares most evenly, after the share up to the first."""
        shares = self._relaxation.solution[domain]
        steps = zip(accumulate(shares.values()), pairwise(shares), strict=False)
        below, (low, high) = min(steps, key=lambda step: abs(step[0] - 0.5))
        return below, low, high

    def _border(self, domain: int, low: int, high: int) -> int:
        """The upper side's first value: where most other domains draw a line, as at Python 3.0."""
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
