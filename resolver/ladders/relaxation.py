"""The problem as far as it has been read. A release that is unread has no relations, so it is a relaxation.

Every real plan is a solution of it at no higher cost. So its optimum is a lower bound, and a best solution
whose releases are all read is a best plan. Reading only adds clauses and penalties.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from cudf_parser import Atom, Package
from cudf_parser.model import Clause
from cudf_parser.universe import BY_VERSION, COMPARISONS
from moco import Problem
from moco.interface import Budget, Oracle
from resolver import demands
from resolver.goal import Goal
from resolver.ladders.bill import Bill
from resolver.ladders.ladder import Ladder, Spans, spans_of
from resolver.ladders.sharing import Sharing

Guard = tuple[int, ...]
"""Literals that are all false just when some release is installed. Its relations' clauses start with them."""


class SideBySideError(Exception):
    """A name can have two versions installed at once, which a ladder cannot say."""


class Choice(NamedTuple):
    """A model's packages, less those that nothing calls for. It is a plan if nothing is `unread`."""

    read: list[Package]
    unread: list[tuple[Ladder, int]]


class _Need(NamedTuple):
    clauses: Sequence[tuple[int, ...]]
    ladders: Sequence[Ladder]


class Relaxation:
    """It takes variables from `oracle`, and leaves its `clauses` to the caller. Each sum has a bill."""

    def __init__(self, goal: Goal, oracle: Oracle, budget: Budget) -> None:
        self.clauses: list[Sequence[int]] = [(oracle.true,)]
        self.bills = [Bill(goal.scene, cost, oracle, self.clauses.append) for cost in goal.sums]
        self._goal = goal
        self._universe = universe = goal.scene.universe
        self._oracle = oracle
        self._budget = budget
        self._ladders: dict[str, Ladder] = {}
        self._spans: dict[Clause, Spans] = universe.memo.setdefault(Relaxation, {})
        self._needs: dict[Clause, _Need] = {}
        self._conflicts: dict[str, list[tuple[Package, Guard, Atom]]] = {}
        self._features: dict[str, list[tuple[Package, Guard, Atom]]] = {}
        self._sharing = Sharing(universe)
        self._either: dict[tuple[Ladder, int, int], int] = {}
        self._start = [self._place(package) for package in universe.installed]
        self._roots = [ladder for ladder, _ in self._start]
        self._settled = set(self._roots)
        self._read_all(self._start)
        for demand in demands.of_scene(goal.scene):
            self._demand(demand)

    def problem(self) -> Problem:
        """What has been read so far, for any of the optimiser's algorithms."""
        goal = self._goal
        sums = [bill.objective() for bill in self.bills]
        first, last = len(goal.priorities), len(sums) - len(goal.caps)
        caps = [(total, limit) for total, (_, limit) in zip(sums[last:], goal.caps, strict=True)]
        clauses = tuple(self.clauses)
        return Problem(
            self._oracle.last,
            clauses,
            sums[first:last],
            caps=caps,
            preferred=self.preferred(),
            priorities=sums[:first],
        )

    def preferred(self, displaced: bool = True) -> list[int]:
        """The variables that are true at the start; of names that had to move, only if `displaced`."""
        start = (each for each in self._start if displaced or each[0] in self._settled)
        return [literal for ladder, place in start for literal in ladder.true_at(place)]

    def choice(self, value: Callable[[int], int]) -> Choice:
        """`value` is positive for the true variables of a model."""
        choice = Choice([], [])
        waiting = list(dict.fromkeys(self._roots))
        seen = set(waiting)
        for ladder in waiting:
            if place := ladder.chosen(value):
                called = ladder.read.get(place)
                if called is None:
                    choice.unread.append((ladder, place))
                    continue
                choice.read.append(ladder.versions[place - 1])
                if not seen.issuperset(called):
                    waiting += [other for other in called if other not in seen]
                    seen.update(called)
        return choice

    def refine(self, unread: Iterable[tuple[Ladder, int]], thrifty: bool = False) -> None:
        """Rule out a model that rests on these unread releases. `thrifty` reads less, in more rounds."""
        chosen = list(unread)
        # A version that was chosen below its price may not be chosen again.
        priced = [
            (ladder, at) for ladder, at in chosen if not sum(bill.reach(ladder, at) for bill in self.bills)
        ]
        # Nor may one that was taken only for lying nearest to the installed version.
        priced = [(ladder, place) for ladder, place in priced if ladder not in self._settled]
        self._settled.difference_update(ladder for ladder, _ in chosen)
        if thrifty:
            # New names wait until the known ones have settled, since the releases that call for them may go.
            chosen = [(ladder, place) for ladder, place in priced if ladder.read] or priced
        wanted = []
        for ladder, place in chosen:
            # A name that keeps coming up is on its way down, so ever more of it is read at a time.
            batch = 1 + len(ladder.read) // 5 if thrifty else 2 + len(ladder.read)
            below = range(place, max(place - batch, 0), -1)
            wanted += [(ladder, each) for each in below if each not in ladder.read]
        self._read_all(wanted)

    def no_older(self, bill: Bill | None) -> list[int]:
        """Literals that keep names from falling below what is read of them, unless `bill` sees to that."""
        ladders = (each for each in self._ladders.values() if each.read and not (bill and bill.ranks(each)))
        return [-ladder.rung(lowest - 1) for ladder in ladders if (lowest := min(ladder.read)) > 1]

    def undoing(self, packages: Iterable[Package]) -> list[int]:
        """Literals that leave each name as it is among these packages, or else as it was at the start."""
        before, after = dict(self._start), dict(map(self._place, packages))
        literals = []
        for ladder in self._ladders.values():
            key = ladder, before.get(ladder, 0), after.get(ladder, 0)
            if key not in self._either:
                self._either[key] = self._implying(ladder.among(sorted({*key[1:]})))
            literals.append(self._either[key])
        return literals

    def _read_all(self, wanted: Sequence[tuple[Ladder, int]]) -> None:
        self._universe.fetch([ladder.versions[place - 1] for ladder, place in wanted])
        for ladder, place in dict.fromkeys(wanted):
            self._read(ladder, place)

    def _read(self, ladder: Ladder, place: int) -> None:
        self._budget.check()
        package, guard = ladder.versions[place - 1], ladder.outside(place, place)
        clauses, needs, sharers = self.clauses, self._needs, self._sharing.of(ladder)
        called: list[Ladder] = []
        # The hottest loop: most dependencies recur, so each is matched once and bound for many versions.
        for clause in package.depends:
            need = needs.get(clause) or self._need(clause)
            called += need.ladders
            for span in sharers(clause, place):
                shared = ladder.outside(*span)
                for rest in need.clauses:
                    clauses.append(shared + rest)
        for atom in package.conflicts:
            self._add_conflict(package, guard, atom)
        for feature in package.provides:
            self._features.setdefault(feature.name, []).append((package, guard, feature))
            for rival, rival_guard, atom in self._conflicts.get(feature.name, ()):
                if rival.name != package.name and _offers(feature, atom):
                    clauses.append(guard + rival_guard)
        for bill in self.bills:
            bill.reach(ladder, place)
            if bill.per_release:
                called += self._charge(bill, package, guard)
        ladder.read[place] = tuple(called)

    def _need(self, clause: Clause) -> _Need:
        need = self._needs[clause] = self._one_of(self._meeting(clause))
        return need

    def _meeting(self, clause: Clause) -> Spans:
        spans = self._spans.get(clause)
        if spans is None:
            packages = chain.from_iterable(map(self._universe.matching, clause))
            spans = self._spans[clause] = spans_of(self._universe, packages)
        return spans

    def _one_of(self, spans: Spans) -> _Need:
        ladders = [self._ladder(name) for name, _ in spans]
        ways = [ladder.inside(own) for ladder, (_, own) in zip(ladders, spans, strict=True)]
        return _Need(ways[0] if len(ways) == 1 else [tuple(map(self._implying, ways))], ladders)

    def _implying(self, clauses: Sequence[tuple[int, ...]]) -> int:
        if len(clauses) == 1 and len(clauses[0]) == 1:
            return clauses[0][0]
        literal = self._oracle.fresh()
        self.clauses += [(-literal, *clause) for clause in clauses]
        return literal

    def _add_conflict(self, package: Package, guard: Guard, atom: Atom) -> None:
        """It binds on the names in play and the providers read so far, and on others as they come."""
        self._conflicts.setdefault(atom.name, []).append((package, guard, atom))
        if atom.name != package.name and atom.name in self._ladders:
            self._exclude(guard, atom)
        for rival, rival_guard, feature in self._features.get(atom.name, ()):
            if rival.name != package.name and _offers(feature, atom):
                self.clauses.append(guard + rival_guard)

    def _exclude(self, guard: Guard, atom: Atom) -> None:
        # Where the name is provided too, its providers wait until they are read.
        for name, own in self._meeting((atom,)):
            if name == atom.name:
                self.clauses += [guard + self._ladders[name].outside(*span) for span in own]

    def _charge(self, bill: Bill, package: Package, guard: Guard) -> list[Ladder]:
        """Add a release's own penalties, and give the names that could spare it one."""
        scene = self._goal.scene
        called: list[Ladder] = []
        for factor, measure in bill.per_release:
            for weight, ((_, absent),) in measure.penalties(scene, {package.name: [package]}):
                need = self._one_of(spans_of(scene.universe, absent))
                literal = self._oracle.fresh()
                self.clauses += [(*guard, *rest, literal) for rest in need.clauses]
                bill.terms.append((factor * weight, literal))
                called += need.ladders
        return called

    def _demand(self, demand: demands.Demand) -> None:
        for packages in demand.needs:
            need = self._one_of(spans_of(self._universe, packages))
            self.clauses += need.clauses
            self._roots += need.ladders
        self.clauses += self._none_of(demand.forbids)
        # A ladder keeps a name's own versions apart already.
        if len({package.name for choice in demand.choices for package in choice}) > 1:
            earlier = -self._oracle.true
            for choice in demand.choices:
                now = self._oracle.fresh()
                outside = self._none_of(choice)
                self.clauses += [
                    (-earlier, now),
                    *((*each, end) for each in outside for end in (now, -earlier)),
                ]
                earlier = now

    def _none_of(self, packages: Iterable[Package]) -> list[tuple[int, ...]]:
        spans = spans_of(self._universe, packages)
        return [self._ladder(name).outside(*span) for name, own in spans for span in own]

    def _place(self, package: Package) -> tuple[Ladder, int]:
        ladder = self._ladder(package.name)
        return ladder, bisect_left(ladder.versions, package.version, key=BY_VERSION) + 1

    def _ladder(self, name: str) -> Ladder:
        ladder = self._ladders.get(name)
        if ladder is None:
            versions = self._universe.versions(name)
            if len(versions) > 1 and not self._universe.one_at_a_time(name):
                raise SideBySideError(name)
            ladder = self._ladders[name] = Ladder(versions, self._oracle, self.clauses.append)
            for bill in self.bills:
                bill.open(ladder)
            for _, guard, atom in self._conflicts.get(name, ()):
                self._exclude(guard, atom)
        return ladder


def _offers(feature: Atom, atom: Atom) -> bool:
    return not feature.op or not atom.op or COMPARISONS[atom.op](feature.version, atom.version)
