"""The values that the readers, the index and the planner pass to one another. Every name is normalised."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from packaging.requirements import Requirement
from packaging.version import Version


class Stated(NamedTuple):
    """A requirement that applies to the target, and where the user has written it."""

    requirement: Requirement
    source: str
    line: int | None = None


class Project(NamedTuple):
    """What a requirements file or a `pyproject.toml` asks of one target."""

    requirements: Sequence[Stated]
    constraints: Sequence[Stated] = ()
    index_url: str | None = None
    extra_index_urls: Sequence[str] = ()
    prereleases: bool = False
    """Whether the file admits every pre-release, as `--pre` does."""


class Lock(NamedTuple):
    """The pins there are now, as far as they apply to the target."""

    pins: Mapping[str, Version]
    kind: Literal["requirements", "pylock", "uv"] = "requirements"
    source: str = ""
    content: bytes = b""
    """The file as it was read, so that a rewrite can keep all that does not move."""


class File(NamedTuple):
    """A wheel or a source archive, as an index lists it. The URL is absolute, and holds no password."""

    filename: str
    url: str
    hashes: Mapping[str, str] = {}
    size: int | None = None
    uploaded: datetime | None = None
    requires_python: str = ""
    yanked: bool | str = False
    has_metadata: bool = False
    """Whether the index serves the metadata as a file of its own."""


class IndexRelease(NamedTuple):
    """One version of a project, with its files for every platform."""

    name: str
    version: Version
    files: Sequence[File]
    best: File | None
    """The file that pip would install on the target, if there is one."""
    unusable: str = ""
    """Why there is none, such as `it needs Python >=3.10`."""


class Metadata(NamedTuple):
    """A release's own statement of its needs. Markers are not yet evaluated."""

    requires: Sequence[Requirement]
    requires_python: str = ""
    extras: Sequence[str] = ()


class Pin(NamedTuple):
    """A release in a new lock."""

    release: IndexRelease
    needed_by: Sequence[str] = ()
    """The pinned projects that require it."""
    stated: Sequence[Stated] = ()
    """The user's own requirements of it."""


class Advisory(NamedTuple):
    """One vulnerability, however many records describe it."""

    id: str
    aliases: Sequence[str] = ()
    summary: str = ""
