"""A zip's records, cached by project, so that a later run parses only those of the projects that it meets.

Each line of the digest is a project, a tab and its entries. It holds for the zip whose hash is its tag.
"""

import hashlib
import json
from collections.abc import Callable

from resolver.pypi.index.cache import Cache
from resolver.pypi.index.cache import Entry as Cached
from resolver.pypi.model import Advisory
from resolver.pypi.osv.records import Entry, by_project
from resolver.pypi.osv.sources import in_zip

_VERSION = 1

Lookup = Callable[[str], list[tuple[Advisory, Entry]] | None]


def digested(content: bytes, source: str, cache: Cache) -> Lookup:
    key, tag = f"advisories {_VERSION} {source}", hashlib.sha256(content).hexdigest()
    if (kept := cache.load(key)) and kept.etag == tag:
        lines = dict(line.split(b"\t") for line in kept.content.splitlines())
        return lambda project: _entries(lines.get(json.dumps(project).encode(), b"[]"))
    filed = by_project(in_zip(content, source), source)
    digest = "".join(f"{json.dumps(project)}\t{json.dumps(found)}\n" for project, found in filed.items())
    cache.store(key, Cached(digest.encode(), etag=tag))
    return filed.get


def _entries(line: bytes) -> list[tuple[Advisory, Entry]]:
    return [
        (Advisory(name, tuple(aliases), summary), Entry(*entry))
        for (name, aliases, summary), entry in json.loads(line)
    ]
