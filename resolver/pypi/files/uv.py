"""`uv.lock`: the pins that it gives one target, and the command with which uv moves them.

The lock is a graph for every platform, with markers on its edges. The target's pins are those that the
project reaches, through all of its extras and dependency groups.
"""

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from packaging.markers import Marker
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver import InputError
from resolver.pypi.files.stating import applies, not_from_an_index
from resolver.pypi.files.tables import Document, Table
from resolver.pypi.files.text import decode, read_bytes, shown
from resolver.pypi.index.settings import Settings
from resolver.pypi.model import Lock, Pin
from resolver.pypi.target import Target


def read_uv_lock(text: str, source: str, target: Target) -> dict[str, Version]:
    document = Document(text, source)
    if document.root.get("version") != 1:
        raise document.error("only version 1 of uv.lock can be read", "version")
    if document.root.get("conflicts"):
        raise document.error("extras or groups that conflict cannot share one plan", "conflicts")
    document.check_python(target)
    pins: dict[str, Version] = {}
    with _as_uv_writes_it(source):
        supported = [Marker(each) for each in document.get(list, "supported-markers")]
        if supported and not any(applies(each, target, source, None) for each in supported):
            raise document.error("the lock is not for this Python and platform", "supported-markers")
        for package in _reached(document, target):
            name = canonicalize_name(package["name"], validate=True)
            if "registry" not in package["source"]:
                raise not_from_an_index(name, source, document.line_of_package(name))
            version = Version(package["version"])
            if pins.setdefault(name, version) != version:
                raise InputError(f"{name} is pinned to both {pins[name]} and {version}", source)
    return pins


def lock_command(old: Lock, pins: Mapping[str, Pin]) -> str:
    document = Document(decode(old.content, old.source), old.source)
    folder = os.path.relpath(os.path.dirname(old.source) or ".")
    words = ["uv", "lock"] + ([f"--project={folder}"] if folder != "." else [])
    with _as_uv_writes_it(old.source):
        if index := _unconfigured_index(document, folder):
            words.append(f"--default-index={index}")
        for name, pin in sorted(pins.items()):
            if pin.release.version != old.pins.get(name):
                for requirement in _upgrades(document, pin, old.pins.get(name)):
                    words += "--upgrade-package", requirement
    return shlex.join(words)


@contextmanager
def _as_uv_writes_it(source: str) -> Iterator[None]:
    """The format has no standard to check it by, so a fault shows where a value is used."""
    try:
        yield
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"this is not a uv.lock as uv writes it: {shown(repr(error))}", source) from None


def _unconfigured_index(document: Document, folder: str) -> str | None:
    """The lock's one index, if uv would not use it unasked. It would then take every pin from PyPI afresh."""
    urls = {each["source"].get("registry") for each in document.get(list, "package")} - {None}
    if len(urls) != 1 or os.environ.keys() & {"UV_DEFAULT_INDEX", "UV_INDEX", "UV_INDEX_URL"}:
        return None
    url: str = urls.pop()
    settings = [Path(folder, name) for name in ("pyproject.toml", "uv.toml")]
    known = [
        Settings().index_url,
        *(decode(read_bytes(each), str(each)) for each in settings if each.is_file()),
    ]
    is_plain = url.isprintable() and re.fullmatch(r"https?://[^@?]+", url)
    return (
        url if is_plain and not any(url.partition("://")[2].rstrip("/") in each for each in known) else None
    )


def _upgrades(document: Document, pin: Pin, before: Version | None) -> Iterator[str]:
    """uv frees every version of a name at once, so those of other platforms are asked for again."""
    release = pin.release
    forks = [each for each in document.get(list, "package") if each.get("name") == release.name]
    conditions = []
    if len(forks) > 1:
        for fork in forks:
            marker = " or ".join(f"({each})" for each in fork.get("resolution-markers", ()))
            if marker and Version(fork["version"]) == before:
                conditions.append(marker)
            elif marker:
                yield f"{release.name}=={fork['version']}; {Marker(marker)}"
    # The project may run on an older Python than the release does.
    floor = _floor(release.best.requires_python if release.best else "")
    if floor > _floor(document.get(str, "requires-python")):
        conditions.append(f'python_full_version >= "{floor}"')
    condition = " and ".join(f"({each})" for each in conditions)
    yield f"{release.name}=={release.version}" + (f"; {Marker(condition)}" if condition else "")


def _floor(pythons: str) -> Version:
    try:
        limits = [each for each in SpecifierSet(pythons) if each.operator in (">=", ">", "~=", "==")]
        return max(Version(each.version.removesuffix(".*")) for each in limits)
    except ValueError:
        return Version("0")


def _reached(document: Document, target: Target) -> Iterator[Table]:
    named: dict[str, list[Table]] = {}
    for package in document.get(list, "package"):
        named.setdefault(package["name"], []).append(package)
    edges = [*document.get(list, "manifest", "requirements")]
    edges += _joined(document.get(dict, "manifest", "dependency-groups"))
    for root in filter(_is_project, document.get(list, "package")):
        edges += root.get("dependencies", ())
        edges += _joined(root.get("optional-dependencies", {})) + _joined(root.get("dev-dependencies", {}))
    seen = set()
    while edges:
        edge = edges.pop()
        if not _holds([edge["marker"]] if "marker" in edge else [], document, target):
            continue
        for package in named[edge["name"]]:
            if _is_project(package) or edge.get("version") not in (None, package.get("version")):
                continue
            if "version" not in edge and not _holds(package.get("resolution-markers", ()), document, target):
                continue
            for extra in "", *edge.get("extra", edge.get("extras", ())):
                if (id(package), extra) not in seen:
                    seen.add((id(package), extra))
                    yield package
                    optional = package.get("optional-dependencies", {})
                    edges += optional.get(extra, ()) if extra else package.get("dependencies", ())


def _is_project(package: Table) -> bool:
    return "." in (package["source"].get("virtual"), package["source"].get("editable"))


def _joined(lists: Mapping[str, Sequence[Table]]) -> list[Table]:
    return [edge for edges in lists.values() for edge in edges]


def _holds(markers: Sequence[str], document: Document, target: Target) -> bool:
    return not markers or any(applies(Marker(each), target, document.source, None) for each in markers)
