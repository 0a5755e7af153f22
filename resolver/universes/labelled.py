"""What built and lazy universes share: the embedder's labels, and the way from a release to a package."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any

from cudf_parser import Atom, Declaration, InputError, Package, Universe
from cudf_parser.model import Clause, Formula
from cudf_parser.universe import COMPARISONS
from resolver.universes.numbering import Numbering
from resolver.universes.order import SortKey
from resolver.universes.release import Listing, Relation, Release, fault, features, split
from resolver.universes.version_sets import Comparison, Deferred, LabelSet, Outside

Key = Callable[[Any], Any]
Machine = Mapping[str, Hashable]

DECLARATIONS = {"number": Declaration("string", ""), "recommends": Declaration("vpkgformula", ())}


class LabelledUniverse(Universe, ABC):
    """A fact of the `machine` has a numbering but no package. A relation on it is decided when read."""

    default_criteria = "newest"
    has_labels = True

    def __init__(
        self, declarations: Mapping[str, Declaration], key: Key | None, side_by_side: bool, machine: object
    ) -> None:
        super().__init__((), DECLARATIONS | dict(declarations))
        if key is not None and not callable(key):
            raise InputError(f"key must be a function of a label, as in `sorted`, not {key!r}")
        if side_by_side not in (False, True, None):
            raise InputError(f"side_by_side must be True or False, not {side_by_side!r}")
        self._key = None if key is None else SortKey(key)
        self._side_by_side = side_by_side
        self._machine = self._read_machine(machine)
        self._atoms: dict[object, Atom] = {}
        self._clauses: dict[int | Atom, tuple[object, Clause | None]] = {}
        self._causes: dict[tuple[str, int], str] = {}

    def _read_machine(self, machine: object) -> dict[str, Numbering]:
        if machine is None:
            return {}
        if not isinstance(machine, Mapping) or not all(isinstance(name, str) for name in machine):
            raise InputError("machine maps each name to a version, as in machine={'python': '3.12'}")
        facts = {name: fact if isinstance(fact, Listing) else Listing(fact) for name, fact in machine.items()}
        return {
            name: Numbering(name, [fact.version], (), self._key, () if fact.build is None else [fact.build])
            if fact.version is not None
            else Numbering(name, ())
            for name, fact in facts.items()
        }

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_atoms": {}, "_clauses": {}}

    @abstractmethod
    def numbering(self, name: str) -> Numbering:
        """The numbers of a name's real and provided labels."""

    def label(self, name: str, version: int) -> Hashable:
        return self.numbering(name).labels[version - 1]

    def version_ranks(self, name: str) -> Sequence[int]:
        return () if name in self._machine else self.numbering(name).ranks

    def precedence(self, name: str, version: int) -> int:
        places = self.numbering(name).places
        return places[version - 1] if 0 < version <= len(places) else version

    def labelled(self, name: str, label: Hashable) -> Sequence[Package]:
        packages, numbering = self.versions(name), self.numbering(name)
        return [
            package for number in numbering.named(label) if packages and (package := self.find(name, number))
        ]

    def atom(self, name: str, op: str, bound: Any) -> Atom:
        if op == "in":
            return self.atom_in(name, bound)
        if not op:
            return Atom(name)
        atom = self._atoms.get(relation := (name, op, type(bound), bound))
        if atom is None:
            numbering = self.numbering(name)
            if not numbering.labels:
                return Atom(name)
            place = numbering.order.bound(op, bound)
            if numbering.is_plain and isinstance(place, int):
                return Atom(name, op, place)
            atom = self._atoms.setdefault(relation, Atom(name, "in", Comparison(numbering, op, place, bound)))
        return atom

    def atom_in(self, name: str, members: Container[object], by_number: bool = False) -> Atom:
        if by_number:
            return super().atom_in(name, members, by_number)
        # Equality alone is not enough: two SpecifierSets are equal though only one takes pre-releases.
        alike = self._sets.setdefault((name, type(members), repr(members), False), [])
        for atom in alike:
            if atom.version.members is members or (atom.version.members == members) is True:
                return atom
        kept = copy(members) if type(members) in (set, list, dict) else members
        alike.append(atom := Atom(name, "in", LabelSet(self.numbering, name, kept)))
        return atom

    def deferred_atom(self, name: str, op: str, bound: Any) -> Atom:
        if not self.fetches or op in ("", "in"):
            return self.atom(name, op, bound)
        relation = (Deferred, name, op, type(bound), bound)
        return self._atoms.setdefault(
            relation, Atom(name, "in", Deferred(partial(self.atom, name, op, bound), op, bound))
        )

    def is_given(self, atom: Atom) -> bool | None:
        if atom.name not in self._machine:
            return None
        return bool(self._machine[atom.name].labels) and (
            not atom.op or COMPARISONS[atom.op](1, atom.version)
        )

    def why_missing(self, atom: Atom) -> str | None:
        fact = self._machine.get(atom.name)
        if fact is None:
            return None
        if not fact.labels:
            return f"this machine has no {atom.name}"
        build = "" if fact.build(1) is None else f" ({fact.build(1)})"
        return f"this machine has {atom.name} {fact.labels[0]}{build}"

    def why_unusable(self, package: Package) -> str:
        return self._causes.get((package.name, package.version), "")

    def one_at_a_time(self, name: str) -> bool:
        return not self._side_by_side or super().one_at_a_time(name)

    def spell_name(self, name: str) -> str:
        return name

    def spell_version(self, package: Package) -> str:
        return str(package.properties["label"])

    def spell_build(self, package: Package) -> str:
        build = self.numbering(package.name).build(package.version)
        return "" if build is None else str(build)

    def spell_atom(self, atom: Atom) -> str:
        name, op, number = atom
        if op == "in":
            return str(atom)
        if not op:
            return name
        if not 0 < number <= len((numbering := self.numbering(name)).labels):
            return f"{name} {op} rank {number}"  # from a caller's own Atom
        build = "" if numbering.build(number) is None else f" ({numbering.build(number)})"
        return f"{name} {op} {numbering.labels[number - 1]}{build}"

    def translate(self, release: Release, number: int) -> dict[str, Any]:
        """The fields of a release's package, but for its name, its version and whether it is installed."""
        name, cause = release.name, release.unusable
        conflicts = [] if self._side_by_side else [Atom(name)]
        conflicts += [self._relation(release, relation) for relation in release.conflicts]
        conflicts += filter(None, [self._breach(release, relation) for relation in release.constrains])
        for atom in conflicts if self._machine or release.constrains else ():
            if atom.name in self._machine and self.is_given(atom):
                cause = cause or f"{self._refusal(atom)}, but {self.why_missing(atom)}"
            elif atom.name == name and type(atom.version) is Outside and number in atom.version:
                cause = cause or f"{self._refusal(atom)}, which it is not"
        depends = self._formula(release, release.depends)
        if cause:
            depends, self._causes[name, number] = ((),), cause
        properties = {**release.properties, "label": release.version, "number": str(release.version)}
        properties["recommends"] = self._formula(release, release.recommends) if release.recommends else ()
        if release.build is not None:
            properties["build"] = release.build
        return {
            "depends": depends,
            "conflicts": tuple(conflicts),
            "provides": self._features(release) if release.provides else (),
            "keep": release.keep,
            "properties": properties,
        }

    def _refusal(self, conflict: Atom) -> str:
        if type(conflict.version) is Outside:
            return f"it allows only {self.spell_atom(conflict.version.constraint)}"
        return f"it conflicts with {self.spell_atom(conflict)}"

    def _features(self, release: Release) -> tuple[Atom, ...]:
        found = []
        for name, op, label in features(release):
            if name in self._machine:
                raise fault(release, f"it provides {name}, which is a fact of the machine")
            found.append(Atom(name, op, self.numbering(name).others[label]) if op else Atom(name))
        return tuple(found)

    def _formula(self, release: Release, items: Sequence[Relation | list[Relation]]) -> Formula:
        known, clauses = self._clauses, []
        for item in items:
            # Releases repeat their relations, often as the very same object, which is then not read again.
            if seen := known.get(id(item)):
                clause = seen[1]
            elif isinstance(item, list):
                clause = self._unless_given(tuple([self._relation(release, each) for each in item]))
            elif seen := known.get(atom := self._relation(release, item)):
                clause = seen[1]
            else:
                clause = self._unless_given((atom,))
                known[atom] = known[id(item)] = (
                    item,
                    clause,
                )  # Holding the item keeps its id from being reused.
            if clause is not None:
                clauses.append(clause)
        return tuple(clauses)

    def _unless_given(self, clause: Clause) -> Clause | None:
        return None if self._machine and any(map(self.is_given, clause)) else clause

    def _relation(self, release: Release, relation: Relation) -> Atom:
        name, op, bound = split(release, relation)
        if op == "in":
            return self.atom_in(name, bound)
        if op:
            self.numbering(name)  # outside the `try`, since what a provider raises must pass unchanged
        try:
            return self.atom(name, op, bound)
        except InputError as error:
            raise fault(release, error.cause) from error.__cause__

    def _breach(self, release: Release, relation: Relation) -> Atom | None:
        """What a constraint conflicts with, if it can be broken at all."""
        atom = (
            self.deferred_atom(*split(release, relation))
            if self.fetches
            else self._relation(release, relation)
        )
        if not atom.op:
            return None
        if (breach := self._atoms.get(identity := (Outside, atom))) is None:
            breach = self._atoms.setdefault(
                identity, Atom(atom.name, "in", Outside(atom, self.spell_atom(atom)))
            )
        return breach
