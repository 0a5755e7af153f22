"""What an impossible request is explained with."""

from dataclasses import dataclass
from typing import Literal

from cudf_parser import Atom, Package
from resolver.explain.worded import Worded as Worded

Kind = Literal["install", "remove", "upgrade", "cap", "depends", "conflicts", "keep"]


@dataclass(frozen=True)
class Fact:
    """One item of the request, one cap, or one relation that some versions of a name share.

    `relation` is in CUDF syntax: a clause, an atom, the value of `keep`, or `MEASURE=N` for a cap. `atoms`
    is the same relation as values. `packages` are the versions that state it, oldest first.
    """

    kind: Kind
    relation: str
    atoms: tuple[Atom, ...] = ()
    packages: tuple[Package, ...] = ()


@dataclass(frozen=True)
class Conflict(Worded):
    """Facts that no installation meets together, as a chain from the request to the clash.

    If `minimal`, no fact and no version in a fact is spare. Each of `remedies` is a smallest set of request
    items, keeps and caps without which a plan exists. Whatever the time did not suffice for is empty.
    """

    facts: tuple[Fact, ...]
    minimal: bool
    remedies: tuple[tuple[Fact, ...], ...] = ()
