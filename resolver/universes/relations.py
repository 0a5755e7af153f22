"""Relations as a program writes them, in a release or in a request."""

import re
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any, NamedTuple, cast

from criteria.measures.lock import locked_packages
from cudf_parser import Atom, InputError, Request, Universe
from cudf_parser.version_set import VersionSet
from resolver.universes.bounds import WithBuilds

_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_REQUEST_FIELDS = tuple(field.name for field in fields(Request))


class Locked(NamedTuple):
    """The version numbers that a lock's entry names. The name is not listed before it is matched."""

    universe: Universe
    name: str
    label: Hashable

    def __contains__(self, version: object) -> bool:
        return any(each.version == version for each in locked_packages(self.universe, self.name, self.label))

    def __repr__(self) -> str:
        return f"= {self.label}"


def split_relation(relation: object) -> tuple[str, str, Any]:
    """The name, the operator and the bound. The operator is `in` for a set, and empty for a bare name."""
    if isinstance(relation, str):
        if relation and not _has_bound(relation):
            return relation, "", None
    elif isinstance(relation, tuple) and len(relation) in (2, 3) and isinstance(name := relation[0], str):
        if len(relation) == 2:
            if _is_set(relation[1]):
                return name, "in", relation[1]
        elif isinstance(relation[1], str):
            if relation[1] in _COMPARISONS and _is_hashable(relation[2]):
                return name, relation[1], relation[2]
        elif _is_set(relation[1]) and _is_set(relation[2]):
            return name, "in", WithBuilds(relation[1], relation[2])
    raise InputError(
        f"{relation!r} is neither a name nor a tuple such as ('lib', '>=', '2.0') or ('lib', SET), "
        "where SET answers `in` for a label"
    )


def _has_bound(text: str) -> bool:
    return "=" in text or "<" in text or ">" in text


def _is_set(labels: object) -> bool:
    # A string answers `in` too, but by substring.
    return hasattr(labels, "__contains__") and not isinstance(labels, (str, bytes))


def _is_hashable(label: object) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True


def read_items(items: object) -> tuple[Any, ...] | None:
    """Any collection of relations as a tuple, or `None` if it is none. A mapping has a set for each name."""
    if isinstance(items, Mapping):
        return tuple(name if bound is None else (name, bound) for name, bound in items.items())
    if isinstance(items, str | bytes | Atom) or not isinstance(items, Iterable):
        return None
    # A set's order changes from run to run, and a plan must not.
    return tuple(sorted(items, key=repr) if isinstance(items, set | frozenset) else items)


def read_atom(universe: Universe, item: object) -> Atom:
    """An atom as it is, a relation, or text such as `foo>=1.2,<2`."""
    if isinstance(item, Atom):
        name, op, bound = item
        if isinstance(name, str) and isinstance(op, str):
            if not op or (
                isinstance(bound, VersionSet) if op == "in" else op in _COMPARISONS and type(bound) is int
            ):
                return item
            item = (name, bound) if op == "in" else tuple(item)
        else:
            item = name, op
    if isinstance(item, str) and _has_bound(item):
        from resolver.universes.lookup import find_atom

        return find_atom(universe, item)
    name, op, bound = split_relation(item)
    if type(bound) is WithBuilds and not universe.has_labels:
        raise InputError(f"{name}: only a built or a lazy universe has builds")
    if op in _COMPARISONS and not universe.has_labels:
        from resolver.universes.lookup import compare

        return compare(universe, name, op, bound)
    return universe.atom(name, op, bound)


def read_request(universe: Universe, request: Request, lock: Mapping[str, Hashable] | None = None) -> Request:
    """The request with an atom for each item. It allows the versions of the `lock`, if some need that."""
    if not all(hasattr(request, field) for field in ("install", "remove", "upgrade")):
        kind = type(request).__name__
        raise InputError(f"the request must be a Request, as in Request(install=['app']), not {kind}")
    atoms: dict[str, tuple[Atom, ...]] = {}
    for field in _REQUEST_FIELDS:
        given = getattr(request, field, ())
        if (items := read_items(given)) is None:
            raise InputError(
                f"a request takes lists of packages, as in Request({field}=['app']), not {given!r}"
            )
        read = _read_limit if field in ("constraints", "allow") else read_atom
        found = [read(universe, item) for item in items]
        atoms[field] = tuple([atom for atom in found if not _is_settled(universe, field, atom)])
    if lock and not {"pinned_only", "last_resort"}.isdisjoint(universe.restrictions):
        entries = (Atom(name, "in", VersionSet(Locked(universe, name, lock[name]), int)) for name in lock)
        earlier = (each for each in atoms["allow"] if type(getattr(each.version, "members", 0)) is not Locked)
        atoms["allow"] = (*earlier, *entries)
    whole = replace(request, **atoms) if isinstance(request, Request) else Request(**atoms)
    return request if whole == request else whole


def _read_limit(universe: Universe, item: object) -> Atom:
    """A constraint or an allowance. Its name need not exist, and a lazy universe does not list it."""
    if isinstance(item, str) and _has_bound(item):
        from resolver.universes.lookup import read_limit

        return read_limit(universe, item)
    if isinstance(item, str) and re.search(r"[\s^~]v?[0-9]", item) and not universe.versions(item):
        raise InputError(f"{item!r} would limit nothing: write it as foo=2, 'foo>=2' or 'foo>=1.2,<2'")
    name, op, bound = item if isinstance(item, Atom) else split_relation(item)
    if universe.has_labels and op in _COMPARISONS and not isinstance(item, Atom):
        return universe.deferred_atom(name, op, bound)
    if (
        op in _COMPARISONS
        and not isinstance(item, Atom)
        and not universe.versions(universe.translate_name(name))
    ):
        return Atom(name)
    atom = read_atom(universe, item)
    return (
        atom
        if universe.has_labels or isinstance(item, Atom)
        else atom._replace(name=universe.translate_name(name))
    )


def _is_settled(universe: Universe, field: str, atom: Atom) -> bool:
    """Whether the item is about a fact of the machine, which already does what it asks."""
    given = universe.is_given(atom)
    if given is None or (field == "install" and not given):
        return False
    breached = not given and universe.is_given(Atom(atom.name))
    if field == "upgrade" or (field == "remove" and given) or (field == "constraints" and breached):
        fact = universe.why_missing(atom)
        raise InputError(
            f"`{field}` has {universe.spell_atom(atom)}, but {fact}, and no plan can change that"
        )
    return True


def read_labels(
    argument: str, labels: Mapping[str, Hashable] | None, several: bool = False
) -> dict[str, Hashable]:
    """A copy of an argument that gives a version for each of some names. Pairs will do for a mapping.

    If a name may have `several`, a set or repeated pairs give it a frozenset.
    """
    with suppress(TypeError, ValueError):
        items: list[Any] = list(labels.items() if isinstance(labels, Mapping) else labels or ())
        # `dict` would take a name of two letters for a pair.
        if not any(isinstance(item, str) for item in items):
            given: dict[str, set[Hashable]] = {}
            for name, label in items:
                given.setdefault(name, set()).add(
                    _hashable(label) if several or type(label) is list else label
                )
            if all(isinstance(name, str) and (several or len(given[name]) == 1) for name in given):
                return {
                    name: each.pop() if len(each) == 1 else frozenset(each) for name, each in given.items()
                }
    raise InputError(f"{argument} maps each name to a version, as in {argument}={{'app': '1.0'}}")


def _hashable(label: Any) -> Hashable:
    """JSON has no tuples, so a lock file holds a list for `(version, build)`."""
    if type(label) is list:
        return tuple(map(_hashable, label))
    return frozenset(label) if type(label) is set else cast(Hashable, label)
