"""The error that all bad input raises, and the hints that its messages give."""

import re
from collections.abc import Collection

_ESCAPE = r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|(?:\x1b\]|\x9d)[^\x07\x1b\x9c]*(?:[\x07\x9c]|\x1b\\)"


class InputError(ValueError):
    """Input that cannot be used. `str()` gives `source:line: cause`, as far as those are known."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        cause = "\n".join(map(printable, self.cause.split("\n")))
        if self.source is None:
            return cause if self.line is None else f"line {self.line}: {cause}"
        place = self.source if self.line is None else f"{self.source}:{self.line}"
        return f"{printable(str(place))}: {cause}"


def printable(text: str) -> str:
    """The text on one line, without terminal escapes or other characters that do not show."""
    if text.isprintable():
        return text
    return "".join(filter(str.isprintable, re.sub(r"\s", " ", re.sub(_ESCAPE, "", text))))


def quoted(text: str) -> str:
    """A piece of input as a message shows it: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def near_key(key: str, known: Collection[str]) -> str | None:
    """The known key of which this one looks like a misspelling."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(key, known, n=1, cutoff=0.85)), None)


def near_names(typed: str, names: Collection[str]) -> str:
    """`; did you mean a, b?` with the names that are spelt nearly so or begin so, or else nothing."""
    from difflib import get_close_matches

    wanted = typed.lower()
    similar = [name for name in names if abs(len(name) - len(wanted)) <= 3]
    longer = sorted(sorted(name for name in names if name.lower().startswith(wanted)), key=len)
    near = dict.fromkeys([*get_close_matches(wanted, similar, n=3, cutoff=0.7), *longer[:2]])
    return f"; did you mean {', '.join(near)}?" if near else ""
