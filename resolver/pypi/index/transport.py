"""One exchange with one server, which another thread can break off at any point.

It stands on `http.client`. urllib3 takes a sixth of a small plan's time to import, and twice the processor
time for each of what may be a thousand small requests.
"""

import os
import socket
import ssl
import threading
import zlib
from base64 import b64encode
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection, InvalidURL
from typing import cast
from urllib.parse import quote, urlsplit

from resolver.pypi.index.errors import IndexFailure, Stopped
from resolver.pypi.index.settings import Settings
from resolver.pypi.index.urls import Login, Origin, origin_of, shown, split_login

_CHUNK_BYTES = 1 << 18
_CUT_OFF = "the answer was cut off or damaged"
_LEFT_UNQUOTED = "/%:@!$&'()*+,;=?"

OnBytes = Callable[[int, int | None], object]


class Broken(Exception):
    """No whole answer came, and another try may bring one."""

    def __init__(self, cause: str, is_timeout: bool = False) -> None:
        self.cause, self.is_timeout = cause, is_timeout


class Transport:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock = threading.Lock()
        self._context, self._proxy = cache(self._new_context), cache(self._find_proxy)
        self._idle: dict[Origin, list[HTTPConnection]] = {}
        self._sockets: dict[HTTPConnection, socket.socket] = {}
        """A duplicate of each connection's socket, since TLS and `http.client` both give the original up."""
        self._is_closed = False

    def send(
        self, method: str, url: str, headers: Mapping[str, str], login: Login | None, on_bytes: OnBytes | None
    ) -> tuple[int, Mapping[str, str], bytes]:
        origin, parts = origin_of(url), urlsplit(url)
        target = quote((parts.path or "/") + (parts.query and f"?{parts.query}"), _LEFT_UNQUOTED)
        headers = {**headers, "Authorization": _basic(login)} if login else headers
        if (proxy := self._proxy(origin)) and origin.scheme == "http":
            target, headers = f"http://{parts.netloc}{target}", {**headers, **proxy[1]}
        while True:
            with self._lock:
                idle = self._idle.setdefault(origin, [])
                connection = idle.pop() if idle else self._open(origin)
            is_new, answer = connection.sock is None, None
            try:
                connection.request(method, target, headers=headers)
                answer = connection.getresponse()
                content = _content(answer, on_bytes)
            except (HTTPException, OSError, ValueError, zlib.error) as error:
                self._discard(connection)
                if is_new or answer or isinstance(error, TimeoutError):
                    raise self._explained(error, url, "the proxy" if proxy else "the server") from None
                continue  # The server had closed an idle connection, which is no fault.
            if connection.sock and not self._is_closed:
                idle.append(connection)
            else:
                self._discard(connection)
            return answer.status, cast(Mapping[str, str], answer.headers), content

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for each in self._sockets.values():
                with suppress(OSError):
                    each.shutdown(socket.SHUT_RDWR)
                each.close()
            for idle in self._idle.values():
                while idle:
                    idle.pop().close()

    def trusts(self, origin: Origin) -> bool:
        host = f"[{origin.host}]" if ":" in origin.host else origin.host
        return not {host, f"{host}:{origin.port}"}.isdisjoint(map(str.lower, self._settings.trusted_host))

    def _open(self, origin: Origin) -> HTTPConnection:
        """It connects with its first request."""
        proxy, timeout = self._proxy(origin), self._settings.timeout
        peer = proxy[0] if proxy else origin
        if origin.scheme == "http":
            connection = HTTPConnection(peer.host, peer.port, timeout)
        else:
            context = self._context(not self.trusts(origin))
            connection = HTTPSConnection(peer.host, peer.port, timeout=timeout, context=context)
            if proxy:
                connection.set_tunnel(origin.host, origin.port, proxy[1])
        vars(connection)["_create_connection"] = lambda *_: self._connect(connection)
        return connection

    def _connect(self, connection: HTTPConnection) -> socket.socket:
        """`socket.create_connection` shows its socket only once it is connected, which may take long."""
        failure = OSError("the host has no address")
        found = socket.getaddrinfo(connection.host, connection.port, type=socket.SOCK_STREAM)
        for family, kind, protocol, _, address in found:
            try:
                with socket.socket(family, kind, protocol) as made:
                    with self._lock:
                        if self._is_closed:
                            raise Stopped("the connection was closed")
                        self._sockets[connection] = made.dup()
                    made.settimeout(connection.timeout)
                    made.connect(address)
                    return made.dup()
            except OSError as error:
                failure = error
                self._forget(connection)
        raise failure

    def _discard(self, connection: HTTPConnection) -> None:
        connection.close()
        self._forget(connection)

    def _forget(self, connection: HTTPConnection) -> None:
        with self._lock:
            if duplicate := self._sockets.pop(connection, None):
                duplicate.close()

    def _find_proxy(self, origin: Origin) -> tuple[Origin, dict[str, str]] | None:
        """Its address, and the headers that log in to it."""
        if not (proxy := self._settings.proxy or _proxy_from_environment(origin)):
            return None
        url, login = split_login(proxy if "://" in proxy else f"http://{proxy}")
        with suppress(ValueError):
            if origin_of(url).scheme == "http":
                return origin_of(url), {"Proxy-Authorization": _basic(login)} if login else {}
        raise IndexFailure("only a proxy at an http:// address can be used", shown(url))

    def _new_context(self, verifies: bool) -> ssl.SSLContext:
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

    def _explained(self, error: Exception, url: str, party: str) -> Exception:
        """The errors' own messages may quote addresses, whose queries may be secret."""
        if isinstance(error, InvalidURL | UnicodeError):
            return IndexFailure("this is not an http or https address", shown(url))
        if isinstance(error, TimeoutError):
            return Broken(f"{party} gave no answer in {self._settings.timeout:g} s", is_timeout=True)
        if isinstance(error, ssl.SSLCertVerificationError):
            cause = f"the certificate is not trusted: {error.verify_message}"
            return IndexFailure(f"{cause}. pip's setting `cert` (PIP_CERT) names an authority", shown(url))
        if isinstance(error, OSError):
            return Broken(f"the connection to {party} failed: {error.strerror or error}")
        return Broken(_CUT_OFF)


def _content(answer: HTTPResponse, on_bytes: OnBytes | None) -> bytes:
    """The whole body. Raises `ValueError` if it was cut off."""
    received, total = bytearray(), answer.length
    while chunk := answer.read(_CHUNK_BYTES):
        received += chunk
        if on_bytes:
            on_bytes(len(received), total)
    is_packed = received and answer.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip")
    content = zlib.decompress(received, 16 + zlib.MAX_WBITS) if is_packed else bytes(received)
    # An answer that states no length ends when the connection does, so only its markup can tell.
    is_open_page = total is None and not answer.chunked and b"<html" in content[:512].lower()
    if answer.length or (answer.status == 200 and is_open_page and b"</html" not in content.lower()):
        raise ValueError
    return content


def _basic(login: Login) -> str:
    return "Basic " + b64encode(":".join(login).encode(errors="surrogateescape")).decode()


def _proxy_from_environment(origin: Origin) -> str:
    if not any(name.lower().endswith("_proxy") for name in os.environ):
        return ""
    from urllib.request import getproxies, proxy_bypass

    proxies = {} if proxy_bypass(f"{origin.host}:{origin.port}") else getproxies()
    return proxies.get(origin.scheme) or proxies.get("all", "")
