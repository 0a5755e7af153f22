"""Reads the files that a page lists, in JSON (PEP 691) or HTML (PEP 503), or that a folder holds."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin

from resolver.pypi.index.cache import Entry
from resolver.pypi.index.errors import IndexFailure
from resolver.pypi.index.logins import Logins
from resolver.pypi.index.urls import path_of, shown
from resolver.pypi.model import File

ACCEPT = "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, text/html;q=0.1"


class Page(NamedTuple):
    files: list[File]
    metadata_hashes: dict[str, Mapping[str, str]]
    """By the URL of the file that the metadata describes."""


def read_page(entry: Entry, logins: Logins) -> Page:
    start = entry.content[:1024].removeprefix(b"\xef\xbb\xbf").lstrip()[:1]
    try:
        if "json" in entry.kind.lower() or start == b"{":
            found = json.loads(entry.content)
            version, base, links = found.get("meta", {}).get("api-version", "1.0"), "", found.get("files")
        elif "html" in entry.kind.lower() or start == b"<" or entry.url.endswith(".html"):
            from resolver.pypi.index.anchors import read_anchors

            version, base, links = read_anchors(entry)
        else:
            raise ValueError
        if str(version).partition(".")[0] != "1":
            raise IndexFailure(f"the index speaks version {version} of the API, not 1", shown(entry.url))
        if not isinstance(links, list):
            raise ValueError
        return _page(links, urljoin(entry.url, base), entry.url.startswith("file:"), logins)
    except IndexFailure:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise IndexFailure("the answer is not a whole page of a package index", shown(entry.url)) from None


def read_folder(url: str, wanted: Callable[[str], object]) -> Page:
    files = []
    try:
        names = set(os.listdir(folder := path_of(url)))
        for name in sorted(filter(wanted, names)):
            with open(path := Path(folder, name), "rb") as file:
                hashes, size = {"sha256": hashlib.file_digest(file, "sha256").hexdigest()}, file.tell()
            files.append(File(name, path.as_uri(), hashes, size, has_metadata=f"{name}.metadata" in names))
    except OSError as error:
        raise IndexFailure(f"cannot be read: {error.strerror}", error.filename) from None
    return Page(files, {})


def _page(links: Iterable[Mapping[str, Any]], base: str, is_local: bool, logins: Logins) -> Page:
    """A page may list thousands of files, and `urljoin` would cost more than all the rest of this loop."""
    page, joined = Page([], {}), cache(lambda start: urljoin(base, start))
    for link in links:
        url, get = link["url"].partition("#")[0], link.get
        if not url.startswith(("https://", "http://")):
            cut = 1 if url[:1] == "/" and "//" not in url and "/." not in url else url.rfind("/") + 1
            url = urljoin(base, url) if "?" in url or ":" in url else joined(url[:cut] or ".") + url[cut:]
            if not is_local and not url.startswith(("https://", "http://")):
                raise IndexFailure("the page links to a file by neither http nor https", shown(base))
        if "@" in url:
            url = logins.without_login(url)
        metadata = get("core-metadata", get("dist-info-metadata"))
        filename, hashes, size = link["filename"], get("hashes") or {}, get("size")
        python, yanked = get("requires-python") or "", get("yanked") or False
        if not (isinstance(filename, str) and isinstance(hashes, dict) and isinstance(python, str)):
            raise TypeError
        if isinstance(metadata, dict):
            page.metadata_hashes[url] = metadata
        size, uploaded = size if isinstance(size, int) and size >= 0 else None, _moment(get("upload-time"))
        has_metadata = bool(metadata) or metadata == {}
        page.files.append(File(filename, url, hashes, size, uploaded, python, yanked, has_metadata))
    return page


def _moment(text: str | None) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text) if text else None
    except ValueError:
        return None
    return moment if moment is None or moment.tzinfo else moment.replace(tzinfo=UTC)
