"""Takes another alternative where that is as good, and leaves more of what is installed alone.

Say `app` needs `a | b`, and only `a` needs a newer `lib`. If the criteria rate both plans alike, the search
may return either, and undoing changes cannot turn one into the other. So `b` is tried in place of `a`, with
what it needs. The result is tidied, checked and recounted. This is greedy, so it may miss a swap.
"""

from collections.abc import Iterator
from dataclasses import replace

from cudf_parser import Package
from cudf_parser.model import Clause
from cudf_parser.universe import BY_PAIR
from resolver.goal import Goal
from resolver.plans.checker import Installations
from resolver.plans.tidying import tidy
from resolver.result import Plan

_WORK = 20_000
"""How many packages may be looked at, over all the plans of a front. It keeps this to part of a second."""


class Swapper:
    def __init__(self, goal: Goal) -> None:
        self._goal, self._scene, self._universe = goal, goal.scene, goal.scene.universe
        self._work = _WORK

    def settle(self, plan: Plan) -> Plan:
        """The plan after each swap that is found. It is no worse by any measure."""
        while plan.remove and self._work > 0:
            tried = (self._if_better(plan, swapped) for swapped in self._swaps(plan))
            better = next(filter(None, tried), None)
            if better is None:
                break
            plan = better
        return plan

    def _swaps(self, plan: Plan) -> Iterator[set[Package]]:
        self._work -= len(plan.install)
        after, request = plan.installation, self._scene.request
        clauses: list[Clause] = [(atom,) for atom in request.install]
        for package in plan.install:
            recommends = package.properties.get("recommends")
            clauses += [*package.depends, *(recommends if isinstance(recommends, tuple) else ())]
        suppliers = {clause: self._meeting(clause) for clause in clauses}
        taken = {clause: after.intersection(found) for clause, found in suppliers.items()}
        disturbing = self._disturbing(plan, taken)
        for clause, chosen in taken.items():
            if not chosen or not chosen <= disturbing:
                continue
            for other in suppliers[clause]:
                swapped = set(after - chosen)
                if self._work > 0 and other not in after and self._add(other, swapped):
                    yield swapped

    def _disturbing(self, plan: Plan, taken: dict[Clause, frozenset[Package]]) -> set[Package]:
        """The new packages that drive out an installed version, themselves or by what they need."""
        gone, before = set(plan.remove), self._scene.before
        shut_out = {each for old in gone for each in self._meeting(old.conflicts)}
        found = {
            each
            for each in plan.install
            if each.name in before or each in shut_out or not gone.isdisjoint(self._meeting(each.conflicts))
        }
        while more := [
            each
            for each in plan.install
            if each not in found and any(taken[clause] <= found for clause in each.depends)
        ]:
            found.update(more)
        return {each for each in found if each.name not in before}

    def _add(self, package: Package, installation: set[Package]) -> bool:
        """Add a package and the first way to meet each need, unless an installed name would have to move."""
        needs: list[list[Package]] = [[package]]
        for ways in needs:
            if installation.isdisjoint(ways):
                new = next((each for each in ways if each.name not in self._scene.before), None)
                self._work -= 1
                if new is None or self._work <= 0:
                    return False
                installation.add(new)
                needs += map(self._meeting, new.depends)
        return True

    def _if_better(self, plan: Plan, swapped: set[Package]) -> Plan | None:
        goal, scene = self._goal, self._scene
        self._work -= len(swapped)
        alone = Installations(dict.fromkeys(sorted(swapped, key=BY_PAIR), 1), 1)
        if alone.violations(self._universe, scene.request):
            return None
        tidied = tidy(goal, alone)
        new, old = frozenset(tidied.masks), plan.installation
        if len(scene.start - new) >= len(plan.remove) or len(new ^ scene.start) > len(old ^ scene.start):
            return None
        if any(sign * (each.count(scene, new) - each.count(scene, old)) > 0 for sign, each in goal.signed):
            return None
        if tidied.violations(self._universe, scene.request):
            return None
        return replace(
            plan,
            values=tuple(each.count(scene, new) for each in goal.criteria.measures),
            install=tuple(sorted(new - scene.start, key=BY_PAIR)),
            remove=tuple(each for each in plan.remove if each not in new),
        )

    def _meeting(self, clause: Clause) -> list[Package]:
        """In the written order, each atom's newest first."""
        found = (each for atom in clause for each in reversed(self._universe.matching(atom)))
        return list(dict.fromkeys(found))
