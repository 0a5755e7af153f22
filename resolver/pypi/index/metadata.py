"""Finds and reads a release's core metadata, without running any of its code."""

import hashlib
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from packaging.requirements import InvalidRequirement, Requirement
from packaging.utils import canonicalize_name, canonicalize_version

from resolver.pypi.index.cache import Entry
from resolver.pypi.index.errors import IndexFailure, Unreadable
from resolver.pypi.index.http import Http, Missing
from resolver.pypi.index.urls import shown
from resolver.pypi.model import File, IndexRelease, Metadata

_ALGORITHMS = "sha256", "sha512", "sha384", "sha224", "sha1", "md5"


class _NotMetadata(IndexFailure):
    """The index has served something else in place of a metadata file."""


def fetch_metadata(http: Http, release: IndexRelease, file: File, hashes: Mapping[str, str]) -> Metadata:
    """`hashes` are those of the metadata's own file."""
    return _read(_own_file(http, file, hashes) or _from_archive(http, release.name, file), release, file)


def fetch_whole(http: Http, file: File) -> bytes:
    content = http.request(file.url).content
    _check(content, file.hashes, file.url)
    if not file.hashes and (content.lstrip()[:1] in b"<{" or file.size not in (None, len(content))):
        raise IndexFailure("the answer is not the file that the index lists", shown(file.url))
    return content


def _own_file(http: Http, file: File, hashes: Mapping[str, str]) -> bytes | None:
    path, mark, query = file.url.partition("?")
    url = f"{path}.metadata{mark}{query}"

    def read(entry: Entry) -> bytes:
        _check(entry.content, hashes, url)
        may_be_cut = not hashes and not re.search(rb"\n(\r?\n|\Z)", entry.content)
        if may_be_cut or not re.search(rb"(?im)^version:", entry.content):
            raise _NotMetadata("this is not metadata", shown(url))
        return entry.content

    if file.has_metadata:
        # Mirrors copy the page's promise of a metadata file without copying the file.
        with suppress(Missing, _NotMetadata):
            return http.get(url, read, max_age=math.inf if hashes.keys() & _ALGORITHMS else None)
    return None


def _from_archive(http: Http, name: str, file: File) -> bytes:
    def extract() -> bytes:
        from resolver.pypi.index import archives

        if not file.filename.lower().endswith(".whl"):
            return archives.source_metadata(fetch_whole(http, file))
        return archives.remote_wheel_metadata(http, name, file, lambda: fetch_whole(http, file))

    if file.url.startswith("file:") or not file.hashes:
        return extract()
    return http.derived(f"metadata of {file.url} {file.hashes}", extract)


def _check(content: bytes, hashes: Mapping[str, str], url: str) -> None:
    name = next((name for name in _ALGORITHMS if name in hashes), None)
    if name and hashlib.new(name, content, usedforsecurity=False).hexdigest() != str(hashes[name]).lower():
        raise IndexFailure(f"the file does not have the {name} hash that the index lists", shown(url))


def _read(content: bytes, release: IndexRelease, file: File) -> Metadata:
    from email.parser import HeaderParser  # packaging.metadata takes several times as long.

    head = re.split(rb"\n\r?\n", content, maxsplit=1)[0].decode("utf-8-sig", "replace")
    fields: dict[str, list[str]] = {}
    for key, value in HeaderParser().parsestr(head).raw_items():
        fields.setdefault(key.lower(), []).append(re.sub(r"\r?\n", "", value).strip())
    name, version, standard, python = (
        fields.get(key, [""])[0] for key in ("name", "version", "metadata-version", "requires-python")
    )
    if not name or not version:
        raise Unreadable("its metadata states no name or no version")
    is_same = version == str(release.version) or (
        canonicalize_version(version) == canonicalize_version(release.version)
    )
    if canonicalize_name(name) != release.name or not is_same:
        raise Unreadable(f"its metadata is that of {f'{name} {version}'!r}")
    numbers = tuple(map(int, re.findall("[0-9]{1,9}", standard)))
    if numbers >= (3,):
        raise Unreadable(f"its metadata is of the unknown version {standard!r}")
    if not file.filename.lower().endswith(".whl"):
        dynamic = {each.lower() for each in fields.get("dynamic", ())}
        if numbers < (2, 2) or dynamic & {"requires-dist", "provides-extra"}:
            raise Unreadable("it has no wheel for this target, and only a build would tell its dependencies")
    requires = tuple(map(_requirement, filter(None, fields.get("requires-dist", ()))))
    return Metadata(requires, python, tuple(map(canonicalize_name, fields.get("provides-extra", ()))))


@lru_cache(maxsize=16384)
def _requirement(text: str) -> Requirement:
    try:
        return Requirement(text)
    except (InvalidRequirement, RecursionError):
        told = re.sub(r"://\S*@", "://", text)
        raise Unreadable(f"its metadata has the malformed requirement {told!r}") from None
