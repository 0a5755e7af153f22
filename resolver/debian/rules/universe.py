"""apt's archive under one request, as a CUDF universe that is translated as a resolve reaches each name."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, Self, TypeVar
from weakref import WeakValueDictionary

from criteria import Criteria
from criteria.keeping import Held
from cudf_parser import Atom, Package, Universe
from cudf_parser.model import Clause, Declaration
from cudf_parser.universe import Offer
from resolver.debian.archive.family import SpeltAtom
from resolver.debian.archive.lookup import records_of
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record
from resolver.debian.reading.relation import Relation
from resolver.debian.rules import fields
from resolver.debian.rules.bound_request import BoundRequest
from resolver.debian.rules.exclusions import Exclusion, find_exclusion, typed_exclusion
from resolver.debian.rules.policy import Policy
from resolver.debian.rules.priorities import default_criteria, held_first
from resolver.debian.rules.translation import Translation

_T = TypeVar("_T")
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

    def __reduce__(self) -> tuple[Any, ...]:
        return DebianUniverse.package, (self.universe, self.record)


class Property(NamedTuple):
    declaration: Declaration
    work_out: Callable[[DebianPackage], Any]
    stated_by: Callable[["DebianUniverse"], Iterable[Package]] = iter
    """The packages whose value may differ from the default."""


class _DebianProperties(Mapping[str, Any]):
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
    """The versions that a policy admits. An installation is valid here just when Debian's rules allow it.

    Holds, pins and the measures all depend on the request, so each request has a universe of its own. They
    share the index, and `under` gives the one for another policy.
    """

    keep_installed = True

    def __init__(self, index: Index, policy: Policy, properties: Mapping[str, Property]) -> None:
        super().__init__((), {name: each.declaration for name, each in properties.items()})
        self.index = index
        self.policy = policy
        self.properties = properties
        self._meeting: dict[Clause, Sequence[Package]] = {}
        self.translation = translation = Translation(index, policy)
        self._family, self.formula = translation.family, translation.formula
        self.recommends = translation.recommends
        self._translated: dict[str, tuple[DebianPackage, ...]] = {}
        names = sorted({record.name for record in index.installed})
        self.before = {
            name: package for name in names for package in self.versions(name) if package.installed
        }
        self._installed = tuple(self.before.values())
        self.picked = {*self.before, *policy.install}.difference(policy.remove)
        """The names that are installed or asked for, and that the request does not remove."""
        self.default_criteria = policy.preferences or default_criteria(policy)
        self.request = BoundRequest(
            tuple(map(self._candidate, policy.install)), tuple(map(Atom, policy.remove)), universe=self
        )
        self._siblings: WeakValueDictionary[object, Self] = WeakValueDictionary()

    def under(self, policy: Policy) -> Self:
        """The same archive under another policy.

        Equal policies get the same universe while it is in use, so that their plans hold the same packages.
        """
        # Of the settings, a request changes only whether recommendations are installed.
        hashable = {
            "chosen": frozenset(policy.chosen.items()),
            "settings": (policy.settings.install_recommends, policy.settings.insists_on_recommends),
        }
        key = tuple((vars(policy) | hashable).values())
        found = self._siblings.get(key)
        if found is None:
            fresh = type(self)(self.index, policy, self.properties)
            fresh._siblings = self._siblings
            found = self._siblings.setdefault(key, fresh)
        return found

    def _candidate(self, name: str) -> Atom:
        versions = self.versions(name)
        if not versions:
            raise records_of(self.index, name)[0].stanza.error(f"{name} has no installation candidate")
        return Atom(name) if len(versions) == 1 else Atom(name, "=", self.newest(name).version)

    def held_first(self, criteria: Criteria, keep_installed: bool, locked: bool) -> Held:
        return held_first(self.policy, criteria, keep_installed, locked)

    def names(self) -> Collection[str]:
        return _Names(self)

    def versions(self, name: str) -> tuple[DebianPackage, ...]:
        found = self._translated.get(name)
        if found is None:
            found = ()
            for record in records_of(self.index, name)[:1]:
                family = self._family(record.bare_name)
                own = [record for record in family.real if record.name == name]
                found = tuple([DebianPackage(self, record, family.version(record)) for record in own])
            found = self._translated.setdefault(name, found)
        return found

    def newest(self, name: str) -> DebianPackage:
        """apt's candidate. Without one, the installed version is as good as it gets."""
        versions = self.versions(name)
        for package in versions:
            if self.policy.is_candidate(package.record):
                return package
        return next((package for package in versions if package.installed), versions[-1])

    def offers(self, name: str) -> Sequence[Offer]:
        if "@" not in name or self.versions(name):
            return ()
        found = self._offers.get(name)
        if found is None:
            family = self._family(self.spell_name(name))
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
        if old is None or name in policy.install:
            return self.newest(name)
        due = policy.upgrade_all or name in policy.fixes
        return self.newest(name) if due and not policy.holds(old.record) else old

    @cached_property
    def aims(self) -> list[DebianPackage]:
        """The installation that the request would best like, if no package needed or shut out another."""
        return [*map(self.aim, sorted(self.picked)), *self.new_essentials]

    @cached_property
    def new_essentials(self) -> list[DebianPackage]:
        """The essential packages that a full upgrade adds: those installed in no architecture."""
        policy, index = self.policy, self.index
        if not policy.upgrade_all or policy.forbid_new or policy.forbid_remove:
            return []
        absent = (name for name in index.essential() if not any(each.installed for each in index.named(name)))
        return [self.newest(name) for name in absent if self.versions(name) and name not in policy.remove]

    def meeting(self, clause: Clause) -> Sequence[DebianPackage]:
        """The packages that meet any of some atoms, each once."""
        found = self._meeting.get(clause)
        if found is None:
            if len(clause) == 1:
                found = self.matching(clause[0])
            else:
                found = (*dict.fromkeys(chain(*map(self.matching, clause))),)
            self._meeting[clause] = found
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

    def wants_newest(self, name: str) -> bool:
        """Only an upgrade holds a package back. A version that the request names is simply taken."""
        return name in self.before and (self.policy.upgrade_all or name in self.policy.fixes)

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
        if "@" not in name or self.versions(name):
            return name
        return name.removesuffix("@v").rpartition("@")[0] or name

    def spell_version(self, package: Package) -> str:
        assert isinstance(package, DebianPackage)
        return package.record.version

    def spell_atom(self, atom: Atom) -> str:
        if isinstance(atom, SpeltAtom):
            return str(atom.text)
        exact = [package for package in self.versions(atom.name) if package.version == atom.version]
        if not atom.op or not exact:
            return self.spell_name(atom.name)
        return f"{atom.name} ({_SPELT_OPS.get(atom.op, atom.op)} {exact[0].record.version})"

    def package(self, record: Record) -> DebianPackage:
        return next(package for package in self.versions(record.name) if package.record is record)

    @cached_property
    def every_name(self) -> list[str]:
        records = (
            record for bare_name in self.index.names() for record in self.translation.admitted(bare_name)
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
    "depends": lambda on, package: fields.depends(package.record, on.translation, on.policy, on.picked),
    "conflicts": lambda on, package: fields.conflicts(package.record, on.translation, on),
    "provides": lambda on, package: fields.provides(package.record, on.translation, on.policy),
    "keep": lambda on, package: fields.keep(package.record, on.policy),
    "properties": lambda _, package: _DebianProperties(package),
}
