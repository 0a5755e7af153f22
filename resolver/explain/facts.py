"""What an impossible request is explained with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from cudf_parser import Atom, Package
from resolver.explain.worded import Worded as Worded

Kind = Literal[
    "install", "remove", "upgrade", "constraint", "cap", "depends", "conflicts", "keep", "unusable"
]

REQUEST_FIELDS = {"install": "install", "upgrade": "upgrade", "remove": "remove", "constraint": "constraints"}
"""The kinds of fact that come from a request, each with the field that holds them."""


@dataclass(frozen=True)
class Fact:
    """One item of the request, one cap, or one relation that some versions of a name share.

    `relation` is in CUDF syntax: a clause, an atom, the value of `keep`, or `MEASURE=N` for a cap. For
    `unusable` it is the cause. `atoms` is the same relation as values. `packages` are the versions that
    state it, oldest first.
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
    summary: str = ""
    """One proven sentence on how two requested packages clash, where the facts show that only indirectly."""
    way_round: str = ""
    """What the universe has found to work instead, such as lifting one of apt's pins."""
    least: Mapping[str, int] = field(default_factory=dict, hash=False)
    """For each capped measure that could settle the clash alone, the least cap that would do."""
