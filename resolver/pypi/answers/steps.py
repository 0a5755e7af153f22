"""What one plan of a front buys over another, in advisories and pins."""

from packaging.version import Version

from resolver import Change, Step
from resolver.pypi.answers.changes import affecting
from resolver.pypi.answers.remaining import versions_in
from resolver.pypi.answers.spelling import counted, listing
from resolver.pypi.lock_plan import LockPlan

_NAMED = 3


def lock_step(plan: LockPlan, previous: LockPlan | None = None) -> Step:
    """Such as "fixes 2 advisories in urllib3, moves urllib3 and requests". The first is against the lock."""
    locked = plan.lock.pins if plan.lock else {}
    old, new = versions_in(previous.plan) if previous else locked, versions_in(plan.plan)
    differing = sorted(name for name in {*old, *new} if old.get(name) != new.get(name))

    def gone(before: Version | None, after: Version | None, name: str) -> list[str]:
        left = {each.id for each in affecting(plan, name, after)}
        return [each.id for each in affecting(plan, name, before) if each.id not in left]

    fixed = {name: found for name in differing if (found := gone(old.get(name), new.get(name), name))}
    left = {name: found for name in differing if (found := gone(new.get(name), old.get(name), name))}
    parts = []
    for verb, found in ("fixes", fixed), ("leaves", left):
        if every := [key for keys in found.values() for key in keys]:
            what = every[0] if len(every) == 1 else counted(len(every), "advisory", "advisories")
            parts.append(f"{verb} {what} in {listing(found, limit=_NAMED)}")
    both = [name for name in differing if name in old and name in new]
    groups = (
        ("adds", [name for name in differing if name not in old]),
        ("upgrades", [name for name in both if new[name] > old[name]]),
        ("removes", [name for name in differing if name not in new]),
        ("holds back", [name for name in both if old[name] > new[name] >= locked.get(name, new[name])]),
        ("downgrades", [name for name in both if new[name] < min(old[name], locked.get(name, new[name]))]),
    )
    changes = []
    for verb, names in groups:
        if names:
            leading = [name for name in names if name in fixed or name in left] or names
            following = [name for name in names if name not in leading]
            changes.append(Change(verb, tuple(leading), tuple(following)))
            if others := [name for name in names if name not in fixed and name not in left]:
                parts.append(f"{'also ' * (others != names)}{verb} {listing(others, limit=_NAMED)}")
    return Step(tuple(changes), wording=lambda _: "; ".join(parts) or "changes nothing")
