"""From a project, its lock and a request to the best new lock.

Most requests take one search, in which no pin may move down and pre-releases are barred. Others take more:

- A release that needs what only pre-releases offer admits them, as PEP 440 says, and the search is repeated.
- If there is no plan, both rules give way, for as few pins as possible.
- If the user's criteria leave open how far pins move, the request's own criteria break the tie.
"""

import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from packaging.specifiers import SpecifierSet
from packaging.version import Version

import resolver
from criteria import Criteria, Measure
from resolver import InputError, Plan, Progress, Request, Result, Status, Universe, resolve
from resolver.pypi.asking import ask
from resolver.pypi.cutoff import read_cutoff
from resolver.pypi.index.client import Index
from resolver.pypi.index.errors import IndexFailure, Stopped
from resolver.pypi.index.urls import shown
from resolver.pypi.lock_plan import LockPlan, LockRequest, needs_in, versions_of
from resolver.pypi.measures import OF_THE_LOCK, Measures, pin_sum, read_criteria, read_measure
from resolver.pypi.model import Lock, Project
from resolver.pypi.provider import Catalogue, Key, Need, Policy
from resolver.pypi.target import Target
from resolver.pypi.ties import StandIns

if TYPE_CHECKING:
    from resolver.pypi.advisories import Advisories

__all__ = ["LockPlan", "LockRequest", "Planner", "plan_lock"]

Caps = Mapping[str, int]
_UPGRADE_LAG = "version_lag(upgraderequest)"


def plan_lock(
    project: Project,
    lock: Lock | None,
    index: Index,
    target: Target,
    request: LockRequest = LockRequest(),  # noqa: B008
    criteria: str | None = None,
    *,
    advisories: "Advisories | None" = None,
    exclude_newer: str | datetime | timedelta | None = None,
    at_most: Caps | None = None,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> LockPlan:
    """The best new lock for the target, or the Pareto front of them. The options are `resolve`'s.

    Bad input and an index that fails raise `InputError`.
    """
    planner = Planner(project, lock, index, target, request, advisories, exclude_newer)
    order = read_criteria(criteria, request, lock is not None)
    caps = {read_measure(name).name: limit for name, limit in (at_most or {}).items()}
    return planner.solve(order, caps, timeout=timeout, cancel=cancel, on_progress=on_progress)


class Planner:
    """One request. Making it starts to fetch what the lock and the requirements name."""

    outcome: LockPlan
    """What `solve` gave."""

    def __init__(
        self,
        project: Project,
        lock: Lock | None,
        index: Index,
        target: Target,
        typed: LockRequest,
        advisories: "Advisories | None" = None,
        exclude_newer: str | datetime | timedelta | None = None,
    ) -> None:
        self._index, self._lock, self._typed, self.advisories = index, lock, typed, advisories
        self._target = target
        self._asked = asked = ask(project, typed, self._target)
        self._locked = dict(lock.pins) if lock else {}
        self._cutoff = None if exclude_newer is None else read_cutoff(exclude_newer)
        self._policy = Policy(self._locked, asked.prereleases, cutoff=self._cutoff)
        self._default = read_criteria(None, typed, lock is not None)
        self._deadline: float | None = None
        self._cancel: threading.Event | None = None
        self._floors: list[Need] = []
        self._admitted: dict[str, frozenset[Version]] = {}
        index.prefetch_pins(self._locked)
        index.prefetch([name for name, _ in asked.needs if "[" not in name])
        self._caps: Caps = {}
        self._use(self._policy)

    def solve(
        self,
        criteria: Criteria,
        caps: Caps,
        *,
        timeout: float | None,
        cancel: threading.Event | None = None,
        **options: Any,
    ) -> LockPlan:
        """`criteria` are from `read_criteria`, and the `options` go to the search for them."""
        started, self._caps = time.monotonic(), caps
        self._deadline, self._cancel = None if timeout is None else started + timeout, cancel
        self._floors = [
            (name, SpecifierSet(f">={at.public}", prereleases=True)) for name, at in self._locked.items()
        ]
        result = self._waiving(self._policy, criteria, caps, options)
        if result.status is Status.UNSATISFIABLE:
            self._floors, self._admitted = [], {}
            result = self._waiving(self._policy._replace(last_resort=True), criteria, caps, options)
        if _names(criteria) != _names(self._default) or criteria.order != "lex":
            result = replace(result, plans=tuple(self._untied(result)))
        self._check_names(result)
        constraints = result.request.constraints
        self.outcome = LockPlan(
            replace(result, seconds=time.monotonic() - started),
            self._typed,
            self._asked.project,
            self._lock,
            self.advisories,
            self.catalogue,
            constraints[len(constraints) - len(self._floors) :],
            self._cutoff,
            result.plans.index(result.best) if result.plans else 0,
        )
        return self.outcome

    def conflict(self, *, timeout: float | None, cancel: threading.Event | None) -> "resolver.Conflict":
        """Why `solve` found that no plan exists."""
        caps: dict[str | Measure, int] = {
            self._measures.measure(name, False): at for name, at in self._caps.items()
        }
        request = self.outcome.request
        return resolver.find_conflict(
            self.outcome.universe, request, at_most=caps, timeout=timeout, cancel=cancel
        )

    def _use(self, policy: Policy) -> None:
        self.catalogue = Catalogue(self._index, self._target, policy)
        stated = {name for name, _ in self._asked.needs}
        self._measures = Measures(
            self.catalogue, self.advisories, stated, self._asked.lifted, self._typed.security
        )

    def _waiving(self, policy: Policy, criteria: Criteria, caps: Caps, options: Mapping[str, Any]) -> Result:
        """The cutoff gives way to the fewest newer releases that leave the fewest advisories."""
        if policy.cutoff is None or not self._typed.security:
            self._use(policy)
            return self._admitting(criteria, caps, options)
        self._use(policy._replace(cutoff=None))
        catalogue, cutoff = self.catalogue, policy.cutoff

        def is_too_new(name: str, version: Version) -> bool:
            return catalogue.is_too_new(catalogue.project(name)[version], cutoff)

        first, *rest = self._default.levels
        fixing = self._holding(
            Criteria("lex", (first, (((1, pin_sum("too_new", is_too_new)),),), *rest)), caps, {}
        )
        if fixing.status in (Status.TIMEOUT, Status.FEASIBLE):
            return replace(fixing, status=Status.TIMEOUT, plans=(), criteria=criteria)
        pins = (pin for plan in fixing.plans for pin in versions_of(plan).items())
        waived: list[Key] = [pin for pin in pins if "[" not in pin[0] and is_too_new(*pin)]
        self._use(policy._replace(waived=frozenset(waived)))
        return self._admitting(criteria, caps, options)

    def _admitting(self, criteria: Criteria, caps: Caps, options: Mapping[str, Any]) -> Result:
        """Admit the pre-releases that some release cannot do without, unless a plan then takes them idly.

        A security fix takes none: it should not trade a known fault for an untried release.
        """
        refused: set[str] = set()
        while True:
            result = self._holding(criteria, caps, options)
            if self._typed.security or result.status not in (Status.OPTIMAL, Status.UNSATISFIABLE):
                return result
            read = (need for needs in self.catalogue.needs.values() for need in needs)
            wanted = self._only_prereleases([*self._asked.needs, *self._asked.bounds, *read])
            if wanted.items() <= self._admitted.items() | {
                each for each in wanted.items() if each[0] in refused
            }:
                if not (idle := {name for plan in result.plans for name in self._idle_prereleases(plan)}):
                    return result
                refused |= idle
            self._admitted = {name: versions for name, versions in wanted.items() if name not in refused}

    def _only_prereleases(self, needs: Sequence[Need]) -> dict[str, frozenset[Version]]:
        """By name, the barred pre-releases that meet a need which no ordinary release meets."""
        found: dict[str, frozenset[Version]] = {}
        for name, versions in dict.fromkeys(needs):
            if versions and (held := self.catalogue.held_prereleases(name)):
                meeting = frozenset(versions.filter(held))
                if meeting and not any(map(versions.contains, reversed(self.catalogue.ordinary(name)))):
                    found[name] = meeting.union(found.get(name, ()))
        return found

    def _idle_prereleases(self, plan: Plan) -> list[str]:
        """The plan's admitted pre-releases that an ordinary release could stand in for."""
        needs = [
            *self._asked.needs,
            *self._asked.bounds,
            *(need for _, need in needs_in(self.catalogue, plan)),
        ]
        return [
            name
            for name, version in versions_of(plan).items()
            if version in self._admitted.get(name, ()) and version != self._locked.get(name)
            if any(
                all(final in versions for other, versions in needs if other == name)
                for final in self.catalogue.ordinary(name)
            )
        ]

    def _holding(self, criteria: Criteria, caps: Caps, options: Mapping[str, Any]) -> Result:
        """Settle first what the request demands under any criteria, and hold it by caps."""
        held = (
            {"lowered": "move down only the pins that they must"} if self._locked and not self._floors else {}
        )
        weighs_lag = any(each.name.startswith(("version_lag", "notuptodate")) for each in criteria.measures)
        if self._asked.lifted and not self._typed.security and not weighs_lag:
            held[_UPGRADE_LAG] = "take the newest of what is upgraded"
        if not held:
            return self._search(criteria, caps, options)
        first = self._search(read_criteria(",".join(held), self._typed, True), caps, {})
        if first.status is not Status.OPTIMAL:
            status = Status.TIMEOUT if first.plans else first.status
            return replace(first, status=status, plans=(), lower_bound=(), criteria=criteria)
        result = self._search(criteria, {**caps, **dict(zip(held, first.best.values, strict=True))}, options)
        return replace(result, held=" and ".join(held.values()))

    def _untied(self, result: Result) -> Iterator[Plan]:
        """For each plan, the best of its stand-ins by the request's own criteria, while time remains."""
        names = {*result.measures, *(measure.name for measure in result.options.get("at_most", ()))}
        stand_ins = StandIns(self.catalogue, [self._measures.weights[name] for name in sorted(names)])
        order, request = self._measures.bound(self._default, False), self._request(False)
        for plan in result.plans:
            if plan.proven and self._left() != 0:
                best = self._resolve(stand_ins.universe_for(versions_of(plan)), request, order)
                if best.status is Status.OPTIMAL:
                    pins = versions_of(best.best).items()
                    install = [self.catalogue.universe.labelled(*pin)[0] for pin in pins]
                    plan = replace(plan, install=tuple(install))
            yield plan

    def _search(self, criteria: Criteria, caps: Caps, options: Mapping[str, Any]) -> Result:
        # The library would put a lock before criteria that do not rank it, and an upgrade would move nothing.
        preferring = any(each.name in OF_THE_LOCK for each in criteria.measures)
        return self._resolve(
            self.catalogue.universe,
            self._request(preferring),
            self._measures.bound(criteria, preferring),
            at_most={self._measures.measure(name, preferring): caps[name] for name in caps},
            prefer=self._locked if preferring else None,
            **options,
        )

    def _request(self, preferring: bool) -> Request:
        asked, locked = self._asked, [(name, {version}) for name, version in self._locked.items()]
        return Request(
            asked.needs,
            asked.banned,
            constraints=[*asked.bounds, *self._floors],
            allow=[*asked.pinned, *self._admitted.items(), *([] if preferring else locked)],
        )

    def _left(self) -> float | None:
        return None if self._deadline is None else max(self._deadline - time.monotonic(), 0)

    def _resolve(self, universe: Universe, request: Request, order: Criteria, **options: Any) -> Result:
        found: list[Plan] = []
        try:
            return resolve(
                universe,
                request,
                order,
                timeout=self._left(),
                cancel=self._cancel,
                on_plan=found.append,
                **options,
            )
        except Stopped:
            return _cut_off(order, request, found)

    def _check_names(self, result: Result) -> None:
        """A misspelt name or index must not pass for a request with nothing to do, or for a conflict."""
        known = {name for plan in result.plans for name in versions_of(plan)}.union(self._locked)
        if result.plans:
            for name in sorted(set(self._asked.lifted) - known):
                cause = f"{name} cannot be upgraded: it is not locked, and the project does not need it"
                raise InputError(cause + _nearest(name, known))
            for name in sorted(set(self._asked.banned) - known):
                if not self._index.releases(name):
                    raise InputError(f"the index has no project {name} to remove" + _nearest(name, known))
        elif result.status is Status.UNSATISFIABLE:
            names = known.union(name for name, _ in self._asked.needs if "[" not in name)
            if self._index.urls and len(names) > 1 and not any(map(self._index.releases, names)):
                cause = "this index has none of your projects. The URL of most indexes ends in /simple"
                raise IndexFailure(cause, shown(self._index.urls[0]))


def _nearest(name: str, known: Collection[str]) -> str:
    from difflib import get_close_matches

    return "".join(f". Did you mean {each}?" for each in get_close_matches(name, sorted(known), 1))


def _cut_off(criteria: Criteria, request: Request, found: Sequence[Plan]) -> Result:
    """The best that a search had found when its time ended in a wait for the index."""
    by_cost = {criteria.weigh(plan.values): plan for plan in found}
    plans = [
        by_cost[cost]
        for cost in sorted(by_cost)
        if not any(other != cost and all(map(int.__le__, other, cost)) for other in by_cost)
    ]
    if criteria.order != "pareto":
        plans = list(found[-1:])
    return Result(Status.FEASIBLE if plans else Status.TIMEOUT, tuple(plans), (), 0.0, criteria, request)


def _names(criteria: Criteria) -> list[list[str]]:
    return [[measure.name for _, measure in cost] for cost in criteria.costs]
