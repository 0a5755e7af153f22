"""Undoes the changes that plans make for no gain.

Criteria such as `-removed,-notuptodate` do not charge for a needless new package, so a best solution can hold
any number of them. So each plan goes back to the starting installation. Then, while that breaks a rule or
costs a penalty that the plan did not pay, one of the plan's own changes that mends it is made again. At worst
this ends with the plan as it was. All plans are treated at once, by masks, and with no SAT call.

Say `lib 1` and `lib 2` each have an unmet recommendation. Undoing the upgrade costs a penalty that the plan
did not pay, but it also sheds one. So an installed version may take over a penalty of its replacement.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, product
from operator import itemgetter

from criteria.measure import Case, Penalty
from cudf_parser import Package
from cudf_parser.model import Clause
from resolver.encoding import demands
from resolver.encoding.cone import group_by_name
from resolver.goal import Goal
from resolver.plans.checker import Installations, supplies


def tidy(goal: Goal, plans: Installations, proven: int = 0) -> Installations:
    """Plans that make only some of these plans' changes, and are no worse by any measure.

    `proven` is the mask of those that no plan beats. It only saves time: they can shed no penalty.
    """
    scene, every = goal.scene, plans.every
    changes = [package for package, mask in plans.masks.items() if mask and not package.installed]
    changes += [package for package in scene.universe.installed if plans.masks.get(package) != every]
    if not changes:
        return plans
    rules, proven = _Rules(plans, changes), 0 if goal.caps else proven
    cone = group_by_name({*scene.start, *plans.masks})
    changed = {name: cone[name] for name in sorted({package.name for package in changes})}
    parts = [(sign, measure, measure.adds_up_by(scene.universe)) for sign, measure in goal.signed]
    for sign, measure, part in parts:
        if part == "name":
            rules.add_penalties(sign, measure.penalties(scene, changed), proven)
    if not rules.settle():
        return plans
    for demand in demands.of_scene(scene):
        rules.add_demand(demand)
    for name in scene.before if goal.bars else ():
        rules.add_demand(demands.Demand(forbids=goal.bars.of(name)))
    for sign, measure, part in parts:
        if part != "name":
            whole = (
                cone if part else {**cone, **{name: scene.universe.versions(name) for name in scene.before}}
            )
            rules.add_penalties(sign, measure.penalties(scene, whole), proven)
    if not rules.settle():
        return plans
    rules.add_relations()
    made = _Mender(rules.rules, rules.made).mend([package.name for package in changes])
    kept = {package: made[number] ^ every * package.installed for package, number in rules.numbers.items()}
    return Installations(plans.masks | kept, every)


def holding(plans: Installations, case: Case) -> int:
    """The plans in which a penalty's case holds."""
    mask = plans.every & ~plans.holding(case[1])
    for package in case[0]:
        mask &= plans.masks.get(package, 0)
    return mask


_Rule = tuple[Sequence[int], Sequence[int], int]
"""In the plans of a mask: if all of the first changes are made, one of the second must be."""


class _Rules:
    """What must stay true, in terms of numbered changes. Each installs a package or removes one."""

    def __init__(self, plans: Installations, changes: Sequence[Package]) -> None:
        self.rules: list[_Rule] = []
        self.made = [plans.masks.get(package, 0) ^ plans.every * package.installed for package in changes]
        """For each change, the plans that make it."""
        self.numbers = {package: number for number, package in enumerate(changes)}
        """The changes that may yet be undone."""
        self._plans = plans

    def settle(self) -> bool:
        """Take as fixed the changes that the rules so far force on every plan. False if none is left."""
        fixed, known, every = set[int](), -1, self._plans.every
        while len(fixed) > known:
            known = len(fixed)
            for given, mending, plans in self.rules:
                if len(mending) == 1 and plans == every and fixed.issuperset(given):
                    fixed.update(mending)
            self.rules = [rule for rule in self.rules if fixed.isdisjoint(rule[1])]
        self.rules = [([*{*given} - fixed], mending, plans) for given, mending, plans in self.rules]
        self.numbers = {package: number for package, number in self.numbers.items() if number not in fixed}
        return bool(self.numbers)

    def add_relations(self) -> None:
        """Of the packages that are installed before or after, as far as a change bears on them."""
        every, numbers = self._plans.every, self.numbers
        either = Installations(dict.fromkeys([*self._plans.masks, *numbers], 1), 1)
        names = {name for package in numbers for name, _ in supplies(package)}
        open_ways: dict[Clause, Sequence[Package] | None] = {}
        for package in either.masks:
            for clause in package.depends:
                if package in numbers or len(clause) != 1 or clause[0][0] in names:
                    if clause not in open_ways:
                        found = either.suppliers(clause)
                        open_ways[clause] = found if all(map(numbers.__contains__, found)) else None
                    if (ways := open_ways[clause]) is not None:
                        self._forbid(((package,), ways), every)
            conflicts = [atom for atom in package.conflicts if package in numbers or atom[0] in names]
            for rival in either.suppliers(conflicts) if conflicts else ():
                # Two packages that a plan adds are never together, since they were not in that plan.
                if rival is not package and (rival.installed or package.installed):
                    self._forbid(((package, rival), ()), every)

    def add_demand(self, demand: demands.Demand) -> None:
        cases: list[Case] = [((), need) for need in demand.needs]
        cases += [((package,), ()) for package in demand.forbids]
        choices = [[p for p in choice if p in self._plans.masks or p.installed] for choice in demand.choices]
        for one, other in combinations(filter(None, choices), 2):
            cases += [(pair, ()) for pair in product(one, other)]
        for case in cases:
            self._forbid(case, self._plans.every)

    def add_penalties(self, sign: int, penalties: Iterable[Penalty], proven: int) -> None:
        plans, penalties = self._plans, list(penalties)
        traded = self._trade(sign, penalties)
        for place, (weight, cases) in enumerate(penalties):
            spared = plans.every & ~traded.get(place, 0)
            for case in cases:
                held = holding(plans, case) & spared
                spared ^= held
                if sign * weight >= 0:  # Plans keep a reward, and proven ones the only cause of a penalty.
                    held &= proven if weight and len(cases) == 1 else 0
                if held:
                    for package in case[0]:
                        self._forbid(((), (package,)), held)
                    for package in case[1]:
                        self._forbid(((package,), ()), held)
            for case in cases if sign * weight > 0 and spared else ():
                self._forbid(case, spared)

    def _trade(self, sign: int, penalties: Sequence[Penalty]) -> dict[int, int]:
        """Pair an outgoing version's penalty with an incoming one's, no lighter. A plan may pay either.

        Gives the plans in which each penalty is paired, by its place.
        """
        plans, traded = self._plans, defaultdict[int, int](int)
        outgoing: list[tuple[int, int, Case]] = []
        incoming: dict[str, list[tuple[int, int, Case]]] = {}
        for place, (weight, cases) in enumerate(penalties):
            if sign * weight > 0 and len(cases) == 1 and len(cases[0][0]) == 1:
                (package,) = cases[0][0]
                if package in self.numbers:
                    side = outgoing if package.installed else incoming.setdefault(package.name, [])
                    side.append((sign * weight, place, cases[0]))
        for weight, place, ((old,), absent) in sorted(outgoing, key=itemgetter(0), reverse=True):
            owing = holding(plans, ((), (old, *(each for each in absent if each.name != old.name))))
            for other_weight, other, case in sorted(incoming.get(old.name, ()), key=itemgetter(0)):
                if other_weight >= weight and (paired := owing & holding(plans, case) & ~traded[other]):
                    self._forbid(((old, *case[0]), (*absent, *case[1])), paired)
                    owing ^= paired
                    traded[place] |= paired
                    traded[other] |= paired
        return traded

    def _forbid(self, case: Case, plans: int) -> None:
        given: list[int] = []
        mending: list[int] = []
        for present in True, False:
            for package in case[not present]:
                if (number := self.numbers.get(package)) is not None:
                    (mending if package.installed == present else given).append(number)
                elif (package in self._plans.masks) != present:
                    return
        if mending:
            self.rules.append((given, list(dict.fromkeys(mending)), plans))


class _Mender:
    def __init__(self, rules: Sequence[_Rule], allowed: Sequence[int]) -> None:
        self._rules = rules
        self._allowed = allowed
        self._made = [0] * len(allowed)
        self._calling: defaultdict[int, list[int]] = defaultdict(list)
        self._relying: defaultdict[int, list[int]] = defaultdict(list)
        for index, (given, mending, _) in enumerate(rules):
            for change in mending:
                self._relying[change].append(index)
            for change in given:
                self._calling[change].append(index)

    def mend(self, names: Sequence[str]) -> list[int]:
        """For each change, the plans that need it. `names` has the name that each change concerns."""
        namesakes: dict[str, list[int]] = {}
        for change, name in enumerate(names):
            namesakes.setdefault(name, []).append(change)
        while chosen := self._make_needed():
            # A later pick may have met the need for an earlier one. An upgrade is a pair of changes.
            picked = self._made.copy()
            for change in dict.fromkeys(chosen):
                self._undo_if_spare(namesakes[names[change]])
                self._undo_if_spare([change])
            if self._made == picked:
                break
            self._allowed, self._made = self._made, [0] * len(names)
        return self._made

    def _make_needed(self) -> list[int]:
        """Gives the changes that were picked among several. Those wait, as one of them may come anyway."""
        waiting, choices = dict.fromkeys(range(len(self._rules))), dict[int, None]()
        chosen = []
        while waiting or choices:
            choosing = not waiting
            batch, waiting = waiting or {choices.popitem()[0]: None}, {}
            for index in batch:
                broken, mending = self._broken(index), self._rules[index][1]
                if broken and not choosing and len(mending) > 1:
                    once = twice = 0
                    for change in mending:
                        once, twice = once | self._allowed[change], twice | once & self._allowed[change]
                    if broken & twice:
                        choices[index] = None
                        broken &= ~twice
                for change in mending if broken else ():
                    if mended := broken & self._allowed[change]:
                        self._made[change] |= mended
                        broken ^= mended
                        waiting.update(dict.fromkeys(self._calling[change]))
                        chosen += [change] * choosing
        return chosen

    def _undo_if_spare(self, changes: Sequence[int]) -> None:
        before, needed = [self._made[change] for change in changes], 0
        for change in changes:
            self._made[change] = 0
        for change in changes:
            for index in self._relying[change]:
                needed |= self._broken(index)
        for change, plans in zip(changes, before, strict=True):
            self._made[change] = plans & needed

    def _broken(self, index: int) -> int:
        given, mending, plans = self._rules[index]
        for change in given:
            plans &= self._made[change]
        for change in mending if plans else ():
            plans &= ~self._made[change]
        return plans
