"""Relations as a program writes them, in a release or in a request."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

from cudf_parser import Atom, InputError, Request, Universe
from cudf_parser.version_set import VersionSet

_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")


def split_relation(relation: object) -> tuple[str, str, Any]:
    """The name, the operator and the bound. The operator is `in` for a set, and empty for a bare name."""
    match relation:
        # A string answers `in` too, but by substring.
        case tuple((str(name), labels)) if hasattr(labels, "__contains__") and not isinstance(
            labels, str | bytes
        ):
            return name, "in", labels
        case str(name) if name and not {*name} & {*"<>="}:
            return name, "", None
        case tuple((str(name), str(op), label)) if op in _COMPARISONS and isinstance(label, Hashable):
            return name, op, label
    raise InputError(
        f"{relation!r} is neither a name nor a tuple such as ('lib', '>=', '2.0') or ('lib', SET), "
        "where SET answers `in` for a label"
    )


def read_atom(universe: Universe, item: object) -> Atom:
    """An atom as it is, a relation, or text such as `foo>=1.2,<2`."""
    if isinstance(item, Atom):
        if not isinstance(item.op, str):
            return universe.atom_in(item.name, item.op)
        is_raw = item.op == "in" and not isinstance(item.version, VersionSet)
        return universe.atom_in(item.name, item.version) if is_raw else item
    if isinstance(item, str) and {*item} & {*"<>="}:
        from resolver.lookup import find_atom

        return find_atom(universe, item)
    return universe.atom(*split_relation(item))


def read_request(universe: Universe, request: Request) -> Request:
    """The request with an atom for each item."""
    if not all(hasattr(request, field) for field in ("install", "remove", "upgrade")):
        kind = type(request).__name__
        raise InputError(f"the request must be a Request, as in Request(install=['app']), not {kind}")
    fields = request.install, request.remove, request.upgrade
    if any(isinstance(items, str) for items in fields):
        raise InputError("a request takes lists of packages, as in Request(install=['app']), not a string")
    read = Request(*(tuple(read_atom(universe, item) for item in items) for items in fields))
    return request if read == request else read


def read_labels(argument: str, labels: Mapping[str, Hashable] | None) -> dict[str, Hashable]:
    """A copy of an argument that gives a version for each of some names. Pairs will do for a mapping."""
    with suppress(TypeError, ValueError):
        items = list(labels.items() if isinstance(labels, Mapping) else labels or ())
        # `dict` would take a name of two letters for a pair.
        if not any(isinstance(item, str) for item in items):
            return dict(items)
    raise InputError(f"{argument} maps each name to a version, as in {argument}={{'app': '1.0'}}")
