"""Reads the pins that there are now."""

from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver import InputError
from resolver.pypi.files.requirements import applying, parse_lines, with_includes
from resolver.pypi.files.sniffing import kind_of
from resolver.pypi.files.stating import pinned_version
from resolver.pypi.files.text import FilePath, decode, read_bytes, shown
from resolver.pypi.model import Lock
from resolver.pypi.target import Target


def read_lock(path: FilePath, target: Target) -> Lock:
    """The pins of a requirements file, a `pylock.toml` or a `uv.lock` that apply to the target."""
    source, content = str(path), read_bytes(path)
    text = decode(content, source)
    kind = kind_of(text, source)
    if kind == "requirements":
        return Lock(_pins(text, source, target), kind, source, content)
    if kind == "pylock":
        from resolver.pypi.files.pylock import read_pylock

        return Lock(read_pylock(text, source, target), kind, source, content)
    if kind == "uv":
        from resolver.pypi.files.uv import read_uv_lock

        return Lock(read_uv_lock(text, source, target), kind, source, content)
    raise InputError("a lock is a requirements file of pins, a pylock.toml or a uv.lock", source)


def _pins(text: str, source: str, target: Target) -> dict[str, Version]:
    pins: dict[str, Version] = {}
    for line in with_includes(parse_lines(text, source)):
        requirement = applying(line, target)
        if requirement is None or line.is_constraint:
            continue
        name, version = canonicalize_name(requirement.name), pinned_version(requirement)
        if version is None:
            cause = f"{shown(str(requirement))} is not a pin: a lock has one version of each, as name==1.0"
            raise InputError(cause, line.source, line.number)
        if pins.setdefault(name, version) != version:
            raise InputError(f"{name} is pinned to both {pins[name]} and {version}", line.source, line.number)
    return pins
