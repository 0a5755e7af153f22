"""The updates that an upgrade leaves out, and what stands in the way of each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cudf_parser.model import Clause
from resolver.debian.answering.changes import AptChanges
from resolver.debian.reading.record import Record
from resolver.debian.rules.recommendations import Recommendations
from resolver.debian.rules.universe import DebianPackage

BY_CHOICE = "is left out by the criteria"


class KeptBack(NamedTuple):
    """`reason` follows the package's name, as in `is on hold` or `would break gimp`."""

    installed: Record
    update: Record
    reason: str


class _Requirement(NamedTuple):
    """A version can join the plan only together with one of `options`. `failure` says so."""

    failure: str
    options: Sequence[DebianPackage] = ()
    is_dependency: bool = False


def kept_back(changes: AptChanges) -> list[KeptBack]:
    """By name. Only an upgrade of everything and a security upgrade keep anything back."""
    universe, policy = changes.universe, changes.universe.policy
    staying = {name: old for name, old in universe.before.items() if old in changes.after}
    updates = [universe.newest(name) for name in staying if policy.upgrade_all or name in policy.fixes]
    updates = [update for update in updates if not update.installed]
    obstacles = _Obstacles(changes, updates).find() if updates else {}
    found = [(update.record, obstacles.get(update, BY_CHOICE)) for update in updates]
    found += [(update, "is a phased update whose turn has not come") for update in policy.waiting]
    found += [(fix, "is kept from this fix by a pin") for fix in policy.barred_fixes]
    kept = (KeptBack(staying[new.name].record, new, reason) for new, reason in found if new.name in staying)
    return sorted(kept, key=lambda each: each.update.name)


class _Obstacles:
    """Finds the versions that cannot be added to a plan without removing something from it."""

    def __init__(self, changes: AptChanges, updates: Sequence[DebianPackage]) -> None:
        self._universe, self._after, self._updates = changes.universe, changes.after, updates
        self._present = {package.name: package for package in changes.after}
        self._rivals: dict[DebianPackage, list[DebianPackage]] = {}
        self._dependents: dict[DebianPackage, list[tuple[DebianPackage, Clause]]] = {}
        for _, package in sorted(self._present.items()):
            for rival in self._universe.meeting(package.conflicts):
                self._rivals.setdefault(rival, []).append(package)
            for clause in package.depends:
                suppliers = self._after.intersection(self._universe.meeting(clause))
                if len(suppliers) == 1:
                    self._dependents.setdefault(next(iter(suppliers)), []).append((package, clause))

    def find(self) -> dict[DebianPackage, str]:
        """A version is blocked once all the options of one requirement are, so no reason is circular."""
        requirements: dict[DebianPackage, list[_Requirement]] = {}
        waiting = list(self._updates)
        for package in waiting:
            if package not in requirements:
                requirements[package] = list(self._requirements(package))
                waiting += [option for each in requirements[package] for option in each.options]
        blocked: dict[DebianPackage, str] = {}
        while True:
            fresh = {
                package: self._reason(each, blocked)
                for package, own in requirements.items()
                for each in (reversed(own) if package not in blocked else ())
                if all(option in blocked for option in each.options)
            }
            if not fresh:
                return blocked
            blocked |= fresh

    def _reason(self, requirement: _Requirement, blocked: dict[DebianPackage, str]) -> str:
        if not requirement.is_dependency or not requirement.options:
            return requirement.failure
        option = requirement.options[0]
        cause = "is kept back" if option in self._updates else blocked[option]
        if len(requirement.options) > 1 and option not in self._updates:
            cause = "cannot be installed"
        return f"{requirement.failure}, which {cause}"

    def _requirements(self, package: DebianPackage) -> Iterator[_Requirement]:
        universe, policy, meeting = self._universe, self._universe.policy, self._universe.meeting
        if policy.holds(package.record) or package.name in policy.remove:
            yield _Requirement("is on hold" if package.name not in policy.remove else "you ask to remove")
            return
        if policy.forbid_new and package.name not in universe.picked:
            yield _Requirement("is new, and this upgrade may install nothing")
            return
        for clause in package.depends:
            if self._after.isdisjoint(meeting(clause)):
                absent = "" if meeting(clause) else self._absence(clause)
                yield _Requirement(f"needs {self._spell(clause)}{absent}", meeting(clause), True)
        for clause in universe.shared(Recommendations).of(package) if policy.forbid_new else ():
            if self._after.isdisjoint(meeting(clause)):
                yield _Requirement(f"recommends {self._spell(clause)}", meeting(clause), True)
        excluded = meeting(package.conflicts)
        for rival in (*excluded, *self._rivals.get(package, ())):
            if rival in self._after and rival.name != package.name:
                others = (each for each in self._others(rival) if each not in excluded)
                fitting = [each for each in others if package not in meeting(each.conflicts)]
                yield _Requirement(f"conflicts with {rival.name}", fitting)
        for dependent, clause in self._dependents.get(self._present.get(package.name, package), ()):
            if package not in meeting(clause) and dependent.name != package.name:
                instead = [each for each in meeting(clause) if each.name != package.name]
                yield _Requirement(f"would break {dependent.name}", [*self._others(dependent), *instead])

    def _absence(self, clause: Clause) -> str:
        rule = next(filter(None, map(self._universe.why_missing, clause)), None)
        return f", but {rule}" if rule else ", which is not available"

    def _others(self, package: DebianPackage) -> list[DebianPackage]:
        versions = self._universe.versions(package.name)
        return [each for each in versions if each is not package and not each.installed]

    def _spell(self, clause: Clause) -> str:
        return " or ".join(map(self._universe.spell_atom, clause))
