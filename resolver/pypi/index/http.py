"""Fetches a URL, with redirects, logins, retries and the cache. A fresh cache spares the import of TLS."""

import os
import re
import threading
import time
from collections.abc import Callable, Container, Mapping
from contextlib import suppress
from datetime import timedelta
from http import HTTPStatus
from typing import TYPE_CHECKING, NamedTuple, TypeVar
from urllib.parse import urljoin

from resolver import InputError, __version__
from resolver.pypi.index.cache import Cache, Entry
from resolver.pypi.index.errors import IndexFailure, Stopped
from resolver.pypi.index.logins import Logins
from resolver.pypi.index.settings import Settings, read_settings
from resolver.pypi.index.tasks import Tasks
from resolver.pypi.index.urls import Origin, located, origin_of, path_of, shown, split_login

if TYPE_CHECKING:
    from resolver.pypi.index.transport import Transport

T = TypeVar("T")
_REDIRECTS = 301, 302, 303, 307, 308
_MAX_REDIRECTS = 10
_MAX_TIMEOUTS = 2
_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 60.0
_PASSWORD_IN_LINK = re.compile(rb"""/[^/\s"'<>@:]*:[^/\s"'<>@]+@""")


class Missing(IndexFailure):
    """The server says that it has no such thing."""


class Answer(NamedTuple):
    status: int
    headers: Mapping[str, str]
    content: bytes
    url: str


class Http:
    """Any number of threads may use it. Its URLs hold no password, since `logins` has those."""

    def __init__(self, settings: Settings, logins: Logins, cache: Cache) -> None:
        self._settings, self._logins, self._cache = settings, logins, cache
        self._transport: Transport | None = None
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._busy_until: dict[Origin, float] = {}
        self.on_bytes: Callable[[int, int | None], object] | None = None

    def get(
        self, url: str, read: Callable[[Entry], T], accept: str = "*/*", max_age: float | None = None
    ) -> T:
        """What `read` makes of the answer. One that it rejects with `InputError` is never kept or reused."""
        if url.startswith("file:"):
            return read(Entry(_read_file(url), url, checked=time.time()))
        login = self._logins.of(url, url)
        key = f"{url} {accept} {login[0] if login else ''}"
        headers, kept = {"Accept": accept, "Accept-Encoding": "gzip"}, self._cache.load(key)
        if kept is not None:
            with suppress(_Rejected):
                if 0 <= time.time() - kept.checked < (kept.lifetime if max_age is None else max_age):
                    return _read_kept(read, kept)
                validators = {"If-None-Match": kept.etag, "If-Modified-Since": kept.modified}
                answer = self.request(url, headers | {k: v for k, v in validators.items() if v}, also=(304,))
                return self._accept(key, answer, read, kept)
        return self._accept(key, self.request(url, headers), read)

    def derived(self, key: str, make: Callable[[], bytes]) -> bytes:
        """Keeps for ever what follows from a file whose hash is in the key."""
        if kept := self._cache.load(key):
            return kept.content
        content = make()
        self._cache.store(key, Entry(content))
        return content

    def request(
        self, url: str, headers: Mapping[str, str] = {}, method: str = "GET", also: Container[int] = ()
    ) -> Answer:
        """The answer, past the cache, if its status is 200 or in `also`."""
        if url.startswith("file:"):
            return Answer(200, {}, _read_file(url), url)
        asked, headers = url, {"User-Agent": f"resolve/{__version__}", **headers}
        for _ in range(_MAX_REDIRECTS):
            answer = self._persist(method, url, asked, headers, also)
            if answer.status == 200 or answer.status in also:
                return answer
            if answer.status not in _REDIRECTS or "Location" not in answer.headers:
                raise self._refusal(answer, asked)
            url = self._redirected(url, answer.headers["Location"])
        raise IndexFailure("the server redirects without end", shown(asked))

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            if self._transport is not None:
                self._transport.close()

    def _accept(self, key: str, answer: Answer, read: Callable[[Entry], T], kept: Entry | None = None) -> T:
        header, control = answer.headers.get, answer.headers.get("Cache-Control", "").lower()
        if kept is not None and answer.status == 304:
            entry = kept._replace(checked=time.time())
            value = _read_kept(read, entry)
        else:
            entry = Entry(
                answer.content, answer.url.partition("?")[0], header("Content-Type", ""), time.time()
            )
            entry = entry._replace(etag=header("ETag", ""), modified=header("Last-Modified", ""))
            value = read(entry)
        if control:
            entry = entry._replace(lifetime=_lifetime(control, header("Age", "")))
        if "no-store" not in control and not self._holds_password(entry):
            self._cache.store(key, entry)
        return value

    def _holds_password(self, entry: Entry) -> bool:
        is_page = entry.kind.startswith(("text/html", "application/vnd.pypi."))
        links_login = is_page and b"@" in entry.content and _PASSWORD_IN_LINK.search(entry.content)
        return bool(links_login) or self._logins.appear_in(entry.content, entry.url)

    def _persist(
        self, method: str, url: str, asked: str, headers: Mapping[str, str], also: Container[int]
    ) -> Answer:
        from resolver.pypi.index.transport import Broken

        origin, login, resume, timeouts = origin_of(url), self._logins.of(url, asked), 0.0, 0
        for tries in range(1, self._settings.retries + 2):
            if self._closed.wait(max(resume, self._busy_until.get(origin, 0)) - time.monotonic()):
                raise Stopped("the connection was closed", shown(url))
            try:
                answer = Answer(*self._connected().send(method, url, headers, login, self.on_bytes), url)
            except Broken as broken:
                cause, timeouts = broken.cause, timeouts + broken.is_timeout
                if timeouts == _MAX_TIMEOUTS:
                    break
            else:
                if answer.status in also or (answer.status < 500 and answer.status not in (408, 429)):
                    return answer
                cause = f"the server answers {_status(answer.status)}"
                if (pause := _retry_after(answer)) > _LONGEST_PAUSE_SECONDS:
                    raise IndexFailure(f"{cause}, and asks for a pause of {pause:.0f} s", shown(url))
                if pause:  # It holds for every thread.
                    self._busy_until[origin] = max(self._busy_until.get(origin, 0), time.monotonic() + pause)
            resume = time.monotonic() + _FIRST_PAUSE_SECONDS * 2 ** min(tries - 1, 8)
        raise IndexFailure(cause + (f" (tried {tries} times)" if tries > 1 else ""), shown(url))

    def _connected(self) -> "Transport":
        from resolver.pypi.index.transport import Transport

        with self._lock:
            if self._closed.is_set():
                raise Stopped("the connection was closed")
            self._transport = self._transport or Transport(self._settings)
            return self._transport

    def _redirected(self, url: str, location: str) -> str:
        try:
            to = self._logins.without_login(urljoin(url, location).partition("#")[0])
            origin = origin_of(to)
        except ValueError:
            raise IndexFailure("the server redirects to no http or https address", shown(url)) from None
        if (origin_of(url).scheme, origin.scheme) == ("https", "http") and not self._connected().trusts(
            origin
        ):
            raise IndexFailure(f"the server redirects to {shown(to)}, which is not encrypted", shown(url))
        return to

    def _refusal(self, answer: Answer, asked: str) -> IndexFailure:
        cause = f"the server answers {_status(answer.status)}"
        if answer.status in (401, 403):
            was_sent = self._logins.of(answer.url, asked) is not None
            cause += " to this user and password" if was_sent else ". Give a login in the URL or in ~/.netrc"
        return (Missing if answer.status in (404, 410) else IndexFailure)(cause, shown(answer.url))


def download(
    url: str,
    read: Callable[[bytes], T],
    *,
    max_age: float | None = None,
    cache: bool | str | os.PathLike[str] = True,
    deadline: float | None = None,
    cancel: threading.Event | None = None,
    on_bytes: Callable[[int, int | None], object] | None = None,
) -> tuple[T, timedelta]:
    """What `read` makes of one file, and the time since the server vouched for it.

    `max_age` overrides the server's own. `on_bytes(done, total)` is called in the caller's thread.
    """
    url, arrived = located(url), list[tuple[int, int | None]]()
    http = Http(read_settings(), Logins([url]), Cache(cache))
    http.on_bytes = lambda done, total: arrived.append((done, total))
    tasks = Tasks(deadline, cancel, lambda: on_bytes(*arrived[-1]) if on_bytes and arrived else None)

    def dated(entry: Entry) -> tuple[T, timedelta]:
        age = timedelta(seconds=max(0, time.time() - entry.checked))
        return read(entry.content), age

    try:
        task = tasks.start(url, lambda: http.get(split_login(url)[0], dated, max_age=max_age))
        return tasks.wait(task, shown(url))
    finally:
        tasks.close(http.close)


class _Rejected(Exception):
    """A kept answer is no longer of use, as when the page now gives its file another hash."""


def _read_kept(read: Callable[[Entry], T], kept: Entry) -> T:
    try:
        return read(kept)
    except InputError:
        raise _Rejected from None


def _read_file(url: str) -> bytes:
    try:
        with open(path_of(url), "rb") as file:
            return file.read()
    except (OSError, ValueError) as error:
        kind = Missing if isinstance(error, FileNotFoundError) else IndexFailure
        raise kind(f"cannot be read: {getattr(error, 'strerror', error)}", shown(url)) from None


def _lifetime(control: str, age: str) -> float:
    found = re.search(r'(?<![\w-])max-age="?([0-9]{1,12})', control)
    spent = int(age) if re.fullmatch("[0-9]{1,12}", age) else 0
    return int(found[1]) - spent if found and "no-cache" not in control else 0


def _retry_after(answer: Answer) -> float:
    """The seconds that the server asks for, as a number or a date."""
    from email.utils import parsedate_to_datetime

    text = answer.headers.get("Retry-After", "0").strip()
    try:
        return (
            float(text) if text.isdecimal() else max(parsedate_to_datetime(text).timestamp() - time.time(), 0)
        )
    except (ValueError, OverflowError):
        return 0


def _status(status: int) -> str:
    try:
        return f"{status} {HTTPStatus(status).phrase}"
    except ValueError:
        return str(status)
