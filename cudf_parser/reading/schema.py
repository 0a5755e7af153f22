"""Which keys each kind of stanza has and their types, and the reading of the preamble and the request."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from cudf_parser.errors import InputError, near_key
from cudf_parser.model import Declaration, Field, Request, Typing
from cudf_parser.reading.stanza import OPENERS
from cudf_parser.reading.terminals import terminal
from cudf_parser.reading.values import ValueReader

CORE_TYPES = {
    "package": "pkgname",
    "version": "posint",
    "depends": "vpkgformula",
    "conflicts": "vpkglist",
    "provides": "veqpkglist",
    "installed": "bool",
    "was-installed": "bool",
    "keep": "enum[version,package,feature,none]",
}
"""The properties that every package has, in the order in which libcudf prints them."""

_PREAMBLE_KEYS = ("preamble", "property", "univ-checksum", "status-checksum", "req-checksum")
_VERBS = ("install", "remove", "upgrade")

_TYPING = (
    rf" *({terminal('IDENT')}): *({terminal('TYPE')})"
    rf"(?: *= *\[({terminal('QUOTED')}|{terminal('BARE')}|)\])? *(?:,(?!$)|$)"
)


def read_field(values: ValueReader, kind: str, field: Field) -> Any:
    """A field's value, or an error that names its key and line."""
    try:
        return values.read(kind, field.value)
    except InputError as error:
        raise InputError(f"in '{field.key}': {error.cause}", line=field.line) from None


def read_preamble(fields: Mapping[str, Field], values: ValueReader) -> dict[str, Declaration]:
    """The extra properties that a preamble declares."""
    for field in fields.values():
        if field.key not in _PREAMBLE_KEYS:
            raise _unknown(field, "the preamble", _PREAMBLE_KEYS)
    declarations: dict[str, Declaration] = {}
    if field_ := fields.get("property"):
        try:
            for typing in split_typings(field_.value):
                if typing.name in CORE_TYPES or typing.name in OPENERS:
                    raise InputError(f"'{typing.name}' is built in and cannot be declared")
                declaration = Declaration(typing.type, _default(typing, values))
                if declarations.setdefault(typing.name, declaration) != declaration:
                    raise InputError(f"'{typing.name}' is declared twice, in different ways")
        except InputError as error:
            raise InputError(f"in 'property': {error.cause}", line=field_.line) from None
    return declarations


def split_typings(text: str) -> Sequence[Typing]:
    """The items of a `property` list."""
    typings = []
    position = 0
    while position < len(text):
        found = re.compile(_TYPING).match(text, position)
        if found is None:
            from cudf_parser.reading.grammar import parse

            parsed: Sequence[Typing] = parse("typedecl", text)
            return parsed
        typings.append(Typing(found[1], found[2], found[3] and found[3].strip(" \t")))
        position = found.end()
    return tuple(typings)


def _default(typing: Typing, values: ValueReader) -> Any:
    name, kind, text = typing
    if text is None:
        return None
    if kind == "string":
        if not text.startswith('"'):
            raise InputError(f"the default of '{name}': expected a string in double quotes")
        return re.sub(r"\\(.)", r"\1", text[1:-1]) if "\\" in text else text[1:-1]
    try:
        return values.read(kind, text)
    except InputError as error:
        raise InputError(f"the default of '{name}': {error.cause}") from None


def read_request(fields: Mapping[str, Field], values: ValueReader) -> Request:
    """What a request stanza asks for."""
    for field in fields.values():
        if field.key not in ("request", *_VERBS):
            raise _unknown(field, "a request", _VERBS)
    if (title := fields["request"]).value.startswith(("install:", "remove:", "upgrade:")):
        cause = "the text after 'request:' is only a title; put what is asked on the next line"
        raise InputError(cause, line=title.line)
    return Request(
        **{verb: read_field(values, "vpkglist", fields[verb]) for verb in _VERBS if verb in fields}
    )


def _unknown(field: Field, place: str, known: Sequence[str]) -> InputError:
    meant = near_key(field.key, known)
    hint = f"did you mean '{meant}'?" if meant else f"expected one of {', '.join(known)}"
    return InputError(f"unknown key '{field.key}' in {place}; {hint}", line=field.line)
