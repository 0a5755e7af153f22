"""The library's conflicts as sentences in PEP 508's spelling, from the user's own lines to the clash."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver import Atom, Conflict, Fact, Package
from resolver.pypi.answers.asked import SUPPOSED, Asked, allows_only, asks_for, sentence
from resolver.pypi.answers.changes import affecting
from resolver.pypi.answers.needs import admits, has_extra, needs_of
from resolver.pypi.answers.spelling import listing, place, ranges, spell
from resolver.pypi.answers.usable import why_unusable, with_python
from resolver.pypi.asking import TYPED
from resolver.pypi.lock_plan import LockPlan
from resolver.pypi.model import Stated
from resolver.pypi.provider import split_extra

_SPELT_OUT = 3
"""A project's different bounds on another, before they share one sentence."""


def conflict_lines(conflict: Conflict, plan: LockPlan) -> list[str]:
    """The chain, and then what would work."""
    wording = Wording(plan)
    lines = wording.chain(conflict) or ["There was no time left to find out why; allow more time."]
    lines += [f"The least cap on {name} that would do is {least}." for name, least in conflict.least.items()]
    remedies = [each for each in conflict.remedies if not any(map(wording.is_supposed, each))]
    if ways := [listing(map(wording.demand, remedy), limit=8) for remedy in remedies]:
        opening = "That is not the only clash. " * (len(remedies[0]) > 1)
        lines.append(f"{opening}What would work: drop {listing(ways, 'or', limit=8)}.")
    return lines


def conflict_keys(conflict: Conflict, plan: LockPlan) -> dict[str, Any]:
    """The JSON's `conflict` and `remedies`. `labels` are the `versions` as people write them."""
    wording = Wording(plan)

    def written(fact: Fact) -> dict[str, Any]:
        data: dict[str, Any] = {"kind": fact.kind, "relation": wording.relation(fact)}
        if fact.packages:
            data["package"] = fact.packages[0].name
            data["versions"] = [each.version for each in fact.packages]
            data["labels"] = [str(_label(each)) for each in fact.packages]
        return data

    return {
        "conflict": [written(fact) for fact in conflict.facts if not _is_internal(fact)],
        "remedies": [list(map(written, remedy)) for remedy in conflict.remedies],
    }


def _label(package: Package) -> Version:
    label: Version = package.properties["label"]
    return label


def _is_internal(fact: Fact) -> bool:
    """That a project has one version at a time, which its extras share, goes without saying."""
    if fact.kind not in ("depends", "conflicts") or not fact.atoms:
        return False
    owner, other = fact.packages[0].name, fact.atoms[0].name
    return fact.kind == "conflicts" or (split_extra(owner)[0] == other and owner != other)


class Wording:
    def __init__(self, plan: LockPlan, floors: Collection[Atom] = (), unsaid: Atom | None = None) -> None:
        """`floors` are further constraints against moving down, and `unsaid` is one that needs no words."""
        self.plan, self.universe, self.asked = plan, plan.universe, Asked(plan)
        self.floors, self.unsaid = {*plan.floors, *floors}, unsaid

    def is_supposed(self, fact: Fact) -> bool:
        return any(each.source == SUPPOSED for each in self._stated(fact))

    def chain(self, conflict: Conflict) -> list[str]:
        groups: dict[object, list[Fact]] = {}
        for fact in conflict.facts:
            if not _is_internal(fact):
                shared = fact.kind == "depends" and fact.atoms
                groups.setdefault((fact.packages[0].name, fact.atoms[0].name) if shared else fact, []).append(
                    fact
                )
        lines = list(dict.fromkeys(line for group in groups.values() for line in self._sentences(group)))
        if any(fact.kind == "cap" and fact.relation.startswith("advisories=") for fact in conflict.facts):
            lines += self._advisories(conflict.facts)
        if lines and not conflict.minimal:
            lines.append("Time ran out before this was cut to a minimum: some of it may be beside the point.")
        return lines

    def relation(self, fact: Fact) -> str:
        if fact.kind == "depends" and fact.atoms:
            return ", ".join(map(spell, self._stated_by(fact.packages[-1], fact.atoms[0])))
        if not fact.atoms:
            return fact.relation
        return ", ".join(spell(each.requirement) for each in self._stated(fact)) or self._span(fact.atoms[0])

    def demand(self, fact: Fact) -> str:
        if fact.kind == "cap":
            return f"the cap {fact.relation}"
        if stated := self._stated(fact):
            return listing(
                spell(each.requirement) + ("" if each.source == TYPED else f" ({place(each)})")
                for each in stated
            )
        name = fact.atoms[0].name
        return f"the removal of {name}" if fact.kind == "remove" else f"the lock's pin of {name}"

    def _sentences(self, group: Sequence[Fact]) -> Iterator[str]:
        fact = group[0]
        if fact.kind == "cap":
            yield f"You cap {fact.relation.replace('=', ' at ')}."
        elif fact.kind == "depends" and fact.atoms:
            yield from self._needs(group)
        elif fact.packages:
            cause = fact.relation if fact.kind == "unusable" else self.universe.why_unusable(fact.packages[0])
            limit = self.universe.restricted(fact.packages[0].name).get(fact.packages[0])
            unless = " unless pinned with ==" if limit and limit.kind == "pinned_only" else ""
            yield f"{self._releases(fact.packages)} cannot be used{unless}: {with_python(self.plan, cause)}."
        else:
            yield from self._requested(fact, fact.atoms[0])

    def _advisories(self, facts: Sequence[Fact]) -> Iterator[str]:
        """What a cap on advisories counts, among the releases that the facts call for."""
        atoms = (atom for fact in facts if fact.kind in ("install", "depends") for atom in fact.atoms)
        affected: dict[tuple[str, str], list[Package]] = {}
        for package in dict.fromkeys(each for atom in atoms for each in self.universe.matching(atom)):
            if "[" not in package.name and _label(package) >= self.asked.locked.get(
                package.name, _label(package)
            ):
                for advisory in affecting(self.plan, package.name, _label(package)):
                    affected.setdefault((package.name, advisory.id), []).append(package)
        keys: dict[str, list[str]] = {}
        for (_, key), packages in affected.items():
            keys.setdefault(self._releases(packages), []).append(key)
        for releases, found in keys.items():
            yield f"{listing(found)} affect{'s' * (len(found) == 1)} {releases}."

    def _requested(self, fact: Fact, atom: Atom) -> Iterator[str]:
        stated = self._stated(fact)
        if fact.kind == "constraint" and atom == self.unsaid:
            return
        if fact.kind == "remove":
            yield f"You ask to remove {atom.name}."
        elif fact.kind == "constraint":
            yield from (sentence(allows_only(each)) for each in stated)
            if atom in self.floors:
                yield f"{atom.name} is locked at {self.asked.locked[atom.name]}, and no pin moves down."
            elif not stated:
                yield f"The request allows only {self._span(atom)}."
        else:
            yield from (sentence(asks_for(each) + self._lack([atom])) for each in stated)

    def _stated(self, fact: Fact) -> list[Stated]:
        """The user's lines behind an item of the request."""
        if fact.kind not in ("install", "constraint"):
            return []
        if (atom := fact.atoms[0]) in self.floors and fact.kind == "constraint":
            return []
        among = self.asked.constraints if fact.kind == "constraint" else self.asked.requirements
        behind = self._behind([each.requirement for each in among], atom)
        return [each for each in among if any(each.requirement is one for one in behind)]

    def _stated_by(self, package: Package, atom: Atom) -> list[Requirement]:
        """The requirements in a release's metadata behind one of its dependencies."""
        project, extra = split_extra(package.name)
        needs = needs_of(self.plan, self.plan.catalogue.project(project)[_label(package)], extra)
        return self._behind([need.requirement for need in needs], atom) or [Requirement(atom.name)]

    def _behind(self, requirements: Sequence[Requirement], atom: Atom) -> list[Requirement]:
        """The one requirement that admits just what the atom does, or else all that may add up to it."""
        project, extra = split_extra(atom.name)
        named = [
            each
            for each in requirements
            if canonicalize_name(each.name) == project and (not extra or has_extra(each, extra))
        ]
        if len(named) < 2:
            return named
        met, every = list(self.universe.matching(atom)), self.universe.versions(atom.name)
        exact = (each for each in named if met == [one for one in every if admits(each, _label(one))])
        return [first] if (first := next(exact, None)) else named

    def _needs(self, group: Sequence[Fact]) -> Iterator[str]:
        """One project's needs of another. The text is each release's own, since a fact may merge several."""
        owners: dict[str, list[Package]] = {}
        atoms: dict[str, list[Atom]] = {}
        stating = sorted(
            ((each, fact) for fact in group for each in fact.packages), key=lambda p: _label(p[0])
        )
        for package, fact in stating:
            text = listing(map(spell, self._stated_by(package, fact.atoms[0])))
            owners.setdefault(text, []).append(package)
            atoms.setdefault(text, []).append(fact.atoms[0])
        if len(owners) > _SPELT_OUT:
            every = [fact.atoms[0] for fact in group]
            met = {package for atom in every for package in self.universe.matching(atom)}
            wanted = self._within(every[0].name, met)
            who, last = self._releases([package for package, _ in stating]), stating[-1]
            newest = listing(map(spell, self._stated_by(last[0], last[1].atoms[0])))
            yield f"{who} need {wanted}, each with bounds of its own ({_label(last[0])} needs {newest})."
            return
        for text, packages in owners.items():
            verb = "needs" if len(set(packages)) == 1 else "need"
            yield f"{self._releases(packages)} {verb} {text}{self._lack(atoms[text])}."

    def _lack(self, atoms: Sequence[Atom]) -> str:
        if any(map(self.universe.matching, atoms)):
            return ""
        project = split_extra(atoms[0].name)[0]
        if not (listed := list(self.plan.catalogue.project(project))):
            return f", but the index has no project {project}"
        cause = why_unusable(self.plan, project, listed[-1])
        newest = f"{listed[-1]}, but {cause}" if cause else listed[-1]
        return f", but no release matches (the newest is {newest})"

    def _releases(self, packages: Sequence[Package]) -> str:
        """A range leaves out no release that a plan could take."""
        name, chosen = packages[0].name, set(packages)
        barred = {_label(each) for each in self.universe.restricted(split_extra(name)[0])}
        among = (
            each for each in self.universe.versions(name) if each in chosen or _label(each) not in barred
        )
        return f"{name} {ranges([_label(each) for each in packages], sorted(map(_label, among)))}"

    def _span(self, atom: Atom) -> str:
        return self._within(atom.name, set(self.universe.matching(atom)))

    def _within(self, name: str, packages: set[Package]) -> str:
        """The tightest bounds around some releases."""
        every, labels = sorted(map(_label, self.universe.versions(name))), sorted(map(_label, packages))
        if not labels:
            return f"a release of {name} that does not exist"
        if len(labels) == 1 < len(every):
            return f"{name}=={labels[0]}"
        bounds = [f">={labels[0]}"] * (labels[0] != every[0]) + [f"<={labels[-1]}"] * (
            labels[-1] != every[-1]
        )
        return name + ",".join(bounds)
