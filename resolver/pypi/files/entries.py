"""A lock as a list of entries, whatever its format: which of them stay, and where new ones go.

A lock compiled on Windows pins colorama for click. A plan for Linux has no use for it, yet it must stay.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING

from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver.pypi.files.stating import elsewhere
from resolver.pypi.index.errors import Unreadable
from resolver.pypi.model import Lock, Pin

if TYPE_CHECKING:
    from resolver.pypi.index.client import Index


@dataclass
class Entry:
    """A pin with its comments. One without a name is any other text."""

    text: str
    name: str = ""
    version: Version | None = None
    marker: Marker | None = None
    applies: bool = False
    parents: Set[str] = frozenset()
    """What needs it, if the lock says."""


def updated(
    entries: Sequence[Entry],
    old: Lock,
    pins: Mapping[str, Pin],
    index: "Index | None",
    new_text: Callable[[Pin, Marker | None], str],
) -> list[Entry]:
    """The entries without those that nothing needs, and with one for each of the `pins` that had none."""
    staying = pins.keys() | needed_elsewhere(entries, pins, index)
    kept = [each for each in entries if not each.applies or each.name in staying]
    for name in sorted(pins.keys() - old.pins.keys()):
        marker = elsewhere([each.marker for each in kept if each.name == name and each.marker], old.source)
        kept.insert(_place_of(name, kept), Entry(new_text(pins[name], marker), name))
    return kept


def needed_elsewhere(entries: Sequence[Entry], pins: Mapping[str, Pin], index: "Index | None") -> set[str]:
    """The pins that the target does not need, and another platform does."""
    spare = {each.name: each for each in entries if each.applies and each.name not in pins}
    waiting = [each for each in entries if each.name and not each.applies]
    is_universal = any(each.marker for each in entries)
    found: list[str] = []
    for parent in entries:
        if spare and index and parent.applies and (pin := pins.get(parent.name)):
            # If the parent has just moved, a lock for one platform has no use for its needs on others.
            is_as_locked = pin.release.version == parent.version
            found += [
                name
                for name in _names(index.metadata(pin.release).requires)
                if name in spare
                and (parent.name in spare[name].parents if spare[name].parents else is_universal)
                and (is_universal or is_as_locked)
            ]
    needed = set(found)
    waiting += [spare.pop(name) for name in needed]
    while waiting and spare:
        parent = waiting.pop()
        is_unsaid = any(not each.parents for each in spare.values())
        needs = set(_names(_requirements_of(parent, index))) if index and is_unsaid else set()
        for name in [name for name, each in spare.items() if name in needs or parent.name in each.parents]:
            needed.add(name)
            waiting.append(spare.pop(name))
    return needed


def _names(requirements: Sequence[Requirement]) -> Iterator[str]:
    """What a release needs on some platform, with no extra chosen."""
    return (canonicalize_name(each.name) for each in requirements if "extra" not in str(each.marker))


def _requirements_of(entry: Entry, index: "Index") -> Sequence[Requirement]:
    for release in index.releases(entry.name):
        if release.version == entry.version:
            # The target may have no wheel of its own here, so any platform's will do.
            wheel = next((each for each in release.files if each.filename.endswith(".whl")), None)
            try:
                return index.metadata(release._replace(best=release.best or wheel)).requires
            except Unreadable:
                break
    return ()


def _place_of(name: str, entries: Sequence[Entry]) -> int:
    """The place among the pins that leaves the fewest names out of order."""
    named = [at for at, each in enumerate(entries) if each.name]
    if not named:
        return len(entries)
    best, fewest, inversions = named[0], 0, 0
    for at in named:
        inversions += 1 if entries[at].name > name else -1
        if inversions <= fewest:
            best, fewest = at + 1, inversions
    return best
