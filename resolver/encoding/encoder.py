"""A goal as clauses and weighted literals, as far as its releases have been read.

A release that is unread has no relations. So every real plan is a solution of the encoding at no higher cost:
the encoding's optimum is a lower bound, and a best solution whose releases are all read is a best plan.
Reading only adds clauses and penalties. Given a cone, everything is read at once.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, compress
from typing import NamedTuple

from criteria.measure import Cone, Scene
from criteria.measures.lock import LockMeasure
from criteria.order import Cost
from cudf_parser import Package
from cudf_parser.model import Clause
from moco import Objective, Problem
from moco.interface import Budget
from resolver.encoding import demands
from resolver.encoding.cone import group_by_name
from resolver.encoding.conflicts import ConflictClauses
from resolver.encoding.costs import Conditions, CostTerms
from resolver.encoding.names import Ladder, NameVariables, Value
from resolver.encoding.pacing import paced
from resolver.encoding.pins import Pins
from resolver.encoding.sharing import Sharing
from resolver.encoding.variables import Need, PackageVariables
from resolver.goal import Goal
from resolver.universes.bars import Bars

LONG_CLAUSE = 24
"""A dependency with so many alternatives gets a literal of its own, which all who state it share."""

Place = tuple[NameVariables, int]


class ModelPackages(NamedTuple):
    """A model's packages, less those that nothing calls for. It is a plan if nothing is `unread`."""

    read: list[Package]
    unread: list[Place]


class Encoding(PackageVariables):
    def __init__(
        self, scene: Scene, cone: Cone | None, budget: Budget, ladder_from: float = math.inf
    ) -> None:
        super().__init__(scene, cone, ladder_from)
        self.sums: list[CostTerms] = []
        """One for each of the goal's."""
        self.settled: dict[Package, None] = {}
        """The installed packages whose names the cone leaves out. They are in every plan."""
        self._budget = budget
        self._caps: list[int] = []
        self._is_lex = False
        self._bars: Bars | None = None
        self._lock: LockMeasure | None = None
        self._conditions: Conditions = {}
        self._conflicts = ConflictClauses(self, budget)
        self._sharing = Sharing(scene.universe)
        self.pins = Pins(self)
        self._needs: dict[Clause, Need] = {}
        self._roots: dict[NameVariables, None] = {}
        self._columns: dict[Package, int] = {}
        self._plain_columns = len(self.packages)

    def add_goal(self, goal: Goal) -> None:
        """Encode the request and the sums, and read the cone, or if there is none, what is installed."""
        self.sums = [CostTerms(cost, self, self._conditions, self._budget) for cost in goal.sums]
        for total, offset in zip(self.sums, goal.offsets, strict=True):
            total.offset += offset
        self._caps = [limit for _, limit in goal.caps]
        self._bars, self._lock = goal.bars or None, goal.lock
        self._is_lex = self.cone is None and goal.criteria.order == "lex" and not goal.caps
        if self.cone is None:
            self._call_for(self._universe.installed)
            self.read(self._universe.installed)
        else:
            self._read_cone(self.cone)
        for demand in demands.of_scene(self.scene):
            self.clauses += self.demand(self._open_part(demand))
            self._call_for(package for need in demand.needs for package in need)
            if self._universe.fetches:
                self.pins.add(demand.needs)
        if self.cone is not None:
            for total in self.sums:
                total.add_cone(self.cone)

    def _read_cone(self, cone: Cone) -> None:
        self.settled = {each: None for each in self._universe.installed if each.name not in cone}
        self._conflicts.add_versions(self.packages)
        if bars := self._bars:
            self.clauses += self.none_of(
                [each for name in cone if name not in self.names for each in bars.of(name)]
            )
        for name, ladder in self.names.items():
            self._introduce(ladder)
            if len(inside := set(cone[name])) < len(ladder.versions):
                self.clauses += self.none_of([each for each in ladder.versions if each not in inside])
        self.read([*self.packages, *(package for name in self.names for package in cone[name])])

    def objective(self, cost: Cost) -> Objective:
        """Any cost over the cone, for an encoding with no goal and no ladders."""
        total = CostTerms(cost, self, self._conditions, self._budget)
        total.add_cone(self.cone or {})
        return total.objective()

    def problem(self, first: int, last: int) -> Problem:
        """What has been read. `sums[first:last]` are its objectives, and earlier sums its priorities."""
        sums = [total.objective() for total in self.sums]
        caps = list(zip(sums[len(sums) - len(self._caps) :], self._caps, strict=True))
        clauses, groups = tuple(self.clauses), tuple(self.at_most_one)
        locked = self._locked()
        staying = [each for each in self._universe.installed if each.name not in locked]
        start = [*staying, *chain.from_iterable(locked.values())]
        preferred = self.true_with(each for each in start if each not in self.settled)
        return Problem(self.variables, clauses, sums[first:last], groups, caps, preferred, 0, sums[:first])

    def _locked(self) -> Cone:
        """The lock's packages that the request or the installation leads to, by way of the lock alone."""
        if self.cone is None or self._lock is None:
            return {}
        scene, keeping = self.scene, self._lock.keeping
        needs = [need for demand in demands.of_scene(scene) for need in demand.needs]
        needs += [self._universe.versions(name) for name in scene.before if name in self.cone]
        found: dict[Package, None] = {}
        for need in needs:
            pins = [each for each in need if each in keeping(scene, each.name)]
            if pins and found.keys().isdisjoint(pins):
                found[pins[-1]] = None
                for clause in pins[-1].depends:
                    needs.append([each for atom in clause for each in self._universe.matching(atom)])
        return group_by_name(each for each in found if each in self.cone.get(each.name, ()))

    def true_with(self, packages: Iterable[Package]) -> list[int]:
        """The variables of their names that are true when some packages in play are installed."""
        variables: list[int] = []
        for package in packages:
            name = self.names.get(package.name)
            variables += name.true_at(name.place(package)) if name else (self.variable[package],)
        return variables

    def read(self, packages: Sequence[Package]) -> None:
        """Encode the relations of some releases that are in play."""
        self._universe.fetch(packages)
        add, needs, names = self.clauses.append, self._needs, self.names
        for package in paced(packages, self._budget):
            if package.name in names:
                self._read(names[package.name], package)
                continue
            # The hottest loop of a solve. Most dependencies recur, so each is matched only once.
            absent = (-self.variable[package],)
            for clause in package.depends:
                for rest in (needs.get(clause) or self._need(clause))[0]:
                    add(absent + rest)
        self._conflicts.add_releases(packages)

    def choice(self, value: Value) -> ModelPackages:
        """What a model installs. With a cone, it must have no ladders."""
        if self.cone is not None:
            chosen = compress(self.packages, map(value, range(1, len(self.packages) + 1)))
            return ModelPackages([*self.settled, *chosen], [])
        choice, waiting, seen = ModelPackages([], []), list(self._roots), set(self._roots)
        for name in waiting:
            for place in name.chosen(value):
                called = name.read.get(place)
                if called is None:
                    choice.unread.append((name, place))
                    continue
                choice.read.append(name.versions[place - 1])
                if not seen.issuperset(called):
                    waiting += [other for other in called if other not in seen]
                    seen.update(called)
        return choice

    def row(self, assignment: bytes) -> bytes:
        """A byte for each of `packages`, which is 1 if a solution of an encoding with a cone installs it."""
        value = assignment.__getitem__
        chosen = [name.versions[place - 1] for name in self.names.values() for place in name.chosen(value)]
        return assignment[1 : self._plain_columns + 1] + self.row_of(chosen)

    def row_of(self, packages: Iterable[Package]) -> bytes:
        """The part of a row for packages that are not among a cone's plain ones."""
        columns = list(map(self._column, packages))
        row = bytearray(len(self._columns))
        for column in columns:
            row[column] = 1
        return bytes(row)

    def _column(self, package: Package) -> int:
        """A release gets one when it is read, or when another search's plan has it."""
        if package not in self._columns:
            self._columns[package] = len(self._columns)
            self.packages.append(package)
        return self._columns[package]

    def close(self) -> None:
        """Free it now. Its parts refer to one another, so they would wait for the garbage collector."""
        for name in self.names.values():
            name.read.clear()
        vars(self).clear()

    def _introduce(self, name: NameVariables) -> None:
        if name.exclusive:
            self._conflicts.add_exclusive(name.versions[0].name)
        else:
            self._conflicts.add_versions(name.versions)
        if self._bars and (barred := self._bars.of(name.versions[0].name)):
            self.clauses += self.none_of(barred)
        from_top = False  # once an earlier level favours new versions, the old ones seldom need a price
        for total in self.sums:
            total.add_name(name, from_top)
            from_top |= self._is_lex and name in total.favouring_newer

    def _read(self, name: NameVariables, package: Package) -> None:
        add, needs, place = self.clauses.append, self._needs, name.place(package)
        sharers = self._sharing.of(name) if isinstance(name, Ladder) else None
        called: list[NameVariables] = []
        for clause in self.pins.depends(package):
            rests, names = needs.get(clause) or self._need(clause)
            called += names
            for guard in sharers(clause, place) if sharers else ((-self.variable[package],),):
                for rest in rests:
                    add(guard + rest)
        if isinstance(name, Ladder):
            if not name.read:
                self._add_constant_needs(name)
            name.outside(place, place)  # the rungs that tell it from its neighbours
            for total in self.sums:
                total.price_down_to(name, place)
        if self.cone is None:
            sparing = [other for total in self.sums for other in total.add_release(package)]
            called += self._names_of(sparing)
            if package.installed:  # it may be charged even once it is gone
                self._call_for(sparing)
        name.read[place] = tuple(dict.fromkeys(called))
        self._column(package)

    def _add_constant_needs(self, name: Ladder) -> None:
        for other in self._sharing.always_needed(name):
            if isinstance(needed := self.names.get(other), Ladder) and not self._universe.offers(other):
                self.clauses.append((-name.present, needed.present))

    def _need(self, clause: Clause) -> Need:
        is_met = self.settled and not all(map(self._lacks_settled, map(self._universe.matching, clause)))
        rests, names = need = ((), ()) if is_met else self.meeting(clause)
        if rests and len(rests[0]) >= LONG_CLAUSE:
            need = ((self.implying(rests),),), names
        self._needs[clause] = need
        return need

    def _open_part(self, demand: demands.Demand) -> demands.Demand:
        """What the settled packages, and the conflicts within a name, do not see to already."""
        needs = list(filter(self._lacks_settled, demand.needs)) if self.settled else demand.needs
        names = {package.name for choice in demand.choices for package in choice}
        # With a settled package among the choices, no other choice is in the cone.
        single = not needs or (len(names) == 1 and self._is_exclusive(*names))
        return demands.Demand(needs, demand.forbids, () if single else demand.choices)

    def _lacks_settled(self, packages: Iterable[Package]) -> bool:
        return self.settled.keys().isdisjoint(packages)

    def _call_for(self, packages: Iterable[Package]) -> None:
        """Let a choice keep these packages' names, whatever else it has."""
        if self.cone is None:
            self._roots.update(dict.fromkeys(self._names_of(packages)))

    def _names_of(self, packages: Iterable[Package]) -> Iterable[NameVariables]:
        return filter(None, map(self.name, dict.fromkeys(package.name for package in packages)))
