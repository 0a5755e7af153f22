"""The values of a CUDF document: atoms, packages and requests."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from cudf_parser.errors import printable

Keep = Literal["none", "version", "package", "feature"]

_NO_PROPERTIES: Mapping[str, Any] = MappingProxyType({})


class Atom(NamedTuple):
    """A name with an optional version constraint. `op` is `=`, `!=`, `<`, `<=`, `>`, `>=`, or empty.

    Beyond CUDF, `op` may be `in`, and `version` is then a `VersionSet` in place of a number.
    """

    name: str
    op: str = ""
    version: Any = 0

    def __str__(self) -> str:
        if self.op == "in":
            return printable(f"{self.name} {self.version}".rstrip())
        return printable(f"{self.name} {self.op} {self.version}" if self.op else self.name)


Clause = tuple[Atom, ...]
"""Alternatives, one of which must be met. The empty clause is `false!`."""

Formula = tuple[Clause, ...]
"""Clauses that must all be met. The empty formula is `true!`."""


class Package:
    """One version of a name. A universe holds one object per pair, so packages compare by identity.

    `properties` holds the extra properties that the package states; `Universe.value` adds the defaults.
    """

    __slots__ = ("conflicts", "depends", "installed", "keep", "name", "properties", "provides", "version")

    def __init__(
        self,
        name: str,
        version: int,
        *,
        depends: Formula = (),
        conflicts: tuple[Atom, ...] = (),
        provides: tuple[Atom, ...] = (),
        installed: bool = False,
        keep: Keep = "none",
        properties: Mapping[str, Any] = _NO_PROPERTIES,
    ) -> None:
        self.name = name
        self.version = version
        self.depends = depends
        self.conflicts = conflicts
        self.provides = provides
        self.installed = installed
        self.keep = keep
        self.properties = {} if properties is _NO_PROPERTIES else properties  # a proxy cannot be pickled

    def __repr__(self) -> str:
        return printable(f"<Package {self.name} {self.version}>")


@dataclass(frozen=True)
class Request:
    """What the user asks for. With nothing asked, a plan only repairs the installation.

    `resolver` also takes an item in the form of a release's relation, such as `"lib"` or `("lib", SET)`.
    """

    install: tuple[Atom, ...] = ()
    remove: tuple[Atom, ...] = ()
    upgrade: tuple[Atom, ...] = ()
    constraints: tuple[Atom, ...] = field(default=(), repr=False)
    """Beyond CUDF: each binds the packages of its name, but installs none."""
    allow: tuple[Atom, ...] = field(default=(), repr=False)
    """Beyond CUDF: what meets one of these may be taken though it is `pinned_only` or a `last_resort`."""

    if TYPE_CHECKING:  # A caller may give relations. The fields hold atoms once `resolver` has read them.

        def __init__(
            self,
            install: Iterable[object] = (),
            remove: Iterable[object] = (),
            upgrade: Iterable[object] = (),
            constraints: Iterable[object] = (),
            allow: Iterable[object] = (),
        ) -> None: ...

    def __post_init__(self) -> None:
        for name, items in vars(self).items():
            if isinstance(items, Iterator):  # or the request would be empty at its second use
                object.__setattr__(self, name, tuple(items))


@dataclass(frozen=True)
class Declaration:
    """An extra property's CUDF type (`nat`, `vpkgformula`, `enum[a,b]`...) and default, if it has one."""

    type: str
    default: Any = None


class Field(NamedTuple):
    """One `key: value` of a stanza, unfolded, and the line on which it starts."""

    key: str
    value: str
    line: int


class Typing(NamedTuple):
    """One item of the preamble's `property` list, its default still as text."""

    name: str
    type: str
    default: str | None
