"""A zip's records, cached by project, so that a later run parses only those of the projects that it meets.

The file's first line has the format's version, the zip's hash and a checksum of the rest. Each other line
is a project, a tab and its entries. A file whose first line is not as expected is made again.
"""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from resolver.pypi.model import Advisory
from resolver.pypi.osv.records import Entry, by_project
from resolver.pypi.osv.sources import in_zip

VERSION = 1

Lookup = Callable[[str], list[tuple[Advisory, Entry]] | None]


def digested(content: bytes, source: str, cache: Path | None) -> Lookup:
    if cache is None:
        return by_project(in_zip(content, source), source).get
    path = cache / "advisories" / hashlib.sha256(os.fsencode(source)).hexdigest()[:32]
    stamp = hashlib.sha256(content).hexdigest()

    def heading(body: bytes) -> bytes:
        return f"{VERSION} {stamp} {zlib.crc32(body)}".encode()

    with suppress(OSError):
        first, _, body = path.read_bytes().partition(b"\n")
        if first == heading(body):
            lines = dict(line.split(b"\t") for line in body.splitlines())
            return lambda project: _entries(lines.get(json.dumps(project).encode(), b"[]"))
    filed = by_project(in_zip(content, source), source)
    body = "".join(f"{json.dumps(name)}\t{json.dumps(found)}\n" for name, found in filed.items()).encode()
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            (draft := Path(folder, "draft")).write_bytes(heading(body) + b"\n" + body)
            draft.replace(path)
    return filed.get


def _entries(line: bytes) -> list[tuple[Advisory, Entry]]:
    return [
        (Advisory(name, tuple(aliases), summary), Entry(*entry))
        for (name, aliases, summary), entry in json.loads(line)
    ]
