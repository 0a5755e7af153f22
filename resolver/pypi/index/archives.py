"""Takes the metadata out of a wheel or a source archive. Nothing is unpacked to disk."""

import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import IO, cast

from packaging.utils import canonicalize_name

from resolver.pypi.index.errors import IndexFailure, Unreadable
from resolver.pypi.index.http import Http
from resolver.pypi.index.urls import path_of
from resolver.pypi.model import File

_BLOCK_BYTES = 1 << 16
_MAX_METADATA_BYTES = 1 << 25
_RANGE_STATUSES = 206, 400, 405, 416, 501
"""A part, and the ways in which servers decline to send one."""
_DAMAGE = zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError
_FAULTS = *_DAMAGE, EOFError, OSError, RuntimeError, ValueError
_PKG_INFO = re.compile(r"(\./)?[^/]+/PKG-INFO")


def remote_wheel_metadata(http: Http, name: str, file: File, whole: Callable[[], bytes]) -> bytes:
    """Parts cannot be checked against the hash, so only the whole file can show that a wheel is at fault."""
    if file.url.startswith("file:"):
        with suppress(Unreadable, OSError), open(path_of(file.url), "rb") as local:
            return _wheel_metadata(local, name)
    elif file.size is None or file.size > _BLOCK_BYTES:
        tail = f"-{_BLOCK_BYTES}" if file.size is None else f"{file.size - _BLOCK_BYTES}-{file.size - 1}"
        with suppress(Unreadable):
            return _wheel_metadata(cast(IO[bytes], _RemoteFile(http, file.url, tail)), name)
    return _wheel_metadata(io.BytesIO(whole()), name)


def source_metadata(content: bytes) -> bytes:
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as zipped:
                for path in filter(_PKG_INFO.fullmatch, zipped.namelist()):
                    return _bounded(zipped.open(path))
        else:
            with tarfile.open(fileobj=io.BytesIO(content)) as archive:
                for member in archive:
                    if member.isfile() and _PKG_INFO.fullmatch(member.name):
                        return _bounded(cast(IO[bytes], archive.extractfile(member)))
    except _FAULTS:
        raise Unreadable("its source archive is damaged") from None
    raise Unreadable("it has no wheel for this target, and its source archive has no PKG-INFO")


def _wheel_metadata(wheel: IO[bytes], name: str) -> bytes:
    try:
        with zipfile.ZipFile(wheel) as archive:
            paths = [path for path in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", path)]
            own = [path for path in paths if canonicalize_name(path).startswith(f"{name}-")]
            if len(own) != 1:
                raise Unreadable(f"its wheel has {'more than one' if own else 'no'} METADATA file")
            return _bounded(archive.open(own[0]))
    except IndexFailure:
        raise
    except _FAULTS:
        raise Unreadable("its wheel is damaged") from None


def _bounded(member: IO[bytes]) -> bytes:
    with member:
        content = member.read(_MAX_METADATA_BYTES + 1)
    if len(content) > _MAX_METADATA_BYTES:
        raise Unreadable("its metadata is too large")
    return content


class _RemoteFile(io.RawIOBase):
    """A file on a server, of which only the parts that are read are fetched."""

    def __init__(self, http: Http, url: str, tail: str) -> None:
        self._http, self._url, self._position, self._size = http, url, 0, 0
        self._parts: list[tuple[int, bytes]] = []
        self._fetch(tail)

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        position = (0, self._position, self._size)[whence] + offset
        if position < 0:
            raise OSError("before the start")
        self._position = position
        return position

    def read(self, size: int = -1) -> bytes:
        first = self._position
        end = self._size if size < 0 else min(first + size, self._size)
        if first >= end:
            return b""
        if self._known(first, end) is None:
            self._fetch(f"{first}-{min(max(end, first + _BLOCK_BYTES), self._size) - 1}")
        if (content := self._known(first, end)) is None:
            raise Unreadable("the server has sent another part")
        self._position = end
        return content

    def _known(self, first: int, end: int) -> bytes | None:
        holding = ((at, part) for at, part in self._parts if at <= first and end <= at + len(part))
        return next((part[first - at : end - at] for at, part in holding), None)

    def _fetch(self, span: str) -> None:
        answer = self._http.request(self._url, {"Range": f"bytes={span}"}, also=_RANGE_STATUSES)
        found = re.fullmatch(r"bytes ([0-9]+)-[0-9]+/([0-9]+)", answer.headers.get("Content-Range", ""))
        if answer.status == 200:
            first, self._size = 0, len(answer.content)
        elif answer.status == 206 and found:
            first, self._size = int(found[1]), int(found[2])
        else:
            raise Unreadable("the server sends no parts")
        self._parts.append((first, answer.content))
