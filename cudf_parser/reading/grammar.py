"""The Lark parser: the authority on CUDF syntax, and the source of every syntax error.

Building it takes longer than indexing a distribution, so it is imported only for text that no shortcut reads.
"""

from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from cudf_parser.errors import InputError, quoted
from cudf_parser.model import Atom, Field, Formula, Typing
from cudf_parser.reading.terminals import GRAMMAR

_STARTS = [
    *("stanza", "typedecl", "vpkgformula", "vpkglist", "veqpkglist", "vpkg", "veqpkg"),
    *("int", "nat", "posint", "bool", "ident", "pkgname"),
]

_WORDS = {
    "NAME": "a package name",
    "IDENT": "a lower-case identifier",
    "RELATION": "a comparison such as '>='",
    "NUMBER": "a whole number without a minus sign",
    "POSITIVE": "a positive whole number",
    "INTEGER": "a whole number",
    "BOOLEAN": "'true' or 'false'",
    "TRUE": "'true!'",
    "FALSE": "'false!'",
    "TYPE": "a type such as 'int', 'string' or 'vpkgformula'",
    "BARE": "a default value",
    "EQUALS": "'='",
    "_COLON": "':'",
    "_COMMA": "','",
    "_BAR": "'|'",
    "_OPEN": "'['",
    "_CLOSE": "']'",
    "$END": "the end of the value",
}


class _Values(Transformer[Token, Any]):
    """Builds each rule's value as it is reduced."""

    def stanza(self, fields: list[Field]) -> list[Field]:
        return fields

    def field(self, parts: list[Any]) -> Field:
        key, text, *more = parts
        value = (text or "") + "".join(line[1:-1] for line in more)
        return Field(str(key), value.strip(" \t"), key.line)

    def vpkg(self, parts: list[Any]) -> Atom:
        name, op, version = parts
        return Atom(str(name), str(op), int(version)) if op else Atom(str(name))

    def clause(self, items: list[Any]) -> tuple[Any, ...]:
        return tuple(items)

    def always(self, _: list[Token]) -> Formula:
        return ()

    def never(self, _: list[Token]) -> Formula:
        return ((),)

    def nat(self, parts: list[Token]) -> Any:
        return int(parts[0])

    def bool(self, parts: list[Token]) -> Any:
        return parts[0] == "true"

    def ident(self, parts: list[Token]) -> str:
        return str(parts[0])

    def enum(self, members: list[Token]) -> str:
        return f"enum[{','.join(members)}]"

    def default(self, parts: list[Token | None]) -> str:
        return (parts[0] or "").strip(" \t")

    def declaration(self, parts: list[Any]) -> Typing:
        name, kind, _, default = parts
        return Typing(str(name), kind, default)

    veqpkg = vpkg
    vpkgformula = vpkglist = veqpkglist = typedecl = clause
    int = posint = nat
    pkgname = type = ident


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", start=_STARTS, transformer=_Values())


def parse(rule: str, text: str) -> Any:
    """The value of text under a rule. An `InputError` has the cause alone; the caller knows the place."""
    try:
        return _parser().parse(text, start=rule)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        position = len(text) if at_end else error.pos_in_stream or 0
    raise InputError(_describe(rule, text, position))


def describe_line(line: str) -> str:
    """Why a line is not a field."""
    try:
        parse("stanza", line.rstrip(" \t") + "\n")
    except InputError as error:
        return error.cause
    return f"expected a key at the start of the line, found {quoted(line)}"


def _describe(rule: str, text: str, position: int) -> str:
    # LALR merges look-aheads, so the error's own set of terminals can be too wide; a replay is exact.
    replay = _parser().parse_interactive(text[:position], start=rule)
    replay.exhaust_lexer()
    accepted = replay.accepts()  # type: ignore[no-untyped-call]
    *others, last = [words for name, words in _WORDS.items() if name in accepted]
    expected = f"{', '.join(others)} or {last}" if others else last
    before, rest = text[:position].strip(), text[position:].rstrip("\n")
    if rule == "stanza" and not before:
        expected = "'key: value' with a lower-case key"
    after = f" after {quoted(before if len(before) <= 30 else '...' + before[-27:])}" if before else ""
    if len(rest) > 40 and rest.lstrip("+-")[:41].isdigit():
        return f"expected {expected}{after}, found a number of more than 40 digits"
    return f"expected {expected}{after}, found {quoted(rest) if rest else 'nothing'}"
