"""A plan for a Python project's lock, on the screen and as JSON."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from packaging.version import Version

from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.console import Line, printable
from cli.screens.notes import step_json
from cli.screens.plan import PlanRow, Remarks, grouped_lines
from resolver import InputError
from resolver.pypi.answers import Explanation, Remaining, explain
from resolver.pypi.answers.changes import affecting, bare_changes
from resolver.pypi.answers.notes import unchecked
from resolver.pypi.answers.spelling import counted, listing
from resolver.pypi.answers.steps import lock_step
from resolver.pypi.index.errors import IndexFailure, Stopped
from resolver.pypi.lock_plan import LockPlan

_WORDING_SECONDS = 0.3
"""Kept back from the searches for what holds an advisory, so that the other reasons are not lost."""
_SEARCH_SECONDS = 2.0
"""Under a budget, those searches get this long, or as long as the plan took if that is more."""
_GROUPS = ("downgrade", "upgrade", "add", "drop")
_ROUTINE = ("advisories", "unchecked")
_KINDS = {"fixes": "newer", "allows": "broken", "unneeded": "criteria"}
"""The nearest of the JSON's usual kinds of reason."""


def explained(plan: LockPlan, allowance: Allowance, in_full: bool = True) -> Explanation | None:
    """If the budget allows. Unless `in_full`, no search is made for what holds an advisory."""
    left, share = allowance.left(_WORDING_SECONDS), max(plan.result.seconds, _SEARCH_SECONDS)
    seconds = (left and min(left, share)) if in_full else 0
    try:
        return allowance.run(lambda: explain(plan, timeout=seconds, cancel=allowance.stop), grace=True)
    except (Overdue, Stopped, MemoryError):
        pass
    except InputError as error:  # The plan needed nothing more of the index, so it stands.
        console.warn(f"the reasons are left out: {error}")
    return None


def lock_lines(plan: LockPlan, explanation: Explanation | None, remarks: Remarks) -> list[Line]:
    """The summary and the verdict, each change with its reason, the advisories that stay, and the notes."""
    changes, remaining, notes = explanation or (bare_changes(plan), (), [unchecked(plan)])
    groups: dict[str, list[PlanRow]] = {kind: [] for kind in _GROUPS}
    for change in changes:
        groups[change.verb].append(PlanRow(*map(printable, (change.name, change.versions, change.reason))))
    ending = [*_remaining_lines(remaining), ""] if remaining else []
    if explanation is None:
        ending += console.styled("The reasons, the advisories that stay and the notes are missing.", "yellow")
    for note in notes:
        alarming = note.kind not in _ROUTINE
        ending += console.styled(printable(f"{'Note: ' * alarming}{note}"), "yellow" if alarming else "dim")
    tally = _tally(plan, explanation) if explanation else ""
    remarks = remarks._replace(sizes=tally, ending=[*ending, *remarks.ending])
    return grouped_lines({kind: rows for kind, rows in groups.items() if rows}, remarks)


def _tally(plan: LockPlan, explanation: Explanation) -> str:
    parts = []
    if plan.advisories is not None:
        fixed, left = sum(len(change.fixes) for change in explanation.changes), len(explanation.remaining)
        old = (
            each for pin in (plan.lock.pins.items() if plan.lock else ()) for each in affecting(plan, *pin)
        )
        had = {each.id for each in old}
        brought = sum(each.advisory.id not in had for each in explanation.remaining) if plan.lock else 0
        if fixed:
            parts.append(f"It fixes {counted(fixed, 'advisory', 'advisories')}, and leaves {left or 'none'}.")
        elif left:
            parts.append(f"It leaves {counted(left, 'advisory', 'advisories')}.")
        else:
            parts.append("No known advisory affects these pins.")
        if brought:
            parts.append(f"The old lock did not have {brought} of those.")
    if major := sum(change.major for change in explanation.changes):
        parts.append(f"{counted(major, 'move is a major jump', 'moves are major jumps')}.")
    return " ".join(parts)


def _remaining_lines(remaining: Sequence[Remaining]) -> Iterator[Line]:
    """Under each pin, advisories that stay for one reason share a line, and a chain is given once."""
    yield [("Advisories that stay", "bold red")]
    pins: dict[str, dict[tuple[str, ...], dict[str, list[str]]]] = {}
    for each in remaining:
        chains = pins.setdefault(f"{each.name} {each.version}", {})
        chains.setdefault(tuple(each.chain), {}).setdefault(each.reason, []).append(each.advisory.id)
    for pin, chains in pins.items():
        yield [(f"  {pin}", "red")]
        for chain, reasons in chains.items():
            texts = [f"{listing(keys, limit=len(keys))}: {reason}" for reason, keys in reasons.items()]
            yield from (line for text in texts for line in console.wrap(f"    {printable(text)}"))
            yield from (line for text in chain for line in console.wrap(f"      {printable(text)}"))


def plan_json(plan: LockPlan, explanation: Explanation | None) -> dict[str, Any]:
    reasons = reasons_json(plan, explanation)
    rows = {
        key: [{**release_json(plan, name, at), "reason": reasons.get(name)} for name, at in pins.items()]
        for key, pins in (("install", plan.install), ("remove", plan.remove))
    }
    return {"values": plan.plan.values, "proven": plan.plan.proven, **plan_keys(explanation), **rows}


def release_json(plan: LockPlan, name: str, version: Version | None = None) -> dict[str, Any]:
    """By default it is the plan's pin, or else the lock's. One that the index does not list is number 1."""
    if version is None:
        version = plan.pins[name].release.version if name in plan.pins else plan.remove[name]
    number = 1
    with suppress(IndexFailure, Stopped, IndexError):  # The plan may not have needed a dropped pin's page.
        number = plan.universe.labelled(name, version)[0].version
    return {"package": name, "version": number, "label": str(version)}


def reasons_json(plan: LockPlan, explanation: Explanation | None) -> dict[str, dict[str, Any]]:
    """By name, the `reason` of a plan's rows."""
    known = {*plan.pins, *plan.remove}
    return {
        change.name: {
            "kind": _KINDS.get(change.kind, change.kind),
            "cause": release_json(plan, change.cause) if change.cause and change.cause in known else None,
            "relation": change.relation,
            "text": change.reason,
            "fixes": [advisory.id for advisory in change.fixes],
            "major": change.major,
        }
        for change in (explanation.changes if explanation else ())
    }


def remaining_json(each: Remaining) -> dict[str, Any]:
    return {
        **each.advisory._asdict(),
        "package": each.name,
        "label": str(each.version),
        "kind": each.kind,
        "fixed_in": each.fixed_in and str(each.fixed_in),
        "chain": each.chain,
        "text": each.reason,
    }


def plan_keys(explanation: Explanation | None) -> dict[str, Any]:
    """A plan's further keys. They are null if the time ran out, since an empty list would be a claim."""
    if explanation is None:
        return {"advisories": None, "notes": None}
    return {
        "advisories": list(map(remaining_json, explanation.remaining)),
        "notes": [note._asdict() for note in explanation.notes],
    }


def step_text(plan: LockPlan, previous: LockPlan | None) -> str:
    return printable(str(lock_step(plan, previous)))


def step_keys(plan: LockPlan, previous: LockPlan | None) -> dict[str, Any]:
    return step_json(lock_step(plan, previous))
