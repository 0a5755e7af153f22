"""Who needs what among some pins, read from the releases' own metadata."""

from collections import deque
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver.pypi.answers.spelling import spell
from resolver.pypi.index.errors import Unreadable
from resolver.pypi.lock_plan import LockPlan
from resolver.pypi.model import IndexRelease


class Need(NamedTuple):
    """A requirement that a release has on the target, by itself or through one `extra`."""

    by: IndexRelease
    extra: str
    requirement: Requirement

    @property
    def name(self) -> str:
        return canonicalize_name(self.requirement.name)

    @property
    def owner(self) -> str:
        """Such as `requests[socks] 2.31.0`."""
        return f"{self.by.name}{f'[{self.extra}]' if self.extra else ''} {self.by.version}"

    def __str__(self) -> str:
        return f"{self.owner} needs {spell(self.requirement)}"


def has_extra(requirement: Requirement, extra: str) -> bool:
    return any(canonicalize_name(each) == extra for each in requirement.extras)


def admits(requirement: Requirement, version: Version) -> bool:
    return requirement.specifier.contains(version, prereleases=True)


def needs_of(plan: LockPlan, release: IndexRelease, extra: str = "") -> list[Need]:
    """With an `extra`, only what that adds. A release that cannot be read has no known needs."""
    meets = plan.target.meets
    try:
        return [
            Need(release, extra, each)
            for each in (plan.index.metadata(release).requires if release.best else ())
            if meets(each.marker, extra) and not (extra and meets(each.marker))
        ]
    except (Unreadable, ValueError, KeyError):  # The last two come from a marker with no meaning.
        return []


class Graph:
    """The needs that lead from the user's requirements through a plan's pins, the nearest first."""

    def __init__(self, plan: LockPlan) -> None:
        self.needing: dict[str, list[Need]] = {}
        """By name, the needs of other pins for it."""
        self.extras: dict[str, list[str]] = {}
        """By name, the extras in use. The first is the empty one."""
        waiting = deque(stated.requirement for stated in plan.project.requirements)
        while waiting:
            requirement = waiting.popleft()
            release = plan.pins[canonicalize_name(requirement.name)].release
            known = self.extras.setdefault(release.name, [])
            for extra in ("", *sorted(map(canonicalize_name, requirement.extras))):
                if extra in known:
                    continue
                known.append(extra)
                for need in needs_of(plan, release, extra):
                    waiting.append(need.requirement)
                    if need.name != release.name:
                        self.needing.setdefault(need.name, []).append(need)
