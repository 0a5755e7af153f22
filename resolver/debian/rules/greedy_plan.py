"""A quick plan, made as a person would: take what is asked, then each first choice that fits.

It may be invalid, and is never returned. It only tells the measures what is within reach. Say `mail`
recommends `spell`, and `spell` needs a library that cannot be installed. The greedy plan fails to take
`spell`, so leaving it out does not count as a missed recommendation. In the same way, an alternative that
comes anyway counts as good as the first.
"""

from collections import ChainMap, deque
from collections.abc import Iterator, Sequence
from itertools import takewhile

from cudf_parser.model import Clause
from resolver.debian.rules.alternatives import Alternatives
from resolver.debian.rules.losses import Losses
from resolver.debian.rules.recommendations import Recommendations
from resolver.debian.rules.universe import DebianPackage, DebianUniverse

_DEEPEST = 60
"""What lies deeper is taken to fit, which keeps the recursion within Python's stack."""


class GreedyPlan:
    def __init__(self, universe: DebianUniverse) -> None:
        self._universe = universe
        self._recommendations = universe.shared(Recommendations)
        self._alternatives = universe.shared(Alternatives)
        self._present: dict[str, DebianPackage] = {}
        self._trail: list[tuple[str, DebianPackage | None]] = []
        self._known: set[DebianPackage] = set()
        self._rivals: dict[DebianPackage, list[DebianPackage]] = {}
        self._needing: dict[Clause, list[DebianPackage]] = {}
        self._meets: dict[DebianPackage, list[Clause]] = {}
        self._failed: set[tuple[DebianPackage, bool]] = set()
        self._settled: set[Clause] = set()
        """Clauses that an installed or requested name is known to meet. Most recur often."""
        self._has_room: dict[DebianPackage, bool] = {}
        self._picks: dict[DebianPackage, dict[Clause, DebianPackage]] = {}
        """For each package, what meets each of its clauses, unless that was installed or requested."""

        policy = universe.policy
        aims = universe.aims
        for aim in aims:
            self._put(aim.name, aim)
        for name in policy.remove:
            if name in universe.before:
                list(self._mend(universe.before[name], 0, force=True))
        for aim in aims:
            if not aim.installed and self._has(aim):
                # Nothing is undone here, so the rest is planned even after a failure.
                list(self._settle(aim, 0, force=True))
        self._follow_recommendations()
        self._drop_spares(aims)
        self._trail.clear()

    def version_of(self, name: str) -> DebianPackage | None:
        return self._present.get(name)

    def pick(self, package: DebianPackage, clause: Clause) -> DebianPackage | None:
        """The package that meets a clause in the plan."""
        pick = self._picks.get(package, {}).get(clause)
        return pick if pick and self._has(package) and self._has(pick) else next(self._meeting(clause), None)

    def excuses(self, pick: DebianPackage, clause: Clause) -> list[DebianPackage]:
        """If a pick only beats better packages by coming anyway: those, and the packages that bring it."""
        tiers = self._alternatives.tiers
        better = [each for tier in takewhile(lambda tier: pick not in tier, tiers(clause)) for each in tier]
        better = [each for each in better if (each, False) not in self._failed]
        if not better or pick.name in self._universe.picked:
            return []
        bringing = [
            user
            for user, picks in self._picks.items()
            if self._has(user) and any(each is pick and pick in tiers(own)[0] for own, each in picks.items())
        ]
        self._judge(better)
        return better + bringing if bringing and any(map(self._has_room.get, better)) else []

    def can_meet(self, package: DebianPackage, clause: Clause) -> bool:
        """Whether the plan meets a clause, or for a package outside it, has room for one that does."""
        if (met := self._is_met(clause)) or self._has(package):
            return met
        suppliers = self._universe.meeting(clause)
        self._judge(suppliers)
        return any(self._has_room[supplier] for supplier in suppliers)

    def _judge(self, packages: Sequence[DebianPackage]) -> None:
        """There is room for a package unless the plan shuts it out, or all that meet one of its needs.

        Everything that the answer rests on is judged at once, so it does not depend on what was asked before.
        """
        meeting, waiting = self._universe.meeting, list(packages)
        needs: dict[DebianPackage, list[Sequence[DebianPackage]]] = {}
        while waiting:
            package = waiting.pop()
            if package not in self._has_room and package not in needs:
                needs[package] = [meeting(clause) for clause in package.depends if not self._is_met(clause)]
                waiting += [supplier for need in needs[package] for supplier in need]
        room = ChainMap({package: not self._shuts_out(package) for package in needs}, self._has_room)
        while stuck := [
            p for p in needs if room[p] and not all(any(map(room.get, need)) for need in needs[p])
        ]:
            room.update(dict.fromkeys(stuck, False))
        self._has_room.update(room.maps[0])

    def _shuts_out(self, package: DebianPackage) -> bool:
        """Whether something in the plan conflicts with a package, and can neither move aside nor go."""
        universe = self._universe
        excluded = universe.meeting(package.conflicts)
        for rival in filter(self._has, (*self._rivals.get(package, ()), *excluded)):
            if rival.name == package.name:
                if rival is not package and not self._may_move(rival):
                    return True
            elif not self._is_spare(rival):
                newest = universe.newest(rival.name)
                if (
                    not self._may_move(rival)
                    or newest in excluded
                    or package in universe.meeting(newest.conflicts)
                ):
                    return True
        return package.name in universe.policy.remove

    def _may_move(self, package: DebianPackage) -> bool:
        return (
            package.installed
            and package.keep != "version"
            and package.name not in self._universe.policy.install
        )

    def _is_spare(self, package: DebianPackage) -> bool:
        """Whether an upgrade may remove it at no loss."""
        universe = self._universe
        old = universe.before.get(package.name)
        return old is not None and universe.policy.upgrade_all and not universe.shared(Losses).kind(old)

    def _follow_recommendations(self) -> None:
        """Breadth first, so that a recommendation gives way to one nearer to the request."""
        waiting = deque(package for package in self._added(0) if not package.installed)
        while waiting:
            package, mark = waiting.popleft(), len(self._trail)
            for clause in (*self._recommendations.of(package), *self._recommendations.companions(package)):
                self._meet(package, clause, 0, force=False)
            waiting += self._added(mark)

    def _drop_spares(self, aims: list[DebianPackage]) -> None:
        """Meet each clause by a package that comes anyway, if there is one, and drop the first pick."""
        used = self._reached(aims)
        for package, picks in self._picks.items():
            for clause, pick in list(picks.items()):
                rivals = self._meeting(clause) if self._universe.meeting(clause)[1:] else ()
                others = [other for other in rivals if other is not pick and other in used]
                if others and package in used:
                    del picks[clause]
                    without = self._reached(aims)
                    picks[clause] = (
                        pick if pick in without else next((p for p in others if p in without), pick)
                    )
                    used = used if picks[clause] is pick else without
        picked = self._universe.picked
        self._present = {name: each for name, each in self._present.items() if each in used or name in picked}

    def _reached(self, aims: list[DebianPackage]) -> set[DebianPackage]:
        reached = {*aims, *(each for name, each in self._present.items() if name in self._universe.picked)}
        waiting = [package for package in reached if package in self._picks]
        while waiting:
            for pick in self._picks.get(waiting.pop(), {}).values():
                if pick not in reached and self._has(pick):
                    reached.add(pick)
                    waiting.append(pick)
        return reached

    def _meet(self, package: DebianPackage, clause: Clause, depth: int, force: bool) -> bool:
        """Meet a clause by the best package that fits. With `force`, one may then remove others to fit."""
        pick = next(self._meeting(clause), None)
        if pick is None:
            ranked = [supplier for tier in self._alternatives.tiers(clause) for supplier in tier]
            tries = ((each, hard) for hard in (False, True)[: 1 + force] for each in ranked)
            pick = next((supplier for supplier, hard in tries if self._take(supplier, depth, hard)), None)
        if pick is not None and pick.name not in self._universe.picked:
            self._picks.setdefault(package, {})[clause] = pick
        elif pick is not None:
            self._settled.add(clause)
        return pick is not None

    def _meeting(self, clause: Clause) -> Iterator[DebianPackage]:
        """The packages of the plan that meet a clause, best first.

        One driver does not stand in for `all-drivers | driver`, so a part of the first choice is left out.
        """
        tiers = self._alternatives.tiers(clause)
        for place, tier in enumerate(tiers):
            for package in tier:
                if self._has(package) and not (place and self._is_part(package, tiers[0][0], clause)):
                    yield package

    def _is_part(self, package: DebianPackage, whole: DebianPackage, clause: Clause) -> bool:
        if (whole, False) in self._failed or package in self._universe.meeting(clause[:1]):
            return False
        if any(self._alternatives.is_named(package, atom) for atom in clause):
            return False
        return any(
            package in self._universe.meeting(each)
            for each in (*whole.depends, *self._recommendations.of(whole))
        )

    def _take(self, package: DebianPackage, depth: int, force: bool) -> bool:
        """Add a package and what it needs, or leave the plan as it was."""
        if self._has(package):
            return True
        policy, other = self._universe.policy, self._present.get(package.name)
        if package.name in policy.remove or (package, force) in self._failed:
            return False
        if other is not None and not self._may_move(other):
            return False
        mark = len(self._trail)
        self._put(package.name, package)
        if depth > _DEEPEST or all(self._settle(package, depth + 1, force)):
            return True
        self._undo(mark)
        self._failed.add((package, force))
        return False

    def _settle(self, package: DebianPackage, depth: int, force: bool) -> Iterator[bool]:
        """Whether each step succeeds that clears the way for a package, or meets a dependency of it."""
        for rival in self._rivals.get(package, ()):
            if self._has(rival):
                yield self._displace(rival, depth, force)
        if not package.installed and package.name in self._universe.before:
            yield from self._mend(self._universe.before[package.name], depth, force)
        # Choices wait, since what is needed for certain may settle them.
        choices = []
        for clause in [clause for clause in package.depends if clause not in self._settled]:
            if len(self._alternatives.tiers(clause)) > 1:
                choices.append(clause)
            else:
                yield self._meet(package, clause, depth, force)
        for clause in choices:
            yield self._meet(package, clause, depth, force)

    def _mend(self, gone: DebianPackage, depth: int, force: bool) -> Iterator[bool]:
        """Whether each package that relied on one that is gone can do without it, or give way."""
        for clause in self._meets.get(gone, ()):
            for user in () if self._is_met(clause) else self._needing[clause]:
                if self._has(user) and not self._is_met(clause):
                    yield self._meet(user, clause, depth, force=False) or self._displace(user, depth, force)

    def _displace(self, package: DebianPackage, depth: int, force: bool) -> bool:
        """Upgrade a package out of the way, or else remove it if that is allowed."""
        universe = self._universe
        newest, old = universe.newest(package.name), universe.before.get(package.name)
        if package.installed and not newest.installed and self._take(newest, depth, force=False):
            return True
        if package.name in universe.policy.install or (old is not None and old.keep != "none"):
            return False
        if not force and not self._is_spare(package):
            return False
        self._put(package.name, None)
        return depth > _DEEPEST or all(self._mend(package, depth + 1, force))

    def _has(self, package: DebianPackage) -> bool:
        return self._present.get(package.name) is package

    def _is_met(self, clause: Clause) -> bool:
        return any(map(self._has, self._universe.meeting(clause)))

    def _added(self, mark: int) -> list[DebianPackage]:
        return [self._present[name] for name, _ in self._trail[mark:] if name in self._present]

    def _put(self, name: str, package: DebianPackage | None) -> None:
        self._trail.append((name, self._swap(name, package)))
        if package is not None and package not in self._known:
            self._learn(package)

    def _swap(self, name: str, package: DebianPackage | None) -> DebianPackage | None:
        earlier = self._present.pop(name, None)
        if earlier is not None and name in self._universe.picked:
            self._settled.difference_update(self._meets.get(earlier, ()))
        if package is not None:
            self._present[name] = package
        return earlier

    def _undo(self, mark: int) -> None:
        while len(self._trail) > mark:
            self._swap(*self._trail.pop())

    def _learn(self, package: DebianPackage) -> None:
        """Index a package's conflicts and dependencies by the packages that they name."""
        meeting = self._universe.meeting
        self._known.add(package)
        for rival in meeting(package.conflicts):
            if rival.name != package.name:
                self._rivals.setdefault(rival, []).append(package)
                self._rivals.setdefault(package, []).append(rival)
        for clause in package.depends:
            if clause not in self._needing:
                for supplier in meeting(clause):
                    self._meets.setdefault(supplier, []).append(clause)
            self._needing.setdefault(clause, []).append(package)
