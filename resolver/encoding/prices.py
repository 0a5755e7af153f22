"""What each version of a name costs, by the measures that add up by name. It needs no release to be read."""

from collections.abc import Iterable, Sequence
from operator import add

from criteria.measure import Measure, NamedMeasure, Penalty, Scene
from criteria.measures.sums import Total
from criteria.order import Cost
from cudf_parser import Package

Prices = Sequence[int]
"""For a name with one version at a time: its cost if absent, and then at each place. Empty if all are 0."""


class PriceLists:
    """For one cost. The universe keeps each measure's lists, where they cannot differ between resolves."""

    def __init__(self, cost: Cost, scene: Scene) -> None:
        universe, request = scene.universe, scene.request
        self._scene = scene
        self._asked = {atom.name for atom in (*request.install, *request.upgrade, *request.remove)}
        self._terms: list[tuple[int, Measure, dict[str, Prices]]] = []
        for factor, measure in cost:
            if measure.adds_up_by(universe) == "name":
                shared = isinstance(measure, NamedMeasure) and measure.reusable
                known = universe.memo.setdefault((PriceLists, measure), {}) if shared else {}
                self._terms.append((factor, measure, known))

    def of(self, versions: Sequence[Package]) -> Prices:
        name = versions[0].name
        total: Prices = ()
        for factor, measure, known in self._terms:
            prices = None if name in self._asked else known.get(name)
            if prices is None:
                prices = self._by(measure, versions)
                if name not in self._asked:
                    known[name] = prices
            if prices:
                prices = prices if factor == 1 else [factor * price for price in prices]
                total = list(map(add, total, prices)) if total else prices
        return total

    def _by(self, measure: Measure, versions: Sequence[Package]) -> Prices:
        if isinstance(measure, Total) and measure.selection.absent is None:  # far quicker than its penalties
            return [0, *weights] if any(weights := measure.weights(self._scene, versions)) else ()
        return price_list(versions, measure.penalties(self._scene, {versions[0].name: versions}))


def price_list(versions: Sequence[Package], penalties: Iterable[Penalty]) -> Prices:
    """The prices that one name's penalties add up to."""
    base, extra = 0, dict[Package, int]()
    for weight, cases in penalties:
        paying = {on[0] for on, off in cases if on and on[0] not in off and (len(on) == 1 or len({*on}) == 1)}
        if absent := [off for on, off in cases if not on]:
            # It is paid in every state, and refunded to the versions that spare it.
            base, weight = base + weight, -weight
            paying = set(absent[0]).intersection(*absent[1:]) - paying
        for package in paying:
            extra[package] = extra.get(package, 0) + weight
    return [base, *[base + extra.get(package, 0) for package in versions]] if base or extra else ()
