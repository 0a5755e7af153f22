"""Measures as a price for each version of a name, which needs no release to be read.

A price list has the name's absence first, and then each position. Measures that add up over names have one.
Some others add up over the installed releases and are never negative: those are charged as each is read.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from criteria import Measure, PackageSum, Scene
from criteria.measures.by_name import Changed, New, NotUpToDate, Removed
from criteria.measures.sums import Count, Outdated, PropertySum, Total, VersionLag
from criteria.measures.unmet import Unmet
from resolver.goal import Goal
from resolver.lock import Departures, PassedOver

Prices = Sequence[int]


def pricing(scene: Scene, measure: Measure) -> Callable[[str], Prices] | None:
    """What gives a name's price list, if the measure has them. A subclass may count otherwise."""
    if scene.universe.fetches and type(measure) in (PropertySum, PackageSum):
        return None
    price = _PRICINGS.get(type(measure))
    return price and partial(price, scene, measure)


def adds_up_by_name(measure: Measure) -> bool:
    """Whether its value is a sum over names, each of which counts by its own versions before and after."""
    return type(measure) in _PRICINGS


def can_price(goal: Goal) -> bool:
    """Whether no measure gains from a package that nothing calls for, and each can be charged."""
    scene = goal.scene
    for sign, measure in goal.signed:
        if not (pricing(scene, measure) or (sign > 0 and _is_per_release(scene, measure))):
            return False
        if any(measure.seeds(scene, sign)):
            return False
    return True


def _is_per_release(scene: Scene, measure: Measure) -> bool:
    """Whether the measure is the sum, over the installed packages, of penalties that are never negative."""
    if type(measure) is Unmet:
        return measure.selection.absent is None
    if isinstance(measure, Total) and type(measure) in _PRICINGS:
        return measure.selection.absent is None and measure.rewardable(scene.universe, 1) == ()
    return type(measure) is PassedOver


def _flat(scene: Scene, name: str, absent: int, present: int, free: Any = None) -> Prices:
    """One price for every version, but for the package `free`."""
    versions = scene.universe.versions(name)
    prices = [absent] + [present] * len(versions)
    if free is not None:
        prices[versions.index(free) + 1] = 0
    return prices


def _changed(scene: Scene, _: Changed, name: str) -> Prices:
    before = scene.before.get(name, ())
    return _flat(scene, name, 1 if before else 0, 1, before[0] if len(before) == 1 else None)


def _departures(scene: Scene, measure: Departures, name: str) -> Prices:
    locked = measure.locked(scene, name)
    return _flat(scene, name, int(name in scene.before), 1, locked) if locked else ()


def _total(scene: Scene, measure: Total, name: str) -> Prices:
    universe, selection = scene.universe, measure.selection
    versions, before = universe.versions(name), scene.before.get(name, ())
    members = selection.present(scene, versions)
    if not members and not (selection.absent and before):
        return ()
    # The weights of a built-in measure depend on the universe alone, so they serve every later resolve.
    known = scene.memo if isinstance(measure, PackageSum) else universe.memo
    if (measure, name) not in known:
        known[measure, name] = [0, *map(measure.weight_in(universe), versions)]
    weights: list[int] = known[measure, name]
    prices = weights
    if len(members) < len(versions):
        counted = set(members)
        prices = [0] + [
            weight * (package in counted) for package, weight in zip(versions, weights[1:], strict=True)
        ]
    for old in before if selection.absent else ():
        place = versions.index(old) + 1
        gone = (at != place if selection.absent == "pair" else not at for at in range(len(prices)))
        prices = [price + weights[place] * lost for price, lost in zip(prices, gone, strict=True)]
    return prices


_PRICINGS: dict[type[Measure], Callable[[Scene, Any, str], Prices]] = {
    Removed: lambda scene, _, name: _flat(scene, name, 1, 0) if name in scene.before else (),
    New: lambda scene, _, name: () if name in scene.before else _flat(scene, name, 0, 1),
    NotUpToDate: lambda scene, _, name: _flat(scene, name, 0, 1, scene.universe.newest(name)),
    Changed: _changed,
    Departures: _departures,
    **dict.fromkeys((Count, Outdated, VersionLag, PropertySum, PackageSum), _total),
}
