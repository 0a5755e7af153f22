"""One cost of a relaxation, as weighted literals. It is never above the true cost, and it only grows."""

from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from operator import ge

from criteria import Measure, Scene
from criteria.order import Cost
from moco import Objective
from moco.interface import Oracle
from resolver.ladders.ladder import Ladder
from resolver.ladders.prices import Prices, pricing


class Bill:
    """Each of `terms` is a positive weight and a literal. They are only ever appended to."""

    def __init__(
        self, scene: Scene, cost: Cost, oracle: Oracle, add: Callable[[Sequence[int]], None]
    ) -> None:
        self.terms: list[tuple[int, int]] = []
        self.offset = 0
        self.per_release: list[tuple[int, Measure]] = []
        """The measures with no price lists. Whoever reads a release charges them."""
        self._pricings: list[tuple[int, Callable[[str], Prices]]] = []
        self._unpriced: dict[Ladder, tuple[Prices, int]] = {}  # the lowest position priced in full so far
        self._oracle = oracle
        self._add = add
        for factor, measure in cost:
            if price := pricing(scene, measure):
                self._pricings.append((factor, price))
            else:
                self.per_release.append((factor, measure))

    def objective(self) -> Objective:
        return Objective(tuple(self.terms), self.offset)

    def open(self, ladder: Ladder) -> None:
        """Charge for a name that has just come into play."""
        prices = self._prices(ladder.versions[0].name)
        if not prices:
            return
        absent, present = prices[0], prices[1:]
        floor = min(present)
        self.offset += min(absent, floor)
        if absent != floor:
            self.terms.append((abs(absent - floor), ladder.present if floor > absent else -ladder.present))
        if floor == max(present):
            return
        if all(map(ge, present, prices[2:])):
            # Older is dearer, so each rung weighs one step of the price. The lower ones can wait.
            self._unpriced[ladder] = prices, len(present)
            self.reach(ladder, len(present))
        else:
            self._charge_levels(ladder, prices, floor)

    def ranks(self, ladder: Ladder) -> bool:
        """Whether it charges more for a name's older versions."""
        return ladder in self._unpriced

    def reach(self, ladder: Ladder, place: int) -> bool:
        """Price the positions from `place` up in full, and the first step below. True if `place` was not."""
        prices, lowest = self._unpriced.get(ladder, ((), 0))
        if place > lowest:
            return False
        underpriced = prices[place] > prices[lowest]
        while lowest > 1 and prices[lowest] <= prices[place]:
            lowest -= 1
            if step := prices[lowest] - prices[lowest + 1]:
                self.terms.append((step, ladder.rung(lowest)))
        self._unpriced[ladder] = prices, lowest
        return underpriced

    def _prices(self, name: str) -> Prices:
        total: Prices = ()
        for factor, price in self._pricings:
            if prices := price(name):
                prices = prices if factor == 1 else [factor * each for each in prices]
                total = [*map(sum, zip(total, prices, strict=True))] if total else prices
        return total

    def _charge_levels(self, ladder: Ladder, prices: Prices, floor: int) -> None:
        """A literal for "the price is at least this", for each price above the floor."""
        levels = sorted(set(prices[1:]))
        reached = {level: self._oracle.fresh() for level in levels[1:]}
        for lower, level in pairwise(levels):
            self.terms.append((level - lower, reached[level]))
            if lower > floor:
                self._add((-reached[level], reached[lower]))
        for price, run in groupby(range(1, len(prices)), prices.__getitem__):
            if price > floor:
                places = list(run)
                self._add((*ladder.outside(places[0], places[-1]), reached[price]))
