"""The scope of a request: the incoming versions that it leads to.

Say `guard` is asked for and needs a newer `libc6`, which breaks the installed `locales`. Then `guard` leads
to the new `libc6`, and that leads to the new `locales`. Nothing leads to a pending update of `postgresql`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from cudf_parser.model import Atom, Clause, Formula, Package
from resolver.debian.rules.greedy_plan import GreedyPlan
from resolver.debian.rules.recommendations import Recommendations
from resolver.debian.rules.universe import DebianPackage, DebianUniverse
from resolver.plans.ordering import components

Outcome = Callable[[str], DebianPackage | None]
"""The version that each name has after some plan."""

_NEVER: Formula = ((),)


class Leads:
    """What each incoming version calls for, given which installed packages move or go in `outcome`."""

    def __init__(self, universe: DebianUniverse, outcome: Outcome) -> None:
        self._universe, self._outcome = universe, outcome
        self._recommendations = universe.shared(Recommendations)
        self._displaced = {old for name, old in universe.before.items() if outcome(name) is not old}
        self._rivals: dict[DebianPackage, list[DebianPackage]] = {}
        self._dependents: dict[DebianPackage, list[tuple[DebianPackage, Clause]]] = {}
        self.starts = [aim for aim in universe.aims if not aim.installed]
        """What the request asks for, and what mends a broken package or makes up for a removed one."""
        for old in universe.before.values():
            for rival in universe.meeting(old.conflicts) if old in self._displaced else ():
                self._rivals.setdefault(rival, []).append(old)
            for clause in old.depends:
                suppliers = [each for each in universe.meeting(clause) if each.installed]
                if not suppliers:
                    self.starts += [*universe.meeting(clause), *self._giving_way(old)]
                for supplier in self._displaced.intersection(suppliers):
                    self._dependents.setdefault(supplier, []).append((old, clause))
        for name in sorted(universe.policy.fixes):  # the candidate may stand in for a fix
            self.starts += universe.versions(name)
        for name in universe.policy.remove:
            self.starts += self._repairs(universe.before[name]) if name in universe.before else ()

    def of(self, package: DebianPackage) -> Iterator[DebianPackage]:
        universe, recommendations = self._universe, self._recommendations
        for clause in (*package.depends, *recommendations.of(package), *recommendations.companions(package)):
            if not self._stays_met(clause):
                yield from universe.meeting(clause)
        for rival in (*universe.meeting(package.conflicts), *self._rivals.get(package, ())):
            if rival in self._displaced:
                yield from self._repairs(rival) if rival.name == package.name else self._giving_way(rival)

    def leaders(self, admits: Callable[[DebianPackage], bool]) -> dict[DebianPackage, list[DebianPackage]]:
        """Each incoming version that is reached through admitted ones, with those that lead to it."""
        found: dict[DebianPackage, list[DebianPackage]] = {}
        found.update((start, []) for start in self.starts if not start.installed and admits(start))
        waiting = list(found)
        for package in waiting:
            for other in dict.fromkeys(self.of(package)):
                if not other.installed and other is not package and admits(other):
                    if other not in found:
                        waiting.append(other)
                    found.setdefault(other, []).append(package)
        return found

    def _stays_met(self, clause: Clause) -> bool:
        """Whether an installed package meets a clause, whether it moves or not."""
        suppliers = self._universe.meeting(clause)
        return any(each.installed and self._outcome(each.name) in suppliers for each in suppliers)

    def _giving_way(self, old: DebianPackage) -> Iterable[DebianPackage]:
        gone = self._outcome(old.name) is None
        return (*self._universe.versions(old.name), *(self._repairs(old) if gone else ()))

    def _repairs(self, old: DebianPackage) -> Iterator[DebianPackage]:
        """What could keep the dependents of a package whole once it moves or goes."""
        waiting, seen = [old], {old}
        for lost in waiting:
            for dependent, clause in self._dependents.get(lost, ()):
                if not self._stays_met(clause):
                    yield from (*self._universe.meeting(clause), *self._universe.versions(dependent.name))
                    if dependent not in seen and self._outcome(dependent.name) is None:
                        seen.add(dependent)
                        waiting.append(dependent)


class Scope:
    """The formulas of the measure `unrelated`, which is 0 for a plan that stays within the request's scope.

    Criteria that count outdated packages would seek out any alternative or recommendation that drags an
    upgrade along. So an installed package may move freely only as it does in the greedy plan.
    """

    def __init__(self, universe: DebianUniverse) -> None:
        self._before, self._greedy = universe.before, universe.shared(GreedyPlan)
        leads = Leads(universe, self._greedy.version_of)
        self._starts = set(leads.starts)
        self._leaders = leads.leaders(lambda each: True)

    def condition(self, package: DebianPackage) -> Formula:
        """What else the plan must hold for an incoming version to be in scope."""
        if package.installed:
            return ()
        strays = package.name in self._before and self._greedy.version_of(package.name) is not package
        if strays or package not in self._leaders:
            return _NEVER
        if package in self._starts:
            return ()
        clauses = (self._leaders[package], self._entries.get(package))
        return tuple(tuple(Atom(each.name, "=", each.version) for each in some) for some in clauses if some)

    @cached_property
    def _entries(self) -> dict[Package, Sequence[Package]]:
        """For each package in a cycle, what leads into the cycle. Its members must not excuse each other."""
        leaders: dict[Package, Sequence[Package]] = {
            package: () if package in self._starts else some for package, some in self._leaders.items()
        }
        entries: dict[Package, Sequence[Package]] = {}
        for cycle in components(leaders, lambda package: iter(leaders[package])):
            if len(cycle) > 1:
                inside = set(cycle)
                outside = (leader for member in cycle for leader in leaders[member] if leader not in inside)
                entries.update(dict.fromkeys(cycle, tuple(dict.fromkeys(outside))))
        return entries
