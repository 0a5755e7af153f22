"""dpkg's order of versions (Debian Policy, section 5.6.12), as a sort key.

A key lets `sorted` and `bisect` compare in C, where python-debian's `Version` compares in Python.
"""

import re
from functools import lru_cache

VERSION = r"[^\s()<=>][^\s()]{0,999}"
"""dpkg only warns about signs that Debian's policy does not allow, and third parties use them."""

_RUNS = re.compile(r"([^0-9]*)0*([0-9]*)")
_END = "\x02"
# A tilde sorts before the end of a run, letters and what is not ASCII after it, and other signs last.
_WEIGHTS = {code: code + 256 for code in range(128) if not chr(code).isalnum()} | {ord("~"): 1}


@lru_cache(maxsize=1 << 15)
def _run_key(run: tuple[str, str]) -> str:
    text, digits = run
    return f"{text.translate(_WEIGHTS)}{_END}{chr(len(digits))}{digits}"


@lru_cache(maxsize=1 << 15)
def _part_key(part: str) -> str:
    runs = _RUNS.findall(part or "0")
    return "".join(map(_run_key, runs))


@lru_cache(maxsize=1 << 15)
def version_key(version: str) -> str:
    """A string that sorts as the version does. Equal versions, such as `1.0` and `0:1.00-0`, share it."""
    if not version.isascii():
        version = version.encode(errors="replace").decode("latin-1")
    epoch, colon, rest = version.partition(":")
    if not colon:
        epoch, rest = "0", version
    upstream, dash, revision = rest.rpartition("-")
    if not dash:
        upstream, revision = rest, "0"
    return _part_key(epoch) + _part_key(upstream) + _part_key(revision)
