"""Which versions a record affects, by the evaluation that OSV's schema gives, in PEP 440's order."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from packaging.version import InvalidVersion, Version

Events = Sequence[Sequence[str]]
"""One range, as pairs such as `("fixed", "1.2")`, in any order."""

EVENTS = frozenset({"introduced", "fixed", "last_affected", "limit"})

_parsed = lru_cache(maxsize=8192)(Version)
_FIRST = Version("0.dev0")


class Affected:
    """The versions that are listed, and those within a range.

    A range cannot be evaluated if a bound is not a PEP 440 version. OSV lists the releases within
    such a range, so the list then decides. Without a list, this raises `InvalidVersion`.
    """

    def __init__(self, versions: Sequence[str], ranges: Sequence[Events]) -> None:
        self._listed = set()
        for text in versions:
            with suppress(InvalidVersion):  # no pin can have such a version
                self._listed.add(_parsed(text))
        self._ranges = []
        for events in ranges:
            try:
                self._ranges.append(_Range(events))
            except InvalidVersion:
                if not versions:
                    raise

    def __contains__(self, version: Version) -> bool:
        public = _parsed(version.public) if version.local else version
        return (
            version in self._listed
            or public in self._listed
            or any(each.holds(version, public) for each in self._ranges)
        )


class _Range:
    def __init__(self, events: Events) -> None:
        limits = [text for kind, text in events if kind == "limit"]
        self._limits = [] if any("*" in text for text in limits) else list(map(_parsed, limits))
        kinds: dict[Version, set[str]] = {}
        for kind, text in events:
            if kind != "limit":
                bound = _FIRST if (kind, text) == ("introduced", "0") else _parsed(text)
                kinds.setdefault(bound, set()).add(kind)
        self._bounds = sorted(kinds.items())

    def holds(self, version: Version, public: Version) -> bool:
        """As in a specifier, `2.0+cpu` is `2.0` unless the bound has a local part too."""
        if self._limits and all(version >= limit for limit in self._limits):
            return False
        inside = False
        for bound, kinds in self._bounds:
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
