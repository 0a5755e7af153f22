"""An early plan and bound for large weights, long before a linear program would have all that it needs.

Say the least download is asked for. Any plan, such as the newest, shows the scale: 256 MB. With sizes rounded
down to whole megabytes, the search by cores is quick and reads little. Its best plan is real, and mostly a
few percent over the least. Its optimum is a true bound, since no size was rounded up.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import starmap

from criteria import Criteria, Measure
from criteria.measures.sums import PackageSum, PropertySum, Total, Weight
from criteria.order import Cost
from cudf_parser import Package, Universe
from moco import Status
from moco.interface import Search
from resolver.encoding.encoder import Encoding
from resolver.search.cores import CoreSearch, keeps_to_lock
from resolver.search.reading import Reader
from resolver.search.stage import Stage

GRAINS = 256
"""Weights are rounded so that the first plan weighs about so many units."""
SKETCH_CONFLICTS = 10_000
"""After so many conflicts, rounding has not made the problem easy, and the sketch gives up."""


class _Rounded(Total):
    reusable = False

    def __init__(self, total: Total, grain: int) -> None:
        super().__init__(f"{total.name} by {grain}")
        self.selection, self._total, self._grain = total.selection, total, grain

    def weight_in(self, universe: Universe) -> Weight:
        weigh, grain = self._total.weight_in(universe), self._grain
        return lambda package: weigh(package) // grain * grain

    def needs_fetch(self, universe: Universe) -> bool:
        return self._total.needs_fetch(universe)


def sketch(stage: Stage, first: frozenset[Package]) -> Sequence[Package]:
    """Hand the stage plans and a bound, on the scale of a `first` plan. Gives the releases that it read."""
    goal, real = stage.goal, stage.search
    real.note("sketch")
    if stage.has_priorities:  # these are counts, which need no rounding
        with _searching(stage, goal.priorities, bounds=True) as (by_cores, rough):
            by_cores.settle(rough)
            return by_cores.encoding.packages

    def rounded(factor: int, measure: Measure) -> tuple[int, Measure]:
        is_sum = factor > 0 and isinstance(measure, PropertySum | PackageSum)
        grain = measure.count(goal.scene, first) // GRAINS if is_sum else 0
        return factor, _Rounded(measure, grain) if grain > 1 and isinstance(measure, Total) else measure

    costs = [tuple(starmap(rounded, cost)) for cost in goal.sums[stage.first :]]
    large = [at for at, cost in enumerate(costs) if any(type(each) is _Rounded for _, each in cost)]
    capped = [costs[at] for at in large if stage.first + at >= stage.last]
    ranked = not (capped or goal.pareto) and all(len(level) == 1 for level in goal.levels)
    if not (capped or (ranked and large)):
        return ()
    # A cap on a large sum is seldom met by chance. A bound on a rounded level says nothing of later ones.
    costs = capped[:1] or costs[: large[0] + 1]
    with _searching(stage, [*goal.priorities, *costs], ranked) as (by_cores, rough):
        by_cores.settle(rough)
        return by_cores.encoding.packages


def first_plan(stage: Stage) -> frozenset[Package]:
    """The stage's best plan, or else the nearest to a lock, or else any. It may break a cap."""
    if stage.search.incumbent:
        return frozenset(stage.best_packages())
    costs = list(filter(keeps_to_lock, stage.goal.sums)) if stage.goal.lock else []
    with _searching(stage, costs) as (by_cores, rough):
        if costs:
            by_cores.find_near_plan(rough)
        if not rough.search.incumbent:
            by_cores.find_any_plan(rough)
        return frozenset(rough.best_packages() if rough.search.incumbent else ())


@contextmanager
def _searching(
    stage: Stage, costs: Sequence[Cost], bounds: bool = False
) -> Iterator[tuple[CoreSearch, Stage]]:
    """A search of some costs in turn, on ladders. The stage gets its plans, and perhaps its `bounds`."""
    real, offsets = stage.search, tuple(stage.goal.offsets[: len(costs)]) if bounds else ()
    criteria = Criteria("lex", tuple((cost,) for cost in costs), offsets=offsets)
    goal = stage.goal._replace(criteria=criteria, caps=(), priorities=())

    def hand_over(search: Search) -> None:
        if search.incumbent:
            stage.offer(rough.best_packages())
        if bounds and search.lower_bound[: stage.first] == stage.held:
            real.raise_bound(search.lower_bound[stage.first :])

    with closing(Encoding(goal.scene, None, real.budget, ladder_from=1)) as encoding:
        encoding.add_goal(goal)
        rough = Stage(goal, encoding, (), goal.levels, False, real.budget, hand_over)
        yield CoreSearch(encoding, Reader(goal, encoding), real.budget, SKETCH_CONFLICTS), rough
        if rough.search.status is Status.UNSATISFIABLE:
            real.refute()
