"""`pylock.toml` (PEP 751). A rewrite replaces the text of the entries that move, and no other."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import UTC
from typing import TYPE_CHECKING

from packaging.markers import Marker
from packaging.pylock import Package, Pylock, PylockValidationError
from packaging.utils import parse_sdist_filename, parse_wheel_filename
from packaging.version import Version

from resolver import InputError
from resolver.pypi.files.entries import Entry, updated
from resolver.pypi.files.stating import applies, not_from_an_index
from resolver.pypi.files.tables import Document
from resolver.pypi.files.text import decode, encode_like, line_end, shown
from resolver.pypi.model import File, IndexRelease, Lock, Pin
from resolver.pypi.target import Target

if TYPE_CHECKING:
    from resolver.pypi.index.client import Index

_ENTRY = re.compile(r"(?m)^[ \t]*\[\[ *packages *\]\]")
_AFTER_ENTRY = re.compile(r"(?m)^[ \t]*\[\[? *(?!packages\.)[\w.\"' -]+\]\]?[ \t]*(#.*)?\r?$|\Z")
_NO_PACKAGES = re.compile(r"(?m)^packages *= *\[\s*\].*\n?")


def read_pylock(text: str, source: str, target: Target) -> dict[str, Version]:
    """The pins for the target, with every extra and dependency group that the lock offers."""
    document = Document(text, source)
    pins: dict[str, Version] = {}
    for package, is_for_target in _packages(document, target):
        if not is_for_target:
            continue
        if (version := _version(package)) is None:
            raise not_from_an_index(package.name, source, document.line_of_package(package.name))
        if pins.setdefault(package.name, version) != version:
            cause = f"{package.name} is pinned to both {pins[package.name]} and {version}"
            raise InputError(cause, source, document.line_of_package(package.name))
    return pins


def pylock_entries(text: str, source: str, target: Target) -> list[Entry]:
    packages = list(_packages(Document(text, source), target))
    starts = list(_ENTRY.finditer(text))
    if len(starts) != len(packages):
        raise InputError("it can be rewritten only if each package is a `[[packages]]` table", source)
    parents: dict[str, set[str]] = {}
    for package, _ in packages:
        for each in package.dependencies or ():
            parents.setdefault(str(each.get("name")), set()).add(package.name)
    entries, at = list[Entry](), 0
    for start, (package, is_for_target) in zip(starts, packages, strict=True):
        end = next(_AFTER_ENTRY.finditer(text, start.end())).start()
        # Comments at the end are about what follows.
        own = re.sub(r"(?m)(^[ \t]*#.*\n\s*)+\Z", "", text[start.start() : end])
        entry = Entry(own, package.name, _version(package), package.marker, is_for_target)
        entry.parents = parents.get(package.name, set())
        entries += Entry(text[at : start.start()]), entry
        at = start.start() + len(own)
    return [*entries, Entry(text[at:])]


def pylock_bytes(
    path: str, old: Lock | None, pins: Mapping[str, Pin], target: Target, index: "Index | None"
) -> bytes:
    if old is None:
        old = Lock({}, "pylock", path, _header(target).encode())
    elif old.pins == {name: pin.release.version for name, pin in pins.items()}:
        return old.content
    text = decode(old.content, old.source)
    end = line_end(text)
    entries = pylock_entries(text, old.source, target)

    def new_text(pin: Pin, marker: Marker | None, before: str = "") -> str:
        return _entry(index.hashed(pin.release) if index else pin.release, marker, before).replace("\n", end)

    for entry in entries:
        if entry.applies and entry.name in pins and pins[entry.name].release.version != entry.version:
            entry.text = new_text(pins[entry.name], entry.marker, entry.text)
    kept = updated(entries, old, pins, index, new_text)
    written = ""
    for entry in kept:
        if entry.name and not re.search(r"(\n\r?\n|#.*\n)\Z", written[written.rfind("\n", 0, -2) :]):
            written = written.rstrip("\r\n") + end * 2
        written += entry.text if entry.name else _NO_PACKAGES.sub("", entry.text)
    if not any(each.name for each in kept):
        written = re.sub(r"(?m)^lock-version.*\n", rf"\g<0>packages = []{end}", written, count=1)
    return encode_like(old.content, written.rstrip("\r\n") + text[len(text.rstrip("\r\n")) :])


def _packages(document: Document, target: Target) -> Iterator[tuple[Package, bool]]:
    """Each package, and whether it is for the target."""
    try:
        lock = Pylock.from_dict(document.root)
    except PylockValidationError as error:
        raise InputError(f"this is not a valid pylock.toml: {shown(str(error))}", document.source) from None
    document.check_python(target)
    if lock.environments and not any(
        applies(each, target, document.source, None) for each in lock.environments
    ):
        cause = f"the lock is not for Python {target.python} on {target.environment['sys_platform']}"
        raise document.error(cause, "environments")
    chosen = {
        "extras": frozenset(lock.extras or ()),
        "dependency_groups": frozenset([*(lock.dependency_groups or ()), *(lock.default_groups or ())]),
    }
    for package in lock.packages:
        try:
            meets = not package.marker or package.marker.evaluate(
                {**target.environment, **chosen}, "lock_file"
            )
        except (ValueError, KeyError) as error:
            cause = f"the marker of {package.name} has no meaning: {error}"
            raise InputError(cause, document.source, document.line_of_package(package.name)) from None
        yield package, meets


def _version(package: Package) -> Version | None:
    """The version of a release on an index. The format lets it be left to the files' names."""
    if package.wheels:
        return package.version or parse_wheel_filename(package.wheels[0].filename)[1]
    return (package.version or parse_sdist_filename(package.sdist.filename)[1]) if package.sdist else None


def _header(target: Target) -> str:
    """A new lock says that it is for one Python and platform, so that an installer refuses it elsewhere."""
    keys = "sys_platform", "python_version"
    marker = " and ".join(f"{key} == '{target.environment[key]}'" for key in keys)
    return (
        f'lock-version = "1.0"\nenvironments = [{_string(marker)}]\ncreated-by = "resolve"\npackages = []\n'
    )


def _entry(release: IndexRelease, marker: Marker | None, before: str) -> str:
    files = [each for each in release.files if each.hashes]
    if not files or (release.best and not release.best.hashes):
        raise InputError(
            f"pylock.toml needs hashes, and the index gives none for {release.name} {release.version}"
        )
    lines = ["[[packages]]", f"name = {_string(release.name)}", f'version = "{release.version}"']
    if marker:
        spelled = re.search(r"""(?m)^marker *= *("[^"\r\n].*"|'[^'\r\n].*')""", before)
        lines.append(spelled[0] if spelled else f"marker = {_string(str(marker))}")
    lines += re.findall(r"(?m)^index *=[^\r\n]*", before)
    wheels = [each for each in files if each.filename.endswith(".whl")]
    sdists = [each for each in files if each.filename.endswith((".tar.gz", ".zip"))]
    if sdists:
        lines.append(f"sdist = {_file(release.best if release.best in sdists else sdists[0])}")
    if len(wheels) == 1:
        lines.append(f"wheels = [{_file(wheels[0])}]")
    elif wheels:
        lines += "wheels = [", *(f"    {_file(each)}," for each in wheels), "]"
    return "\n".join(lines) + "\n\n"


def _file(file: File) -> str:
    fields = [] if file.url.endswith(f"/{file.filename}") else [f"name = {_string(file.filename)}"]
    fields.append(f"url = {_string(file.url)}")
    if file.uploaded:
        fields.append(f"upload-time = {file.uploaded.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}")
    if file.size is not None:
        fields.append(f"size = {file.size}")
    hashes = (
        f"{name if name.isascii() and name.isalnum() else _string(name)} = {_string(digest)}"
        for name, digest in sorted(file.hashes.items())
    )
    return f"{{ {', '.join(fields)}, hashes = {{ {', '.join(hashes)} }} }}"


def _string(text: str) -> str:
    """JSON's strings are TOML's too, but for one character."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
