"""The two questions about one project: why is it pinned so, and why not otherwise?"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver import Conflict, InputError, Status
from resolver.pypi.answers.asked import SUPPOSED, Asked, asks_for, sentence
from resolver.pypi.answers.changes import find_changes
from resolver.pypi.answers.conflicts import conflict_lines
from resolver.pypi.answers.needs import Graph
from resolver.pypi.answers.remaining import Stays, countdown, price, versions_in
from resolver.pypi.answers.replanning import replan
from resolver.pypi.answers.spelling import counted, listing, spell
from resolver.pypi.answers.usable import newer_than_pin
from resolver.pypi.answers.values import PinChange, Remaining
from resolver.pypi.asking import ask
from resolver.pypi.index.errors import Stopped
from resolver.pypi.lock_plan import LockPlan, LockRequest, versions_of
from resolver.pypi.model import Project, Stated
from resolver.pypi.provider import needs_of


class WhyNotPinned(NamedTuple):
    """What comes of also asking for `requirement`: the plan `supposed`, or if it has none, a `conflict`.

    `supposed` is the plan that was asked about, if that meets the requirement already.
    """

    requirement: str
    status: Status
    supposed: LockPlan
    conflict: Conflict | None
    lines: Sequence[str]

    def __str__(self) -> str:
        return "\n".join(self.lines)


class WhyPinned(NamedTuple):
    """A project's pin before and after a plan.

    `chain` leads from the first cause to its change, and `path` from the user's own line to the pin.
    `held_back` is the answer for its newest version, if the plan has an older one.
    """

    name: str
    old: Version | None
    new: Version | None
    chain: Sequence[PinChange]
    path: Sequence[str]
    remaining: Sequence[Remaining]
    held_back: WhyNotPinned | None

    def __str__(self) -> str:
        return "\n".join(self.lines)

    @property
    def lines(self) -> list[str]:
        name, old, new = self.name, self.old, self.new
        if old == new:
            if new is None:
                return [f"{name} is not pinned, and nothing needs it. Ask why-not for its price."]
            lines = [f"{name} stays at {new}."]
        elif old is None or new is None:
            lines = [f"The plan {'adds' if old is None else 'drops'} {name} {old or new}:"]
        else:
            lines = [f"The plan {'upgrades' if new > old else 'downgrades'} {name} from {old} to {new}:"]
        lines += [f"  {change}." for change in self.chain]
        if self.path:
            lines += ["It is in the lock because:", *(f"  {line}" for line in self.path)]
        if self.remaining:
            lines.append("Advisories that stay:")
            for each in self.remaining:
                lines += [f"  {each.advisory.id}: {each.reason}", *(f"    {line}" for line in each.chain)]
        if self.held_back:
            lines += ["It is not at its newest version.", *self.held_back.lines]
        return lines


def why(
    plan: LockPlan, name: str, *, timeout: float | None = 10, cancel: threading.Event | None = None
) -> WhyPinned:
    """Why the plan moves, adds, drops or keeps a project. An unknown name raises `InputError`."""
    left, asked = countdown(timeout), Asked(plan)
    name = canonicalize_name(_read(plan, name).requirement.name)
    if name not in asked.locked and not plan.index.releases(name):
        raise InputError(f"the index has no project {name}")
    changes, chain = {change.name: change for change in find_changes(plan)}, list[PinChange]()
    change = changes.get(name)
    while change and change not in chain:
        chain.insert(0, change)
        change = changes.get(change.cause or "")
    if name not in plan.pins:
        return WhyPinned(name, asked.locked.get(name), None, chain, (), (), None)
    new, held_back = plan.pins[name].release.version, None
    remaining = Stays(plan, left(), cancel).of(name)
    if (newest := newer_than_pin(plan, name)) is not None:
        held_back = why_not(plan, f"{name}=={newest}", timeout=left(), cancel=cancel)
    return WhyPinned(name, asked.locked.get(name), new, chain, _path(plan, asked, name), remaining, held_back)


def why_not(
    plan: LockPlan, requirement: str, *, timeout: float | None = 10, cancel: threading.Event | None = None
) -> WhyNotPinned:
    """Plan again with a requirement added, such as `requests[socks]>=2.0`, for its price or its conflict."""
    left, stated = countdown(timeout), _read(plan, requirement)
    wish, wanted = stated.requirement, spell(stated.requirement)
    name = canonicalize_name(wish.name)
    if not plan.index.releases(name):
        raise InputError(f"the index has no project {name}")
    have = versions_of(plan.plan)
    if all(key in have and have[key] in versions for key, versions in needs_of(wish)):
        line = f"{wanted} is met already: the plan has {name} {have[name]}."
        return WhyNotPinned(wanted, plan.result.status, plan, None, [line])
    if any(atom.name == name for atom in plan.result.request.remove):
        raise InputError(f"the request itself removes {name}")
    project = plan.project._replace(requirements=[stated, *plan.project.requirements])
    planner = replan(replace(plan, project=project), left(), cancel)
    other = _nearest(planner.outcome, plan)
    conflict, result = None, other.result
    if result.plans:
        lines = list(_price(plan, other, name, wanted))
    elif result.status is Status.UNSATISFIABLE:
        conflict = Conflict((), minimal=False)
        with suppress(Stopped):
            conflict = planner.conflict(timeout=left(), cancel=cancel)
        lines = [f"{wanted} is impossible:", *(f"  {line}" for line in conflict_lines(conflict, other))]
    else:
        lines = [f"Time ran out before a plan with {wanted} was found; allow more time."]
    return WhyNotPinned(wanted, result.status, other, conflict, lines)


def _read(plan: LockPlan, text: str) -> Stated:
    (stated,) = ask(Project(()), LockRequest(install=[text]), plan.target).project.requirements
    return stated._replace(source=SUPPOSED)


def _path(plan: LockPlan, asked: Asked, name: str) -> list[str]:
    """A shortest way from one of the user's lines to the pin, and then its other dependants."""
    graph, lines, others = Graph(plan), list[str](), set(plan.pins[name].needed_by)
    needs, at = graph.needing.get(name, []), name
    while not (stated := asked.requiring(at)):
        need = graph.needing[at][0]
        lines.insert(0, f"{need}.")
        others -= {need.by.name} if at == name else set()
        at = need.by.name
    lines.insert(0, sentence(asks_for(stated[0])))
    more = [str(need) for need in needs if need.by.name in others]
    return [*lines, f"Also, {listing(more, limit=6)}."] if more else lines


def _nearest(other: LockPlan, plan: LockPlan) -> LockPlan:
    """Of a front, the plan whose values are most like those of the one in question."""
    if len(plans := other.result.plans) < 2:
        return other
    nearest = min(
        plans, key=lambda each: sum(abs(a - b) for a, b in zip(each.values, plan.plan.values, strict=True))
    )
    return replace(other, chosen=plans.index(nearest))


def _price(plan: LockPlan, other: LockPlan, name: str, wanted: str) -> Iterator[str]:
    """What the other plan does that this one does not."""
    changes = find_changes(other, versions_in(plan.plan))
    others = [change for change in changes if change.name != name]
    cost = f"but changes {counted(len(others), 'other pin')}" if others else "and changes no other pin"
    if lowered := [change.name for change in others if change.verb == "downgrade"]:
        cost += f", and moves {listing(lowered)} down"
    yield f"{wanted} is possible, {cost}. Against the plan, it would:"
    for change in sorted(changes, key=lambda change: change.name != name):
        yield f"  {change.verb} {change.name} {change.versions}: {change.reason}."
    measures = price(plan.result.measures, plan.plan, other.plan)
    yield f"  Measures: {measures}." if measures else "  The criteria rate both plans alike."
    if not other.plan.proven:
        yield "  This is the best plan found in time; a cheaper one may exist."
