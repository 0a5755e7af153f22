"""The facts of a conflict as sentences. Facts that differ only in their bounds share one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

from criteria import parse_measure
from criteria.sizes import read_limit, size_text, unit_of
from cudf_parser import Atom, InputError, Package, Universe
from resolver.explain.wording.phrases import (
    age,
    atom_text,
    clause_text,
    constraint_of,
    goes_by,
    is_plural,
    listing,
    matching,
    names,
    namesakes,
    ranges,
    span,
    subject,
    what_exists,
)
from resolver.explain.wording.widening import Widener
from resolver.universes.bars import providing_outside

if TYPE_CHECKING:  # printing a plan imports this module, and need not pay for making those classes
    from resolver.explain.facts import Fact

_VERBS = ("install", "remove", "upgrade")
_SPELT_OUT = 3  # bounds that matter, before they merge into one sentence


def shut_out(universe: Universe, facts: Sequence[Fact]) -> list[Atom]:
    """The atoms that nothing meets because of a rule of the universe, such as one of apt's pins."""
    wanted = (atom for fact in facts if fact.kind in ("install", "upgrade", "depends") for atom in fact.atoms)
    return [atom for atom in wanted if not universe.matching(atom) and universe.why_missing(atom)]


def _constraint(fact: Fact) -> Atom | None:
    return constraint_of(fact.atoms[0]) if fact.kind == "conflicts" else None


def amount(measure: str, value: int, exact: bool = False) -> str:
    """A cap's value, with its unit if it is a size. Unless `exact`, it is rounded up, so that it would do."""
    with suppress(InputError):  # a caller's own measure has no unit
        if unit := unit_of(known := parse_measure(measure)):
            texts = (size_text(value * unit, decimals, up=True) for decimals in count(1))
            return next(
                each for each in texts if not exact or read_limit(each.replace(",", ""), known) == value
            )
    return str(value)


def kept_as(fact: Fact) -> str:
    return str(fact.packages[0].properties.get("kept-as", ""))


class Chain:
    def __init__(self, universe: Universe, facts: Sequence[Fact], supposed: Atom | None) -> None:
        self.universe = universe
        self.facts = facts
        self.supposed = supposed
        self._wider: dict[Fact, list[Package]] = {}
        self.involved: set[Package] = set()
        self.contested: set[str] = set()
        """Names whose exact bounds matter, since some of their versions shut out others."""
        for fact in facts:
            if fact.kind in ("conflicts", "upgrade", "constraint"):
                own = [package.name for package in fact.packages[:1]]
                atoms = (atom for atom in fact.atoms if own in ([], [atom.name]) or atom.op)
                self.contested.update(universe.spell_name(atom.name) for atom in atoms)
            self.involved.update(fact.packages)
            if fact.kind not in ("remove", "conflicts", "constraint"):
                self.involved.update(matching(universe, fact.atoms))
            if fact.kind == "keep":
                self.involved.update(universe.versions(fact.packages[0].name))

    @cached_property
    def _widener(self) -> Widener | None:
        """Under a cap, any version may count differently from the next."""
        is_plain = self.universe.has_labels and all(fact.kind != "cap" for fact in self.facts)
        return Widener(self.universe, self.facts) if is_plain else None

    def groups(self) -> list[list[Fact]]:
        """The facts of each sentence: plain items of one verb, or a name's bounds on the same names."""
        keys = [self._key(fact) or index for index, fact in enumerate(self.facts)]
        alike: dict[object, list[Fact]] = {}
        for key, fact in zip(keys, self.facts, strict=True):
            alike.setdefault(key, []).append(fact)
        groups = []
        for key, fact in zip(keys, self.facts, strict=True):
            if fact.packages and self._is_spelt_out(alike[key], fact):
                groups.append([fact])
            elif alike[key][0] is fact:
                groups.append(alike[key])
        return groups

    def _is_spelt_out(self, group: Sequence[Fact], fact: Fact) -> bool:
        """A few bounds that matter get a sentence each, unless that would be talk of builds."""
        if len(group) > _SPELT_OUT or not self._is_contested(fact):
            return False
        return not (group[1:] and self.universe.spell_build(group[0].packages[0]) and self._widened(group))

    def _widened(self, group: Sequence[Fact]) -> list[Package]:
        if group[0] not in self._wider:
            widener = self._widener if group[0].kind == "depends" else None
            self._wider[group[0]] = widener.widen(group) if widener else []
        return self._wider[group[0]]

    def _is_contested(self, fact: Fact) -> bool:
        targets = (self.universe.spell_name(atom.name) for atom in fact.atoms)
        return fact.kind == "conflicts" or not self.contested.isdisjoint(targets)

    def _key(self, fact: Fact) -> tuple[object, ...]:
        if fact.kind in _VERBS:
            return () if self._note(fact) or self._is_supposed(fact) else (fact.kind,)
        if fact.kind in ("keep", "constraint") or not fact.atoms or self._providers(fact):
            return ()
        if self._is_self_conflict(fact):
            return ()
        targets = frozenset(atom.name for atom in fact.atoms)
        kind = "constrains" if _constraint(fact) else fact.kind
        met = matching(self.universe, fact.atoms)
        # Joined to a relation that admits every version, the others' bounds would be lost from sight.
        is_open = self.universe.has_labels and len(met) == len(matching(self.universe, map(Atom, targets)))
        return kind, fact.packages[0].name, targets, bool(met), is_open and self._is_contested(fact)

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
        if fact.kind == "constraint":
            return f"You allow only {atom_text(universe, fact.atoms[0])}{self._ruling_out(fact.atoms[0])}."
        if fact.kind == "cap":
            measure, _, limit = fact.relation.rpartition("=")
            return f"You cap {measure} at {amount(measure, int(limit), exact=True)}."
        if fact.kind == "keep":
            return self._keep(fact)
        if self._is_self_conflict(fact) and not self._providers(fact):
            return self._one_version(fact)
        owners = list(dict.fromkeys(package for each in group for package in each.packages))
        who = subject(universe, owners)
        if fact.kind == "unusable":
            limits = [universe.restricted(package.name).get(package) for package in owners]
            pinnable = all(limit and limit.kind == "pinned_only" for limit in limits)
            return f"{who} cannot be used{' unless pinned' * pinnable}: {fact.relation}."
        if not fact.atoms:
            return f"{who} can never be installed."
        ending = "" if is_plural(universe, owners) else "s"
        if _constraint(fact):
            return f"{who} allow{ending} {self._allowed(group)}."
        verb = f"need{ending}" if fact.kind == "depends" else f"conflict{ending} with"
        return f"{who} {verb} {self._bounds(group) if len(group) > 1 else self._relation(fact)}."

    def _allowed(self, group: Sequence[Fact]) -> str:
        """All that the constraints of some facts admit between them."""
        universe, atoms = self.universe, [atom for atom in map(_constraint, group) if atom]
        admitted = [package for package in matching(universe, atoms) if package.name == atoms[0].name]
        if len(atoms) == 1:
            return f"only {atom_text(universe, atoms[0])}{self._ruling_out(atoms[0])}"
        return f"only {span(universe, admitted)}" if admitted else f"no version of {atoms[0].name}"

    def _ruling_out(self, constraint: Atom) -> str:
        """The packages in the chain that break a constraint by a version that they provide."""
        found: dict[str, list[Package]] = {}
        for package in dict.fromkeys(providing_outside(self.universe, constraint)):
            if package in self.involved and not goes_by(self.universe, package, constraint):
                found.setdefault(package.name, []).append(package)
        who = listing(subject(self.universe, packages) for packages in found.values())
        return f", which rules out what is provided by {who}" if found else ""

    def _relation(self, fact: Fact) -> str:
        universe = self.universe
        atoms = [atom for atom in fact.atoms if universe.matching(atom)] or fact.atoms
        return self._clause(atoms) + self._note(fact)

    def _clause(self, atoms: Sequence[Atom]) -> str:
        """The atoms, less the comparisons that leave out no package."""
        meeting = self.universe.matching
        compared = (
            atom for atom in atoms if atom.op not in ("", "in") and self.universe.is_given(atom) is None
        )
        idle = [atom for atom in compared if meeting(atom) == meeting(Atom(atom.name))]
        return clause_text(self.universe, [Atom(atom.name) if atom in idle else atom for atom in atoms])

    def _one_version(self, fact: Fact) -> str:
        if self.universe.one_at_a_time(name := fact.packages[0].name):
            return f"Only one version of {self.universe.spell_name(name)} can be installed."
        return f"{subject(self.universe, fact.packages)} cannot be installed beside another version."

    def _keep(self, fact: Fact) -> str:
        universe = self.universe
        name = universe.spell_name(fact.packages[0].name)
        state = f"{name} is {kept_as(fact) or 'marked keep'}"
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
                other = "another " if universe.is_given(Atom(first.atoms[0].name)) else ""
                return f"{other}{wanted}, but {rule}"
            if not any(namesakes(universe, atom) or universe.offers(atom.name) for atom in first.atoms):
                return (
                    f"{wanted}, {'which does not exist' if len(first.atoms) == 1 else 'none of which exists'}"
                )
            return f"a version of {wanted} that does not exist"
        if wider := self._widened(group):
            return span(universe, wider)
        spans = listing((span(universe, versions) for versions in targets.values()), "or")
        return spans + (", each version with bounds of its own" if self._is_contested(first) else "")

    def _rule(self, facts: Sequence[Fact]) -> str:
        """The rules of the universe that shut out what the facts call for."""
        return listing(filter(None, map(self.universe.why_missing, shut_out(self.universe, facts))), limit=3)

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
        """What to add about the packages that the relation names: who provides them, or that none exists."""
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
                floor = max(before, key=lambda package: age(universe, package))
                return f", which means one version, {universe.spell_version(floor)} or newer"
        if fact.kind in ("remove", "conflicts"):
            return ""
        missing = [atom for atom in fact.atoms if not universe.matching(atom)]
        if rule := self._rule([fact]):
            unexplained = [atom for atom in missing if universe.has_labels and not universe.why_missing(atom)]
            rule += f", and nothing meets {self._clause(unexplained)}" if unexplained else ""
            return (
                f", but {rule}" if missing == [*fact.atoms] else f" (or {self._clause(missing)}, but {rule})"
            )
        if len(missing) < len(fact.atoms):
            met = {universe.spell_name(atom.name) for atom in fact.atoms if atom not in missing}
            lacking = [atom for atom in missing if universe.spell_name(atom.name) not in met]
            return f" (or {self._clause(lacking)}, which does not exist)" if lacking else ""
        if existing := what_exists(universe, missing):
            return f", but {existing}"
        if not universe.spell_atom(missing[0]).startswith(universe.spell_name(missing[0].name)):
            return ""  # the universe spells it as a condition, such as a permission, and not as a package
        return ", which does not exist" if len(missing) == 1 else ", none of which exists"
