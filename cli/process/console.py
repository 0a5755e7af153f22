"""The standard streams. Results go to stdout whole or not at all, and everything else goes to stderr."""

import os
import stat
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TextIO

from cudf_parser import InputError
from cudf_parser.errors import printable as printable

Line = str | Sequence[tuple[str, str]]
"""Plain text, or pieces of text that each have a Rich style. The text itself is never read as markup."""

PAGE_WIDTH = 80
_NARROWEST = 40


def is_terminal(stream: TextIO | None) -> bool:
    """Whether a person is looking at the stream, on a screen that can be redrawn."""
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def width() -> int:
    """The columns that text is laid out for: `COLUMNS`, else the terminal's, else a fixed number."""
    columns = os.environ.get("COLUMNS", "")
    if columns.isascii() and columns.isdigit() and len(columns) < 6 and int(columns):
        return max(int(columns), _NARROWEST)
    if is_terminal(sys.stdout):
        with suppress(OSError):
            return max(os.get_terminal_size(sys.stdout.fileno()).columns or PAGE_WIDTH, _NARROWEST)
    return PAGE_WIDTH


def wrap(text: str, hang: str = "  ") -> list[str]:
    """Break prose at spaces to fit the page. Later lines keep the first one's indent, plus `hang`."""
    if len(text) <= width():
        return [text]
    import textwrap

    indent = text[: len(text) - len(text.lstrip())] + hang
    return textwrap.wrap(
        text, width(), subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def styled(text: str, style: str) -> list[Line]:
    """Prose that fits the page, in one style."""
    return [[(line, style)] for line in wrap(text)]


def show(lines: Iterable[Line]) -> None:
    """Print lines on stdout, in colour on a terminal unless NO_COLOR is set."""
    coloured = is_terminal(sys.stdout) and not os.environ.get("NO_COLOR")
    if coloured:
        from rich.style import Style

    def paint(text: str, style: str) -> str:
        return Style.parse(style).render(printable(text)) if coloured and style else printable(text)

    rows = ([(line, "")] if isinstance(line, str) else line for line in lines)
    write("".join("".join(paint(*piece) for piece in row).rstrip() + "\n" for row in rows))


def write(text: str | Iterable[str]) -> None:
    """Put text on stdout. If that is a file and the disk fills, the file goes back to its former length."""
    if sys.stdout is None:
        raise BrokenPipeError
    descriptor = sys.stdout.fileno()
    before = os.fstat(descriptor)
    try:
        for piece in [text] if isinstance(text, str) else text:
            _write_all(descriptor, memoryview(piece.encode(sys.stdout.encoding, "replace")))
    except BrokenPipeError:
        raise
    except OSError as error:
        if stat.S_ISREG(before.st_mode):
            with suppress(OSError):
                os.ftruncate(descriptor, before.st_size)
        raise InputError(f"cannot write the output: {error.strerror}") from None


def _write_all(descriptor: int, data: memoryview) -> None:
    while data:
        try:
            data = data[os.write(descriptor, data) :]
        except BlockingIOError:
            import select

            select.select([], [descriptor], [])


def note(text: str) -> None:
    """Tell the user something on stderr. If that fails, the result is still printed."""
    if sys.stderr is not None:
        lines = [printable(line) for line in text.split("\n")]
        if is_terminal(sys.stderr):
            lines = [part for line in lines for part in wrap(line)]
        with suppress(OSError):
            # In one write, so that a result from another thread cannot land inside a line.
            sys.stderr.write("\n".join(lines) + "\n")


def complain(cause: str) -> None:
    """Later lines are indented, so that a line break in a user's text cannot pass for a message of ours."""
    note(f"error: {cause}".replace("\n", "\n  "))


def warn(cause: str) -> None:
    note(f"warning: {printable(cause)}")
