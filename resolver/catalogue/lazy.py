"""A universe that asks a provider for a name's versions, and for a release, when it first needs them."""

import threading
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol, runtime_checkable

from criteria import Measure, PackageSum, Scene
from cudf_parser import Declaration, InputError, Package, Universe
from cudf_parser.universe import BY_PAIR, BY_VERSION, Offer
from resolver.catalogue.labelled import Key, LabelledUniverse, Numbering
from resolver.catalogue.release import Release, fault, features, validate
from resolver.relations import read_labels

Pair = tuple[str, Hashable]


@runtime_checkable
class Provider(Protocol):
    """The source of a lazy universe. No question is put twice, and never two at once.

    It may also have any of these:

    - `releases(pairs)` gives the release of each `(name, version)`, in order. It is then called in place of
      `release`, with all that one round of the search needs, so it can fetch them in parallel.
    - `providers(name)` gives the `(name, version)` of each release that provides a name. A provider without
      it promises that no release provides anything.
    - `names()` gives every name, for measures that can gain from a package which nothing needs.
    """

    def versions(self, name: str, /) -> Sequence[Hashable]:
        """A name's labels, oldest first; none for an unknown name."""

    def release(self, name: str, version: Any, /) -> Release: ...


def lazy_universe(
    provider: Provider,
    installed: Mapping[str, Hashable] | None = None,
    *,
    key: Key | None = None,
    properties: Iterable[str] = (),
) -> Universe:
    """A universe of a provider's releases, with one version of a name at a time. It remembers each answer.

    `installed` has the label of each installed name. `key` orders the labels, as in `build_universe`.
    `properties` names those that criteria may sum, and promises that each is a whole number from 0 up.
    """
    if not isinstance(provider, Provider):
        raise InputError(f"a provider has the methods `versions` and `release`, and {provider!r} lacks one")
    names = [properties] if isinstance(properties, str) else properties
    labels = read_labels("installed", installed)
    return _LazyUniverse(provider, labels, key, dict.fromkeys(names, Declaration("nat", 0)))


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


class _LazyPackage(Package):
    """Its name, version and label are known. Reading anything else fetches its release."""

    __slots__ = ("fields", "label", "universe")

    def __init__(self, universe: "_LazyUniverse", name: str, version: int, label: Hashable) -> None:
        self.universe = universe
        self.name = name
        self.version = version
        self.label = label
        self.installed = False
        self.fields: dict[str, Any] | None = None

    def __getattr__(self, field: str) -> Any:
        if field == "properties":
            return _Properties(self)
        if field not in ("depends", "conflicts", "provides", "keep"):
            raise AttributeError(field)
        value = self.universe.fields(self)[field]
        setattr(self, field, value)
        return value


class _Properties(Mapping[str, Any]):
    """Gives the label without a fetch."""

    def __init__(self, package: _LazyPackage) -> None:
        self._package = package

    def _holding(self, key: object = None) -> Mapping[str, Any]:
        package = self._package
        if key in ("label", "number"):
            return {"label": package.label, "number": str(package.label)}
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
    packages: tuple[_LazyPackage, ...]
    offered: list[tuple[Pair, int | None]]


class _LazyUniverse(LabelledUniverse):
    fetches = True

    def __init__(
        self, provider: Provider, start: Mapping[str, Hashable], key: Key | None, sums: dict[str, Declaration]
    ) -> None:
        super().__init__(sums, key, side_by_side=False)
        self._provider = provider
        self._start = start
        self._sums = sums
        self._lock = threading.RLock()
        self._thread = threading.local()
        self._answers: dict[tuple[str, ...], list[Any]] = {}
        self._releases: dict[Pair, Release] = {}
        self._names: dict[str, _Name] = {}

    @contextmanager
    def fetching(self, check: Callable[[], None]) -> Iterator[None]:
        outer = getattr(self._thread, "check", None)
        self._thread.check = check
        try:
            yield
        finally:
            self._thread.check = outer

    def names(self) -> Collection[str]:
        if not hasattr(self._provider, "names"):
            raise _UnlistedError("listing every package takes a provider with a `names` method")
        return dict.fromkeys(self._ask("names")).keys()

    def known_names(self) -> Collection[str]:
        return [name for name, known in list(self._names.items()) if known.packages]

    def versions(self, name: str) -> tuple[_LazyPackage, ...]:
        return self._name(name).packages

    def numbering(self, name: str) -> Numbering:
        return self._name(name).numbering

    def offers(self, name: str) -> Sequence[Offer]:
        offers = [
            (self._package(*pair, "`providers`"), version) for pair, version in self._name(name).offered
        ]
        return sorted(offers, key=lambda offer: BY_PAIR(offer[0]))

    @property
    def installed(self) -> tuple[Package, ...]:
        if self._start and not self._installed:
            packages = (self._package(*pair, "`installed`") for pair in self._start.items())
            self._installed = tuple(sorted(packages, key=BY_PAIR))
        return self._installed

    def is_fetched(self, package: Package) -> bool:
        assert isinstance(package, _LazyPackage)
        return (package.name, package.label) in self._releases

    def fetch(self, packages: Iterable[Package]) -> None:
        self._fetch(
            (package.name, package.label) for package in packages if isinstance(package, _LazyPackage)
        )

    def fields(self, package: _LazyPackage) -> dict[str, Any]:
        if package.fields is None:
            with self._lock:
                self.fetch([package])
                release = self._releases[package.name, package.label]
                self._validate(release, package)
                package.fields = self.translate(release)
        return package.fields

    def _name(self, name: str) -> _Name:
        known = self._names.get(name)
        if known is None:
            with self._lock:
                known = self._names.setdefault(name, self._look_up(name))
        return known

    def _look_up(self, name: str) -> _Name:
        labels = self._ask("versions", name)
        pairs = self._providers(name)
        self._fetch(pairs)
        offered = [
            (pair, op, label)
            for pair in pairs
            for feature, op, label in features(self._releases[pair])
            if feature == name
        ]
        numbering = Numbering(name, [*labels, *(label for _, op, label in offered if op)], self._key)
        numbers = numbering.numbers
        packages = sorted(
            [_LazyPackage(self, name, numbers[label], label) for label in labels], key=BY_VERSION
        )
        if len({package.version for package in packages}) < len(packages):
            raise InputError(f"the provider gives a version of {name} twice")
        if name in self._start:
            for package in packages:
                package.installed = package.label == self._start[name]
        offers = [(pair, numbers[label] if op else None) for pair, op, label in offered]
        return _Name(numbering, tuple(packages), offers)

    def _package(self, name: str, label: Hashable, source: str) -> Package:
        for package in self.versions(name):
            if package.label == label:
                return package
        raise InputError(
            f"{source} has {name} {label!r}, which is not among the provider's versions of {name}"
        )

    def _providers(self, name: str) -> list[Pair]:
        if not hasattr(self._provider, "providers"):
            return []
        return list(dict.fromkeys((provider, label) for provider, label in self._ask("providers", name)))

    def _ask(self, method: str, *name: str) -> list[Any]:
        with self._lock:
            if (method, *name) not in self._answers:
                self._check()
                answer = getattr(self._provider, method)(*name)
                if isinstance(answer, str) or not isinstance(answer, Iterable):
                    raise InputError(
                        f"the provider's {method}({', '.join(name)}) gave {answer!r}, not a list"
                    )
                self._answers[method, *name] = list(answer)
            return self._answers[method, *name]

    def _fetch(self, pairs: Iterable[Pair]) -> None:
        with self._lock:
            missing = [pair for pair in dict.fromkeys(pairs) if pair not in self._releases]
            if missing and (batch := getattr(self._provider, "releases", None)):
                self._check()
                found = list(batch(tuple(missing)))
                if len(found) != len(missing):
                    raise InputError(f"the provider gave {len(found)} releases for {len(missing)} pairs")
                for pair, release in zip(missing, found, strict=True):
                    self._keep(pair, release)
            else:
                for pair in missing:
                    self._check()
                    self._keep(pair, self._provider.release(*pair))

    def _keep(self, pair: Pair, release: object) -> None:
        if not isinstance(release, Release) or (release.name, release.version) != pair:
            gave = f"{release.name} {release.version!r}" if isinstance(release, Release) else repr(release)
            raise InputError(f"asked for the release {pair[0]} {pair[1]!r}, the provider gave {gave}")
        validate(release)
        self._releases[pair] = release

    def _check(self) -> None:
        if check := getattr(self._thread, "check", None):
            check()

    def _validate(self, release: Release, package: Package) -> None:
        """Refuse what breaks a promise on which proofs rest."""
        if release.installed and not package.installed:
            raise fault(
                release, "a lazy universe takes what is installed from `installed=`, not from releases"
            )
        for name in self._sums:
            if not isinstance(value := release.properties.get(name, 0), int) or value < 0:
                raise fault(release, f"property {name} is {value!r}, but must be a whole number from 0 up")
        for name, _, _ in features(release):
            if (release.name, release.version) not in self._providers(name):
                raise fault(
                    release,
                    f"it provides {name}, so the provider needs a `providers` method that lists it; "
                    "without one, a release that was never fetched could be the better choice",
                )
