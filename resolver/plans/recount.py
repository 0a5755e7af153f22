"""A measure's value on each of many installations, from its `count` and never from its penalties."""

from collections.abc import Iterable, Iterator
from copy import copy
from functools import cached_property

from criteria import Measure, Scene
from criteria.measures.unmet import Unmet
from criteria.order import Cost
from cudf_parser import Package
from resolver.plans.checker import Installations
from resolver.plans.masks import members, totals


class Recount:
    def __init__(self, scene: Scene, installations: Installations) -> None:
        self._scene = scene
        self._installations = installations
        self._count = installations.every.bit_length()

    def cost(self, cost: Cost) -> list[int]:
        parts = [[weight * value for value in self.values(measure)] for weight, measure in cost]
        return [sum(each) for each in zip(*parts, strict=True)]

    def values(self, measure: Measure) -> list[int]:
        if self._count == 1:
            return [measure.count(self._scene, frozenset(self._installations.masks))]
        if measure.adds_up_by(self._scene.universe) == "name":
            terms = ((measure.count(scene, packages), mask) for scene, packages, mask in self._parts)
            return totals(terms, self._count)
        if type(measure) is Unmet and measure.providers and measure.selection.absent is None:
            return totals(self._unmet(measure), self._count)
        rows = members(self._installations.masks.items(), self._count)
        return [measure.count(self._scene, frozenset(row)) for row in rows]

    def _unmet(self, measure: Unmet) -> Iterator[tuple[int, int]]:
        installations = self._installations
        for package in measure.selection.present(self._scene, installations.masks):
            for clause in self._scene.universe.value(package, measure.key) or ():
                yield 1, installations.masks[package] & ~installations.meeting(clause)

    @cached_property
    def _parts(self) -> list[tuple[Scene, frozenset[Package], int]]:
        """Each state that a name has in some plans. The names on which all plans agree make one part."""
        masks, every = self._installations.masks, self._installations.every
        varying = {package.name for package, mask in masks.items() if mask != every}
        states: dict[str, dict[tuple[Package, ...], int]] = {name: {(): every} for name in varying}
        for package, mask in masks.items():
            if package.name in varying:
                states[package.name] = {
                    state: part
                    for others, plans in states[package.name].items()
                    for state, part in ((others, plans & ~mask), ((*others, package), plans & mask))
                    if part
                }
        agreed = frozenset(package for package in masks if package.name not in varying)
        parts = [(self._within(self._scene.before.keys() - varying), agreed, every)]
        for name, own in states.items():
            scene = self._within({name})
            parts += [(scene, frozenset(state), plans) for state, plans in own.items()]
        return parts

    def _within(self, names: Iterable[str]) -> Scene:
        """The scene as if nothing else had been installed."""
        whole = self._scene
        scene = copy(whole)
        scene.before = {name: whole.before[name] for name in names if name in whole.before}
        scene.start = frozenset(package for versions in scene.before.values() for package in versions)
        return scene
