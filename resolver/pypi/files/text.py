"""A file's bytes as text, in a way that gives the same bytes back, and errors that show no password."""

import codecs
import os
import re
from pathlib import Path

from resolver import InputError

FilePath = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # It starts like UTF-16's, so it comes first.
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_MARK = "\ufeff"
# People do not always escape a slash, a blank or an @ in their password.
_LOGIN = re.compile(r"(?<=//)[^/:@]*:(?!\d+/).*@|(?<=//)[^/]*@|[^\s/:@]+:[^\s/@]+@")


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", str(path)) from None


def decode(data: bytes, source: str) -> str:
    """The text without its byte-order mark. A comment in an old code page passes through unharmed."""
    try:
        text = data.decode(*_codec(data)).removeprefix(_MARK)
    except UnicodeError as error:
        raise InputError(f"the text is damaged: {error}", source) from None
    if "\0" in text:
        raise InputError("this is not text in UTF-8, or in UTF-16 with a byte-order mark", source)
    return text


def encode_like(original: bytes, text: str) -> bytes:
    """The text in the encoding of the original, with a byte-order mark if that has one."""
    codec = _codec(original)
    mark = _MARK.encode(*codec)
    return (mark if original.startswith(mark) else b"") + text.encode(*codec)


def line_end(text: str) -> str:
    found = re.search(r"\r\n|\r|\n", text)
    return found[0] if found else "\n"


def shown(text: str) -> str:
    """The user's text for a message: on one line, and without the part of a URL that may be secret."""
    text = _LOGIN.sub("****@", " ".join(text.split()))
    text = re.sub(r"(?<=\w)\?\S+", "?****", text)
    return f"`{text if len(text) <= 100 else text[:97] + '...'}`"


def _codec(data: bytes) -> tuple[str, str]:
    wide = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    return (wide, "strict") if wide else ("utf-8", "surrogateescape")
