"""Why an advisory stays.

The index's listing and the user's own lines settle most. For the rest, the request is put again with the
advisory forbidden. That gives a conflict, which is the chain, or a plan, which is the price.
"""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from packaging.specifiers import SpecifierSet
from packaging.version import Version

from resolver import Atom, Plan, Status, find_conflict, resolve
from resolver.pypi.answers.asked import Asked
from resolver.pypi.answers.changes import affecting
from resolver.pypi.answers.conflicts import Wording
from resolver.pypi.answers.needs import admits
from resolver.pypi.answers.replanning import replan
from resolver.pypi.answers.spelling import ids, listing
from resolver.pypi.answers.usable import why_unusable
from resolver.pypi.answers.values import Remaining, RemainingKind
from resolver.pypi.index.errors import Stopped
from resolver.pypi.lock_plan import LockPlan, versions_of
from resolver.pypi.model import Advisory
from resolver.pypi.provider import Catalogue


class _Cause(NamedTuple):
    kind: RemainingKind
    reason: str
    chain: Sequence[str] = ()


_Question = tuple[str, frozenset[Version]]
_PROVEN: WeakKeyDictionary[Catalogue, dict[_Question, _Cause]] = WeakKeyDictionary()
"""The causes that hold for every plan of a request, so that a front's plans share their searches."""


def countdown(timeout: float | None) -> Callable[[], float | None]:
    """A function that gives the seconds left."""
    start = time.monotonic()
    return lambda: None if timeout is None else max(0.0, start + timeout - time.monotonic())


def versions_in(plan: Plan) -> dict[str, Version]:
    return {name: version for name, version in versions_of(plan).items() if "[" not in name}


def price(measures: Sequence[str], before: Plan, after: Plan, *, first_only: bool = False) -> str:
    """The measures that differ: `moved 2 -> 3`."""
    values = zip(measures, before.values, after.values, strict=True)
    differing = [f"{name} {old} -> {new}" for name, old, new in values if old != new]
    return ", ".join(differing[:1] if first_only else differing)


def advisories_in(plan: LockPlan, other: Plan) -> list[Advisory]:
    return [each for pin in sorted(versions_in(other).items()) for each in affecting(plan, *pin)]


class Stays:
    """Finds the causes for one plan. Advisories with the same fixes share one search."""

    def __init__(self, plan: LockPlan, timeout: float | None, cancel: threading.Event | None) -> None:
        self.plan, self.asked, self.left, self.cancel = plan, Asked(plan), countdown(timeout), cancel
        self.locked = self.asked.locked
        self._waiving = plan.typed.security and plan.exclude_newer is not None
        self._proven = _PROVEN.setdefault(plan.catalogue, {}) if plan.floors else {}
        self._searched = dict(self._proven)

    def of(self, name: str) -> list[Remaining]:
        version = self.plan.pins[name].release.version
        return [self._remaining(name, version, each) for each in affecting(self.plan, name, version)]

    def _has(self, name: str, version: Version | None, advisory: Advisory) -> bool:
        return any(each.id == advisory.id for each in affecting(self.plan, name, version))

    def _remaining(self, name: str, version: Version, advisory: Advisory) -> Remaining:
        listed = (each.version for each in self.plan.index.releases(name))
        free = [each for each in listed if not self._has(name, each, advisory)]
        later = [each for each in free if each > version]
        usable = [each for each in later if not why_unusable(self.plan, name, each, waiving=self._waiving)]
        finals = [each for each in usable or later if not each.is_prerelease]
        first = next(iter(finals or usable or later), None)
        if first is None:
            cause = _Cause("no_fix", f"the index has no {'later ' * bool(free)}release that fixes it")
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
        """The nearest plan of the same front that lacks it, if possible among those with fewer advisories."""
        result, own, here = self.plan.result, self.plan.plan, self.plan.chosen
        rid = [
            index
            for index, (pins, _) in enumerate(self._front)
            if not self._has(name, pins.get(name), advisory)
        ]
        if not rid:
            return None
        index = min(rid, key=lambda index: (self._front[index][1] >= self._front[here][1], abs(index - here)))
        cost = price(result.measures, own, result.plans[index])
        return _Cause("traded", f"this plan trades that away: plan {index + 1} is without it ({cost})")

    @cached_property
    def _front(self) -> list[tuple[dict[str, Version], int]]:
        """Each plan's pins, and how many advisories it has."""
        return [(versions_in(each), len(advisories_in(self.plan, each))) for each in self.plan.result.plans]

    def _search(self, name: str, fixes: frozenset[Version]) -> _Cause:
        if not self.asked.wants_fixes(name):
            if named := listing(sorted(self.asked.fixing)):
                return _Cause("not_asked", f"the request is to fix only {named}")
            return _Cause("not_asked", "the request does not ask for fixes (see --security)")
        if (name, fixes) not in self._searched:
            found = None
            with suppress(Stopped):
                found = self._forbid(name, fixes) if self.left() != 0 else None
            self._searched[name, fixes] = found or _Cause(
                "unknown", f"a short search found no cause; `why {name}`, with the same options, looks longer"
            )
            if found and found.kind != "traded":
                self._proven[name, fixes] = found
        return self._searched[name, fixes]

    def _floors(self) -> list[Atom]:
        """If the request has forced some pins down, the others still may not move down for a fix."""
        pins, universe = self.plan.pins, self.plan.universe
        return [
            universe.atom(name, "in", SpecifierSet(f">={old.public}", prereleases=True))
            for name, old in self.locked.items()
            if name not in pins or pins[name].release.version >= old
        ]

    @cached_property
    def _with_any_date(self) -> "Stays | None":
        """A limit on new releases gives way to a fix, so it is never what holds one back."""
        other = replan(replace(self.plan, exclude_newer=None), self.left(), self.cancel).outcome
        return Stays(other, self.left(), self.cancel) if other.result.plans else None

    def _forbid(self, name: str, fixes: frozenset[Version]) -> _Cause | None:
        if self._waiving:
            return self._with_any_date._forbid(name, fixes) if self._with_any_date else None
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
            unless = ", unless it moves a pin down" * bool(self.locked)
            return _Cause("capped", f"no plan without it keeps to the cap {self._caps()}{unless}")
        chain = Wording(self.plan, floors, fixed).chain(conflict)
        return _Cause("held", "it is held back:", chain) if chain else None

    def _caps(self) -> str:
        return listing(f"{key.name}={cap}" for key, cap in self.plan.result.options["at_most"].items())

    def _traded(self, other: Plan) -> _Cause:
        plan, caps = self.plan, self._caps()
        have = {each.id for each in advisories_in(plan, plan.plan)}
        brought = [each for each in advisories_in(plan, other) if each.id not in have]
        cost = price(plan.result.measures, plan.plan, other, first_only=plan.result.order == "lex")
        text = f"under the cap {caps} " * bool(caps) + "a plan without it "
        text += f"has {ids(brought)} instead, and " * bool(brought)
        return _Cause("traded", f"{text}is no better" + f" ({cost})" * bool(cost))
