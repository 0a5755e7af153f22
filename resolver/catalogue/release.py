"""A release as an embedder states it."""

from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

from cudf_parser import InputError
from cudf_parser.model import Keep
from resolver.relations import split_relation

Relation = str | tuple[str, str, Hashable] | tuple[str, Container[Any]]
"""A name, alone, with a comparison and a label as in `("lib", ">=", "2.0")`, or with a set of labels."""

RESERVED = ("label", "number", "recommends")


@dataclass(frozen=True)
class Release:
    """One version of a package. `version` is any hashable label, and prints by `str`.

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


def validate(release: Release) -> None:
    """Raise `InputError` for a fault in anything but the relations, which are checked as they are split."""
    if not isinstance(release.name, str) or not release.name:
        raise InputError(f"a release's name must be a string, not {release.name!r}")
    for name in ("depends", "conflicts", "provides", "recommends"):
        if isinstance(getattr(release, name), str):
            raise fault(release, f"{name} must be a list of relations, not a string")
    if release.keep != "none" and release.keep not in get_args(Keep):
        raise fault(release, f"keep must be one of {', '.join(get_args(Keep))}")
    for name in RESERVED:
        if name in release.properties:
            raise fault(release, f"the property name {name} is reserved")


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
    return InputError(f"{release.name} {release.version}: {cause}")
