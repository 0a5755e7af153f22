"""A release as an embedder states it, and the part of it that an index lists."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, Protocol, get_args

from cudf_parser import InputError
from cudf_parser.hooks import Restriction
from cudf_parser.model import Keep
from resolver.universes.relations import read_items, split_relation


class Labels(Protocol):
    """A set of labels, such as a `range` or a `SpecifierSet`."""

    def __contains__(self, label: Any, /) -> bool: ...


Relation = str | tuple[str, str, Hashable] | tuple[str, Labels] | tuple[str, Labels, Labels]
"""A name: alone, compared as in `("lib", ">=", "2.0")`, or with a set of versions and perhaps of builds."""

RESERVED = ("label", "number", "recommends")
RELATIONS = ("depends", "conflicts", "provides", "recommends", "constrains")


class Listing(NamedTuple):
    """What a provider knows of a release without fetching it. The fields are those of `Release`."""

    version: Hashable
    build: Hashable | None = None
    properties: Mapping[str, Any] = {}
    unusable: str = ""
    pinned_only: str = ""
    last_resort: bool = False


@dataclass(frozen=True)
class Release:
    """One version of a package, or one build of it. `version` is any hashable label, and prints by `str`.

    In `depends` and `recommends`, a list of relations is a choice. `provides` takes a name, which offers
    every version of it, or `(name, "=", label)`. Integer `properties` can be summed by the criteria.
    """

    name: str
    version: Hashable
    depends: Sequence[Relation | list[Relation]] = ()
    conflicts: Sequence[Relation] = ()
    provides: Sequence[Relation] = ()
    recommends: Sequence[Relation | list[Relation]] = ()
    installed: bool = False
    keep: Keep = "none"
    properties: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    build: Hashable | None = None
    """Tells apart the releases of one version. Give the most wanted build last."""
    constrains: Sequence[Relation] = ()
    """Relations that must hold if their name is installed."""
    unusable: str = ""
    """Why it can never be installed, in a few words: `unreadable metadata`."""
    pinned_only: str = ""
    """Why it is taken only if installed, locked, pinned with `=`, or allowed by the request: `yanked`."""
    last_resort: bool = False
    """Whether it is taken only in those cases, or if no plan can do without it."""

    def __post_init__(self) -> None:
        for name in RELATIONS:
            relations = getattr(self, name)
            if type(relations) not in (tuple, list) and (items := read_items(relations)) is not None:
                object.__setattr__(self, name, items)


def validate(release: Release) -> None:
    """Raise `InputError` for a fault in anything but the relations, which are checked as they are split."""
    if not isinstance(release, Release):
        raise InputError(f"expected a Release, not {release!r}")
    if not isinstance(release.name, str) or not release.name:
        raise InputError(f"a release's name must be a string, not {release.name!r}")
    for name in RELATIONS:
        if type(relations := getattr(release, name)) not in (tuple, list):
            raise fault(release, f"{name} must be a list of relations, not {relations!r}")
    if release.keep != "none" and release.keep not in get_args(Keep):
        raise fault(release, f"keep must be one of {', '.join(get_args(Keep))}")
    if release.installed not in (False, True, None):
        raise fault(release, f"installed must be True or False, not {release.installed!r}")
    if type(release.properties) is not dict and not isinstance(release.properties, Mapping):
        raise fault(release, f"properties must be a mapping, not {release.properties!r}")
    for name in release.properties:
        if name in RESERVED or (name == "build" and release.build is not None):
            raise fault(release, f"the property name {name} is reserved")


def restriction_of(name: str, release: Release | Listing) -> Restriction | None:
    """The strictest limit that a release states."""
    for kind in "unusable", "pinned_only":
        if cause := getattr(release, kind):
            if not isinstance(cause, str):
                raise InputError(f"{name} {release.version}: {kind} takes a cause, such as 'yanked'")
            return Restriction(kind, cause)
    return Restriction("last_resort") if release.last_resort else None


def split(release: Release, relation: object) -> tuple[str, str, Any]:
    try:
        return split_relation(relation)
    except InputError as error:
        raise fault(release, error.cause) from None


def features(release: Release) -> Iterator[tuple[str, str, Hashable]]:
    """What a release provides."""
    for relation in release.provides:
        name, op, label = split(release, relation)
        if op not in ("", "="):
            raise fault(release, "provides takes a name, or a name with '=' and a label")
        yield name, op, label


def fault(release: Release, cause: str) -> InputError:
    build = "" if release.build is None else f" ({release.build})"
    return InputError(f"{release.name} {release.version}{build}: {cause}")
