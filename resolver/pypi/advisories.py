"""The known vulnerabilities of PyPI's releases, from OSV's records in a folder, in a zip or at a URL."""

import os
from collections.abc import Callable
from datetime import timedelta
from threading import Event

from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

from resolver import InputError
from resolver.pypi.index.cache import Cache
from resolver.pypi.model import Advisory
from resolver.pypi.osv.digest import Lookup, digested
from resolver.pypi.osv.ranges import Affected
from resolver.pypi.osv.records import by_project
from resolver.pypi.osv.sources import in_folder

OSV = "https://osv-vulnerabilities.storage.googleapis.com/PyPI/all.zip"
"""Where OSV publishes all its records of PyPI."""

FRESH = timedelta(hours=1)
"""A download is used for this long before the server is asked whether it has changed."""


class Advisories:
    def __init__(self, lookup: Lookup, source: str, age: timedelta | None = None) -> None:
        self.source = source
        """The path, or the URL without its password."""
        self.age = age
        """The time since the server last confirmed a download. A local source has none."""
        self._lookup = lookup
        self._projects: dict[str, Affected | None] = {}
        self._known: dict[tuple[str, Version | str], tuple[Advisory, ...]] = {}

    def affecting(self, name: str, version: Version | str) -> tuple[Advisory, ...]:
        """The advisories of a release, by id. Records that are aliases of one another give one."""
        if name not in self._projects:
            self._projects[name] = self._read(canonicalize_name(name))
        if (affected := self._projects[name]) is None:
            return ()
        if (known := self._known.get((name, version))) is None:
            found = affected.of(Version(version) if isinstance(version, str) else version)
            by_id = {advisory.id: advisory for advisory in found}
            known = self._known[name, version] = tuple(by_id[key] for key in sorted(by_id))
        return known

    def _read(self, project: str) -> Affected | None:
        read, entries = Affected(), self._lookup(project)
        for advisory, entry in entries or ():
            try:
                read.add(advisory, entry.versions, entry.ranges)
            except InvalidVersion as error:
                raise InputError(
                    f"cannot tell which releases of {project} it affects. {error}", entry.file
                ) from None
        return read if entries else None


def load_advisories(
    source: str | os.PathLike[str] | None = None,
    *,
    cache: bool | str | os.PathLike[str] = True,
    deadline: float | None = None,
    cancel: Event | None = None,
    on_bytes: Callable[[int, int | None], None] | None = None,
) -> Advisories:
    """Reads a folder, a zip or one record, from a path or a URL. By default it downloads OSV's own zip.

    A source that fails, has no record of PyPI or has one that cannot be read raises `InputError`.
    `cache` may name a folder. `deadline`, `cancel` and `on_bytes` apply to a download.
    """
    source = OSV if source is None else os.fspath(source)
    if source.lower().startswith(("http://", "https://")):
        from resolver.pypi.index.http import download
        from resolver.pypi.index.urls import shown

        name = shown(source)
        lookup, age = download(
            source,
            lambda content: _unpacked(content, name, cache),
            max_age=FRESH.total_seconds(),
            cache=cache,
            deadline=deadline,
            cancel=cancel,
            on_bytes=on_bytes,
        )
        return Advisories(lookup, name, age)
    path = _path(source)
    try:
        if os.path.isdir(path):
            return Advisories(by_project(in_folder(path), path).get, path)
        with open(path, "rb") as file:
            return Advisories(_unpacked(file.read(), path, cache), path)
    except OSError as error:
        raise InputError(f"cannot read advisories: {error.strerror}", error.filename or path) from None


def _path(source: str) -> str:
    if source.lower().startswith("file:"):
        from urllib.parse import unquote, urlsplit

        return unquote(urlsplit(source).path)
    scheme, is_url, _ = source.partition("://")
    if is_url:
        raise InputError(f"advisories come from a folder, a zip or an http(s) URL, not from {scheme}://")
    if not source:
        raise InputError("the source of advisories is empty: give a folder, a zip or a URL")
    return source


def _unpacked(content: bytes, source: str, cache: bool | str | os.PathLike[str]) -> Lookup:
    if content.startswith(b"PK") or source.lower().endswith(".zip"):
        return digested(content, source, Cache(cache))
    return by_project([(source, content)], source).get
