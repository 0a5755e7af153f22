"""Find the package that a person means by `foo`, `foo:i386`, `foo=1.2-3`, `foo>=1.2,<2` or `foo/SUITE`."""

import operator
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from cudf_parser import InputError
from cudf_parser.errors import near_names
from cudf_parser.universe import COMPARISONS
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record, Suite
from resolver.debian.reading.version import VERSION, version_key

_NAME = re.compile(r"\s*([^\s<>=!(]+)\s*")
_BOUND = re.compile(rf"\s*\(?\s*(<<|>>|[<>!]?=|<|>)\s*({VERSION})\s*\)?\s*")
_STRICT = {"<<": "<", ">>": ">"}
_SHOWN = 8


def records_of(index: Index, name: str) -> list[Record]:
    """Every version of a name, which may carry an architecture."""
    if ":" in name:
        bare_name, _, architecture = name.rpartition(":")
        architecture = index.native if architecture == "all" else architecture
        if qualified := [record for record in index.named(bare_name) if record.architecture == architecture]:
            return qualified
    return [record for record in index.named(name) if record.architecture == index.native]


def split_sign(index: Index, text: str, default: str) -> tuple[str, str]:
    """The package, and `-` to remove it or `+` to install it. As in apt, `g++` is first tried as a name."""
    name = text.partition(":")[0]
    if (
        text[-1:] not in ("+", "-")
        or not text[:-1]
        or (name == text and (index.named(name) or index.providing(name)))
    ):
        return text, default
    name, equals, version = text.partition("=")
    if equals and any(record.version == version for record in records_of(index, name)):
        return text, default
    return text[:-1], text[-1]


def is_exact(text: str) -> bool:
    """Whether typed text says which version it means."""
    return not {*text}.isdisjoint("<>=/")


def find_version(index: Index, text: str) -> Record:
    """The version to install: apt's candidate if it fits, else the highest that does."""
    if text.endswith(".deb") and "/" in text:
        raise InputError(f"{text} is a file, and only packages in apt's lists can be planned for")
    name, slash, suite = text.strip().rpartition("/")
    if slash and name and ":" not in suite and not is_exact(name):
        return _from_suite(_find(index, name, virtual=True), suite)
    name, bounds = split_bounds(text)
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


def meant_suites(suites: Sequence[Suite], typed: str) -> list[Suite]:
    """Those that go by a name such as `stable`, `Bookworm`, `*-backports` or `12.*`, as in apt.

    An archive's own name comes first, since `noble-proposed` too has the codename `noble`.
    """
    for field in ("suite", "codename", "version"):
        names = ((each, getattr(each, field).lower()) for each in suites)
        if found := [each for each, name in names if name and fnmatchcase(name, typed.lower())]:
            return found
    return []


def _from_suite(records: list[Record], suite: str) -> Record:
    """The highest version in a suite. apt has three more words that may stand in its place."""
    offered = [each for record in records for each in record.releases]
    meant = set(meant_suites(offered, suite))
    by_word = {
        "candidate": [record for record in records if record.candidate],
        "installed": [record for record in records if record.installed],
        "newest": records,
    }
    if fitting := by_word.get(suite, [record for record in records if meant.intersection(record.releases)]):
        return max(fitting, key=lambda record: (record.key, record.candidate))
    if suite in by_word:
        raise InputError(f"{records[0].name} has no {suite} version")
    names = sorted({each.name for each in offered} - {""})
    elsewhere = f"; it is in {', '.join(names)}" if names else ""
    advice = "If that suite is not among apt's sources, add it and run apt-get update"
    raise InputError(
        f"apt knows no {records[0].name} in {suite or 'a suite without a name'}{elsewhere}. {advice}"
    )


def find_name(index: Index, text: str) -> str:
    """The name to remove."""
    name, bounds = split_bounds(text)
    if bounds or "/" in name:
        name = name.partition("/")[0]
        raise InputError(f"Debian removes a package whatever its version: write {name} alone")
    return _find(index, name, virtual=False)[0].name


def split_bounds(text: str) -> tuple[str, list[tuple[str, ...]]]:
    """The name, and each bound as its operator and version."""
    name = _NAME.match(text)
    rest = text[name.end() :] if name else text
    bounds = [_BOUND.fullmatch(each) for each in rest.split(",")] if rest else []
    if name is None or None in bounds:
        raise InputError(f"expected a package such as foo, foo:i386, foo=1.2-3 or foo/SUITE, found {text!r}")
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
