"""Writes pins into a requirements lock, and changes only the lines that move."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from packaging.markers import Marker
from packaging.utils import canonicalize_name

from resolver import InputError
from resolver.pypi.files.annotations import annotated, parents_in, parents_of
from resolver.pypi.files.placing import needed_elsewhere, place_of
from resolver.pypi.files.requirements import COMMENT, Line, applying, parse_lines, with_includes
from resolver.pypi.files.stating import elsewhere
from resolver.pypi.files.text import decode, encode_like, line_end, shown
from resolver.pypi.model import IndexRelease, Lock, Pin
from resolver.pypi.target import Target

_HASH = re.compile(r"((?:\s|\\(?=\s))+)(--hash[=\s]+)\S*[^\s\\]")
_VERSION = re.compile(r"(===?(?:\s|\\(?=\s))*)[^\s;,)\\]+")
_OWN_LINE = " \\\n    --hash="


@dataclass
class _Block:
    """A pin with the indented comments under it, or any other line."""

    text: str
    name: str = ""
    marker: Marker | None = None
    applies: bool = False


def rewritten(path: str, old: Lock, pins: Mapping[str, Pin], target: Target, *, hashes: bool) -> bytes:
    text = decode(old.content, old.source)
    lines, end = parse_lines(text, old.source), line_end(text)
    everything = list(with_includes(lines))
    included = _included(path, [line for line in everything if line.source != old.source], old, pins, target)
    options = {option for line in everything for option, _ in line.options}
    hashes = hashes or bool(options & {"--hash", "--require-hashes"})
    # While blocks come and go, the last line needs an end like any other.
    is_open = bool(text) and not text.endswith(("\n", "\r"))
    blocks = _blocks(parse_lines(text + end, old.source) if is_open else lines, target)
    style = _Style(blocks, end, os.path.dirname(path) or ".", hashes=hashes)
    spared = _spared(blocks, pins)
    blocks = [each for each in blocks if not each.applies or each.name in pins or each.name in spared]
    for block in blocks:
        if block.applies and block.name in pins:
            release = pins[block.name].release
            has_moved = release.version != old.pins[block.name]
            if has_moved:
                block.text = _VERSION.sub(rf"\g<1>{release.version}", block.text, count=1)
            if hashes and (has_moved or ("--hash" not in options and not _HASH.search(block.text))):
                block.text = style.with_hashes(block.text, release)
    for name in sorted(pins.keys() - included - {each.name for each in blocks if each.applies}):
        marker = elsewhere([each.marker for each in blocks if each.name == name and each.marker], old.source)
        new = _Block(style.entry(pins[name], marker), name, marker, applies=True)
        blocks.insert(place_of(name, [each.name for each in blocks]), new)
    written = "".join(each.text for each in blocks)
    return encode_like(old.content, written.removesuffix(end) if is_open else written)


def _spared(blocks: Sequence[_Block], pins: Collection[str]) -> set[str]:
    """The pins that the target no longer needs, and whose comments say that another platform's pin does."""
    parents = {
        each.name: {str(canonicalize_name(name.partition("[")[0])) for name in parents_in(each.text)}
        for each in blocks
        if each.applies and each.name not in pins
    }
    return needed_elsewhere(parents, {each.name for each in blocks if each.name and not each.applies})


def _blocks(lines: Sequence[Line], target: Target) -> list[_Block]:
    blocks: list[_Block] = []
    for line in lines:
        if requirement := line.requirement:
            name = canonicalize_name(requirement.name)
            blocks.append(_Block(line.raw, name, requirement.marker, applying(line, target) is not None))
        elif blocks and blocks[-1].name and re.match(r"[ \t]+#|# via\b|#   \S+\s*$", line.raw):
            blocks[-1].text += line.raw
        else:
            blocks.append(_Block(line.raw))
    return blocks


def _included(
    path: str, lines: Sequence[Line], old: Lock, pins: Mapping[str, Pin], target: Target
) -> set[str]:
    """The names that the lock pins through `-r`. Those files are not written, so they must still hold."""
    folders = {os.path.dirname(os.path.abspath(each)) for each in (path, old.source)}
    if lines and len(folders) > 1:
        raise InputError(f"it includes {lines[0].source}, so the new lock must go beside it", old.source)
    names: set[str] = set()
    for line in lines:
        if (requirement := applying(line, target)) and (name := canonicalize_name(requirement.name)) in pins:
            version = pins[name].release.version
            if not requirement.specifier.contains(version, prereleases=True):
                cause = f"{shown(str(requirement))} rules out {version}, and {old.source} includes this file"
                raise InputError(f"{cause}: upgrade this one first", line.source, line.number)
            if not line.is_constraint:
                names.add(name)
    return names


class _Style:
    """How the file spells a pin. A file with no pins yet gets pip-compile's style."""

    def __init__(self, blocks: Sequence[_Block], end: str, folder: str, *, hashes: bool) -> None:
        self.end, self.folder, self.hashes = end, folder, hashes
        texts = [each.text for each in blocks if each.name]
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
        return _HASH.sub("", code) + "".join(before + each for each in _hashes(release)) + text[len(code) :]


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
