"""What one plan of a front buys over another, in advisories and pins."""

from typing import Literal

from packaging.version import Version

from resolver import Change, Step
from resolver.pypi.answers.changes import affecting
from resolver.pypi.answers.remaining import versions_in
from resolver.pypi.answers.spelling import counted, listing
from resolver.pypi.lock_plan import LockPlan

_NAMED = 3
_COUNTING_PINS = frozenset({"new", "count(solution)", "download_size"})
Verb = Literal["upgrades", "holds back", "downgrades", "adds", "removes"]


def lock_step(plan: LockPlan, previous: LockPlan | None = None) -> Step:
    """Such as "fixes 2 advisories in urllib3; also upgrades requests". By default it is against the lock."""
    locked = plan.lock.pins if plan.lock else {}
    old, new = versions_in(previous.plan) if previous else locked, versions_in(plan.plan)
    differing = sorted(name for name in {*old, *new} if old.get(name) != new.get(name))

    def gone(before: Version | None, after: Version | None, name: str) -> list[str]:
        left = {each.id for each in affecting(plan, name, after)}
        return [each.id for each in affecting(plan, name, before) if each.id not in left]

    fixed = {name: found for name in differing if (found := gone(old.get(name), new.get(name), name))}
    left = {name: found for name in differing if (found := gone(new.get(name), old.get(name), name))}
    parts = []
    for verb, by_name in ("fixes", fixed), ("leaves", left):
        if every := [key for keys in by_name.values() for key in keys]:
            what = every[0] if len(every) == 1 else counted(len(every), "advisory", "advisories")
            parts.append(f"{verb} {what} in {listing(by_name, limit=_NAMED)}")
    both = [name for name in differing if name in old and name in new]
    groups: dict[Verb, list[str]] = {
        "upgrades": [name for name in both if new[name] > old[name]],
        "holds back": [name for name in both if old[name] > new[name] >= locked.get(name, new[name])],
        "downgrades": [name for name in both if new[name] < min(old[name], locked.get(name, new[name]))],
        "adds": [name for name in differing if name not in old],
        "removes": [name for name in differing if name not in new],
    }
    # What comes and goes with a move is noise, unless the front weighs it.
    moves_only = both and _COUNTING_PINS.isdisjoint(plan.result.measures)
    changes = []
    for verb, names in groups.items():
        leading = [name for name in names if name in fixed or name in left]
        others = [name for name in names if name not in leading]
        if names:
            changes.append(Change(verb, tuple(leading or others), tuple(others if leading else ())))
        if others and not (moves_only and verb in ("adds", "removes")):
            parts.append(f"{'also ' * bool(leading)}{verb} {listing(others, limit=_NAMED)}")
    return Step(tuple(changes), wording=lambda _: "; ".join(parts) or "changes nothing")
