"""All that apt's description of this machine depends on, as the key of the cache."""

import os
import shutil
import time
from collections.abc import Collection, Iterator
from typing import NamedTuple

from resolver.debian.machine.settings import Configuration
from resolver.version import __version__

_FILES = (
    *("Dir::State::status", "Dir::State::extended_states", "Dir::State::cdroms", "Dir::Bin::dpkg"),
    *("Dir::Etc::sourcelist", "Dir::Etc::preferences", "Dir::Etc::machine-id"),
    *("Dir::Bin::ischroot", "Dir::dpkg::cputable", "Dir::dpkg::tupletable", "Dir::dpkg::triplettable"),
)
_FOLDERS = ("Dir::Etc::sourceparts", "Dir::Etc::preferencesparts")
_LISTED_FILES = ("APT::Sources::With",)
_LISTED_FOLDERS = ("Dir::Bin::solvers",)
_NOT_LISTS = ("lock", "partial", "auxfiles")
_TICK_NS, _COARSE_TICK_NS = 20_000_000, 2_000_000_000


class Fingerprint(NamedTuple):
    key: str
    settled: bool
    """Whether every file is old enough for its next change to get another time stamp."""


def fingerprint(configuration: Configuration) -> Fingerprint:
    """A file counts by its inode, size and times. The time of its last change cannot be set back."""
    now, settled = time.time_ns(), True
    # Phased updates go by SOURCE_DATE_EPOCH, and by whether this is a chroot.
    parts: list[object] = [__version__, configuration.dump, "SOURCE_DATE_EPOCH" in os.environ]
    parts += [os.stat("/")[1:3], os.geteuid(), os.getegid(), sorted(os.getgroups())]
    try:
        paths = list(_inputs(configuration))
    except OSError:
        return Fingerprint("", settled=False)  # apt may find files by name in a folder that cannot be listed.
    for path in paths:
        try:
            found = os.stat(configuration.follow(path))
        except OSError as error:
            parts.append((path, error.errno))
            continue
        parts.append((path, found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns))
        tick = _TICK_NS if found.st_ctime_ns % 10**9 else _COARSE_TICK_NS
        settled &= abs(now - found.st_ctime_ns) > tick
    return Fingerprint(ascii(parts), settled)


def _inputs(configuration: Configuration) -> Iterator[str]:
    yield from map(configuration.path, _FILES)
    yield from (path for key in _LISTED_FILES for path in configuration.listed(key))
    yield from (f"{configuration.path('Dir::Etc')}/../machine-id", shutil.which("apt-get") or "")
    yield from (f"{folder}/dump" for key in _LISTED_FOLDERS for folder in configuration.listed(key))
    yield from _entries(configuration.path("Dir::State::lists"), but=_NOT_LISTS)
    for key in _FOLDERS:
        yield from _entries(configuration.path(key))
    here = os.path.dirname(__file__)
    for our_readers in (here, os.path.join(os.path.dirname(here), "reading")):
        yield from _entries(our_readers, but=["__pycache__"])


def _entries(folder: str, but: Collection[str] = ()) -> list[str]:
    try:
        return [os.path.join(folder, name) for name in sorted(os.listdir(folder)) if name not in but]
    except FileNotFoundError:
        return []
