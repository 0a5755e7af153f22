"""Which versions a record affects, by the evaluation that OSV's schema gives, in PEP 440's order."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Hashable, Sequence
from functools import lru_cache

from packaging.version import InvalidVersion, Version

from resolver.pypi.model import Advisory

Events = Sequence[Sequence[str]]
"""One range, as pairs such as `("fixed", "1.2")`, in any order."""

EVENTS = frozenset({"introduced", "fixed", "last_affected", "limit"})

_parsed = lru_cache(maxsize=8192)(Version)
_FIRST = Version("0.dev0")


class Affected:
    """For one project, the advisories that list a version or have it within a range.

    A project may have hundreds of both, so the ranges are evaluated once between each two of their bounds.
    """

    def __init__(self) -> None:
        self._listed: dict[Version, list[Advisory]] = {}
        self._ranges: list[tuple[Advisory, _Range]] = []
        self._bounds: list[Version] = []
        self._within: dict[Hashable, list[Advisory]] = {}

    def add(self, advisory: Advisory, versions: Sequence[str], ranges: Sequence[Events]) -> None:
        """A range cannot be evaluated if a bound is not a PEP 440 version.

        OSV lists the releases within such a range, so the list then decides. Without a list, this raises
        `InvalidVersion`.
        """
        for text in versions:
            if version := _parsed_if_valid(text):  # no pin can have any other
                self._listed.setdefault(version, []).append(advisory)
        for events in ranges:
            try:
                self._ranges.append((advisory, read := _Range(events)))
                for bound in (*read.limits, *(bound for bound, _ in read.bounds)):
                    insort(self._bounds, bound)
            except InvalidVersion:
                if not versions:
                    raise

    def of(self, version: Version) -> list[Advisory]:
        """In any order, and with repeats."""
        public = _parsed(version.public) if version.local else version
        place = version.local, bisect_left(self._bounds, public), bisect_right(self._bounds, public)
        if version.local or place not in self._within:
            self._within[place] = [each for each, span in self._ranges if span.holds(version, public)]
        return [*self._listed.get(version, ()), *self._listed.get(public, ()), *self._within[place]]


@lru_cache(maxsize=8192)
def _parsed_if_valid(text: str) -> Version | None:
    try:
        return _parsed(text)
    except InvalidVersion:
        return None


class _Range:
    def __init__(self, events: Events) -> None:
        limits = [text for kind, text in events if kind == "limit"]
        self.limits = [] if any("*" in text for text in limits) else list(map(_parsed, limits))
        kinds: dict[Version, set[str]] = {}
        for kind, text in events:
            if kind != "limit":
                bound = _FIRST if (kind, text) == ("introduced", "0") else _parsed(text)
                kinds.setdefault(bound, set()).add(kind)
        self.bounds = sorted(kinds.items())

    def holds(self, version: Version, public: Version) -> bool:
        """As in a specifier, `2.0+cpu` is `2.0` unless the bound has a local part too."""
        if self.limits and all(version >= limit for limit in self.limits):
            return False
        inside = False
        for bound, kinds in self.bounds:
            seen = version if bound.local else public
            if seen < bound:
                break
            if seen == bound and "last_affected" in kinds:
                return inside or "introduced" in kinds
            # A start and an end at one version either join two spans or make an empty one: nothing changes.
            starts, ends = int("introduced" in kinds), len(kinds - {"introduced"})
            if starts != ends:
                inside = starts > ends
        return inside
