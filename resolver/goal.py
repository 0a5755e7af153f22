"""What a resolve must achieve: the request, the criteria, the caps, and what is minimised before these."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from criteria import Criteria, Measure, Scene, parse_measure
from criteria.keeping import Held, held_first
from criteria.measure import is_custom
from criteria.measures.lock import Departures, LockMeasure, PassedOver, as_sets, with_lock
from criteria.measures.releases import LastResorts
from criteria.order import Cost
from cudf_parser import InputError
from resolver.universes.bars import Bars

Caps = Sequence[tuple[Measure, int]]


class Goal(NamedTuple):
    """`priorities` are minimised in turn and held, and only then do the criteria apply."""

    scene: Scene
    criteria: Criteria
    caps: Caps = ()
    priorities: Sequence[Cost] = ()
    held: Held = Held()
    """The first of the priorities, which keep what is installed."""

    @property
    def pareto(self) -> bool:
        return self.criteria.order == "pareto"

    @property
    def bars(self) -> Bars:
        """The packages that the request may not install."""
        scene = self.scene
        if Bars not in scene.memo:
            scene.memo[Bars] = Bars(scene.universe, scene.request)
        bars: Bars = scene.memo[Bars]
        return bars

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
    def offsets(self) -> list[int]:
        """The constant that is added to each of `sums`."""
        own = self.criteria.offsets or [0] * len(self.criteria.costs)
        return [*[0] * len(self.priorities), *own, *[0] * len(self.caps)]

    @property
    def signed(self) -> list[tuple[int, Measure]]:
        """Each measure with its sign: 1 if minimised, -1 if maximised."""
        terms = (term for cost in self.sums for term in cost)
        return list(dict.fromkeys((1 if weight > 0 else -1, measure) for weight, measure in terms))

    @property
    def custom_measures(self) -> list[Measure]:
        """Those whose class is the caller's own."""
        measures = dict.fromkeys(measure for _, measure in self.signed)
        return [each for each in measures if is_custom(type(each))]

    @property
    def lock(self) -> LockMeasure | None:
        """A measure of departing from a lock, if some sum minimises one."""
        found = (
            each for sign, each in self.signed if sign > 0 and isinstance(each, LockMeasure) and each.lock
        )
        return next(found, None)

    @property
    def counts_changes(self) -> bool:
        """Whether the criteria charge for every name that changes, so that a best plan changes none idly."""
        priced = {measure.name for cost in self.criteria.costs for weight, measure in cost if weight > 0}
        if not priced.isdisjoint(("changed", "count(changed)")):
            return True
        return not self.scene.start and not priced.isdisjoint(("new", "count(new)"))


def make_goal(
    scene: Scene,
    criteria: Criteria,
    caps: Caps = (),
    keep_installed: bool = False,
    prefer: Mapping[str, Hashable] | None = None,
) -> Goal:
    """The priorities are the least loss, the fewest last resorts, and the lock unless the criteria rank it.

    Raises `InputError` if the universe lacks what a measure needs.
    """
    universe = scene.universe
    lifted = {atom.name for atom in scene.request.upgrade}  # asking for an upgrade lifts an entry
    lock = {name: label for name, label in (prefer or {}).items() if name not in lifted}
    later: list[Cost] = []
    if universe.has_last_resorts:
        later.append(((1, LastResorts(Bars(universe, scene.request).is_last_resort)),))
    levels = tuple(
        tuple(tuple((weight, with_lock(each, lock)) for weight, each in cost) for cost in level)
        for level in criteria.levels
    )
    criteria = replace(criteria, levels=levels)
    if lock and not any(isinstance(measure, LockMeasure) for measure in criteria.measures):
        sets = as_sets(universe, lock)
        later += [((1, Departures(sets)),), ((1, PassedOver(sets)),)]
    caps = [(with_lock(measure, lock), limit) for measure, limit in caps]
    held = held_first(universe, criteria, keep_installed, bool(later))
    first = [tuple((weight, with_lock(each, lock)) for weight, each in cost) for cost in held.costs]
    goal = Goal(scene, criteria, caps, (*first, *later), held)
    for _, measure in goal.signed:
        try:
            measure.validate(universe)
        except InputError as error:
            hint = "; a lazy universe declares them by `properties=` or `listed=`" if universe.fetches else ""
            raise InputError(error.cause + hint, error.source, error.line) from None
    return goal


def read_caps(at_most: Mapping[str | Measure, int] | None, own: Iterable[Measure]) -> Caps:
    """Caps with their measures looked up. An infinite limit is none."""
    caps = [
        (parse_measure(key, own) if isinstance(key, str) else key, cap)
        for key, cap in (at_most or {}).items()
    ]
    return [(measure, math.floor(max(limit, -sys.maxsize))) for measure, limit in caps if limit != math.inf]
