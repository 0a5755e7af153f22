"""A conflict as a chain of sentences, from the request to the clash and then to what would work."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from cudf_parser import Atom, Package, Universe
from resolver.explain.wording.phrases import (
    atom_text,
    clause_text,
    goes_by,
    listing,
    matching,
    names,
    namesakes,
    printable,
    ranges,
    span,
    subject,
    versioned,
)

if TYPE_CHECKING:  # printing a plan imports this module, and need not pay for making those classes
    from resolver.explain.facts import Conflict, Fact

_VERBS = ("install", "remove", "upgrade")
_LONGEST = 40  # sentences, before the middle of a chain is left out
_LONGEST_COUNT = 10  # sentences, before a count against a cap that may have spare facts is summed up
_WAYS_OUT = 3
_SPELT_OUT = 3  # bounds that matter, before they merge into one sentence


def conflict_json(conflict: Conflict) -> list[dict[str, Any]]:
    return [_fact_json(fact) for fact in conflict.facts]


def remedies_json(conflict: Conflict) -> list[list[dict[str, Any]]]:
    return [[_fact_json(fact) for fact in remedy] for remedy in conflict.remedies]


def _fact_json(fact: Fact) -> dict[str, Any]:
    data: dict[str, Any] = {"kind": fact.kind, "relation": fact.relation}
    if fact.packages:
        data |= {"package": fact.packages[0].name, "versions": [each.version for each in fact.packages]}
    return data


def conflict_text(universe: Universe, conflict: Conflict) -> str:
    return "\n".join(conflict_lines(universe, conflict))


def conflict_lines(universe: Universe, conflict: Conflict, supposed: Atom | None = None) -> list[str]:
    """One sentence a line, with no heading. `supposed` is an item to install that nobody asked for."""
    if not conflict.facts:
        return ["There was no time left to find out why; allow more time."]
    chain = _Chain(universe, conflict.facts, supposed)
    groups = chain.groups()
    capped = any(fact.kind == "cap" for fact in conflict.facts)
    summed = capped and not conflict.minimal and len(groups) > _LONGEST_COUNT
    if summed:
        lines = [chain.sentence(group) for group in groups if not group[0].packages]
        owners = {fact.packages[0].name: fact.packages[0] for fact in conflict.facts if fact.packages}
        rules = f", given the relations of {names(universe, owners.values())}" if owners else ""
        lines.append(f"No plan meets all of that{rules}.")
        lines.append("No short reason was found in time. --json lists the facts, some perhaps spare.")
    elif len(groups) > _LONGEST:
        half = _LONGEST // 2
        hidden = f"... {sum(map(len, groups[half:-half]))} more facts ..."
        lines = [*map(chain.sentence, groups[:half]), hidden, *map(chain.sentence, groups[-half:])]
    else:
        lines = [chain.sentence(group) for group in groups]
    if not conflict.minimal and not summed:
        lines.append("Time ran out before this was cut to a minimum: some of it may be beside the point.")
    lines += _remedy_lines(universe, conflict.remedies)
    ways = dict.fromkeys(filter(None, map(universe.way_out, _shut_out(universe, conflict.facts))))
    lines += [f"{'Or' if conflict.remedies else 'You could'} {way}." for way in [*ways][:_WAYS_OUT]]
    return [printable(line) for line in lines]


def _shut_out(universe: Universe, facts: Sequence[Fact]) -> list[Atom]:
    """What the facts call for, and would get but for a rule of the universe."""
    wanted = (atom for fact in facts if fact.kind in ("install", "upgrade", "depends") for atom in fact.atoms)
    return [atom for atom in wanted if not universe.matching(atom) and universe.why_missing(atom)]


def _remedy_lines(universe: Universe, remedies: Sequence[Sequence[Fact]]) -> Iterator[str]:
    ways = [listing((_demand(universe, fact) for fact in remedy), limit=8) for remedy in remedies]
    if remedies and len(remedies[0]) > 1:
        yield f"That is not the only clash. What would work: drop {ways[0]}."
    elif len(ways) == 1:
        yield f"What would work: drop {ways[0]}."
    elif ways:
        choice = listing(ways, "or", limit=len(ways))
        yield f"What would work: drop {'either' if len(ways) == 2 else 'any one of'} {choice}."


def _demand(universe: Universe, fact: Fact) -> str:
    if fact.kind == "cap":
        return f"the cap {fact.relation}"
    if fact.kind == "keep" and _kept_as(fact) in ("essential", "protected"):
        return f"the protection of {universe.spell_name(fact.packages[0].name)} (by asking to remove it too)"
    if fact.kind == "keep":
        what = "hold" if _kept_as(fact) == "held" else "keep"
        return f"the {what} on {universe.spell_name(fact.packages[0].name)}"
    return f'"{fact.kind} {atom_text(universe, fact.atoms[0])}"'


def _kept_as(fact: Fact) -> str:
    return str(fact.packages[0].properties.get("kept-as", ""))


class _Chain:
    def __init__(self, universe: Universe, facts: Sequence[Fact], supposed: Atom | None) -> None:
        self.universe = universe
        self.facts = facts
        self.supposed = supposed
        self.involved: set[Package] = set()
        self.contested: set[str] = set()
        """Names whose exact bounds matter, since some of their versions shut out others."""
        for fact in facts:
            if fact.kind in ("conflicts", "upgrade"):
                own = [package.name for package in fact.packages[:1]]
                atoms = (atom for atom in fact.atoms if own in ([], [atom.name]) or atom.op)
                self.contested.update(universe.spell_name(atom.name) for atom in atoms)
            self.involved.update(fact.packages)
            if fact.kind not in ("remove", "conflicts"):
                self.involved.update(matching(universe, fact.atoms))
            if fact.kind == "keep":
                self.involved.update(universe.versions(fact.packages[0].name))

    def groups(self) -> list[list[Fact]]:
        """The facts of each sentence: plain items of one verb, or a name's bounds on the same names."""
        keys = [self._key(fact) or index for index, fact in enumerate(self.facts)]
        alike: dict[object, list[Fact]] = {}
        for key, fact in zip(keys, self.facts, strict=True):
            alike.setdefault(key, []).append(fact)
        groups = []
        for key, fact in zip(keys, self.facts, strict=True):
            if fact.packages and len(alike[key]) <= _SPELT_OUT and self._is_contested(fact):
                groups.append([fact])
            elif alike[key][0] is fact:
                groups.append(alike[key])
        return groups

    def _is_contested(self, fact: Fact) -> bool:
        targets = (self.universe.spell_name(atom.name) for atom in fact.atoms)
        return fact.kind == "conflicts" or not self.contested.isdisjoint(targets)

    def _key(self, fact: Fact) -> tuple[object, ...]:
        if fact.kind in _VERBS:
            return () if self._note(fact) or self._is_supposed(fact) else (fact.kind,)
        if fact.kind == "keep" or not fact.atoms or self._providers(fact):
            return ()
        if self._is_self_conflict(fact):
            return ()
        targets = frozenset(atom.name for atom in fact.atoms)
        return fact.kind, fact.packages[0].name, targets, bool(matching(self.universe, fact.atoms))

    def _is_supposed(self, fact: Fact) -> bool:
        return fact.kind == "install" and fact.atoms == (self.supposed,)

    def _is_self_conflict(self, fact: Fact) -> bool:
        return fact.kind == "conflicts" and fact.atoms == (Atom(fact.packages[0].name),)

    def sentence(self, group: Sequence[Fact]) -> str:
        universe, fact = self.universe, group[0]
        if self._is_supposed(fact):
            return f"Suppose that you add {atom_text(universe, fact.atoms[0])}{self._note(fact)}."
        if fact.kind in _VERBS:
            wanted = listing((atom_text(universe, each.atoms[0]) for each in group), limit=12)
            return f"You ask to {fact.kind} {wanted}{self._note(fact) if len(group) == 1 else ''}."
        if fact.kind == "cap":
            measure, _, limit = fact.relation.rpartition("=")
            return f"You cap {measure} at {limit}."
        if fact.kind == "keep":
            return self._keep(fact)
        if self._is_self_conflict(fact) and not self._providers(fact):
            return self._one_version(fact)
        owners = list(dict.fromkeys(package for each in group for package in each.packages))
        who = subject(universe, owners)
        if not fact.atoms:
            return f"{who} can never be installed."
        ending = "s" if len(owners) in (1, len(universe.versions(owners[0].name))) else ""
        verb = f"need{ending}" if fact.kind == "depends" else f"conflict{ending} with"
        return f"{who} {verb} {self._bounds(group) if len(group) > 1 else self._relation(fact)}."

    def _relation(self, fact: Fact) -> str:
        universe = self.universe
        atoms = [atom for atom in fact.atoms if universe.matching(atom)] or fact.atoms
        return self._clause(atoms) + self._note(fact)

    def _clause(self, atoms: Sequence[Atom]) -> str:
        """The atoms, less the comparisons that leave out no package."""
        meeting = self.universe.matching
        idle = [
            atom for atom in atoms if atom.op not in ("", "in") and meeting(atom) == meeting(Atom(atom.name))
        ]
        return clause_text(self.universe, [Atom(atom.name) if atom in idle else atom for atom in atoms])

    def _one_version(self, fact: Fact) -> str:
        if self.universe.one_at_a_time(name := fact.packages[0].name):
            return f"Only one version of {self.universe.spell_name(name)} can be installed."
        return f"{subject(self.universe, fact.packages)} cannot be installed beside another version."

    def _keep(self, fact: Fact) -> str:
        universe = self.universe
        name = universe.spell_name(fact.packages[0].name)
        state = f"{name} is {_kept_as(fact) or 'marked keep'}"
        if fact.relation == "version":
            return f"{state}: it must stay at {ranges(universe, fact.packages)}."
        if fact.relation == "package":
            return f"{state}: it must stay installed."
        features = listing(atom_text(universe, atom) for atom in fact.atoms)
        return f"{state}: something must go on providing {features}."

    def _bounds(self, group: Sequence[Fact]) -> str:
        """All that the facts' relations admit between them."""
        universe, first = self.universe, group[0]
        targets: dict[str, list[Package]] = {}
        for package in matching(universe, dict.fromkeys(atom for fact in group for atom in fact.atoms)):
            targets.setdefault(package.name, []).append(package)
        if not targets:
            wanted = listing((universe.spell_name(atom.name) for atom in first.atoms), "or")
            if rule := self._rule(group):
                return f"{wanted}, but {rule}"
            if not any(namesakes(universe, atom) or universe.offers(atom.name) for atom in first.atoms):
                return (
                    f"{wanted}, {'which does not exist' if len(first.atoms) == 1 else 'none of which exists'}"
                )
            return f"a version of {wanted} that does not exist"
        spans = listing((span(universe, versions) for versions in targets.values()), "or")
        return spans + (", each version with bounds of its own" if self._is_contested(first) else "")

    def _rule(self, facts: Sequence[Fact]) -> str:
        """The rules of the universe that shut out what the facts call for."""
        return listing(filter(None, map(self.universe.why_missing, _shut_out(self.universe, facts))), limit=3)

    def _providers(self, fact: Fact) -> list[Package]:
        """The packages that meet the relation under another name, and that play a part."""
        offered = [atom for atom in fact.atoms if self.universe.offers(atom.name)]
        found = [
            package
            for package in matching(self.universe, offered)
            if not any(goes_by(self.universe, package, atom) for atom in fact.atoms)
        ]
        if fact.kind == "conflicts":
            found = [package for package in found if package.name != fact.packages[0].name]
        return [package for package in found if package in self.involved]

    def _has_no_version(self, atom: Atom) -> bool:
        offered = {version for _, version in self.universe.offers(atom.name)}
        return offered == {None} and not self.universe.versions(atom.name)

    def _note(self, fact: Fact) -> str:
        """What a reader must know of the relation's far end to follow the chain."""
        universe = self.universe
        if fact.kind == "upgrade" and self._has_no_version(fact.atoms[0]):
            providers = matching(universe, fact.atoms)
            return f", which has no version to raise: it is only provided, by {names(universe, providers)}"
        if providers := self._providers(fact):
            also = any(namesakes(universe, atom) for atom in fact.atoms)
            return f", {'also ' if also else ''}provided by {names(universe, providers)}"
        if fact.kind == "upgrade":
            versions = universe.versions(fact.atoms[0].name)
            if before := [package for package in versions if package.installed]:
                return f", which means one version, {universe.spell_version(before[-1])} or newer"
        if fact.kind in ("remove", "conflicts"):
            return ""
        missing = [atom for atom in fact.atoms if not universe.matching(atom)]
        if rule := self._rule([fact]):
            return (
                f", but {rule}" if missing == [*fact.atoms] else f" (or {self._clause(missing)}, but {rule})"
            )
        if len(missing) < len(fact.atoms):
            met = {universe.spell_name(atom.name) for atom in fact.atoms if atom not in missing}
            lacking = [atom for atom in missing if universe.spell_name(atom.name) not in met]
            return f" (or {self._clause(lacking)}, which does not exist)" if lacking else ""
        existing = [found for atom in missing if (found := namesakes(universe, atom))]
        if existing:
            return f", but there is only {listing(versioned(universe, found) for found in existing)}"
        if not universe.spell_atom(missing[0]).startswith(universe.spell_name(missing[0].name)):
            return ""  # the universe spells it as a condition, such as a permission, and not as a package
        return ", which does not exist" if len(missing) == 1 else ", none of which exists"
