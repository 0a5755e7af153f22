"""Writes pins into a requirements lock, and changes only the lines that move."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from packaging.markers import Marker
from packaging.utils import canonicalize_name

from resolver import InputError
from resolver.pypi.files.annotations import annotated, parents_in, parents_of
from resolver.pypi.files.entries import Entry, updated
from resolver.pypi.files.requirements import COMMENT, Line, applying, parse_lines, with_includes
from resolver.pypi.files.stating import pinned_version
from resolver.pypi.files.text import decode, encode_like, line_end, shown
from resolver.pypi.model import IndexRelease, Lock, Pin
from resolver.pypi.target import Target

if TYPE_CHECKING:
    from resolver.pypi.index.client import Index

_HASH = re.compile(r"((?:\s|\\(?=\s))+)(--hash[=\s]+)\S*[^\s\\]")
_VERSION = re.compile(r"(===?(?:\s|\\(?=\s))*)[^\s;,)\\]+")
_OWN_LINE = " \\\n    --hash="


def rewritten(
    path: str, old: Lock, pins: Mapping[str, Pin], target: Target, index: "Index | None", *, hashes: bool
) -> bytes:
    text = decode(old.content, old.source)
    end = line_end(text)
    # While entries come and go, the last line needs an end like any other.
    is_open = bool(text) and not text.endswith(("\n", "\r"))
    lines = parse_lines(text + end if is_open else text, old.source)
    everything = list(with_includes(lines))
    _check_included(path, [line for line in everything if line.source != old.source], old, pins, target)
    has_hashes = any(
        option in ("--hash", "--require-hashes") for line in everything for option, _ in line.options
    )
    entries = entries_of(lines, target)
    style = _Style(entries, end, os.path.dirname(path) or ".", index, hashes=hashes or has_hashes)
    for entry in entries:
        if entry.applies and entry.name in pins:
            release = pins[entry.name].release
            has_moved = release.version != entry.version
            if has_moved:
                entry.text = _VERSION.sub(rf"\g<1>{release.version}", entry.text, count=1)
            if (has_hashes and has_moved) or (hashes and not _HASH.search(entry.text)):
                entry.text = style.with_hashes(entry.text, release)
    kept = updated(entries, old, pins, index, style.entry)
    if entries and kept and kept[-1] is not entries[-1] and re.search(r"\\\s?\s?\Z", entries[-1].text):
        entries[-1].text += end  # A stray backslash at the end of the file would swallow the new pin.
    written = "".join(each.text for each in kept)
    return encode_like(old.content, written.removesuffix(end) if is_open else written)


def entries_of(lines: Sequence[Line], target: Target) -> list[Entry]:
    entries: list[Entry] = []
    for line in lines:
        if requirement := line.requirement:
            name, applies = canonicalize_name(requirement.name), applying(line, target) is not None
            entries.append(Entry(line.raw, name, pinned_version(requirement), requirement.marker, applies))
        elif entries and entries[-1].name and re.match(r"[ \t]+#|# via\b", line.raw):
            entries[-1].text += line.raw
        else:
            entries.append(Entry(line.raw))
    for entry in entries:
        entry.parents = {canonicalize_name(name.partition("[")[0]) for name in parents_in(entry.text)}
    return entries


def _check_included(
    path: str, lines: Sequence[Line], old: Lock, pins: Mapping[str, Pin], target: Target
) -> None:
    """The files that the lock includes are not written, so their lines must still hold."""
    folders = {os.path.dirname(os.path.abspath(each)) for each in (path, old.source)}
    if lines and len(folders) > 1:
        raise InputError(f"it includes {lines[0].source}, so the new lock must go beside it", old.source)
    for line in lines:
        if (requirement := applying(line, target)) and (name := canonicalize_name(requirement.name)) in pins:
            version = pins[name].release.version
            if not requirement.specifier.contains(version, prereleases=True):
                cause = f"{shown(str(requirement))} rules out {version}, and {old.source} includes this file"
                raise InputError(f"{cause}: upgrade this one first", line.source, line.number)


class _Style:
    """How the file spells a pin. A file with no pins yet gets pip-compile's style."""

    def __init__(
        self, entries: Sequence[Entry], end: str, folder: str, index: "Index | None", *, hashes: bool
    ) -> None:
        self.end, self.folder, self.index, self.hashes = end, folder, index, hashes
        texts = [each.text for each in entries if each.name]
        self.parents = dict.fromkeys(name for text in texts for name in parents_in(text))
        self.has_comments = bool(self.parents) or not texts
        self.on_one_line = any(re.search(r"\S[ \t]+# via |# via .*,", text) for text in texts)
        first = next(filter(None, map(_HASH.search, texts)), None)
        self.before_hash = first[1] + first[2] if first else _OWN_LINE.replace("\n", end)

    def entry(self, pin: Pin, marker: Marker | None) -> str:
        text = f"{pin.release.name}=={pin.release.version}" + (f" ; {marker}" if marker else "")
        if self.hashes:
            text = self.with_hashes(text, pin.release).replace(self.end, "\n")
        parents = parents_of(pin, self.folder, self.parents) if self.has_comments else []
        return f"{annotated(text, parents, on_one_line=self.on_one_line)}\n".replace("\n", self.end)

    def with_hashes(self, text: str, release: IndexRelease) -> str:
        comment = COMMENT.search(text)
        code = re.sub(r"[\s\\]+\Z", "", text[: comment.start()] if comment else text)
        first = _HASH.search(code)
        before = first[1] + first[2] if first else self.before_hash
        hashes = _hashes(self.index.hashed(release) if self.index else release)
        return _HASH.sub("", code) + "".join(before + each for each in hashes) + text[len(code) :]


def _hashes(release: IndexRelease) -> list[str]:
    """A hash for the files of every platform, in an algorithm that pip accepts."""
    found = {}
    for file in release.files:
        for algorithm in "sha512", "sha384", "sha256":
            if re.fullmatch(r"[0-9a-fA-F]+", digest := file.hashes.get(algorithm, "")):
                found[file.filename] = f"{algorithm}:{digest.lower()}"
    if not found or (release.best and release.best.filename not in found):
        raise InputError(
            f"the lock has hashes, and the index gives none for {release.name} {release.version}"
        )
    return sorted(set(found.values()))
