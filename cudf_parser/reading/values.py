"""Typed values from text: memoised shortcuts for what is well formed, and the grammar for the rest."""

import re
from collections.abc import Callable
from typing import Any

from cudf_parser.errors import InputError, quoted
from cudf_parser.model import Atom, Clause, Formula
from cudf_parser.reading.terminals import terminal

_ATOM = re.compile(rf"({terminal('NAME')})(?:[ \t]*({terminal('RELATION')})[ \t]*({terminal('NUMBER')}))?")

_SCALARS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "int": (terminal("INTEGER"), int),
    "nat": (terminal("NUMBER"), int),
    "posint": (terminal("POSITIVE"), int),
    "bool": (terminal("BOOLEAN"), "true".__eq__),
    "ident": (terminal("IDENT"), str),
    "pkgname": (terminal("NAME"), str),
}


_LONG = 5000
_match_atom = _ATOM.fullmatch
# The named tuple's own constructor is written in Python, and making atoms is the hottest step of reading.
_new = tuple.__new__


class UnusualError(Exception):
    """No shortcut reads the text, so the grammar must."""


class _Atoms(dict[str, Atom]):
    def __missing__(self, text: str) -> Atom:
        found = _match_atom(text)
        if found is None:
            raise UnusualError
        name, op, version = found.groups()
        atom = self[text] = _new(Atom, (name, op, int(version)) if op else (text, "", 0))
        return atom


class _Clauses(dict[str, Clause]):
    def __init__(self, atoms: _Atoms) -> None:
        self._atoms = atoms

    def __missing__(self, text: str) -> Clause:
        found = _match_atom(text)
        if found is None:
            clause = tuple(map(self._atoms.__getitem__, text.split(" | ")))
        else:  # Most clauses are one atom. Making it here saves a second call of `__missing__`.
            name, op, version = found.groups()
            clause = (_new(Atom, (name, op, int(version)) if op else (text, "", 0)),)
        self[text] = clause
        return clause


class ValueReader:
    """Reads values by CUDF type. Equal text gives the same atom or clause object for the reader's life."""

    def __init__(self) -> None:
        atoms = _Atoms()
        self._atom = atoms.__getitem__
        self._clause = _Clauses(atoms).__getitem__

    def read(self, kind: str, text: str) -> Any:
        """The value of text of a type. An `InputError` has the cause alone; the caller knows the place."""
        text = text.strip(" \t")
        try:
            return self.shortcut(kind, text)
        except UnusualError:
            from cudf_parser.reading.grammar import parse

            return parse(kind, text if len(text) < _LONG else _around_fault(kind, text))

    def printed_formula(self, text: str) -> Formula:
        """A formula spaced exactly as libcudf prints it, which needs no trimming."""
        return tuple(map(self._clause, text.split(" , ")))

    def printed_list(self, text: str) -> tuple[Atom, ...]:
        """A list that is not empty, spaced exactly as libcudf prints it."""
        return tuple(map(self._atom, text.split(" , "))) if "," in text else (self._atom(text),)

    def printed_features(self, text: str) -> tuple[Atom, ...]:
        """As `printed_list`, with no comparison but `=`."""
        if "<" in text or ">" in text or "!" in text:
            raise UnusualError
        return self.printed_list(text)

    def shortcut(self, kind: str, text: str) -> Any:
        """The value of well-formed, trimmed text, found without Lark."""
        if kind == "vpkgformula":
            if text == "true!" or text == "false!":
                return () if text == "true!" else ((),)
            return self.printed_formula(_respaced(text))
        if kind == "vpkglist" or kind == "veqpkglist":
            printed = self.printed_list if kind == "vpkglist" else self.printed_features
            return printed(_respaced(text)) if text else ()
        if kind == "string":
            return text
        if kind in _SCALARS:
            pattern, convert = _SCALARS[kind]
            if not re.fullmatch(pattern, text):
                raise UnusualError
            return convert(text)
        if kind.startswith("enum["):
            members = kind[5:-1].split(",")
            if text not in members:
                raise InputError(f"expected one of {', '.join(members)}, found {quoted(text)}")
            return text
        atom = self._atom(text)
        if kind == "veqpkg" and atom.op not in ("", "="):
            raise UnusualError
        return atom


def _respaced(text: str) -> str:
    for separator in ",|":
        if separator in text:
            text = f" {separator} ".join([item.strip(" \t") for item in text.split(separator)])
    return text


def _around_fault(kind: str, text: str) -> str:
    """A long malformed value from the item before its first bad one, since Lark is slow on what precedes."""
    start = 0
    for item in re.finditer("([^,|]*)[,|]" if kind == "vpkgformula" else "([^,]*),", text + ","):
        found = _match_atom(item[1].strip(" \t"))
        if found is None or (kind == "veqpkglist" and found[2] not in (None, "=")):
            break
        start = item.start()
    return text[start:] if kind in ("vpkgformula", "vpkglist", "veqpkglist") else text


def _checked(text: object) -> str:
    if not isinstance(text, str):
        raise InputError(f"expected text, not {type(text).__name__}")
    return text


def parse_atom(text: str) -> Atom:
    """Read `foo` or `foo >= 2`."""
    atom: Atom = ValueReader().read("vpkg", _checked(text))
    return atom


def parse_formula(text: str) -> Formula:
    """Read `a, b | c > 1`, `true!` or `false!`."""
    formula: Formula = ValueReader().read("vpkgformula", _checked(text))
    return formula
