"""The releases and metadata of the indexes that pip would use, fetched in parallel and each only once."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from hashlib import sha256
from typing import Self

from packaging.utils import InvalidName, canonicalize_name
from packaging.version import Version

from resolver.pypi.index.cache import Cache
from resolver.pypi.index.errors import IndexFailure, Unreadable
from resolver.pypi.index.http import Http, Missing
from resolver.pypi.index.logins import Logins
from resolver.pypi.index.metadata import fetch_metadata, fetch_whole
from resolver.pypi.index.pages import ACCEPT, Page, read_folder, read_page
from resolver.pypi.index.releases import Chooser, filenames_of
from resolver.pypi.index.settings import read_settings
from resolver.pypi.index.tasks import Task, Tasks
from resolver.pypi.index.urls import located, path_of, split_login
from resolver.pypi.model import File, IndexRelease, Metadata
from resolver.pypi.target import Target


class Index:
    """Use it in a `with` block. A failing index raises `IndexFailure` from the call that needs its answer."""

    def __init__(
        self,
        target: Target,
        index_url: str | None = None,
        extra_index_urls: Iterable[str] = (),
        *,
        cache: bool | str | os.PathLike[str] = True,
        deadline: float | None = None,
        cancel: threading.Event | None = None,
        on_progress: Callable[[int, int], object] | None = None,
    ) -> None:
        """An index is a URL or a folder. As in pip, the extra indexes of pip's settings always count.

        `cache` is a folder, or says whether to use the usual one. After `deadline`, by `time.monotonic`,
        or once `cancel` is set, a call that would wait raises `Stopped`. While a call waits, it calls
        `on_progress(done, asked)` in the caller's thread.
        """
        settings = read_settings()
        configured = [index_url or settings.index_url, *settings.extra_index_url]
        if settings.no_index:
            configured = [index_url] if index_url else []
        indexes = [located(os.fspath(each)) for each in (*configured, *extra_index_urls)]
        flat = list(map(located, settings.find_links))
        if not indexes and not flat:
            raise IndexFailure("pip's settings say no-index, and name no find-links. Name an index")
        self.urls: Sequence[str] = tuple(dict.fromkeys(split_login(url)[0].rstrip("/") for url in indexes))
        """The indexes, the main one first, without their passwords."""
        self._flat = [split_login(url)[0] for url in flat]
        self._flat_pages: dict[str, Page] = {}
        self._flat_lock = threading.Lock()
        self._logins = Logins([*indexes, *flat])
        self._http = Http(settings, self._logins, Cache(cache))
        self._tasks: Tasks = Tasks(
            deadline, cancel, on_progress and (lambda: on_progress(*self._tasks.progress))
        )
        self._chooser = Chooser(target)
        self._metadata_hashes: dict[str, Mapping[str, str]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Breaks off all that is under way. What has arrived can still be asked for."""
        self._tasks.close(self._http.close)

    def releases(self, name: str) -> Sequence[IndexRelease]:
        """Oldest first, from all indexes together. It is empty only if each says that it has none."""
        return self._tasks.wait(self._listing(name), f"the index to list {name}")

    def metadata(self, release: IndexRelease) -> Metadata:
        """That of the best file. Raises `Unreadable` if there is none, or if it does not tell."""
        if release.best is None:
            raise Unreadable(release.unusable)
        subject = f"the metadata of {release.name} {release.version}"
        return self._tasks.wait(self._reading(release, release.best), subject)

    def size(self, release: IndexRelease) -> int:
        """The bytes of the best file, or 0 if there is none."""
        file = release.best
        if file is None or file.size is not None:
            return (file and file.size) or 0
        return self._tasks.wait(self._measuring(file), f"the size of {file.filename}")

    def hashed(self, release: IndexRelease) -> IndexRelease:
        """The release with a SHA-256 for each file. A file for which the index lists none is downloaded."""
        lacking = [file for file in release.files if "sha256" not in file.hashes]
        tasks = [self._tasks.start(("hash", file.url), partial(self._hash, file)) for file in lacking]
        subject = f"the files of {release.name} {release.version}"
        whole = {file.url: file for file in (self._tasks.wait(task, subject) for task in tasks)}
        files = tuple(whole.get(file.url, file) for file in release.files)
        return release._replace(files=files, best=release.best and whole.get(release.best.url, release.best))

    def prefetch(self, names: Iterable[str]) -> None:
        for name in names:
            self._listing(name)

    def prefetch_metadata(self, releases: Iterable[IndexRelease]) -> None:
        for release in releases:
            if release.best is not None:
                self._reading(release, release.best)

    def prefetch_sizes(self, releases: Iterable[IndexRelease]) -> None:
        for release in releases:
            if release.best is not None and release.best.size is None:
                self._measuring(release.best)

    def prefetch_pins(self, pins: Mapping[str, Version]) -> None:
        """Each pin's page, and then its metadata."""

        def follow(version: Version, releases: Sequence[IndexRelease]) -> None:
            self.prefetch_metadata(release for release in releases if release.version == version)

        for name, version in pins.items():
            self._tasks.then(self._listing(name), partial(follow, version))

    def _listing(self, name: str) -> Task[Sequence[IndexRelease]]:
        name = canonicalize_name(name)
        return self._tasks.start(("page", name), partial(self._list, name))

    def _reading(self, release: IndexRelease, file: File) -> Task[Metadata]:
        hashes = self._metadata_hashes.get(file.url, {})
        return self._tasks.start(
            ("metadata", file.url), partial(fetch_metadata, self._http, release, file, hashes)
        )

    def _measuring(self, file: File) -> Task[int]:
        return self._tasks.start(("size", file.url), partial(self._measure, file))

    def _list(self, name: str) -> Sequence[IndexRelease]:
        try:
            canonicalize_name(name, validate=True)
        except InvalidName:
            return ()
        pages = [self._project_page(url, name) for url in self.urls]
        pages += [self._flat_page(url, name) for url in self._flat]
        files: dict[str, File] = {}
        for page in pages:
            self._metadata_hashes.update(page.metadata_hashes)
            for file in page.files:
                files.setdefault(file.filename, file)
        return self._chooser.releases(name, files.values())

    def _project_page(self, index: str, name: str) -> Page:
        if not index.startswith("file:"):
            base, mark, query = index.partition("?")
            try:
                return self._page(f"{base.rstrip('/')}/{name}/{mark}{query}")
            except Missing:
                return Page([], {})
        for url in f"{index}/{name}/index.json", f"{index}/{name}/index.html":
            if os.path.exists(path_of(url)):
                return self._page(url)
        folder = f"{index}/{name}" if os.path.isdir(path_of(f"{index}/{name}")) else index
        return read_folder(folder, filenames_of(name))

    def _flat_page(self, url: str, name: str) -> Page:
        """pip's `find-links` names one folder or page for all projects."""
        if url.startswith("file:") and os.path.isdir(path_of(url)):
            return read_folder(url, filenames_of(name))
        with self._flat_lock:
            if url not in self._flat_pages:
                self._flat_pages[url] = self._page(url)
            return self._flat_pages[url]

    def _page(self, url: str) -> Page:
        return self._http.get(url, lambda entry: read_page(entry, self._logins), ACCEPT)

    def _measure(self, file: File) -> int:
        def ask() -> bytes:
            answer = self._http.request(file.url, method="HEAD", also=(400, 403, 405, 501))
            length = answer.headers.get("Content-Length", "") if answer.status == 200 else ""
            return b"%d" % (int(length) if length.isdecimal() else len(fetch_whole(self._http, file)))

        return int(self._http.derived(f"size of {file.url} {file.hashes}", ask) if file.hashes else ask())

    def _hash(self, file: File) -> File:
        digest = sha256(fetch_whole(self._http, file)).hexdigest()
        return file._replace(hashes={**file.hashes, "sha256": digest})
