"""pip's requirements format: lines, options, and files that include one another."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

from resolver import InputError
from resolver.pypi.files.stating import applies, not_from_an_index, parse_requirement
from resolver.pypi.files.text import decode, read_bytes, shown
from resolver.pypi.model import Project, Stated
from resolver.pypi.target import Target

COMMENT = re.compile(r"(?<!\S)#.*")

_SHORT = {"-r": "--requirement", "-c": "--constraint", "-i": "--index-url", "-e": "--editable"}
_INCLUDES = "--requirement", "--constraint"
_WITH_VALUE = *_INCLUDES, "--index-url", "--extra-index-url", "--trusted-host", "--use-feature"
_FLAGS = "--pre", "--require-hashes", "--prefer-binary"
_DEEPEST = 50


class Line(NamedTuple):
    """One line with its continuations. The `raw` texts of a file's lines add up to the file."""

    source: str
    number: int
    raw: str
    requirement: Requirement | None = None
    options: Sequence[tuple[str, str]] = ()
    is_constraint: bool = False


def read_requirements(text: str, source: str, target: Target) -> Project:
    requirements: list[Stated] = []
    constraints: list[Stated] = []
    index_url, extra_urls, prereleases = None, [], False
    for line in with_includes(parse_lines(text, source)):
        if requirement := applying(line, target):
            stated = Stated(requirement, line.source, line.number)
            (constraints if line.is_constraint else requirements).append(stated)
        for option, value in line.options:
            if option == "--index-url":
                index_url = _location(value, line)
            elif option == "--extra-index-url":
                extra_urls.append(_location(value, line))
            prereleases |= option == "--pre"
    return Project(requirements, constraints, index_url, tuple(dict.fromkeys(extra_urls)), prereleases)


def applying(line: Line, target: Target) -> Requirement | None:
    """The line's requirement, unless it is for other platforms."""
    requirement = line.requirement
    if requirement is None or not applies(requirement.marker, target, line.source, line.number):
        return None
    if requirement.url:
        raise not_from_an_index(COMMENT.sub("", line.raw), line.source, line.number)
    if line.is_constraint and requirement.extras:
        raise InputError(f"the constraint {shown(str(requirement))} has extras", line.source, line.number)
    return requirement


def parse_lines(text: str, source: str) -> list[Line]:
    lines, raw, joined, first = [], "", "", 1
    physical = text.splitlines(keepends=True)
    for number, whole in enumerate(physical, 1):
        # pip would refuse a blank after the backslash. Editors leave them, and the meaning is plain.
        code, following = COMMENT.sub("", whole).rstrip(), "".join(physical[number : number + 1])
        if code and re.search(r"\s#.*\\\r?$", whole) and COMMENT.sub("", following).strip():
            raise InputError(
                "this comment ends in a backslash, so pip would skip the next line", source, number
            )
        raw += whole
        joined += code.removesuffix("\\")
        if not code.endswith("\\") or not following:
            lines.append(_parse(joined.strip(), Line(source, first, raw)))
            raw, joined, first = "", "", number + 1
    return lines


def with_includes(lines: Sequence[Line]) -> Iterator[Line]:
    """The lines, each `-r` and `-c` followed by those of its file. A file that is named twice counts once."""
    seen: set[tuple[str, bool]] = set()

    def follow(lines: Sequence[Line], chain: tuple[str, ...]) -> Iterator[Line]:
        for line in lines:
            yield line
            for option, value in line.options:
                if option not in _INCLUDES:
                    continue
                path = _included(value, line)
                # As in pip, the option decides, and not the file that it stands in.
                real, is_constraint = os.path.realpath(path), option == "--constraint"
                above = *chain, os.path.realpath(line.source)
                if real in above or len(above) > _DEEPEST:
                    raise InputError(f"{shown(value)} ends up including itself", line.source, line.number)
                if (real, is_constraint) not in seen:
                    seen.add((real, is_constraint))
                    inner = parse_lines(decode(_bytes_of(path, line), path), path)
                    yield from follow([each._replace(is_constraint=is_constraint) for each in inner], above)

    return follow(lines, ())


def _included(value: str, line: Line) -> str:
    expanded = _expanded(value, line)
    if "://" in expanded:
        cause = f"{shown(value)} is a URL: save that file, and include the copy"
        raise InputError(cause, line.source, line.number)
    return str(Path(line.source).parent / expanded)


def _bytes_of(path: str, line: Line) -> bytes:
    try:
        return read_bytes(path)
    except InputError as error:
        raise InputError(f"{shown(path)} {error.cause}", line.source, line.number) from None


def _location(value: str, line: Line) -> str:
    url = _expanded(value, line)
    beside = os.path.join(os.path.dirname(line.source), url)
    return beside if "://" not in url and os.path.isdir(beside) else url


def _expanded(text: str, line: Line) -> str:
    def value(found: re.Match[str]) -> str:
        if found[1] not in os.environ:
            raise InputError(f"the environment variable {found[1]} is not set", line.source, line.number)
        return os.environ[found[1]]

    return re.sub(r"\$\{([A-Z0-9_]+)\}", value, text)


def _parse(text: str, line: Line) -> Line:
    if not text:
        return line
    start = re.search(r"(?<!\S)-", text)
    stated, rest = (text[: start.start()].strip(), text[start.start() :]) if start else (text, "")
    options = list(_options(rest, line, has_requirement=bool(stated)))
    if not stated:
        return line._replace(options=options)
    expanded = _expanded(stated, line)
    try:
        requirement = parse_requirement(expanded, line.source, line.number)
    except InputError:
        if expanded == stated:
            raise
        cause = f"{shown(stated)} is not a requirement of a release on an index"  # A variable may be secret.
        raise InputError(cause, line.source, line.number) from None
    return line._replace(requirement=requirement, options=options)


def _options(text: str, line: Line, *, has_requirement: bool) -> Iterator[tuple[str, str]]:
    def refusal(cause: str) -> InputError:
        return InputError(cause, line.source, line.number)

    try:
        # shlex is slow, and a lock can have thousands of hashes.
        words = iter(shlex.split(text) if re.search(r"""["'\\]""", text) else text.split())
    except ValueError:
        raise refusal(f"{shown(text)} has a quote or a backslash left open") from None
    for word in words:
        typed, value = word.partition("=")[::2] if word.startswith("--") else (word[:2], word[2:])
        option = _SHORT.get(typed, typed)
        if option == "--editable":
            raise refusal(f"{shown(text)} is editable, and only releases on an index can be planned")
        if not word.startswith("-"):
            raise refusal(f"{shown(text)} has a word that belongs to no option")
        if option == "--hash" and not has_requirement:
            raise refusal("this hash belongs to no requirement: the line above must end in a backslash")
        if option not in (("--hash",) if has_requirement else (*_WITH_VALUE, *_FLAGS)):
            place = " after a requirement" if has_requirement else ""
            raise refusal(f"the option {shown(typed)} cannot be honoured{place}")
        if option not in _FLAGS and not (value := value or next(words, "")):
            raise refusal(f"the option {shown(typed)} needs a value")
        if option == "--hash" and not re.fullmatch(r"sha(256|384|512):\w+", value):
            raise refusal(f"a hash is written as sha256:DIGEST, not {shown(value)}")
        yield option, value
