"""Reads OSV's records, merges those that are aliases, and files them under the projects that they affect."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from packaging.utils import canonicalize_name

from resolver import InputError
from resolver.pypi.model import Advisory
from resolver.pypi.osv.ranges import EVENTS, Events

T = TypeVar("T")


class Entry(NamedTuple):
    """What one record says of one project. It survives a trip through JSON as a list."""

    file: str
    versions: list[str]
    ranges: list[Events]


Filed = dict[str, list[tuple[Advisory, Entry]]]


class _Record(NamedTuple):
    id: str
    aliases: list[str]
    summary: str
    withdrawn: bool
    entries: list[tuple[str, Entry]]


def by_project(files: Iterable[tuple[str, bytes]], source: str) -> Filed:
    """`files` has the name and the content of each record."""
    records = [_record(file, content) for file, content in files]
    if not any(record.entries or record.withdrawn for record in records):
        cause = (
            "none of its records is about a PyPI project" if records else "it holds no OSV record (*.json)"
        )
        raise InputError(f"cannot take advisories from here: {cause}", source)
    filed: Filed = {}
    for group in _groups([record for record in records if record.entries and not record.withdrawn]):
        group.sort(key=lambda record: (not record.id.startswith("PYSEC-"), record.id))
        names = {name for record in group for name in (record.id, *record.aliases)}
        summary = next((record.summary for record in group if record.summary), "")
        advisory = Advisory(group[0].id, tuple(sorted(names - {group[0].id})), summary)
        for record in group:
            for project, entry in record.entries:
                filed.setdefault(project, []).append((advisory, entry))
    return filed


def _groups(records: list[_Record]) -> Iterator[list[_Record]]:
    """The records that a chain of shared ids and aliases joins."""
    named: dict[str, list[int]] = {}
    for place, record in enumerate(records):
        for name in record.id, *record.aliases:
            named.setdefault(name, []).append(place)
    for first in records:
        group, waiting = set(), [first.id]
        while waiting:
            for place in named.pop(waiting.pop(), ()):
                if place not in group:
                    group.add(place)
                    waiting += records[place].id, *records[place].aliases
        if group:
            yield [records[place] for place in sorted(group)]


def _record(file: str, content: bytes) -> _Record:
    if file.lower().endswith((".yaml", ".yml")):
        raise InputError(
            "advisories in YAML are not read: give OSV's JSON records, such as its all.zip", file
        )
    try:
        record = json.loads(content)
        if not (name := _field(record, "id", str)):
            raise ValueError('it has no "id"')
        entries = []
        for affected in _field(record, "affected", list):
            package = _field(affected, "package", dict)
            if package and not _field(package, "ecosystem", str):
                raise ValueError('a package has no "ecosystem"')
            if _field(package, "ecosystem", str).partition(":")[0].lower() == "pypi":
                if not (project := _field(package, "name", str)):
                    raise ValueError('a package has no "name"')
                entry = Entry(file, _texts(affected, "versions"), list(_ranges(affected)))
                entries.append((str(canonicalize_name(project)), entry))
        summary, withdrawn = _field(record, "summary", str), _field(record, "withdrawn", str)
        return _Record(name, _texts(record, "aliases"), summary, bool(withdrawn), entries)
    except json.JSONDecodeError as error:
        raise InputError(f"not an OSV record in JSON: {error.msg}", file, error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not an OSV record: {error}", file) from None


def _ranges(affected: object) -> Iterator[Events]:
    for each in _field(affected, "ranges", list):
        kind = _field(each, "type", str)
        if kind == "GIT":  # commits say nothing of releases, which such a record lists
            continue
        if kind not in ("ECOSYSTEM", "SEMVER"):
            raise ValueError(f"a range has the unknown type {kind[:40]!r}")
        events = []
        for event in _field(each, "events", list):
            if not isinstance(event, dict) or not event or not event.keys() <= EVENTS:
                raise ValueError(f"an event must be one of {', '.join(sorted(EVENTS))}")
            events += [(key, _field(event, key, str)) for key in event]
        if all(key != "introduced" for key, _ in events):
            raise ValueError('a range has no "introduced" event')
        yield events


def _field(holder: Any, key: str, kind: type[T]) -> T:
    """A field that is missing or null is empty."""
    if not isinstance(holder, dict):
        raise ValueError(f'expected an object with "{key}"')
    value = holder.get(key)
    if value is None:
        return kind()
    if not isinstance(value, kind):
        raise ValueError(f'"{key}" must be {_KINDS[kind]}')
    return value


_KINDS: dict[type, str] = {str: "a string", list: "a list", dict: "an object"}


def _texts(holder: object, key: str) -> list[str]:
    texts = _field(holder, key, list)
    if not set(map(type, texts)) <= {str}:
        raise ValueError(f'"{key}" must be a list of strings')
    return texts
