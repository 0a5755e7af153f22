"""A request as it was typed, and the plan that answers it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver import Atom, Plan, Request, Result, Universe
from resolver.pypi.index.client import Index
from resolver.pypi.model import Lock, Pin, Project
from resolver.pypi.provider import Catalogue, Limit, Need, split_extra
from resolver.pypi.target import Target

if TYPE_CHECKING:
    from resolver.pypi.advisories import Advisories


class LockRequest(NamedTuple):
    """What to do besides meeting the project's requirements. Each item is in PEP 508's spelling."""

    install: Sequence[str] = ()
    """Requirements to add to the project's."""
    remove: Sequence[str] = ()
    """Names to take out of the project's requirements. Any other name is kept out of the lock."""
    upgrade: Sequence[str] | None = None
    """Empty for everything, and `None` for no upgrade."""
    security: bool = False
    """Upgrade only to clear advisories: those of the names in `upgrade`, if there are any."""


@dataclass(frozen=True)
class LockPlan:
    """A result, and the `chosen` one of its plans. If it has none, `plan` and `pins` raise `LookupError`."""

    result: Result
    typed: LockRequest
    project: Project
    """After the typed request. What that adds has the source `the command line`."""
    lock: Lock | None
    advisories: "Advisories | None"
    catalogue: Catalogue
    floors: Sequence[Atom] = ()
    """Those of the request's constraints that keep pins from moving down. The user has not written them."""
    exclude_newer: datetime | None = None
    chosen: int = 0

    @property
    def index(self) -> Index:
        return self.catalogue.index

    @property
    def target(self) -> Target:
        return self.catalogue.target

    @property
    def universe(self) -> Universe:
        return self.catalogue.universe

    @property
    def request(self) -> Request:
        """The result's request, without the floors."""
        asked = self.result.request
        constraints = asked.constraints[: len(asked.constraints) - len(self.floors)]
        return Request(asked.install, asked.remove, asked.upgrade, constraints=constraints, allow=asked.allow)

    @property
    def plan(self) -> Plan:
        return self.result.plans[self.chosen] if self.result.plans else self.result.best

    @property
    def limits(self) -> list[Limit]:
        """The releases that the search has seen and could not take, by name and version."""
        return sorted(self.catalogue.limits.values())

    @property
    def waived(self) -> list[str]:
        """The pins that are newer than `exclude_newer`, because a security fix needs them."""
        waived = self.catalogue.policy.waived
        return [name for name, pin in self.pins.items() if (name, pin.release.version) in waived]

    @cached_property
    def pins(self) -> Mapping[str, Pin]:
        """The new lock, by name."""
        versions = versions_of(self.plan)
        needed_by: dict[str, set[str]] = {name: set() for name in versions if "[" not in name}
        for parent, (name, _) in needs_in(self.catalogue, self.plan):
            if name in needed_by and name != parent:
                needed_by[name].add(parent)
        stated = [(canonicalize_name(each.requirement.name), each) for each in self.project.requirements]
        return {
            name: Pin(
                self.catalogue.project(name)[versions[name]],
                sorted(parents),
                [each for project, each in stated if project == name],
            )
            for name, parents in sorted(needed_by.items())
        }

    @property
    def install(self) -> dict[str, Version]:
        """The pins that the old lock lacks."""
        old = self.lock.pins if self.lock else {}
        new = {name: pin.release.version for name, pin in self.pins.items()}
        return {name: version for name, version in new.items() if old.get(name) != version}

    @cached_property
    def remove(self) -> dict[str, Version]:
        """The old pins that the new lock lacks. So one that moves is in both."""
        if self.lock is None:
            return {}
        gone = self.lock.pins.keys() - self.pins.keys()
        if gone:
            from resolver.pypi.files.writing import kept_pins

            gone -= kept_pins(self.lock, self.pins, self.target, self.index)  # other platforms need these
        moved = self.install
        return {name: at for name, at in sorted(self.lock.pins.items()) if name in gone or name in moved}


def versions_of(plan: Plan) -> dict[str, Version]:
    """The version of each of a plan's packages, extras included."""
    return {package.name: package.properties["label"] for package in plan.install}


def needs_in(catalogue: Catalogue, plan: Plan) -> list[tuple[str, Need]]:
    """Each need that a plan's releases have, after the project that has it."""
    packages = versions_of(plan).items()
    return [(split_extra(each[0])[0], need) for each in packages for need in catalogue.needs[each]]
