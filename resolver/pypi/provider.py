"""An index as the provider of a lazy universe.

A package is a normalised project, and its label a `Version`. An extra is a package too, `project[extra]`,
which needs the same version of its project. Nothing is installed: a lock is only preferred.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache, lru_cache
from typing import Literal, NamedTuple, cast

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver import InputError, Listing, Release, Universe, lazy_universe
from resolver.pypi.index.client import Index
from resolver.pypi.index.errors import Unreadable
from resolver.pypi.index.releases import admits
from resolver.pypi.model import IndexRelease, Metadata
from resolver.pypi.target import Target

READ_AHEAD = 12
"""So many more releases of a project are fetched once the search has tried two, and more each time."""

Need = tuple[str, SpecifierSet]
Key = tuple[str, Version]
LimitKind = Literal["unreadable", "incompatible", "yanked", "too new"]


class Limit(NamedTuple):
    """A release that a plan may not take, or only if the user pins it."""

    name: str
    version: Version
    kind: LimitKind
    cause: str


class Policy(NamedTuple):
    """Which releases compete."""

    locked: Mapping[str, Version] = {}
    prereleases: frozenset[str] | None = frozenset()
    """The projects whose pre-releases compete like any release. `None` is every project."""
    last_resort: bool = False
    """Whether a plan that cannot do without other pre-releases may take them."""
    cutoff: datetime | None = None
    waived: frozenset[Key] = frozenset()
    """Releases that are usable although they came after the cutoff."""


def split_extra(name: str) -> tuple[str, str]:
    """The project and the extra, if any, that a package stands for."""
    project, _, extra = name.removesuffix("]").partition("[")
    return project, extra


def version_of(listing: Listing) -> Version:
    return cast(Version, listing.version)


def needs_of(requirement: Requirement) -> list[Need]:
    """A relation on the project, and one on each extra. Pre-releases meet them: only `Policy` bars those."""
    project, versions = canonicalize_name(requirement.name), _versions(str(requirement.specifier))
    extras = sorted(f"{project}[{canonicalize_name(each)}]" for each in requirement.extras)
    return [(name, versions) for name in (project, *extras)]


@lru_cache(maxsize=4096)
def _versions(specifier: str) -> SpecifierSet:
    return SpecifierSet(specifier, prereleases=True)


def within(specifiers: SpecifierSet, versions: Sequence[Version]) -> frozenset[Version]:
    """Those of some rising versions that match. There may be thousands, so bounds are found by halving."""
    for each in specifiers:
        if each.operator in (">", ">="):
            versions = versions[bisect_left(versions, True, key=lambda at: each.contains(at, True)) :]
        elif each.operator in ("<", "<="):
            versions = versions[: bisect_left(versions, True, key=lambda at: not each.contains(at, True))]
        else:
            versions = list(each.filter(versions, prereleases=True))
    return frozenset(versions)


class Catalogue:
    """What an index offers to one target under one policy. `universe` is the library's view of it."""

    def __init__(self, index: Index, target: Target, policy: Policy) -> None:
        self.index, self.target, self.policy = index, target, policy
        self.limits: dict[Key, Limit] = {}
        """Those found so far. Metadata is judged only when it is read."""
        self.needs: dict[Key, Sequence[Need]] = {}
        """Of each package that has been read."""
        self._projects: dict[str, dict[Version, IndexRelease]] = {}
        self._listings: dict[str, list[Listing]] = {}
        self._asked: dict[str, set[Version]] = defaultdict(set)
        self._relation = cache(self._spell_out)
        self.restrictions = ["unusable", "pinned_only", *["last_resort"] * policy.last_resort]
        self.universe: Universe = lazy_universe(self, listed=self.restrictions)

    def project(self, name: str) -> Mapping[Version, IndexRelease]:
        """A project's releases, oldest first."""
        if name not in self._projects:
            self._projects[name] = {each.version: each for each in self.index.releases(name)}
        return self._projects[name]

    def ordinary(self, name: str) -> list[Version]:
        """The versions that compete freely, oldest first."""
        return [version_of(each) for each in self.versions(name) if _is_ordinary(each)]

    def held_prereleases(self, name: str) -> list[Version]:
        """The versions that would compete, were they not pre-releases. It fetches no page."""
        listings = self._listings.get(name, ())
        return [version_of(each) for each in listings if each.pinned_only == _EARLY or each.last_resort]

    def is_too_new(self, release: IndexRelease, cutoff: datetime) -> bool:
        if release.best is None or self.policy.locked.get(release.name) == release.version:
            return False
        if release.best.uploaded is None:
            raise InputError(
                f"the index gives no upload time for {release.name} {release.version}, "
                "so newer releases cannot be excluded"
            )
        return release.best.uploaded > cutoff

    def versions(self, name: str) -> list[Listing]:
        project, extra = split_extra(name)
        if project not in self._listings:
            self._listings[project] = self._list(project)
        listings = self._listings[project]
        if not extra:
            return listings
        # The project's other limits bind through the need of it. The search tries the last version first.
        locked = self.policy.locked.get(project)
        in_turn = sorted(listings, key=lambda each: each.version == locked)
        return [Listing(each.version, unusable=each.unusable) for each in in_turn]

    def releases(self, pairs: Sequence[tuple[str, Listing]]) -> list[Release]:
        wanted = [self.project(split_extra(name)[0])[version_of(listing)] for name, listing in pairs]
        self.index.prefetch_metadata(wanted)
        self._read_ahead(wanted)
        # All are read before any is spelt out, so that the pages which they need are fetched together.
        read = [(name, each, self._read(name, each)) for (name, _), each in zip(pairs, wanted, strict=True)]
        return [
            Release(name, each.version, unusable=cause) if cause else self._release(name, each)
            for name, each, cause in read
        ]

    def _read_ahead(self, wanted: Sequence[IndexRelease]) -> None:
        """A search that tries a second release of a project will try more, and each try is a round trip."""
        missed = {each.name: each.version for each in wanted if each.version not in self._asked[each.name]}
        for each in wanted:
            self._asked[each.name].add(each.version)
        for name, version in missed.items():
            if (count := len(self._asked[name])) > 1:
                nearest = self._nearest(name, version)[: READ_AHEAD + count // 2]
                self._asked[name].update(nearest)
                self.index.prefetch_metadata(map(self.project(name).__getitem__, nearest))

    def _nearest(self, name: str, version: Version) -> list[Version]:
        """The versions not yet asked for, from the nearest on. None is below the lock."""
        ordinary, locked = self.ordinary(name), self.policy.locked.get(name)
        at, low = bisect_left(ordinary, version), 0 if locked is None else bisect_left(ordinary, locked)
        places = sorted(range(low, len(ordinary)), key=lambda place: abs(place - at))
        return [ordinary[place] for place in places if ordinary[place] not in self._asked[name]]

    def _list(self, name: str) -> list[Listing]:
        listings = list(map(self._listing, self.project(name).values()))
        locked = self.policy.locked.get(name)
        if locked is not None and locked not in self.project(name):  # Moves are still counted from it.
            gone = Listing(locked, unusable="the index does not have it")
            listings.insert(sum(version < locked for version in self.project(name)), gone)
        finals = any(_is_ordinary(each) and not _is_early(each) for each in listings)
        if not finals or self.policy.prereleases is None or name in self.policy.prereleases:
            return listings
        return [self._held(each) if _is_early(each) and _is_ordinary(each) else each for each in listings]

    def _held(self, early: Listing) -> Listing:
        return (
            early._replace(last_resort=True)
            if self.policy.last_resort
            else early._replace(pinned_only=_EARLY)
        )

    def _listing(self, release: IndexRelease) -> Listing:
        version, cutoff = release.version, self.policy.cutoff
        if release.best is None:
            cause = release.unusable or "it has no file for this platform"
            return Listing(version, unusable=self._limit(release, "incompatible", cause))
        if cutoff and (release.name, version) not in self.policy.waived and self.is_too_new(release, cutoff):
            cause = f"it was uploaded after {cutoff:%Y-%m-%d %H:%M %Z}"
            return Listing(version, unusable=self._limit(release, "too new", cause))
        if yanked := release.best.yanked:
            cause = "yanked" if yanked is True else f"yanked ({yanked})"
            return Listing(version, pinned_only=self._limit(release, "yanked", cause))
        return Listing(version)

    def _read(self, name: str, release: IndexRelease) -> str:
        """Note a package's needs, and start to fetch their pages. If it is unusable, give the cause."""
        try:
            metadata = self.index.metadata(release)
            needs = list(self._needs(metadata, split_extra(name)[1]))
        except Unreadable as error:
            return self._limit(release, "unreadable", error.cause)
        if metadata.requires_python and not admits(metadata.requires_python, self.target.python):
            return self._limit(release, "incompatible", f"it needs Python {metadata.requires_python}")
        self.needs[name, release.version] = needs
        self.index.prefetch([other for other, _ in needs if "[" not in other and other not in self._projects])
        return ""

    def _release(self, name: str, release: IndexRelease) -> Release:
        version = release.version
        needs = [self._relation(*need) for need in self.needs[name, version]]
        if name != release.name:
            return Release(name, version, [(release.name, "=", version), *needs])
        # This follows from the extras' own needs. Stated here, it settles them with no search.
        extras = [(f"{name}[{each}]", "=", version) for each in self.index.metadata(release).extras]
        return Release(name, version, needs, constrains=extras)

    def _spell_out(self, name: str, versions: SpecifierSet) -> str | tuple[str, frozenset[Version]]:
        return (name, within(versions, list(self.project(split_extra(name)[0])))) if versions else name

    def _needs(self, metadata: Metadata, extra: str) -> Iterable[Need]:
        """An extra has only what it adds to its project."""
        meets = self.target.meets
        for each in metadata.requires:
            try:
                applies = meets(each.marker, extra) and not (extra and meets(each.marker))
            except (ValueError, KeyError) as error:
                raise Unreadable(f"the marker of its requirement {each} has no meaning") from error
            if applies and each.url:
                raise Unreadable(f"it requires {each.name} from a URL")
            if applies:
                yield from needs_of(each)

    def _limit(self, release: IndexRelease, kind: LimitKind, cause: str) -> str:
        self.limits[release.name, release.version] = Limit(release.name, release.version, kind, cause)
        return cause


_EARLY = "it is a pre-release"


def _is_ordinary(listing: Listing) -> bool:
    return not (listing.unusable or listing.pinned_only or listing.last_resort)


def _is_early(listing: Listing) -> bool:
    return version_of(listing).is_prerelease
