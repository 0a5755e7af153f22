"""Why each pin moves, comes or goes.

Some pins have a cause of their own: the request, a fix, or an old version that cannot stay. Each other pin is
tied to one that is explained already, so two pins that move in lockstep never explain each other.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from packaging.version import Version

from resolver.pypi.answers.asked import SUPPOSED, Asked, asks_for
from resolver.pypi.answers.needs import Graph, Need, admits, needs_of
from resolver.pypi.answers.spelling import ids, is_major_jump, listing, spell
from resolver.pypi.answers.usable import why_unusable
from resolver.pypi.answers.values import ChangeKind, PinChange
from resolver.pypi.asking import TYPED
from resolver.pypi.lock_plan import LockPlan
from resolver.pypi.model import Advisory


def find_changes(plan: LockPlan, old: Mapping[str, Version] | None = None) -> list[PinChange]:
    """By name. They are against the lock, unless other pins are given as `old`."""
    return _Changes(plan, old).explain()


def bare_changes(plan: LockPlan) -> list[PinChange]:
    """With no reasons, for when the time has run out. It fetches nothing."""
    old, new = plan.remove, plan.install
    return [PinChange(name, old.get(name), new.get(name), "criteria", "") for name in sorted({*old, *new})]


def affecting(plan: LockPlan, name: str, version: Version | None) -> Sequence[Advisory]:
    return plan.advisories.affecting(name, version) if plan.advisories and version is not None else ()


class _Changes:
    def __init__(self, plan: LockPlan, old: Mapping[str, Version] | None) -> None:
        self.plan, self.asked = plan, Asked(plan)
        self.old = self.asked.locked if old is None else old
        self.new = {name: pin.release.version for name, pin in plan.pins.items()}
        self.changed = sorted(
            name for name in {*self.old, *self.new} if self.old.get(name) != self.new.get(name)
        )
        self.found: dict[str, PinChange] = {}

    def explain(self) -> list[PinChange]:
        self.plan.index.prefetch_pins({name: self.old[name] for name in self.changed if name in self.old})
        waiting = [name for name in self.changed if name in self.new]
        self.found = {name: own for name in waiting if (own := self._own_cause(name))}
        roots = set(self.found)
        while waiting := [name for name in waiting if name not in self.found]:
            self.found |= self._next_layer(waiting)
        for name in roots:
            self.found[name] = self._with_company(self.found[name], roots)
        return [self.found.get(name) or self._dropped(name) for name in self.changed]

    def _next_layer(self, waiting: Sequence[str]) -> dict[str, PinChange]:
        """The pins that follow from those explained so far. If there are none, nothing forces the next."""
        links = {name: list(self._links(name)) for name in waiting}
        layer = {
            name: link
            for name in waiting
            if (link := next((each for each in links[name] if each.cause not in links), None))
        }
        free = [name for name in waiting if not links[name]]
        nearest = (name for name in self.graph.extras if name in links and name in self.old)
        return layer or {name: self._unforced(name) for name in free or [next(nearest, waiting[0])]}

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.plan)

    @cached_property
    def old_needs(self) -> dict[str, list[Need]]:
        """What the old version of each changed pin needs, with the extras that are now asked of it."""
        found = {}
        for name in self.changed:
            if name in self.old and (release := self.plan.catalogue.project(name).get(self.old[name])):
                extras = self.graph.extras.get(name, [""])
                needs = (need for extra in extras for need in needs_of(self.plan, release, extra))
                found[name] = [need for need in needs if need.name != name]
        return found

    def _fixes(self, name: str) -> tuple[Advisory, ...]:
        left = {each.id for each in affecting(self.plan, name, self.new.get(name))}
        return tuple(each for each in affecting(self.plan, name, self.old.get(name)) if each.id not in left)

    def _change(
        self, name: str, kind: ChangeKind, reason: str, cause: str | None = None, relation: str = ""
    ) -> PinChange:
        old, new, fixes = self.old.get(name), self.new.get(name), self._fixes(name)
        if fixes and kind != "fixes":
            reason += f"; that also {'clears' if new is None else 'fixes'} {ids(fixes)}"
        had = {each.id for each in affecting(self.plan, name, old)}
        if brought := [each for each in affecting(self.plan, name, new) if each.id not in had]:
            reason += f"; it brings {ids(brought)}"
        major = False
        if old is not None and new is not None:
            release = self.plan.pins[name].release
            before = self.plan.catalogue.project(name).get(old) or release._replace(version=old, files=())
            major = is_major_jump(before, release)
        return PinChange(name, old, new, kind, reason, cause, relation, fixes, major)

    def _own_cause(self, name: str) -> PinChange | None:
        old = self.old.get(name)
        if old is None:
            if stated := self.asked.requiring(name):
                return self._change(
                    name, "requested", asks_for(stated[0]), None, spell(stated[0].requirement)
                )
            return None
        for line, text in self.asked.limiting(name):
            if not admits(line.requirement, old):
                kind: ChangeKind = "requested" if line.source in (TYPED, SUPPOSED) else "constrained"
                return self._change(name, kind, text, None, spell(line.requirement))
        if name in self.asked.upgraded and self.new[name] > old:
            return self._change(name, "requested", "you ask to upgrade it", None, name)
        if cause := why_unusable(self.plan, name, old):
            return self._change(name, "unusable", f"{old} cannot be used: {cause}")
        if self.asked.wants_fixes(name) and (fixes := self._fixes(name)):
            return self._change(name, "fixes", f"fixes {ids(fixes)}")
        if self.asked.upgrades_all and self.new[name] > old:
            return self._unforced(name)
        return None

    def _links(self, name: str) -> Iterator[PinChange]:
        """Each requirement that rules out leaving the pin as it was, given the rest of the new lock."""
        for need in self._forcing(name):
            plain = name not in self.old and not need.requirement.specifier
            text = f"needed by {need.owner}" if plain else str(need)
            yield self._change(name, "needed", text, need.by.name, spell(need.requirement))
        for need in self.old_needs.get(name, ()):
            other, relation = need.name, spell(need.requirement)
            had = f"{need.owner} needs {relation}"
            if other in self.new and not admits(need.requirement, self.new[other]):
                yield self._change(
                    name, "allows", f"moves to allow {other} {self.new[other]} ({had})", other, relation
                )
            elif other not in self.new and self._is_unwanted(other):
                yield self._change(
                    name, "allows", f"moves to let {other} go{self._taking(other)} ({had})", other, relation
                )

    def _taking(self, name: str) -> str:
        return f", and {ids(fixes)} with it" if (fixes := self._fixes(name)) else ""

    def _forcing(self, name: str) -> list[Need]:
        needs = self.graph.needing.get(name, [])
        return [
            each for each in needs if name not in self.old or not admits(each.requirement, self.old[name])
        ]

    def _is_unwanted(self, name: str) -> bool:
        return name in self.asked.removed or bool(self.asked.wants_fixes(name) and self._fixes(name))

    def _unforced(self, name: str) -> PinChange:
        if name not in self.old:
            return next(self._links(name), None) or self._change(name, "criteria", "suits the criteria")
        if self.asked.upgrades_all and self.new[name] > self.old[name]:
            return self._change(name, "newer", "newer version")
        if lacking := next(
            (need for need in self.old_needs.get(name, ()) if need.name not in self.new), None
        ):
            text = f"{lacking}, which the new lock does not have"
            return self._change(name, "allows", text, lacking.name, spell(lacking.requirement))
        return next(self._links(name), None) or self._change(name, "criteria", "suits the criteria")

    def _with_company(self, change: PinChange, roots: set[str]) -> PinChange:
        """Adds the parents that make room for a move, or else the parent that takes it this far."""
        name = change.name
        if change.old is None or change.kind == "newer":
            return change
        parents = [
            parent
            for parent, needs in self.old_needs.items()
            if parent in self.new and any(need.name == name and self._caps(need, change) for need in needs)
        ]
        if parents:
            more = f"{listing(parents)} move{'s' * (len(parents) == 1)} to allow it"
        elif needs := [each for each in self._forcing(name) if each.by.name in roots]:
            more = str(needs[0])
        else:
            return change
        return change._replace(reason=f"{change.reason}; {more}")

    def _caps(self, need: Need, change: PinChange) -> bool:
        """Whether a parent's old version stood in the way of what the change is for."""
        if admits(need.requirement, self.new[change.name]):
            return False
        parent = self.found[need.by.name]
        if change.kind != "fixes" or (parent.kind, parent.cause) == ("allows", change.name):
            return True
        fixed = {each.id for each in change.fixes}
        return not any(
            admits(need.requirement, each.version)
            and fixed.isdisjoint(known.id for known in affecting(self.plan, each.name, each.version))
            for each in self.plan.index.releases(change.name)
            if each.version > self.old[change.name]
        )

    def _dropped(self, name: str) -> PinChange:
        if name in self.asked.removed:
            return self._change(name, "requested", "you ask to remove it", None, name)
        parents = [by for by, needs in self.old_needs.items() if any(need.name == name for need in needs)]
        if moved := [by for by in parents if by in self.new]:
            return self._change(
                name, "unneeded", f"{moved[0]} {self.new[moved[0]]} no longer needs it", moved[0]
            )
        if parents:
            return self._change(name, "unneeded", f"goes with {parents[0]}", parents[0])
        return self._change(name, "unneeded", "nothing needs it")
