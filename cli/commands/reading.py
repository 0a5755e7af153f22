"""From the options to what the library takes: a universe, a request, criteria and caps."""

import io
import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import resolver
from cli.commands.job import Job
from cli.options.table import Invocation
from cli.process import console
from criteria import Criteria, Measure, parse_criteria, parse_measure
from cudf_parser import Atom, Document, InputError, Request, Universe
from cudf_parser.document import parse_document
from cudf_parser.source import read_bytes, read_mixed

if TYPE_CHECKING:
    from resolver.debian import Scenario

EXAMPLE = os.path.join(os.path.dirname(resolver.__file__), "example.cudf")
_WHOLE_PROBLEM = ("solve", "export")


class _Typed(NamedTuple):
    """A request as typed. An empty `upgrade` is everything, and `None` is no upgrade."""

    install: Sequence[str] = ()
    remove: Sequence[str] = ()
    upgrade: Sequence[str] | None = None


def criteria_for(invocation: Invocation) -> Criteria:
    """The criteria that were given, or the command's own."""
    if invocation.criteria is not None:
        return parse_criteria(invocation.criteria)
    typed = _typed(invocation)
    if typed is None:
        return parse_criteria("paranoid")
    return parse_criteria("upgrade" if typed.upgrade == () else "install")


def read_job(invocation: Invocation, criteria: Criteria) -> Job:
    """Read the universe and look the request up in it. A request that was typed replaces the file's."""
    caps = _caps(invocation.at_most)
    typed = _typed(invocation)
    if invocation.apt:
        if invocation.universe is not None:
            raise InputError("--apt and --universe each name a universe: give one of them")
        from resolver.debian import machine_scenario

        return _debian_job(machine_scenario(), typed, invocation, caps)
    path = universe_path(invocation)
    if path == EXAMPLE and path not in (invocation.universe, *invocation.arguments):
        console.note("Using the bundled example universe. For a real one, give -u FILE or --apt.")
    document = read_file(path)
    if not isinstance(document, Document):
        return _debian_job(document, typed, invocation, caps)
    for warning in document.warnings:
        console.warn(warning)
    request = document.request if typed is None else _look_up(document.universe, typed)
    if request is None and invocation.command in _WHOLE_PROBLEM:
        raise InputError(
            "there is no request stanza; add one, or ask with `resolve install PKG -u FILE`", document.source
        )
    return Job(document.universe, request or Request(), criteria, caps, **_settings(invocation))


def read_file(path: str) -> "Document | Scenario":
    """A CUDF document or a saved apt scenario, told apart by content."""
    data, source = read_mixed(path)
    # The first test keeps the Debian reader from being loaded for CUDF.
    if b"EDSP" in data[:4096]:
        from resolver.debian.scenario import is_scenario, parse_scenario

        if is_scenario(data):
            return parse_scenario(read_bytes(io.BytesIO(data))[0], source)
    return parse_document(data, source, strict=False)


def _settings(invocation: Invocation) -> dict[str, Any]:
    """The options that a job takes as they are."""
    return {field: getattr(invocation, field) for field in ("algorithm", "cores", "keep_installed")}


def _typed(invocation: Invocation) -> _Typed | None:
    if invocation.command in _Typed._fields:
        return _Typed(**{invocation.command: tuple(invocation.arguments)})
    if invocation.upgrade and invocation.upgrade_all:
        raise InputError("--upgrade-all already covers --upgrade: give one of them")
    upgrade = () if invocation.upgrade_all else invocation.upgrade or None
    typed = _Typed(invocation.install, invocation.remove, upgrade)
    return None if typed == _Typed() else typed


def universe_path(invocation: Invocation) -> str:
    """The file to read, unless the universe is apt's."""
    if invocation.command in _WHOLE_PROBLEM:
        return invocation.arguments[0]
    if invocation.universe is not None:
        if not invocation.universe:
            raise InputError("--universe needs a file name")
        return invocation.universe
    return os.environ.get("RESOLVE_UNIVERSE") or EXAMPLE


def _look_up(universe: Universe, typed: _Typed) -> Request:
    from resolver.lookup import find_atom

    install, remove, upgrade = (tuple(find_atom(universe, text) for text in texts or ()) for texts in typed)
    if typed.upgrade == ():
        upgrade = tuple(map(Atom, dict.fromkeys(package.name for package in universe.installed)))
    return Request(install, remove, upgrade)


def _debian_job(
    scenario: "Scenario", typed: _Typed | None, invocation: Invocation, caps: Mapping[str | Measure, int]
) -> Job:
    if typed is not None:
        scenario = scenario.asking(install=typed.install, remove=typed.remove, upgrade=typed.upgrade)
    criteria = parse_criteria(invocation.criteria or scenario.criteria)
    return Job(scenario.universe, scenario.request, criteria, caps, debian=True, **_settings(invocation))


def _caps(texts: Sequence[str]) -> dict[str | Measure, int]:
    caps: dict[str | Measure, int] = {}
    for text in texts:
        cap = re.fullmatch(r"(.+?)<?=\s*(-?[0-9]{1,30})", text.strip())
        if cap is None:
            raise InputError(f"--at-most takes MEASURE=N, as in removed=0, not {text!r}")
        measure, limit = parse_measure(cap[1]), int(cap[2])
        caps[measure] = min(limit, caps.get(measure, limit))
    return caps
