"""Why an advisory stays.

The index's listing and the user's own lines settle most. For the rest, the request is put again with the
advisory forbidden. That gives a conflict, which is the chain, or a plan, which is the price.
"""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from packaging.specifiers import SpecifierSet
from packaging.version import Version

from resolver import Atom, Plan, Status, find_conflict, resolve
from resolver.pypi.answers.asked import Asked
from resolver.pypi.answers.changes import affecting
from resolver.pypi.answers.conflicts import Wording
from resolver.pypi.answers.needs import admits
from resolver.pypi.answers.spelling import listing
from resolver.pypi.answers.usable import why_unusable
from resolver.pypi.answers.values import Remaining, RemainingKind
from resolver.pypi.index.errors import Stopped
from resolver.pypi.lock_plan import LockPlan, versions_of
from resolver.pypi.model import Advisory


class _Cause(NamedTuple):
    kind: RemainingKind
    reason: str
    chain: Sequence[str] = ()


def countdown(timeout: float | None) -> Callable[[], float | None]:
    """A function that gives the seconds left."""
    start = time.monotonic()
    return lambda: None if timeout is None else max(0.0, start + timeout - time.monotonic())


def versions_in(plan: Plan) -> dict[str, Version]:
    return {name: version for name, version in versions_of(plan).items() if "[" not in name}


def price(measures: Sequence[str], before: Plan, after: Plan) -> str:
    """The measures that differ: `moved 2 -> 3`."""
    values = zip(measures, before.values, after.values, strict=True)
    return ", ".join(f"{name} {old} -> {new}" for name, old, new in values if old != new)


class Stays:
    """Finds the causes for one plan. Advisories with the same fixes share one search."""

    def __init__(self, plan: LockPlan, timeout: float | None, cancel: threading.Event | None) -> None:
        self.plan, self.asked, self.left, self.cancel = plan, Asked(plan), countdown(timeout), cancel
        self.locked = self.asked.locked
        self._searched: dict[tuple[str, frozenset[Version]], _Cause] = {}

    def of(self, name: str) -> list[Remaining]:
        version = self.plan.pins[name].release.version
        return [self._remaining(name, version, each) for each in affecting(self.plan, name, version)]

    def _has(self, name: str, version: Version | None, advisory: Advisory) -> bool:
        return any(each.id == advisory.id for each in affecting(self.plan, name, version))

    def _remaining(self, name: str, version: Version, advisory: Advisory) -> Remaining:
        listed = (each.version for each in self.plan.index.releases(name))
        free = [each for each in listed if not self._has(name, each, advisory)]
        later = [each for each in free if each > version]
        usable = [each for each in later if not why_unusable(self.plan, name, each)]
        finals = [each for each in usable or later if not each.is_prerelease]
        first = next(iter(finals or usable or later), None)
        if first is None:
            cause = _Cause("no_fix", f"no {'later ' * bool(free)}release fixes it")
        elif not usable:
            why = why_unusable(self.plan, name, first)
            cause = _Cause("unusable_fix", f"no usable release fixes it ({first} does, but {why})")
        else:
            floor = min(version, self.locked.get(name, version))
            cause = (
                self._own_line(name, usable)
                or self._on_front(name, advisory)
                or self._search(name, frozenset(each for each in free if each >= floor))
            )
            cause = cause._replace(reason=f"fixed in {first}, but {cause.reason}")
        return Remaining(advisory, name, version, cause.kind, cause.reason, first, cause.chain)

    def _own_line(self, name: str, fixes: Sequence[Version]) -> _Cause | None:
        for stated, text in self.asked.limiting(name):
            if not any(admits(stated.requirement, version) for version in fixes):
                return _Cause("held", text)
        return None

    def _on_front(self, name: str, advisory: Advisory) -> _Cause | None:
        """The nearest plan of the same front that is rid of it."""
        result, own, here = self.plan.result, self.plan.plan, self.plan.chosen
        for index in sorted(range(len(result.plans)), key=lambda index: abs(index - here)):
            if not self._has(name, versions_in(result.plans[index]).get(name), advisory):
                cost = price(result.measures, own, result.plans[index])
                return _Cause("traded", f"this plan trades it away: plan {index + 1} is rid of it ({cost})")
        return None

    def _search(self, name: str, fixes: frozenset[Version]) -> _Cause:
        if not self.asked.wants_fixes(name):
            return _Cause("not_asked", "the request does not ask to fix it (see --security)")
        if (name, fixes) not in self._searched:
            found = None
            with suppress(Stopped):
                found = self._forbid(name, fixes) if self.left() != 0 else None
            self._searched[name, fixes] = found or _Cause("unknown", "what holds it was not worked out")
        return self._searched[name, fixes]

    def _floors(self) -> list[Atom]:
        """If the request has forced some pins down, the others still may not move down for a fix."""
        pins, universe = self.plan.pins, self.plan.universe
        return [
            universe.atom(name, "in", SpecifierSet(f">={old.public}", prereleases=True))
            for name, old in self.locked.items()
            if name not in pins or pins[name].release.version >= old
        ]

    def _forbid(self, name: str, fixes: frozenset[Version]) -> _Cause | None:
        result, universe = self.plan.result, self.plan.universe
        fixed, floors = universe.atom(name, "in", fixes), [] if self.plan.floors else self._floors()
        request = replace(result.request, constraints=(*result.request.constraints, fixed, *floors))
        other = resolve(
            universe,
            request,
            result.criteria,
            prefer=result.prefer,
            timeout=self.left(),
            cancel=self.cancel,
            **result.options,
        )
        if other.plans:
            return (
                self._traded(other.best) if other.status is Status.OPTIMAL and self.plan.plan.proven else None
            )
        if other.status is not Status.UNSATISFIABLE:
            return None
        try:
            conflict = find_conflict(
                universe, request, prefer=result.prefer, timeout=self.left(), cancel=self.cancel
            )
        except LookupError:
            caps = (f"{getattr(key, 'name', key)}={cap}" for key, cap in result.options["at_most"].items())
            return _Cause("capped", f"no plan with a fix keeps to the cap {listing(caps)}")
        chain = Wording(self.plan, floors, fixed).chain(conflict)
        return _Cause("held", "it is held back:", chain) if chain else None

    def _traded(self, other: Plan) -> _Cause:
        plan, versions = self.plan, versions_in(other)
        have = {
            each.id for name, pin in plan.pins.items() for each in affecting(plan, name, pin.release.version)
        }
        brought = [
            f"{each.id} in {name} {version}"
            for name, version in sorted(versions.items())
            for each in affecting(plan, name, version)
            if each.id not in have
        ]
        parts = [f"brings {listing(brought)}"] if brought else []
        cost = price(plan.result.measures, plan.plan, other)
        parts.append(f"is no better ({cost})" if cost else "is no better")
        return _Cause("traded", f"the best plan without it {' and '.join(parts)}")
