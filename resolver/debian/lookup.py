"""Find the package that a person means by `foo`, `foo:i386`, `foo=1.2-3` or `foo>=1.2,<2`."""

import operator
import re

from cudf_parser import InputError
from cudf_parser.errors import near_names
from cudf_parser.universe import COMPARISONS
from resolver.debian.index import Index
from resolver.debian.policy import records_of
from resolver.debian.record import Record
from resolver.debian.version import VERSION, version_key

_NAME = re.compile(r"\s*([^\s<>=!(]+)\s*")
_BOUND = re.compile(rf"\s*\(?\s*(<<|>>|[<>!]?=|<|>)\s*({VERSION})\s*\)?\s*")
_STRICT = {"<<": "<", ">>": ">"}
_SHOWN = 8


def find_version(index: Index, text: str) -> Record:
    """The version to install: apt's candidate if it fits, else the highest that does."""
    name, bounds = _split(text)
    records = sorted(_find(index, name, virtual=not bounds), key=operator.attrgetter("key"))
    if bounds:
        fitting = [record for record in records if all(_is_within(record, *bound) for bound in bounds)]
    else:
        fitting = [record for record in records if record.candidate or record.installed]
    if fitting:
        return next((record for record in fitting if record.candidate), fitting[-1])
    versions = f"the versions are {', '.join(record.version for record in records)}"
    if bounds:
        raise InputError(f"no version of {name} is {' and '.join(map(' '.join, bounds))}; {versions}")
    way_out = f"Asking for {records[-1].name}={records[-1].version} overrides the pin"
    raise InputError(f"pinning leaves {name} no candidate; {versions}. {way_out}")


def find_name(index: Index, text: str) -> str:
    """The name to remove."""
    name, bounds = _split(text)
    if bounds:
        raise InputError(f"Debian removes a package whatever its version: write {name} alone")
    return _find(index, name, virtual=False)[0].name


def _split(text: str) -> tuple[str, list[tuple[str, ...]]]:
    """The name, and each bound as its operator and version."""
    name = _NAME.match(text)
    rest = text[name.end() :] if name else text
    bounds = [_BOUND.fullmatch(each) for each in rest.split(",")] if rest else []
    if name is None or None in bounds:
        raise InputError(f"expected a package such as foo, foo:i386 or foo=1.2-3, found {text!r}")
    return name[1], [bound.groups() for bound in bounds if bound]


def _is_within(record: Record, op: str, version: str) -> bool:
    key = version_key(version)
    return COMPARISONS[_STRICT.get(op, op)]((record.key > key) - (record.key < key), 0)


def _find(index: Index, name: str, *, virtual: bool) -> list[Record]:
    """A name's versions. As in apt, a name with one foreign architecture or one provider stands for that."""
    if records := records_of(index, name):
        return records
    others = sorted({record.name for record in index.named(name)})
    if not others:
        providers = [record for record in index.providing(name) if record.candidate or record.installed]
        native = [record for record in providers if record.architecture == index.native]
        others = sorted({record.name for record in native or providers})
    if len(others) == 1 and (virtual or index.named(name)):
        return records_of(index, others[0])
    if others:
        more = f" and {len(others) - _SHOWN} more" if len(others) > _SHOWN else ""
        raise InputError(f"{name} is provided by {', '.join(others[:_SHOWN])}{more}; name the one you mean")
    if elsewhere := sorted({record.name for record in index.named(name.rpartition(":")[0])}):
        architecture = name.rpartition(":")[2]
        enabled = architecture in index.request.get("Architectures", index.native).split()
        hint = "" if enabled else f". {architecture} is not enabled: dpkg --add-architecture would do that"
        raise InputError(f"there is no package {name}, only {', '.join(elsewhere)}{hint}")
    raise InputError(f"there is no package {name}{near_names(name, index.names())}")
