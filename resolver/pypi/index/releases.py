"""Groups a project's files by version, and chooses in each the one that pip would install on the target."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache

from packaging.specifiers import InvalidSpecifier, SpecifierSet
from packaging.tags import parse_tag
from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

from resolver.pypi.model import File, IndexRelease
from resolver.pypi.target import Target

_SOURCE = r"\.(?:tar\.gz|zip|tar\.bz2|tar\.xz|tgz|tbz|txz|tar)"
_WHEEL = r"(?:-(?P<build>[0-9]+)(?P<suffix>[^-]*))?-(?P<tags>[^-]+-[^-]+-[^-]+)\.whl"


def filenames_of(name: str) -> Callable[[str], re.Match[str] | None]:
    """Matches the project's wheels and source archives, however they spell its name."""
    match, is_own = _filename(name.count("-")).match, cache(lambda text: canonicalize_name(text) == name)
    return lambda filename: parts if (parts := match(filename)) and is_own(parts["name"]) else None


@cache
def _filename(dashes: int) -> re.Pattern[str]:
    """A pattern for each project would take longer to compile than its page takes to read."""
    name = rf"[^-_.]+(?:[-_.]+[^-_.]+){{{dashes}}}"
    return re.compile(rf"(?P<name>{name})-(?:(?P<built>[^-]+){_WHEEL}|(?P<source>.+){_SOURCE})\Z")


@lru_cache(maxsize=4096)
def admits(requires_python: str, python: Version) -> bool:
    """As in pip, a malformed Requires-Python rules nothing out."""
    try:
        return SpecifierSet(requires_python).contains(python, prereleases=True)
    except InvalidSpecifier:
        return True


class Chooser:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._rank = cache(self._best_rank)
        self._admits = cache(lambda text: not text or admits(text, target.python))

    def releases(self, name: str, files: Iterable[File]) -> Sequence[IndexRelease]:
        """Oldest first. As in pip, a file whose name has no valid version is passed over."""
        match, grouped = filenames_of(name), dict[Version, list[tuple[File, re.Match[str]]]]()
        for file in files:
            parts = match(file.filename)
            if parts and (version := _version(parts["built"] or parts["source"])):
                grouped.setdefault(version, []).append((file, parts))
        return tuple(self._release(name, version, grouped[version]) for version in sorted(grouped))

    def _release(self, name: str, version: Version, found: list[tuple[File, re.Match[str]]]) -> IndexRelease:
        files, best, best_merit, needs = tuple([file for file, _ in found]), None, None, ""
        for file, parts in found:
            rank = self._rank(parts["tags"])
            if not self._admits(file.requires_python):
                needs = file.requires_python if rank is not None or not needs else needs
            elif rank is not None:
                merit = not file.yanked, -rank, int(parts["build"] or -1), parts["suffix"] or ""
                if best_merit is None or merit > best_merit:
                    best, best_merit = file, merit
        if best is not None:
            return IndexRelease(name, version, files, best)
        python = f"{self._target.python.major}.{self._target.python.minor}"
        lacking = f"it has no wheel for Python {python} on this platform, and no source archive"
        return IndexRelease(name, version, files, None, f"it needs Python {needs}" if needs else lacking)

    def _best_rank(self, tags: str | None) -> int | None:
        """A source archive, which has no tags, ranks after every wheel."""
        ranks = self._target.tags
        if tags is None:
            return len(ranks)
        try:
            return min((ranks[tag] for tag in parse_tag(tags) if tag in ranks), default=None)
        except ValueError:
            return None


@lru_cache(maxsize=16384)
def _version(text: str) -> Version | None:
    try:
        return Version(text)
    except InvalidVersion:
        return None
