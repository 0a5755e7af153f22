"""Reads the library's `Request` against an apt universe that was made for another one."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from cudf_parser import Atom, InputError, Request
from resolver.debian.archive.family import SpeltAtom, spelt
from resolver.debian.archive.lookup import find_name, find_version, records_of, split_bounds
from resolver.debian.reading.relation import Relation
from resolver.debian.rules.asking import policy_for
from resolver.debian.rules.bound_request import BoundRequest, parts
from resolver.debian.rules.universe import DebianUniverse
from resolver.universes.relations import read_items

_U = TypeVar("_U", bound=DebianUniverse)


def bind(universe: _U, request: Request) -> tuple[_U, Request]:
    """The universe that `Scenario.asking` would make for a request, and the request in its terms.

    An item that stands for no single package, such as a name with several providers, stays a plain relation.
    """
    if not isinstance(request, Request):
        return universe, request
    lists = {field: read_items(items) for field, items in parts(request).items()}
    read: dict[str, Any] = {field: items for field, items in lists.items() if items is not None}
    if len(read) < len(lists):
        return universe, request  # The caller reports what is wrong with it.
    universe, request = _bind_items(universe, replace(request, **read))
    limits = [limit for item in request.constraints for limit in _limits(universe, item)]
    return universe, replace(request, constraints=tuple(limits))


def _limits(universe: DebianUniverse, item: Any) -> Iterator[Any]:
    """A constraint as atoms that also reach the packages which provide a version of its name."""
    text = (
        ""
        if isinstance(item, Atom) or (isinstance(item, tuple) and len(item) != 3)
        else _typed(universe, item)
    )
    if isinstance(item, SpeltAtom):  # It may come from a result, whose universe numbers versions otherwise.
        text = str(item.text)
    if not text:
        yield item
        return
    if "/" in text:
        raise InputError(f"a constraint limits versions, and takes no suite: {text}")
    name, bounds = split_bounds(text)
    bare_name, _, architecture = name.partition(":")
    scope = f"only-{architecture if architecture not in ('', 'all') else universe.index.native}"
    for op, version in bounds:
        relation = Relation(bare_name, architecture, {"<": "<<", ">": ">>"}.get(op, op), version)
        placed = relation._replace(op="=") if op == "!=" else relation
        atom = universe.translation.family(bare_name).atom(placed, scope)
        yield spelt(atom._replace(op=op) if op == "!=" else atom, relation)


def _bind_items(universe: _U, request: Request) -> tuple[_U, Request]:
    install, remove, upgrade = request.install, request.remove, request.upgrade
    owner = request.universe if isinstance(request, BoundRequest) else None
    if isinstance(owner, type(universe)) and owner.index is universe.index:
        # `why_not` adds an atom to a request, and asks again under the same rules.
        read = all(isinstance(item, Atom) for item in (*install, *remove, *upgrade))
        if read and {*install} >= {*owner.request.install} and {*remove} >= {*owner.request.remove}:
            return owner, request
        universe = owner
    if (install, remove, upgrade) == (universe.request.install, universe.request.remove, ()):
        return universe, BoundRequest(**parts(universe.request) | _others(request), universe=universe)
    wanted, open_installs = _sort(universe, install, removing=False)
    unwanted, open_removals = _sort(universe, remove, removing=True)
    upgraded, open_upgrades = _sort(universe, upgrade, removing=False)
    bound = universe.under(policy_for(universe.index, universe.policy, wanted, unwanted, upgraded or None))
    return bound, BoundRequest(
        (*bound.request.install, *open_installs),
        (*bound.request.remove, *open_removals),
        tuple(open_upgrades),
        **_others(request),
        universe=bound,
    )


def _others(request: Request) -> dict[str, Any]:
    return {key: each for key, each in parts(request).items() if key not in ("install", "remove", "upgrade")}


def _sort(universe: DebianUniverse, items: Iterable[Any], *, removing: bool) -> tuple[list[str], list[Any]]:
    """The items that name one package, as a person would type them, and the rest."""
    typed, rest = [], []
    for item in items:
        text = _typed(universe, item)
        try:
            (find_name if removing else find_version)(universe.index, text)
        except InputError:
            is_name = isinstance(item, str) and not {*item} & {*"<>=/"}
            if isinstance(item, str) and "/" in item:
                raise
            rest.append(Atom(universe.translate_name(item)) if is_name and item else item)
        else:
            typed.append(text)
    return typed, rest


def _typed(universe: DebianUniverse, item: object) -> str:
    """Empty for an item that cannot be typed."""
    match item:
        case str():
            return item
        case Atom(name, "", _):
            return universe.spell_name(name)
        case Atom(name, str(op), _) if op != "in":
            fitting = [package.record for package in universe.meeting((item,))]
        case tuple((str(name), str(op), str(label))) if op != "in":
            return f"{name}{op}{label}"
        case tuple((str(name), labels)) | Atom(name, "in", labels) | Atom(name, labels, _):
            fitting = []
            with suppress(TypeError):
                fitting = [] if isinstance(labels, str) else _labelled(universe, name, labels)
        case _:
            return ""
    if len({record.name for record in fitting}) != 1:
        return ""
    record = max(fitting, key=lambda each: (universe.policy.is_candidate(each), each.key))
    return record.name if record.candidate else f"{record.name}={record.version}"


def _labelled(universe: DebianUniverse, name: str, labels: Any) -> list[Any]:
    return [record for record in records_of(universe.index, name) if record.version in labels]
