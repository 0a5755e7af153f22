"""From an installation to a plan: checked by CUDF's rules and recounted, whatever the search says."""

from collections.abc import Sequence

from cudf_parser import Package
from cudf_parser.universe import BY_PAIR
from moco.interface import Defect, covers
from resolver.checker import Checker
from resolver.goal import Goal
from resolver.result import Plan


class Auditor:
    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._scene = goal.scene
        self._checker = Checker(goal.scene.universe, goal.scene.request)

    def values(self, installation: frozenset[Package]) -> tuple[int, ...]:
        return tuple(measure.count(self._scene, installation) for measure in self._goal.criteria.measures)

    def priorities(self, installation: frozenset[Package]) -> tuple[int, ...]:
        return tuple(
            sum(weight * measure.count(self._scene, installation) for weight, measure in cost)
            for cost in self._goal.priorities
        )

    def broken_caps(self, installation: frozenset[Package]) -> list[str]:
        return [
            f"{measure.name} is above {limit}"
            for measure, limit in self._goal.caps
            if measure.count(self._scene, installation) > limit
        ]

    def plan(self, installation: frozenset[Package], proven: bool) -> Plan:
        """Raises `Defect` rather than let out a plan that is wrong."""
        for fault in (*self._checker.violations(installation), *self.broken_caps(installation)):
            raise Defect(f"the search produced a wrong plan: {fault}")
        before = self._scene.start
        install = tuple(sorted(installation - before, key=BY_PAIR))
        remove = tuple(sorted(before - installation, key=BY_PAIR))
        return Plan(self.values(installation), proven, install, remove, self._scene.universe)


def compare(recounted: Sequence[int], charged: Sequence[int], proven: bool) -> None:
    """An unproven solution may pay penalties that it does not owe, but never fewer than it owes."""
    if not covers(recounted, charged) or (proven and recounted != charged):
        raise Defect(
            f"the search produced a wrong plan: its costs are {recounted}, "
            f"but the measures' penalties add up to {charged}"
        )
