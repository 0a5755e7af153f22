"""Recursive model rotation: many proofs of necessity from one SAT call.

Belov and Marques-Silva, "Accelerating MUS Extraction with Recursive Model Rotation", 2011.

An installation that breaks one group alone proves that the conflict needs that group. Adding or dropping a
single package often mends it and breaks exactly one other, which is then proven necessary for free.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import islice

from cudf_parser import Package
from moco.interface import Budget
from resolver.encoding.demands import Demand
from resolver.explain.statements import Group

_FLIPS_PER_CHECK = 64
_PATIENCE = 16  # fruitless flips in a row, after which the other ways to mend a group are left untried


class _Rule:
    """A demand, and the groups that state it: under the package that guards them, or under `None`."""

    __slots__ = ("choices", "demand", "forbids", "needs", "stated")

    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        self.needs = [frozenset(need) for need in demand.needs]
        self.forbids = demand.forbids and frozenset(demand.forbids)
        self.choices = {package: index for index, choice in enumerate(demand.choices) for package in choice}
        self.stated: dict[Package | None, int] = {}


class ModelRotation:
    """Rotates over groups without caps, of which only those in `alive` count. The caller may shrink it."""

    def __init__(self, groups: Sequence[Group], alive: Set[int], budget: Budget) -> None:
        self._alive = alive
        self._budget = budget
        self._entered: set[int] = set()
        self._watching: defaultdict[Package, set[_Rule]] = defaultdict(set)
        self._guarded: defaultdict[Package | None, list[_Rule]] = defaultdict(list)
        self._rules: list[list[_Rule]] = []
        self._installed: set[Package | None] = set()
        self._in_force: set[_Rule] = set()
        rules: dict[int, _Rule] = {}
        for index, group in enumerate(groups):
            if not index % 1024:
                budget.check()
            own = []
            for statement in group:
                demand, guard = statement.demand, statement.guard
                rule = rules.get(id(demand))
                if rule is None:
                    rule = rules[id(demand)] = _Rule(demand)
                    for packages in (*demand.needs, demand.forbids, *demand.choices):
                        for package in packages:
                            self._watching[package].add(rule)
                rule.stated[guard] = index
                self._guarded[guard].append(rule)
                own.append(rule)
            self._rules.append(list(dict.fromkeys(own)))

    def necessary(self, start: int, installation: set[Package]) -> Iterator[int]:
        """Groups that are necessary, given an installation that breaks the group `start` and no other."""
        self._installed = {None, *installation}
        self._in_force = {rule for guard in self._installed for rule in self._guarded[guard]}
        self._entered.add(start)
        stack: list[tuple[Package | None, int, Iterator[Package]]] = [(None, start, self._repairs(start))]
        flips = 0
        while stack:
            entry, group, repairs = stack[-1]
            for package in islice(repairs, _PATIENCE):
                flips += 1
                if not flips % _FLIPS_PER_CHECK:
                    self._budget.check()
                self._flip(package)
                watching = self._watching[package] & self._in_force
                broken = self._only_broken([*self._rules[group], *self._guarded[package], *watching])
                if broken is not None:
                    self._entered.add(broken)
                    stack.append((package, broken, self._repairs(broken)))
                    yield broken
                    break
                self._flip(package)
            else:
                stack.pop()
                self._flip(entry)

    def _flip(self, package: Package | None) -> None:
        if package in self._installed:
            self._installed.remove(package)
            self._in_force.difference_update([r for r in self._guarded[package] if not self._guards(r)])
        else:
            self._installed.add(package)
            self._in_force.update(self._guarded[package])

    def _only_broken(self, rules: Sequence[_Rule]) -> int | None:
        """The one group that these rules show broken, if there is just one and it is new."""
        found = None
        for rule in rules:
            guards = self._guards(rule)
            if guards and not self._holds(rule):
                for guard in guards:
                    group = rule.stated[guard]
                    if group in self._entered or found not in (None, group):
                        return None
                    found = group
        return found

    def _guards(self, rule: _Rule) -> list[Package | None]:
        """Those that put the rule in force now."""
        stated, installed = rule.stated, self._installed
        fewer, more = (stated, installed) if len(stated) < len(installed) else (installed, stated)
        return [guard for guard in fewer if guard in more and stated[guard] in self._alive]

    def _holds(self, rule: _Rule) -> bool:
        installed = self._installed
        if any(map(installed.isdisjoint, rule.needs)) or not installed.isdisjoint(rule.forbids):
            return False
        return not rule.choices or len({rule.choices[p] for p in rule.choices.keys() & installed}) < 2

    def _repairs(self, group: int) -> Iterator[Package]:
        """The packages whose coming or going could mend the group."""
        installed = self._installed
        repairs: list[Package] = []
        for rule in self._rules[group]:
            guards = [guard for guard in self._guards(rule) if rule.stated[guard] == group]
            if guards and not self._holds(rule):
                demand = rule.demand
                repairs += [guard for guard in guards if guard is not None and len(guards) == 1]
                repairs += [
                    package for need in demand.needs if installed.isdisjoint(need) for package in need
                ]
                repairs += filter(installed.__contains__, (*demand.forbids, *rule.choices))
        return iter(repairs)
