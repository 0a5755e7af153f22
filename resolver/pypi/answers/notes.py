"""What to know before a new lock is merged, beyond its changes."""

from collections.abc import Iterator
from datetime import timedelta

from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver.pypi.answers.asked import Asked
from resolver.pypi.answers.needs import Graph, admits, has_extra, needs_of
from resolver.pypi.answers.spelling import counted, listing, place, ranges
from resolver.pypi.answers.usable import newer_than_pin, why_unusable
from resolver.pypi.answers.values import Note
from resolver.pypi.lock_plan import LockPlan, versions_of
from resolver.pypi.provider import split_extra


def find_notes(plan: LockPlan) -> list[Note]:
    asked = Asked(plan)
    notes = [
        *_unreadable(plan, asked),
        *_yanked(plan),
        *_missing_extras(plan, asked),
        *_not_newest(plan, asked),
    ]
    if plan.exclude_newer and plan.waived:
        pins = listing(f"{name} {plan.pins[name].release.version}" for name in plan.waived)
        text = f"the limit of {plan.exclude_newer:%Y-%m-%d} on new releases gives way to a fix, for {pins}."
        notes.append(Note("exclude_newer", text))
    for name in sorted(asked.removed & plan.pins.keys()):
        notes.append(
            Note(
                "still_needed", f"{name} stays pinned: it is needed by {listing(plan.pins[name].needed_by)}."
            )
        )
    if plan.advisories is not None:
        age = "" if plan.advisories.age is None else f", fetched {_ago(plan.advisories.age)}"
        notes.append(Note("advisories", f'Advisories were read from "{plan.advisories.source}"{age}.'))
    return [*notes, unchecked(plan)]


def unchecked(plan: LockPlan) -> Note:
    text = f"Only metadata was checked, for Python {plan.target.python} on this platform"
    return Note("unchecked", f"{text}. That does not show that your code still works: run your tests.")


def _ago(age: timedelta) -> str:
    for unit, size in (
        ("day", timedelta(days=1)),
        ("hour", timedelta(hours=1)),
        ("minute", timedelta(minutes=1)),
    ):
        if age >= size:
            return f"{counted(age // size, unit)} ago"
    return "just now"


def _unreadable(plan: LockPlan, asked: Asked) -> Iterator[Note]:
    """Those that the search tried, but for any that are older than both the lock's pin and the plan's."""
    tried: dict[str, dict[Version, str]] = {}
    for name, version, kind, cause in plan.limits:
        pin = plan.pins[name].release.version if name in plan.pins else version
        if kind == "unreadable" and version >= min(pin, asked.locked.get(name, pin)):
            tried.setdefault(name, {})[version] = cause
    for name, causes in tried.items():
        which = f"{name} {ranges(causes, list(plan.catalogue.project(name)))}"
        yield Note(
            "unreadable",
            f"{which} could not be used, which may have limited this plan: "
            f"{listing(causes.values(), 'or', limit=2)}.",
        )


def _not_newest(plan: LockPlan, asked: Asked) -> Iterator[Note]:
    """For an upgrade by name that stops short. Only `why` searches for a cause."""
    for name in sorted(asked.upgraded & plan.pins.keys()):
        if (newest := newer_than_pin(plan, name)) is not None:
            lines = (text for line, text in asked.limiting(name) if not admits(line.requirement, newest))
            cause = next(lines, "") or why_unusable(plan, name, newest) or f"`why {name}` says what holds it"
            yield Note("not_newest", f"{name} stops short of its newest version, {newest}: {cause}.")


def _yanked(plan: LockPlan) -> Iterator[Note]:
    for name, pin in plan.pins.items():
        if yanked := pin.release.best and pin.release.best.yanked:
            cause = "" if yanked is True else f" ({yanked})"
            yield Note("yanked", f"{name} {pin.release.version} is pinned, but has been yanked{cause}.")


def _missing_extras(plan: LockPlan, asked: Asked) -> Iterator[Note]:
    for name, extra in map(split_extra, versions_of(plan.plan)):
        if not extra or needs_of(plan, release := plan.pins[name].release, extra):
            continue
        if extra not in (offered := sorted(map(canonicalize_name, plan.index.metadata(release).extras))):
            wishes = [(place(each), each.requirement) for each in asked.requiring(name)]
            wishes += [(need.owner, need.requirement) for need in Graph(plan).needing.get(name, ())]
            who = listing(who for who, wish in wishes if has_extra(wish, extra))
            others = f" It has {listing(offered, limit=8)}." if offered else ""
            yield Note(
                "no_extra", f"{name} {release.version} has no extra {extra}, asked for by {who}.{others}"
            )
