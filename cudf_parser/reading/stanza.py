"""The careful reading of one stanza, line by line, for whatever the index's pattern does not take."""

import re

from cudf_parser.errors import InputError, near_key
from cudf_parser.model import Field
from cudf_parser.reading.terminals import terminal

OPENERS = ("preamble", "package", "request")

_KEY = re.compile(rf"({terminal('IDENT')})[ \t]*:[ \t]*")


def split_fields(text: str, first_line: int = 1) -> list[Field]:
    """The fields of text whose every line ends in a newline."""
    fields: list[Field] = []
    folded: dict[int, list[str]] = {}
    for number, line in enumerate(text.split("\n")[:-1], first_line):
        if found := _KEY.match(line):
            last = line[found.end() :]
            fields.append(Field(found[1], last.rstrip(" \t"), number))
        elif fields and line.startswith((" ", "\t")):
            folded.setdefault(len(fields) - 1, [last]).append(line[1:])
        elif not line.startswith("#"):
            raise _malformed(text, line, number)
    for position, parts in folded.items():
        fields[position] = fields[position]._replace(value="".join(parts).strip(" \t"))
    return fields


def _malformed(text: str, line: str, number: int) -> InputError:
    from cudf_parser.reading.grammar import describe_line

    cause = describe_line(line)
    if text.startswith(("Package:", "Source:")):
        cause += "; this looks like a Debian Packages or status file, not CUDF (dose-ceve converts those)"
    elif text.startswith("Request: EDSP"):
        cause += "; this is an apt scenario (EDSP), not CUDF"
    elif line.startswith((" ", "\t")):
        cause += "; a line that starts with a blank continues the line before it"
    return InputError(cause, line=number)


def by_key(fields: list[Field], end_line: int) -> dict[str, Field]:
    """A stanza's fields by key, once it is sure that they make one stanza and repeat nothing.

    As in libcudf, a repeat is reported where the stanza ends; the message has the lines themselves.
    """
    first = fields[0]
    if first.key not in OPENERS:
        hint = "" if (meant := near_key(first.key, OPENERS)) is None else f"; did you mean '{meant}'?"
        cause = f"expected 'package:', 'request:' or 'preamble:' to start a stanza, found '{first.key}:'"
        raise InputError(cause + hint, line=first.line)
    keyed = {first.key: first}
    for field in fields[1:]:
        if field.key in keyed:
            lines = f"on line {keyed[field.key].line} and line {field.line}"
            hint = f"; expected a blank line before line {field.line}" if field.key in OPENERS else ""
            raise InputError(f"the stanza above gives '{field.key}' twice, {lines}{hint}", line=end_line)
        if field.key in OPENERS:
            raise InputError(f"expected a blank line before '{field.key}:'", line=field.line)
        keyed[field.key] = field
    return keyed
