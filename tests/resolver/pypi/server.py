"""An index on loopback, made from a small dict, with faults on demand.

    with Server({"app": {"1.0": ["lib>=1"]}, "lib": {"1.0": [], "2.0": {"yanked": "broken"}}}) as server:
        server.fail("/simple/lib/", 503, "cut")     # the next two answers; `forever=True` repeats the last
        server.url, server.requests

A release is a list of requirements, or a dict with any of `requires`, `requires_python`, `extras`, `yanked`,
`uploaded`, `tags` (one wheel for each), `sdist` (True, or further lines for a static PKG-INFO), `metadata`
(the whole text) and `padding` (bytes in the wheel). pip and uv install the wheels.
"""

import base64
import gzip
import hashlib
import io
import json
import os
import random
import re
import select
import socket
import tarfile
import threading
import zipfile
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, unquote, urlsplit

JSON = "application/vnd.pypi.simple.v1+json"


def isolate(monkeypatch, home):
    """Hides this machine's pip and uv settings, netrc, proxies and cache from a test and its programs."""
    for name in list(os.environ):
        if name.startswith(("PIP_", "UV_", "XDG_", "NETRC")) or name.lower().endswith(("_proxy", "_bundle")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("UV_NO_CONFIG", "1")


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def metadata_of(name, version, release, standard="2.1", more=()):
    if "metadata" in release:
        return release["metadata"].encode()
    requires = release.get("requires", [])
    extras = release.get("extras", sorted(set(re.findall(r"extra *== *['\"](.+?)['\"]", " ".join(requires)))))
    lines = [f"Metadata-Version: {standard}", f"Name: {name}", f"Version: {version}", *more]
    lines += [f"Requires-Python: {release['requires_python']}"] if release.get("requires_python") else []
    lines += [f"Provides-Extra: {each}" for each in extras] + [f"Requires-Dist: {each}" for each in requires]
    return "".join(f"{line}\n" for line in lines).encode()


def wheel_of(stem, tag, metadata, padding=0):
    files = {
        "METADATA": metadata,
        "WHEEL": f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n".encode(),
        **({"padding": random.Random(0).randbytes(padding)} if padding else {}),
        "RECORD": b"",
    }
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path, content in files.items():
            archive.writestr(zipfile.ZipInfo(f"{stem}.dist-info/{path}"), content)
    return packed.getvalue()


def sdist_of(stem, metadata):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for path, content in ("setup.py", b"raise SystemExit('never run me')\n"), ("PKG-INFO", metadata):
            member = tarfile.TarInfo(f"{stem}/{path}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return gzip.compress(packed.getvalue(), mtime=0)


class Server(ThreadingHTTPServer):
    """`requests` has the paths asked for, and `seen` each one's method, path and headers.

    `files` maps a path to its bytes, and may be added to. `login` is the `user:password` that it demands.
    Each answer waits for `delay` seconds.
    """

    request_queue_size = 128

    def __init__(
        self,
        projects,
        *,
        html=False,
        metadata=True,
        ranges=True,
        sizes=True,
        max_age=0,
        login=None,
        tls=None,
        delay=0,
    ):
        super().__init__(("127.0.0.1", 0), Handler)
        self.html, self.metadata, self.ranges, self.sizes = html, metadata, ranges, sizes
        self.max_age, self.login, self.delay = max_age, login, delay
        self.requests, self.seen, self.faults, self.files, self.links = [], [], {}, {}, {}
        self.closing = threading.Event()
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.origin = f"http{'s' if tls else ''}://127.0.0.1:{self.server_port}"
        self.url = f"{self.origin}/simple"
        for name, releases in projects.items():
            self.links[re.sub(r"[-_.]+", "-", name).lower()] = []
            for version, release in releases.items():
                self.add(name, version, release)
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def add(self, name, version, release=()):
        release = release if isinstance(release, dict) else {"requires": list(release)}
        project, sdist = re.sub(r"[-_.]+", "-", name).lower(), release.get("sdist")
        stem, text = f"{project.replace('-', '_')}-{version}", metadata_of(name, version, release)
        for tag in release.get("tags", [] if sdist else ["py3-none-any"]):
            content = wheel_of(stem, tag, text, release.get("padding", 0))
            self._list(project, f"{stem}-{tag}.whl", content, release, text if self.metadata else None)
        if sdist:
            text = metadata_of(name, version, release, "2.2", () if sdist is True else sdist)
            self._list(project, f"{stem}.tar.gz", sdist_of(stem, text), release, None)

    def _list(self, project, filename, content, release, metadata):
        self.files[f"/files/{filename}"] = content
        link = {"filename": filename, "url": f"../../files/{quote(filename)}"}
        link |= {"hashes": {"sha256": sha256(content)}, "yanked": release.get("yanked", False)}
        link |= {"upload-time": release.get("uploaded", "2020-01-01T00:00:00Z")}
        link |= {"requires-python": release.get("requires_python")}
        link |= {"size": len(content)} if self.sizes else {}
        if metadata is not None:
            self.files[f"/files/{filename}.metadata"] = metadata
            link["core-metadata"] = {"sha256": sha256(metadata)}
        self.links.setdefault(project, []).append(link)

    def fail(self, path, *faults, forever=False):
        """Answers the next requests whose path contains `path` with these faults, in turn.

        A fault is a status, `(status, headers)`, `(status, headers, body)`, "cut" (half the body), "drop" (no
        answer), "hang" (silence) or "stall" (half the body, then silence).
        """
        self.faults[path] = list(faults), forever

    def page(self, name):
        if not self.html:
            page = {"meta": {"api-version": "1.1"}, "name": name, "files": self.links[name]}
            return JSON, json.dumps(page).encode()
        anchors = []
        for link in self.links[name]:
            attributes = {"href": f"{link['url']}#sha256={link['hashes']['sha256']}"}
            if link["requires-python"]:
                attributes["data-requires-python"] = link["requires-python"]
            if link["yanked"]:
                attributes["data-yanked"] = "" if link["yanked"] is True else link["yanked"]
            if "core-metadata" in link:
                attributes["data-core-metadata"] = f"sha256={link['core-metadata']['sha256']}"
            written = " ".join(f'{key}="{escape(value)}"' for key, value in attributes.items())
            anchors.append(f"<a {written}>{link['filename']}</a><br>")
        return "text/html", f"<!DOCTYPE html><html><body>{''.join(anchors)}</body></html>".encode()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        pass  # a client that hung up


class Handler(BaseHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def do_GET(self):
        server, path = self.server, unquote(urlsplit(self.path).path)
        server.requests.append(path)
        server.seen.append((self.command, self.path, self.headers))
        server.closing.wait(server.delay)
        fault = None
        for part, (faults, forever) in server.faults.items():
            if part in path and faults:
                fault = faults[0] if forever and len(faults) == 1 else faults.pop(0)
                break
        if fault is None or fault in ("cut", "stall"):
            self.send(*self.answer(path), is_cut=fault is not None)
        elif not isinstance(fault, str):
            self.send(*(fault if isinstance(fault, tuple) else (fault,)))
        if fault in ("hang", "stall"):
            server.closing.wait()
        if isinstance(fault, str):
            self.close_connection = True

    do_HEAD = do_GET

    def do_CONNECT(self):
        """As a proxy, to another port of this machine."""
        self.server.seen.append((self.command, self.path, self.headers))
        with socket.create_connection(("127.0.0.1", int(self.path.rpartition(":")[2]))) as far:
            self.send(200, {"Content-Length": None})
            other = {far: self.connection, self.connection: far}
            while data := (ready := select.select(other, [], [])[0][0]).recv(1 << 16):
                other[ready].sendall(data)
        self.close_connection = True

    def answer(self, path):
        server, name = self.server, path.removeprefix("/simple/").strip("/")
        login = server.login and f"Basic {base64.b64encode(server.login.encode()).decode()}"
        if login and self.headers["Authorization"] != login:
            return 401, {"WWW-Authenticate": "Basic"}
        if path in server.files:
            kind, body = "application/octet-stream", server.files[path]
        elif name in server.links:
            kind, body = server.page(name)
        else:
            return (404,)
        headers = {"Content-Type": kind, "ETag": f'"{sha256(body)}"'}
        headers["Cache-Control"] = f"max-age={server.max_age}"
        if self.headers["If-None-Match"] == headers["ETag"]:
            return 304, headers
        if path not in server.files and "gzip" in self.headers.get("Accept-Encoding", ""):
            return 200, headers | {"Content-Encoding": "gzip"}, gzip.compress(body)
        if server.ranges:
            headers["Accept-Ranges"] = "bytes"
            if asked := re.fullmatch(r"bytes=(\d*)-(\d*)", self.headers.get("Range", "")):
                first = int(asked[1]) if asked[1] else max(0, len(body) - int(asked[2]))
                part = body[first : int(asked[2]) + 1 if asked[1] and asked[2] else None]
                headers["Content-Range"] = f"bytes {first}-{first + len(part) - 1}/{len(body)}"
                return 206, headers, part
        return 200, headers, body

    def send(self, status, headers=(), body=b"", is_cut=False):
        self.send_response(status)
        for header in {"Content-Length": len(body), **dict(headers)}.items():
            if header[1] is not None:
                self.send_header(*header)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body[: len(body) // 2] if is_cut else body)

    def log_message(self, *_):
        pass
