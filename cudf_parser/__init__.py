"""CUDF text to packages, universes and requests, and back. Knows no solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cudf_parser.errors import InputError
from cudf_parser.hooks import Restriction
from cudf_parser.model import Atom, Declaration, Package, Request
from cudf_parser.universe import Universe

if TYPE_CHECKING:
    from cudf_parser.document import Document, UnknownPackageError, load, load_solution, loads
    from cudf_parser.output import format_solution
    from cudf_parser.reading.values import parse_atom, parse_formula

_ON_FIRST_USE = {
    **dict.fromkeys(("Document", "UnknownPackageError", "load", "load_solution", "loads"), "document"),
    **dict.fromkeys(("parse_atom", "parse_formula"), "reading.values"),
    "format_solution": "output",
}
"""A host that reads no CUDF need not wait for the reader to load."""

__all__ = [
    "Atom",
    "Declaration",
    "Document",
    "InputError",
    "Package",
    "Request",
    "Restriction",
    "Universe",
    "UnknownPackageError",
    "format_solution",
    "load",
    "load_solution",
    "loads",
    "parse_atom",
    "parse_formula",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
