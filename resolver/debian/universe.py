"""A scenario as a CUDF universe, translated name by name as a resolve reaches it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from cudf_parser import Atom, Package, Universe
from cudf_parser.model import Clause, Declaration, Formula, Keep
from cudf_parser.universe import Offer
from resolver.debian.exclusions import Exclusion, find_exclusion, typed_exclusion
from resolver.debian.family import EVERY, SpeltAtom, spelt
from resolver.debian.index import Index
from resolver.debian.policy import Policy, records_of
from resolver.debian.record import Record
from resolver.debian.relation import Relation
from resolver.debian.translation import Translation

_T = TypeVar("_T")
_NO_HOLD = spelt(Atom("@hold"), "an exception to its hold")
_NO_NEW = spelt(Atom("@new"), "permission to install new packages")
_SPELT_OPS = {"<": "<<", ">": ">>"}


class _Translated:
    """A field that the universe translates on first use. The value then hides this descriptor."""

    def __set_name__(self, owner: type, field: str) -> None:
        self._field = field

    def __get__(self, package: "DebianPackage | None", owner: object = None) -> Any:
        if package is None:
            return self
        value = _TRANSLATIONS[self._field](package.universe, package)
        setattr(package, self._field, value)
        return value


class DebianPackage(Package):
    """A package whose relations are translated when they are first read."""

    depends: Any = _Translated()
    conflicts: Any = _Translated()
    provides: Any = _Translated()
    keep: Any = _Translated()
    properties: Any = _Translated()

    def __init__(self, universe: "DebianUniverse", record: Record, version: int) -> None:
        self.universe = universe
        self.record = record
        self.name = record.name
        self.version = version
        self.installed = record.installed


class Property(NamedTuple):
    declaration: Declaration
    work_out: Callable[[DebianPackage], Any]
    stated_by: Callable[["DebianUniverse"], Iterable[Package]] = iter
    """The packages whose value may differ from the default."""


class _Properties(Mapping[str, Any]):
    def __init__(self, package: DebianPackage) -> None:
        self._package = package
        self._known: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._known:
            self._known[name] = self._package.universe.properties[name].work_out(self._package)
        return self._known[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._package.universe.properties)

    def __len__(self) -> int:
        return len(self._package.universe.properties)


class DebianUniverse(Universe):
    """The versions that a policy admits. An installation is valid here just when Debian's rules allow it."""

    keep_installed = True

    def __init__(self, index: Index, policy: Policy, properties: Mapping[str, Property]) -> None:
        super().__init__((), {name: each.declaration for name, each in properties.items()})
        self.index = index
        self.policy = policy
        self.properties = properties
        self._meeting: dict[Clause, Sequence[Package]] = {}
        self._translation = translation = Translation(index, policy)
        self._family, self.formula, self.wishes = translation.family, translation.formula, translation.wishes
        self._translated: dict[str, tuple[DebianPackage, ...]] = {}
        names = sorted({record.name for record in index.installed})
        self.before = {
            name: package for name in names for package in self.versions(name) if package.installed
        }
        self._installed = tuple(self.before.values())
        self.picked = {*self.before, *policy.install}.difference(policy.remove)

    def names(self) -> Collection[str]:
        return _Names(self)

    def versions(self, name: str) -> tuple[DebianPackage, ...]:
        found = self._translated.get(name)
        if found is None:
            found = ()
            for record in records_of(self.index, name)[:1] if "@" not in name else ():
                family = self._family(record.bare_name)
                own = [record for record in family.real if record.name == name]
                found = tuple([DebianPackage(self, record, family.version(record)) for record in own])
            found = self._translated.setdefault(name, found)
        return found

    def newest(self, name: str) -> DebianPackage:
        """apt's candidate. Without one, the installed version is as good as it gets."""
        versions = self.versions(name)
        candidates = (package for package in versions if self.policy.is_candidate(package.record))
        return next(candidates, None) or next((p for p in versions if p.installed), versions[-1])

    def offers(self, name: str) -> Sequence[Offer]:
        if "@" not in name:
            return ()
        found = self._offers.get(name)
        if found is None:
            family = self._family(name.partition("@")[0])
            found = [
                (self.package(member.record), feature.version if feature.op else None)
                for member in family.members
                for feature in family.features(member, self.policy.architectures)
                if feature.name == name
            ]
            found = sorted(dict.fromkeys(found), key=lambda offer: (offer[0].name, offer[0].version))
            self._offers[name] = found
        return found

    def stating(self, name: str) -> Iterable[Package]:
        return self.properties[name].stated_by(self) if name in self.properties else ()

    def value(self, package: Package, name: str) -> Any:
        assert isinstance(package, DebianPackage)
        return self.properties[name].work_out(package) if name in self.properties else None

    def aim(self, name: str) -> DebianPackage:
        """The version at which the request would best like a name that has real packages."""
        old, policy = self.before.get(name), self.policy
        if old is None or name in policy.install or (policy.upgrade_all and not policy.holds(old.record)):
            return self.newest(name)
        return old

    def meeting(self, clause: Clause) -> Sequence[DebianPackage]:
        """The packages that meet any of some atoms, each once."""
        found = self._meeting.get(clause)
        if found is None:
            matches = map(self.matching, clause)
            found = self._meeting[clause] = (
                next(matches) if len(clause) == 1 else (*dict.fromkeys(chain(*matches)),)
            )
        return found  # type: ignore[return-value]

    def shared(self, analysis: Callable[["DebianUniverse"], _T]) -> _T:
        """The result of an analysis of this universe, which is made only once."""
        if analysis not in self.memo:
            self.memo.setdefault(analysis, analysis(self))
        found: _T = self.memo[analysis]
        return found

    def why_missing(self, atom: Atom) -> str | None:
        return self._exclusion(atom).cause or None

    def way_out(self, atom: Atom) -> str | None:
        return self._exclusion(atom).way_out or None

    def _exclusion(self, atom: Atom) -> Exclusion:
        if isinstance(atom, SpeltAtom):
            return find_exclusion(self.index, self.policy, *atom.meaning) if atom.meaning else Exclusion()
        return typed_exclusion(self.index, self.policy, atom.name)

    def translate_name(self, typed: str) -> str:
        """The name here for `foo:amd64`, and the feature for a name that is only provided."""
        if records := records_of(self.index, typed):
            return records[0].name
        bare_name, _, architecture = typed.partition(":")
        relation = Relation(bare_name, "", "", "")
        return self._family(bare_name).atom(relation, architecture or self.index.native).name

    def spell_name(self, name: str) -> str:
        return name.partition("@")[0] or name

    def spell_version(self, package: Package) -> str:
        assert isinstance(package, DebianPackage)
        return package.record.version

    def spell_atom(self, atom: Atom) -> str:
        if isinstance(atom, SpeltAtom):
            return atom.text
        exact = [package for package in self.versions(atom.name) if package.version == atom.version]
        if not atom.op or not exact:
            return self.spell_name(atom.name)
        return f"{atom.name} ({_SPELT_OPS.get(atom.op, atom.op)} {exact[0].record.version})"

    def _depends(self, package: DebianPackage) -> Formula:
        depends = self.formula(package.record, "Pre-Depends", "Depends")
        if package.name not in self.picked and package.name not in self.policy.remove:
            if self.policy.holds(package.record):
                return ((_NO_HOLD,),)
            if self.policy.forbid_new:
                return ((_NO_NEW,),)
        return depends

    def _conflicts(self, package: DebianPackage) -> tuple[Atom, ...]:
        record = package.record
        family = self._family(record.bare_name)
        conflicts = [Atom(package.name)]
        siblings = [] if family.uniform else sorted({other.name for other in family.real} - {package.name})
        coexists = bool(siblings) and record.multi_arch == "same"
        if coexists and family.rebuilt:
            skewed = (p for name in siblings for p in self.versions(name) if p.record.key != record.key)
            conflicts += [Atom(other.name, "=", other.version) for other in skewed]
        elif coexists:
            conflicts += [
                spelt(Atom(name, "!=", package.version), f"{name} (!= {record.version})") for name in siblings
            ]
        else:
            conflicts += [Atom(name) for name in siblings]
        for field in ("Conflicts", "Breaks"):
            for text in filter(str.strip, record.stanza.get(field, "").split(",")):
                atom = self._translation.atom(record, field, text, EVERY)
                if coexists and any(other.name in siblings for other in self.matching(atom)):
                    # A package's conflicts spare its own other architectures, which one atom cannot say.
                    others = (p for p in self.matching(atom) if p.name not in (package.name, *siblings))
                    conflicts += [Atom(other.name, "=", other.version) for other in others]
                else:
                    conflicts.append(atom)
        return tuple(dict.fromkeys(conflicts))

    def _provides(self, package: DebianPackage) -> tuple[Atom, ...]:
        record = package.record
        features: list[Atom] = []
        if not record.provides and self._family(record.bare_name).uniform:
            return ()
        for name in dict.fromkeys([record.bare_name, *(provided.name for provided in record.provides)]):
            family = self._family(name)
            for member in family.members:
                if member.record is record:
                    features += family.features(member, self.policy.architectures)
        return tuple(dict.fromkeys(features))

    def _keep(self, package: DebianPackage) -> Keep:
        policy = self.policy
        if not package.installed or package.name in policy.remove:
            return "none"
        if policy.holds(package.record):
            return "version"
        vital = policy.protection(package.record) and not policy.settings.remove_essential
        return "package" if policy.forbid_remove or vital else "none"

    def package(self, record: Record) -> DebianPackage:
        return next(package for package in self.versions(record.name) if package.record is record)

    @cached_property
    def every_name(self) -> list[str]:
        records = (
            record for bare_name in self.index.names() for record in self._translation.admitted(bare_name)
        )
        return list(dict.fromkeys(record.name for record in records))


class _Names(Collection[str]):
    """Answers `in` without parsing every stanza."""

    def __init__(self, universe: DebianUniverse) -> None:
        self._universe = universe

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self._universe.versions(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._universe.every_name)

    def __len__(self) -> int:
        return len(self._universe.every_name)


_TRANSLATIONS: dict[str, Callable[[DebianUniverse, DebianPackage], Any]] = {
    "depends": DebianUniverse._depends,
    "conflicts": DebianUniverse._conflicts,
    "provides": DebianUniverse._provides,
    "keep": DebianUniverse._keep,
    "properties": lambda _, package: _Properties(package),
}
