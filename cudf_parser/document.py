"""Loading a CUDF problem or solution."""

import gc
from dataclasses import dataclass

from cudf_parser.errors import InputError
from cudf_parser.model import Package, Request
from cudf_parser.reading.index import DocumentIndex
from cudf_parser.reading.lazy_universe import DocumentUniverse
from cudf_parser.reading.scan import HeadStart
from cudf_parser.source import Source, normalise, read_mixed
from cudf_parser.universe import Universe


@dataclass(frozen=True)
class Document:
    """A universe and the request that came with it, if any. Each warning starts with its file and line."""

    universe: Universe
    request: Request | None
    warnings: tuple[str, ...]
    source: str


class UnknownPackageError(InputError):
    """A solution is well formed, but installs a package that the universe does not have."""


def load(source: Source, *, strict: bool = False) -> Document:
    """Read a path, a binary stream or `-` for standard input, plain or compressed by gzip, bzip2 or xz.

    Every key is checked at once. Relations and extra properties are parsed when first used, and raise
    `InputError` then if malformed; `strict` parses them all now.
    """
    return parse_document(*read_mixed(source), strict)


def loads(text: str | bytes, *, strict: bool = False) -> Document:
    """As `load`, from the content itself."""
    if not isinstance(text, str | bytes | bytearray | memoryview):
        raise InputError(
            f"loads takes text or bytes, not {type(text).__name__}; load takes a path or a stream"
        )
    data = text.encode(errors="replace") if isinstance(text, str) else bytes(text)
    return parse_document(normalise(data, "<string>"), "<string>", strict)


def load_solution(source: Source, universe: Universe) -> frozenset[Package]:
    """The packages of the universe that a solution marks as installed."""
    if not isinstance(universe, Universe):
        raise InputError(f"a solution is read against a Universe, not {type(universe).__name__}")
    data, name = read_mixed(source)
    if data[:20].split()[:1] == [b"FAIL"]:
        raise InputError("the solver wrote FAIL, so there is no solution to read", name, 1)
    index = DocumentIndex(data, name, lenient=True)
    stated = DocumentUniverse(index)
    installation = []
    for pair in stated.installed:
        package = universe.find(pair.name, pair.version)
        if package is None:
            cause = f"the universe has no package {pair.name} version {pair.version}"
            raise UnknownPackageError(cause, name, stated.line(pair))
        installation.append(package)
    return frozenset(installation)


def parse_document(data: bytes, name: str, strict: bool = False, ahead: HeadStart | None = None) -> Document:
    """A document from what `read_mixed` returns."""
    # Indexing allocates an object per stanza and frees none, so a collection would only rescan them.
    collecting = gc.isenabled()
    gc.disable()
    try:
        index = DocumentIndex(data, name, strict=strict, ahead=ahead)
        universe = DocumentUniverse(index)
        if strict:
            universe.validate()
    finally:
        if collecting:
            gc.enable()
    return Document(universe, index.request, tuple(index.warnings), name)
