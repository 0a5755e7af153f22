"""Kinds of bound that the readers of a request hand to a universe."""

from collections.abc import Container
from typing import Any, NamedTuple

from cudf_parser import Atom, InputError
from cudf_parser.universe import COMPARISONS


class WithBuilds(NamedTuple):
    """The bound of a relation that has a set of builds as well as one of versions."""

    versions: Container[object]
    builds: Container[object]

    def __str__(self) -> str:
        return f"{self.versions} {self.builds}".strip()


class Bounds(NamedTuple):
    """The version numbers that meet each of some atoms, and the text that they were read from."""

    atoms: tuple[Atom, ...]
    text: str

    def __contains__(self, version: Any) -> bool:
        return all(COMPARISONS[op](version, bound) for _, op, bound in self.atoms)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text


class UnplacedError(InputError):
    """A bound that cannot be compared with the versions of its name."""
