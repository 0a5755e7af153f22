"""A universe that asks a provider for a name's versions, and for a release, when it first needs them."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

from criteria import Measure, PackageSum, Scene
from criteria.language.parser import NEWEST_BUILDS
from cudf_parser import Declaration, InputError, Package, Universe
from cudf_parser.hooks import Restriction
from cudf_parser.universe import BY_PAIR, BY_VERSION, Offer
from resolver.universes.arguments import check_options
from resolver.universes.labelled import Key, LabelledUniverse, Machine
from resolver.universes.listings import RESTRICTIONS, listed_properties, read_listings
from resolver.universes.numbering import Numbering, demoted
from resolver.universes.provider import AnyProvider, Client, Identity, identify, methods_of
from resolver.universes.relations import read_items, read_labels
from resolver.universes.release import RESERVED, Listing, Release, fault, features

_FIELDS = ("depends", "conflicts", "provides", "keep", "properties")
_BARE = Listing(None)


def lazy_universe(
    provider: AnyProvider,
    installed: Mapping[str, Hashable] | None = None,
    *,
    key: Key | None = None,
    properties: Iterable[str] = (),
    listed: Iterable[str] = (),
    machine: Machine | None = None,
    local: bool = False,
) -> Universe:
    """A universe of a provider's releases, with one version of a name at a time. It remembers each answer.

    `installed` has the label of each installed name. `key` and `machine` are as in `build_universe`.
    `properties` names those that criteria may sum, and promises that each is a whole number from 0 up.
    `listed` names what the provider's `Listing`s state: fields such as `build`, and such properties.
    `local` says that a fetch only parses data at hand, so that the search may fetch more and finish sooner.
    """
    methods = set() if isinstance(provider, type) else methods_of(provider)
    if "versions" not in methods or methods.isdisjoint(("release", "releases")):
        raise InputError(
            f"a provider has the methods `versions` and `release` (or `releases`), and {provider!r} lacks one"
        )
    start = read_labels("installed", installed)
    check_options(local=local, machine=machine)
    universe = _LazyUniverse(
        provider, start, key, _words("properties", properties), _words("listed", listed), machine
    )
    universe.is_local = bool(local)
    return universe


def _words(argument: str, given: object) -> list[str]:
    words = (
        [given] if isinstance(given, str) else [*given] if isinstance(given, Mapping) else read_items(given)
    )
    if words is None or not all(isinstance(word, str) and word not in RESERVED for word in words):
        raise InputError(f"{argument} takes a list of names other than {', '.join(RESERVED)}, not {given!r}")
    return list(words)


def refuse_unlisted(scene: Scene, measures: Iterable[tuple[int, Measure]]) -> None:
    """Raise `InputError` for a signed measure whose optimum takes a list of names that nobody can give."""
    for sign, measure in measures:
        try:
            next(iter(measure.seeds(scene, sign)), None)
        except _UnlistedError:
            own = (
                ", or make the measure with signed=False"
                if isinstance(measure, PackageSum) and sign > 0
                else ""
            )
            raise InputError(
                f"{measure.name} could gain from any package, even one that nothing needs, so no lazy proof "
                f"is possible: give the provider a `names` method{own}"
            ) from None


class _UnlistedError(InputError):
    pass


class _ListedPackage(Package):
    """Its name and version are known, and so is what its `entry` lists. Anything else fetches its release."""

    __slots__ = ("entry", "fields", "universe")

    def __init__(self, universe: "_LazyUniverse", name: str, version: int, entry: Hashable | Listing) -> None:
        self.universe = universe
        self.name = name
        self.version = version
        self.entry = entry
        self.installed = False
        self.fields: dict[str, Any] | None = None

    def __getattr__(self, field: str) -> Any:
        if field not in _FIELDS:
            raise AttributeError(field)
        if field == "properties" and self.fields is None:
            return _ListedProperties(self)
        value = self.universe.fields(self)[field]
        setattr(self, field, value)
        return value

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        return None, {slot: getattr(self, slot) for slot in ("name", "version", "installed", *self.__slots__)}


class _ListedProperties(Mapping[str, Any]):
    """Gives the label and the listed properties without a fetch."""

    def __init__(self, package: _ListedPackage) -> None:
        self._package = package

    def _holding(self, key: object = None) -> Mapping[str, Any]:
        package = self._package
        _, label, build = identify(package.name, package.entry)
        if key == "label":
            return {"label": label}
        if key == "number":
            return {"number": str(label)}
        if key == "build" and build is not None:
            return {"build": build}
        if key in package.universe.listed:
            return package.entry.properties if isinstance(package.entry, Listing) else {}
        stated: Mapping[str, Any] = package.universe.fields(package)["properties"]
        return stated

    def __getitem__(self, key: str) -> Any:
        return self._holding(key)[key]

    # The inherited `get` and `in` would swallow a provider's own KeyError.
    def get(self, key: str, default: Any = None) -> Any:
        return self._holding(key).get(key, default)

    def __contains__(self, key: object) -> bool:
        return key in self._holding(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._holding())

    def __len__(self) -> int:
        return len(self._holding())


class _Name(NamedTuple):
    numbering: Numbering
    packages: tuple[_ListedPackage, ...] = ()
    offered: Sequence[tuple[Identity, int | None]] = ()
    restricted: Mapping[Package, Restriction] = {}


class _LazyUniverse(LabelledUniverse):
    """Threads may race to make a name's packages. `setdefault` picks a winner, so a pair has one object."""

    fetches = True

    def __init__(
        self,
        provider: AnyProvider,
        start: Mapping[str, Hashable],
        key: Key | None,
        summed: Sequence[str],
        listed: Sequence[str],
        machine: Machine | None,
    ) -> None:
        self.restrictions = {kind for kind in RESTRICTIONS if kind in listed}
        self.listed = {name for name in listed if name not in ("build", *RESTRICTIONS)}
        self._announced = set(listed)
        self._summed = list(dict.fromkeys([*summed, *sorted(self.listed)]))
        super().__init__(dict.fromkeys(self._summed, Declaration("nat", 0)), key, False, machine)
        if "build" in listed:
            self.default_criteria = NEWEST_BUILDS
        self._client = Client(provider)
        self._start = start
        self._names = {name: _Name(numbering) for name, numbering in self._machine.items()}

    def fetching(self, check: Callable[[], None]) -> AbstractContextManager[None]:
        return self._client.checking(check)

    def names(self) -> Collection[str]:
        if "names" not in self._client.methods:
            raise _UnlistedError("listing every package takes a provider with a `names` method")
        return dict.fromkeys(self._client.ask("names")).keys()

    def known_names(self) -> Collection[str]:
        return [name for name, known in list(self._names.items()) if known.packages]

    def versions(self, name: str) -> tuple[_ListedPackage, ...]:
        return (self._names.get(name) or self._name(name)).packages

    def numbering(self, name: str) -> Numbering:
        return (self._names.get(name) or self._name(name)).numbering

    def restricted(self, name: str) -> Mapping[Package, Restriction]:
        return self._name(name).restricted

    def offers(self, name: str) -> Sequence[Offer]:
        # A name that nothing provides is not listed for this, so an idle constraint costs no listing.
        if (name not in self._names and not self._providers(name)) or not (
            offered := self._name(name).offered
        ):
            return ()
        offers = [
            (self._package(provider, label if build is None else (label, build), "`providers`"), version)
            for (provider, label, build), version in offered
        ]
        return sorted(offers, key=lambda offer: BY_PAIR(offer[0]))

    @property
    def installed(self) -> tuple[Package, ...]:
        if self._start and not self._installed:
            packages = (self._package(*pair, "`installed`") for pair in self._start.items())
            self._installed = tuple(sorted(packages, key=BY_PAIR))
        return self._installed

    def value(self, package: Package, name: str) -> Any:
        if name in self.listed and type(package) is _ListedPackage:
            return package.entry.properties.get(name, 0) if type(package.entry) is Listing else 0
        return super().value(package, name)

    def is_fetched(self, package: Package) -> bool:
        assert isinstance(package, _ListedPackage)
        return bool(package.fields) or identify(package.name, package.entry) in self._client.releases

    def fetch(self, packages: Iterable[Package]) -> None:
        unread = (each for each in packages if isinstance(each, _ListedPackage) and each.fields is None)
        self._client.fetch({identify(each.name, each.entry): each.entry for each in unread})

    def fields(self, package: _ListedPackage) -> dict[str, Any]:
        if package.fields is None:
            identity = identify(package.name, package.entry)
            if identity not in self._client.releases:
                self._client.fetch({identity: package.entry})
            release = self._client.releases[identity]
            self._validate(release, package)
            if isinstance(package.entry, Listing) and package.entry.unusable:
                release = replace(release, unusable=package.entry.unusable)
            fields = self.translate(release, package.version)
            if isinstance(package.entry, Listing):
                fields["properties"] |= listed_properties(package.entry)
            package.fields = fields
            package.depends, package.conflicts = fields["depends"], fields["conflicts"]
            package.provides = fields["provides"]
        return package.fields

    def _name(self, name: str) -> _Name:
        return self._names.get(name) or self._names.setdefault(name, self._look_up(name))

    def _look_up(self, name: str) -> _Name:
        entries = labels = self._client.ask("versions", name)
        builds: Sequence[Hashable] = ()
        restrictions: dict[int, Restriction] = {}
        if Listing in set(map(type, entries)):
            labels, builds, restrictions = read_listings(name, entries, self._announced)
        offered = self._offered(name) if "providers" in self._client.methods else ()
        provided = [label for _, op, label in offered if op]
        numbering = Numbering(name, labels, provided, self._key, builds, restrictions)
        if numbering.repeated() is not None:
            raise InputError(f"the provider gives a version of {name} twice")
        if restrictions and name in self._start:
            installed = [numbering.numbers.index(number) for number in numbering.named(self._start[name])]
            low = demoted(restrictions, installed, len(labels))
            numbering = Numbering(name, labels, provided, self._key, builds, low)
        made = [_ListedPackage(self, name, *pair) for pair in zip(numbering.numbers, entries, strict=True)]
        packages = tuple(sorted(made, key=BY_VERSION))
        for number in numbering.named(self._start[name]) if name in self._start else ():
            packages[bisect_left(packages, number, key=BY_VERSION)].installed = True
        restricted: dict[Package, Restriction] = {made[index]: each for index, each in restrictions.items()}
        for index, restriction in restrictions.items():
            # It is in no plan, so a fetch could tell nothing that matters. But if it is installed, its
            # `keep` binds every plan, and its properties and what it provides describe the start.
            if restriction.kind == "unusable" and not made[index].installed:
                release = Release(name, labels[index], unusable=restriction.cause)
                fields = made[index].fields = self.translate(release, made[index].version)
                fields["properties"] |= dict.fromkeys(self._summed, 0) | listed_properties(entries[index])
        offers = [(identity, numbering.others[label] if op else None) for identity, op, label in offered]
        return _Name(numbering, packages, offers, restricted)

    def _offered(self, name: str) -> list[tuple[Identity, str, Hashable]]:
        """Each release that provides the name, with the operator and the label that it provides."""
        providers = self._providers(name)
        self._client.fetch(providers)
        return [
            (identity, op, label)
            for identity in providers
            for feature, op, label in features(self._client.releases[identity])
            if feature == name
        ]

    def _providers(self, name: str) -> dict[Identity, Hashable | Listing]:
        pairs = self._client.ask("providers", name) if "providers" in self._client.methods else ()
        try:
            return {identify(provider, entry): entry for provider, entry in pairs}
        except (TypeError, ValueError):
            raise InputError(f"the provider's providers({name}) gave {pairs!r}, not pairs") from None

    def _package(self, name: str, label: Hashable, source: str) -> Package:
        found = self.labelled(name, label)
        if len(found) > 1:
            raise InputError(
                f"{source} has {name} {label!r}, which has several builds: give (version, build)"
            )
        if not found:
            raise InputError(
                f"{source} has {name} {label!r}, which is not among the provider's versions of {name}"
            )
        return found[0]

    def _validate(self, release: Release, package: _ListedPackage) -> None:
        """Refuse what breaks a promise on which proofs rest."""
        if release.installed and not package.installed:
            raise fault(
                release, "a lazy universe takes what is installed from `installed=`, not from releases"
            )
        listing = package.entry if isinstance(package.entry, Listing) else _BARE
        for kind in "pinned_only", "last_resort":
            if getattr(release, kind) and not (getattr(listing, kind) or listing.unusable):
                raise fault(release, f"{kind} must be known before a fetch, so state it in a Listing")
        for name in self._summed:
            if not isinstance(value := release.properties.get(name, 0), (int, Integral)) or int(value) < 0:
                raise fault(release, f"property {name} is {value!r}, but must be a whole number from 0 up")
            if (
                name in self.listed
                and name in release.properties
                and value != listing.properties.get(name, 0)
            ):
                raise fault(release, f"property {name} is {value!r}, but its Listing says otherwise")
        for name, _, _ in features(release):
            if name not in self._machine and identify(package.name, package.entry) not in self._providers(
                name
            ):
                raise fault(
                    release,
                    f"it provides {name}, so the provider needs a `providers` method that lists it; "
                    "without one, a release that was never fetched could be the better choice",
                )
