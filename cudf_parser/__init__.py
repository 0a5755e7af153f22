"""CUDF text to packages, universes and requests, and back. Knows no solver."""

from cudf_parser.document import Document, UnknownPackageError, load, load_solution, loads
from cudf_parser.errors import InputError
from cudf_parser.model import Atom, Declaration, Package, Request
from cudf_parser.output import format_solution
from cudf_parser.reading.values import parse_atom, parse_formula
from cudf_parser.universe import Universe

__all__ = [
    "Atom",
    "Declaration",
    "Document",
    "InputError",
    "Package",
    "Request",
    "Universe",
    "UnknownPackageError",
    "format_solution",
    "load",
    "load_solution",
    "loads",
    "parse_atom",
    "parse_formula",
]
