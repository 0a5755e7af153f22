"""One exchange with one server, through urllib3, which another thread can break off at any point."""

import os
import socket
import ssl
import threading
from base64 import b64encode
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import urllib3
from urllib3 import exceptions
from urllib3.connection import HTTPConnection, HTTPSConnection

from resolver.pypi.index.errors import IndexFailure, Stopped
from resolver.pypi.index.settings import Settings
from resolver.pypi.index.tasks import THREADS
from resolver.pypi.index.urls import Login, Origin, origin_of, shown, split_login

_CHUNK_BYTES = 1 << 18
_CUT_OFF = "the answer was cut off or damaged"
_current = threading.local()
"""Its `transport` is the one that this thread is sending for."""


class Broken(Exception):
    """No whole answer came, and another try may bring one."""

    def __init__(self, cause: str, is_timeout: bool = False) -> None:
        self.cause, self.is_timeout = cause, is_timeout


class Transport:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock = threading.Lock()
        self._managers: dict[tuple[str, bool | None], urllib3.PoolManager] = {}
        self._routes: dict[Origin, urllib3.PoolManager] = {}
        self._in_use: dict[int, socket.socket] = {}
        self._is_closed = False

    def send(
        self,
        method: str,
        url: str,
        headers: Mapping[str, str],
        login: Login | None,
        on_bytes: Callable[[int, int | None], object] | None,
    ) -> tuple[int, Mapping[str, str], bytes]:
        _current.transport = self
        headers = {**headers, "Authorization": _basic(login)} if login else headers
        try:
            answer = self._route(origin_of(url)).urlopen(
                method, url, headers=headers, redirect=False, retries=False, preload_content=not on_bytes
            )
            if on_bytes is None:
                if _is_cut_page(answer):
                    raise Broken(_CUT_OFF)
                return answer.status, answer.headers, answer.data
            content, total = bytearray(), answer.length_remaining
            for chunk in answer.stream(_CHUNK_BYTES):
                content += chunk
                on_bytes(answer.tell(), total)
            return answer.status, answer.headers, bytes(content)
        except (exceptions.HTTPError, OSError) as error:
            raise self._explained(error, url) from None
        finally:
            self.watch(None)

    def watch(self, used: socket.socket | None) -> None:
        """Keeps a duplicate of this thread's socket, since TLS and http.client both give the original up."""
        copy = used and socket.socket(used.family, socket.SOCK_STREAM, 0, socket.dup(used.fileno()))
        with self._lock:
            if former := self._in_use.pop(threading.get_ident(), None):
                former.close()
            if copy is not None:
                self._in_use[threading.get_ident()] = copy
                if self._is_closed:
                    raise Stopped("the connection was closed")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for each in self._in_use.values():
                with suppress(OSError):
                    each.shutdown(socket.SHUT_RDWR)
            for manager in self._managers.values():
                for key in manager.pools.keys():  # noqa: SIM118 (it refuses plain iteration)
                    manager.pools[key].close()

    def trusts(self, origin: Origin) -> bool:
        host = f"[{origin.host}]" if ":" in origin.host else origin.host
        return not {host, f"{host}:{origin.port}"}.isdisjoint(map(str.lower, self._settings.trusted_host))

    def _route(self, origin: Origin) -> urllib3.PoolManager:
        with self._lock:
            if origin not in self._routes:
                proxy = self._settings.proxy or _proxy_from_environment(origin)
                key = proxy, not self.trusts(origin) if origin.scheme == "https" else None
                if key not in self._managers:
                    self._managers[key] = self._manager(*key)
                self._routes[origin] = self._managers[key]
            return self._routes[origin]

    def _manager(self, proxy: str, verifies: bool | None) -> urllib3.PoolManager:
        options: dict[str, Any] = {"maxsize": THREADS, "timeout": self._settings.timeout}
        if verifies is not None:
            options["ssl_context"] = self._context(verifies)
            options["cert_reqs"] = options["ssl_context"].verify_mode
        if proxy:
            url, login = split_login(proxy if "://" in proxy else f"http://{proxy}")
            if origin_of(url).scheme == "https":
                options["proxy_ssl_context"] = self._context(verifies=True)
            headers = {"Proxy-Authorization": _basic(login)} if login else None
            manager: urllib3.PoolManager = urllib3.ProxyManager(url, proxy_headers=headers, **options)
        else:
            manager = urllib3.PoolManager(**options)
        manager.pool_classes_by_scheme = {"http": _Pool, "https": _SecurePool}
        return manager

    def _context(self, verifies: bool) -> ssl.SSLContext:
        context, path = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), self._settings.cert
        try:
            if not verifies:
                context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            elif path:
                context.load_verify_locations(*((None, path) if os.path.isdir(path) else (path, None)))
            else:
                context.load_default_certs()
            if path := self._settings.client_cert:
                context.load_cert_chain(path, password="")
        except OSError as error:
            raise IndexFailure(f"the certificate cannot be read: {error.strerror}", path) from None
        return context

    def _explained(self, error: BaseException, url: str) -> Exception:
        """urllib3's own messages quote addresses, whose queries may be secret."""
        party = "the server"
        if isinstance(error, exceptions.ProxyError):
            party, error = "the proxy", error.original_error
        if isinstance(error, exceptions.LocationValueError):
            return IndexFailure("this is not an http or https address", shown(url))
        if isinstance(error, exceptions.TimeoutError | TimeoutError):
            return Broken(f"{party} gave no answer in {self._settings.timeout:g} s", is_timeout=True)
        inner = next((each for each in (*error.args, error) if isinstance(each, OSError)), None)
        if isinstance(inner, ssl.SSLCertVerificationError):
            cause = f"the certificate is not trusted: {inner.verify_message}"
            return IndexFailure(f"{cause}. pip's setting `cert` (PIP_CERT) names an authority", shown(url))
        if isinstance(inner, TimeoutError):
            return self._explained(inner, url)
        if inner is not None:
            return Broken(f"the connection to {party} failed: {inner.strerror or inner}")
        return Broken(_CUT_OFF)


class _Connection(HTTPConnection):
    def _new_conn(self) -> socket.socket:
        """urllib3's own shows its socket only once it is connected, which may take until the time-out."""
        failure = OSError("the host has no address")
        try:
            addresses = socket.getaddrinfo(self._dns_host.strip("[]"), self.port, type=socket.SOCK_STREAM)
        except UnicodeError:
            raise failure from None
        for family, kind, protocol, _, address in addresses:
            made = None
            try:
                made = socket.socket(family, kind, protocol)
                _current.transport.watch(made)
                made.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                made.settimeout(self.timeout if isinstance(self.timeout, float | int) else None)
                made.connect(address)
                return made
            except OSError as error:
                failure = error
                if made is not None:
                    made.close()
        raise failure

    def request(self, *arguments: Any, **options: Any) -> None:
        _current.transport.watch(self.sock)
        super().request(*arguments, **options)


class _SecureConnection(_Connection, HTTPSConnection):
    def connect(self) -> None:
        super().connect()
        self.is_verified = True  # Either it is, or the user trusts the host and wants no warning.


class _Pool(urllib3.HTTPConnectionPool):
    ConnectionCls = _Connection


class _SecurePool(urllib3.HTTPSConnectionPool):
    ConnectionCls = _SecureConnection


def _is_cut_page(answer: urllib3.BaseHTTPResponse) -> bool:
    """An answer that states no length ends when the connection does, so only its markup can tell."""
    if answer.status != 200 or answer.chunked or "Content-Length" in answer.headers:
        return False
    return b"<html" in answer.data[:512].lower() and b"</html" not in answer.data.lower()


def _basic(login: Login) -> str:
    return "Basic " + b64encode(":".join(login).encode(errors="surrogateescape")).decode()


def _proxy_from_environment(origin: Origin) -> str:
    if not any(name.lower().endswith("_proxy") for name in os.environ):
        return ""
    from urllib.request import getproxies, proxy_bypass

    proxies = {} if proxy_bypass(f"{origin.host}:{origin.port}") else getproxies()
    return proxies.get(origin.scheme) or proxies.get("all", "")
