"""Bytes from a file or a stream, however it was compressed and saved, within stated limits."""

import codecs
import io
import os
import stat
import sys
from collections.abc import Iterator
from typing import BinaryIO

from cudf_parser.errors import InputError

Source = str | os.PathLike[str] | BinaryIO

MAX_BYTES = 512 << 20
MAX_LINE_BYTES = 16 << 20
_CHUNK = 1 << 20

_ARCHIVES = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz"}
_OTHER_ARCHIVES = {b"\x28\xb5\x2f\xfd": "zstd", b"PK\x03\x04": "zip", b"\x04\x22\x4d\x18": "lz4"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(source: Source) -> tuple[bytes, str]:
    """The content as UTF-8 with LF line ends, and a name for messages. `-` is standard input."""
    data, name = read_mixed(source)
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            data = b"".join([decode(line).encode() for line in io.BytesIO(data)])
    return data, name


def read_mixed(source: Source) -> tuple[bytes, str]:
    """As `read_bytes`, but Latin-1 bytes stay, for a reader that calls `decode` on the little it needs."""
    if not isinstance(source, str | os.PathLike) and not callable(getattr(source, "read", None)):
        raise InputError(f"expected a path or a binary stream, not {type(source).__name__}")
    name = "<stdin>" if source == "-" else _name(source)
    try:
        if source == "-":
            if sys.stdin is None:
                raise InputError("cannot read: standard input is closed", name)
            data = _read(sys.stdin.buffer, name)
        elif isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                data = _read(file, name)
        else:
            data = _read(source, name)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}", name) from None
    except InputError:
        raise
    except ValueError as error:  # a closed stream, or a path that no file can have
        raise InputError(f"cannot read: {error}", name) from None
    return normalise(data, name), name


def decode(data: bytes) -> str:
    """Text that is UTF-8, or else Latin-1."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def normalise(data: bytes, name: str) -> bytes:
    """Undo compression, wide encodings, the byte-order mark and CR line ends, and enforce the limits."""
    for magic, kind in _ARCHIVES.items():
        if data.startswith(magic):
            data = _gather(_inflate(data, kind, name), name)
            break
    for magic, kind in (_ARCHIVES | _OTHER_ARCHIVES).items():
        if data.startswith(magic):
            raise InputError(f"this holds a {kind} archive; unpack it first", name)
    if len(data) > MAX_BYTES:
        raise _too_large(name)
    if encoding := _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeDecodeError as error:
            raise InputError(f"this starts as {encoding.upper()} but is not: {error.reason}", name) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        raise InputError("expected text, found a NUL byte", name, line_at(data, position))
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            raise _too_long(name, line_at(data, start))
        start = end + 1
    return data


def line_at(data: bytes, position: int) -> int:
    """The number of the line that holds a position."""
    return data.count(b"\n", 0, position) + 1


def _name(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return os.fsdecode(name) if isinstance(name, str | os.PathLike) else "<stream>"


def _read(stream: BinaryIO, name: str) -> bytes:
    if isinstance(stream, io.TextIOBase):
        raise InputError("cannot read a text stream; open it in binary mode", name)
    if isinstance(stream, io.BufferedReader) and isinstance(stream.raw, io.FileIO):
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode):
            if status.st_size > MAX_BYTES:
                raise _too_large(name)
            return stream.read()
    return _gather(iter(lambda: stream.read(_CHUNK), b""), name)


def _gather(chunks: Iterator[bytes], name: str) -> bytes:
    """Join chunks, stopping as soon as a limit is passed, since the stream may have no end."""
    buffer = io.BytesIO()
    unbroken = 0
    for chunk in chunks:
        if not isinstance(chunk, bytes | bytearray):
            raise InputError("cannot read: the stream must be binary and blocking", name)
        buffer.write(chunk)
        unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
        if buffer.tell() > MAX_BYTES:
            raise _too_large(name)
        if unbroken > MAX_LINE_BYTES:
            raise _too_long(name, line_at(buffer.getvalue(), buffer.tell()))
    return buffer.getvalue()


def _inflate(data: bytes, kind: str, name: str) -> Iterator[bytes]:
    """Unpack every stream of an archive. `bz2.open` and `lzma.open` would skip a damaged later one."""
    import bz2
    import gzip
    import lzma
    import zlib

    try:
        if kind == "gzip":
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                yield from iter(lambda: file.read(_CHUNK), b"")
            return
        packed = io.BytesIO(data)
        while pending := packed.read(1 << 16):
            if not (pending := pending.lstrip(b"\0")):
                continue
            stream = bz2.BZ2Decompressor() if kind == "bzip2" else lzma.LZMADecompressor(memlimit=MAX_BYTES)
            while not stream.eof:
                if stream.needs_input and not (pending := pending or packed.read(1 << 16)):
                    raise EOFError
                yield stream.decompress(pending, _CHUNK)
                pending = b""
            packed.seek(-len(stream.unused_data), io.SEEK_CUR)
    except EOFError:
        raise InputError(f"the {kind} archive is truncated", name) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the {kind} archive is damaged: {error}", name) from None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Every format we read starts with ASCII, so UTF-16 without a mark shows in where its zero bytes fall.
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def _too_large(name: str) -> InputError:
    return InputError(f"the input is larger than the limit of {MAX_BYTES >> 20} MiB", name)


def _too_long(name: str, line: int) -> InputError:
    return InputError(f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB", name, line)
