"""Find the package that a person means by `foo`, `foo:i386`, `foo=1.2-3` or `foo>=1.2`."""

import operator
import re

from cudf_parser import InputError
from cudf_parser.errors import near_names
from cudf_parser.universe import COMPARISONS
from resolver.debian.index import Index
from resolver.debian.policy import records_of
from resolver.debian.record import Record
from resolver.debian.version import VERSION, version_key

_TYPED = re.compile(rf"\s*([^\s<>=!(]+)\s*(?:\(?\s*(<<|>>|[<>!]?=|<|>)\s*({VERSION})\s*\)?\s*)?")
_STRICT = {"<<": "<", ">>": ">"}
_SHOWN = 8


def find_version(index: Index, text: str) -> Record:
    """The version to install: apt's candidate if it fits, else the highest that does."""
    name, op, version = _split(text)
    records = sorted(_find(index, name, virtual=not op), key=operator.attrgetter("key"))
    if op:
        wanted, holds = version_key(version), COMPARISONS[_STRICT.get(op, op)]
        fitting = [record for record in records if holds((record.key > wanted) - (record.key < wanted), 0)]
    else:
        fitting = [record for record in records if record.candidate or record.installed]
    if not fitting:
        cause = f"no version of {name} is {op} {version}" if op else f"pinning leaves {name} no candidate"
        raise InputError(f"{cause}; the versions are {', '.join(record.version for record in records)}")
    return next((record for record in fitting if record.candidate), fitting[-1])


def find_name(index: Index, text: str) -> str:
    """The name to remove."""
    name, op, _ = _split(text)
    if op:
        raise InputError(f"Debian removes a package whatever its version: write {name} alone")
    return _find(index, name, virtual=False)[0].name


def _split(text: str) -> tuple[str, ...]:
    match = _TYPED.fullmatch(text)
    if match is None:
        raise InputError(f"expected a package such as foo, foo:i386 or foo=1.2-3, found {text!r}")
    return match.groups("")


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
        raise InputError(f"there is no package {name}, only {', '.join(elsewhere)}")
    raise InputError(f"there is no package {name}{near_names(name, index.names())}")
