"""One stanza of a scenario, and errors that name its lines."""

import re
from functools import cache
from itertools import compress

from cudf_parser import InputError
from cudf_parser.errors import near_key
from cudf_parser.source import line_at

PACKAGE_FIELDS = (
    *("Package", "Architecture", "Version", "APT-ID", "Phased-Update-Percentage", "Essential", "Multi-Arch"),
    *("Source", "Source-Version", "Priority", "Section", "Size", "Installed", "Hold", "APT-Release"),
    *("APT-Pin", "APT-Candidate", "APT-Automatic", "Depends", "Pre-Depends", "Suggests", "Recommends"),
    *("Conflicts", "Replaces", "Obsoletes", "Breaks", "Enhances", "Provides", "Installed-Size"),
)
"""In the order in which apt writes them."""
_REQUEST_FIELDS = (
    *("Request", "Architectures", "Install", "Remove", "Upgrade-All", "Upgrade", "Dist-Upgrade"),
    *("Autoremove", "Forbid-New-Install", "Forbid-Remove", "Strict-Pinning", "Preferences", "Solver"),
    "Machine-ID",
)
_SPELLINGS = {
    spelling: field for field in (*PACKAGE_FIELDS, *_REQUEST_FIELDS) for spelling in (field, field.lower())
}
_KEY = re.compile(r"[A-Za-z][\w.+-]*")
_LINE, _RELEASES = r"{}: (\S.*+)(?<=\S)\n", r"{}:\n (\S.*+)\n(?: .*+\n|(?!))*+"
_as_apt_writes = re.compile(
    "".join(f"(?:{(_RELEASES if key == 'APT-Release' else _LINE).format(key)}|)" for key in PACKAGE_FIELDS)
).fullmatch


@cache
def _wrapped_field(field: str) -> re.Pattern[str]:
    return re.compile(rf"\n(?i:{re.escape(field)})[ \t]*:(.*(?:\n[ \t#].*)*)")


class Stanza(dict[str, str]):
    """Fields by their usual spelling, with wrapped values joined. Comments and unknown fields are allowed."""

    __slots__ = ("_origin", "_text")

    def __init__(self, text: str, origin: tuple[str, bytes, int]) -> None:
        """`origin` is the file's name, its content and the stanza's position there.

        The value of APT-Release may be only its first line. `lines` has all.
        """
        self._text = text
        self._origin = origin
        if usual := _as_apt_writes(text + "\n"):
            values = usual.groups()
            self.update(compress(zip(PACKAGE_FIELDS, values, strict=True), values))
            return
        key = ""
        for offset, line in enumerate(text.split("\n")):
            written, colon, value = line.partition(":")
            field = _SPELLINGS.get(written)
            if field is None or not colon:
                if not line or line[0] == "#":
                    continue
                if key and line[0] in " \t":
                    self[key] = f"{self[key]} {line.strip()}".lstrip()
                    continue
                field = self._unusual(line, offset)
            if field in self:
                raise self._error_at(offset, f"{field} is given twice; is a blank line missing?")
            key = field
            self[key] = value.strip()

    def _unusual(self, line: str, offset: int) -> str:
        written, colon, _ = line.partition(":")
        if not colon or not _KEY.fullmatch(written.rstrip()):
            raise self._error_at(offset, f"expected 'Field: value', found {line[:80]!r}")
        key = written.rstrip().lower()
        return _SPELLINGS.get(key, key)

    def check_spelling(self, harmless: set[str]) -> None:
        """Refuse an unknown field that looks like a slip for a known one. `harmless` remembers the others."""
        for key in self:
            if key not in _SPELLINGS and key not in harmless:
                if near := near_key(key[:40], _SPELLINGS):
                    raise self.error(f"unknown field {key}; did you mean {_SPELLINGS[near]}?", key)
                harmless.add(key)

    def lines(self, field: str) -> list[str]:
        """The lines of a field in which each line is an item of its own."""
        found = _wrapped_field(field).search("\n" + self._text) if field in self else None
        lines = map(str.strip, found[1].split("\n")) if found else ()
        return [line for line in lines if line and line[0] != "#"]

    def required(self, field: str) -> str:
        if not self.get(field):
            raise self.error(f"the stanza has no {field}", field)
        return self[field]

    def flag(self, field: str, default: bool = False) -> bool:
        value = self.get(field)
        if value is None:
            return default
        if value == "yes":
            return True
        if value.lower() not in ("yes", "no"):
            raise self.error(f"{field} must be yes or no, found {value[:80]!r}", field)
        return value.lower() == "yes"

    def integer(self, field: str) -> int:
        value = self.required(field)
        if not re.fullmatch(r"-?[0-9]{1,18}", value):
            raise self.error(f"{field} must be a whole number, found {value[:80]!r}", field)
        return int(value)

    def error(self, cause: str, field: str = "") -> InputError:
        """An error at the field's line, or else at the stanza's first."""
        flags = re.IGNORECASE | re.MULTILINE
        match = re.search(rf"^{re.escape(field)}\s*:", self._text, flags) or re.search(
            r"^[^#\n]", self._text, flags
        )
        return self._error_at(self._text.count("\n", 0, match.start()) if match else 0, cause)

    def _error_at(self, offset: int, cause: str) -> InputError:
        source, data, position = self._origin
        return InputError(cause, source, line_at(data, position) + offset)
