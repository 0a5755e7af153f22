"""From the options to what the library takes: a universe, a request, criteria and caps."""

import io
import os
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import resolver
from cli.commands.job import Job
from cli.commands.typed import TypedRequest, read_caps, typed_request
from cli.options.table import Invocation
from cli.process import console, read_ahead
from criteria import Criteria, Measure, parse_criteria
from cudf_parser import Atom, Document, InputError, Request, Universe
from cudf_parser.document import parse_document
from cudf_parser.source import read_bytes
from resolver.defaults import suited

if TYPE_CHECKING:
    from resolver.debian import Scenario

EXAMPLE = os.path.join(os.path.dirname(resolver.__file__), "example.cudf")
_WHOLE_PROBLEM = ("solve", "export")
_PYPI_OPTIONS = ("lock", "python", "index_url", "advisories", "extra", "group", "exclude_newer", "hashes")


def criteria_for(invocation: Invocation) -> Criteria:
    """The criteria that were given, or the command's own."""
    if invocation.pypi is not None:
        from cli.commands.pypi import lock_criteria

        return lock_criteria(invocation)
    if invocation.criteria is not None:
        return parse_criteria(invocation.criteria)
    typed = typed_request(invocation)
    if typed is None:
        return parse_criteria("paranoid")
    return parse_criteria("upgrade" if typed.upgrade == () else "install")


def read_job(invocation: Invocation, criteria: Criteria) -> Job:
    """Read the universe and look the request up in it. A request that was typed replaces the file's."""
    if invocation.list not in (None, "mmdebstrap", "apt-get"):
        raise InputError(f"--list takes `mmdebstrap` or `apt-get`, not {invocation.list!r}")
    caps: dict[str | Measure, int] = dict(read_caps(invocation.at_most).items())
    typed = typed_request(invocation)
    document = read_universe(invocation)
    if not isinstance(document, Document):
        return _debian_job(document, typed, invocation, caps)
    _refuse_apt_options(invocation, criteria)
    for warning in document.warnings:
        console.warn(warning)
    request = document.request if typed is None else _look_up(document.universe, typed)
    if request is None and invocation.command in _WHOLE_PROBLEM:
        raise InputError(
            "there is no request stanza; add one, or ask with `resolve install PKG -u FILE`", document.source
        )
    if request and invocation.criteria is None:
        criteria = suited(criteria, document.universe, request)
    return Job(document.universe, request or Request(), criteria, caps, **_settings(invocation))


def read_universe(invocation: Invocation) -> "Document | Scenario":
    for field in _PYPI_OPTIONS:
        if getattr(invocation, field) not in (None, (), False):
            raise InputError(f"--{field.replace('_', '-')} is for a Python project: add --pypi PROJECT")
    if invocation.apt:
        if invocation.universe is not None:
            raise InputError("--apt and --universe each name a universe: give one of them")
        from resolver.debian import machine_scenario

        return machine_scenario(invocation.root)
    if invocation.root is not None:
        raise InputError("--root names a tree for apt to read: add --apt")
    path = universe_path(invocation)
    if path == EXAMPLE and path not in (invocation.universe, *invocation.arguments):
        console.note("Using the bundled example universe. For a real one, give -u FILE or --apt.")
    return read_file(path)


def _refuse_apt_options(invocation: Invocation, criteria: Criteria) -> None:
    recommends = invocation.install_recommends
    given = {
        "--security": invocation.security,
        "--script": invocation.script is not None,
        "--list": invocation.list is not None,
        f"--{'' if recommends else 'no-'}install-recommends": recommends is not None,
        "-c smallest": criteria.preset == "smallest",
    }
    for option in filter(given.__getitem__, given):
        python = "; for a Python project, use --pypi" if option == "--security" else ""
        raise InputError(f"{option} needs what apt knows: use --apt or a saved apt scenario{python}")


def read_file(path: str) -> "Document | Scenario":
    """A CUDF document or a saved apt scenario, told apart by content."""
    data, source, ahead = read_ahead.read(path)
    # The first test keeps the Debian reader from being loaded for CUDF.
    if b"EDSP" in data[:4096]:
        from resolver.debian.scenario import is_scenario, parse_scenario

        if is_scenario(data):
            return parse_scenario(read_bytes(io.BytesIO(data))[0], source)
    try:
        document = parse_document(data, source, strict=False, ahead=ahead)
    except InputError:
        _refuse_python(data, source)
        raise
    if document.request is None and not any(True for _ in document.universe):
        _refuse_python(data, source)
    return document


def _refuse_python(data: bytes, source: str) -> None:
    from resolver.pypi.files.sniffing import is_python_file

    if is_python_file(bytes(data), source):
        cause = (
            "this is a Python project's file, not CUDF: give requirements with --pypi, and pins with --lock"
        )
        raise InputError(cause, source) from None


def _settings(invocation: Invocation) -> dict[str, Any]:
    """The options that a job takes as they are."""
    return {field: getattr(invocation, field) for field in ("algorithm", "cores", "keep_installed", "gap")}


def universe_path(invocation: Invocation) -> str:
    """The file to read, unless the universe is apt's."""
    if invocation.command in _WHOLE_PROBLEM:
        return invocation.arguments[0]
    if invocation.universe is not None:
        if not invocation.universe:
            raise InputError("--universe needs a file name")
        return invocation.universe
    return os.environ.get("RESOLVE_UNIVERSE") or EXAMPLE


def _look_up(universe: Universe, typed: TypedRequest) -> Request:
    from resolver.universes.lookup import find_atom

    install, remove, upgrade = (tuple(find_atom(universe, text) for text in texts or ()) for texts in typed)
    if typed.upgrade == ():
        # CUDF's `upgrade` leaves one version of a name, so a name that has several is asked for by `install`.
        names = Counter(package.name for package in universe.installed)
        newest = {package.name: package.version for package in universe.installed}
        upgrade = tuple(Atom(name) for name in names if names[name] == 1)
        install += tuple(Atom(name, ">=", newest[name]) for name in names if names[name] > 1)
    return Request(install, remove, upgrade)


def _debian_job(
    scenario: "Scenario",
    typed: TypedRequest | None,
    invocation: Invocation,
    caps: Mapping[str | Measure, int],
) -> Job:
    from resolver.debian.answering.warnings import settings_warnings

    if typed is not None or invocation.install_recommends is not None:
        if typed is None:
            raise InputError("whether to install recommendations can only be set for a request that is typed")
        scenario = scenario.asking(
            *typed, security=invocation.security, install_recommends=invocation.install_recommends
        )
    for warning in settings_warnings(scenario.universe):
        console.warn(warning)
    criteria = parse_criteria(invocation.criteria or scenario.criteria)
    if invocation.list is not None and not invocation.json:
        if invocation.output == "-" or invocation.all:
            raise InputError(f"--list and {'--all' if invocation.all else '-o -'} both need stdout: give one")
        if criteria.order == "pareto" and invocation.pick is None:
            raise InputError("--list prints one plan of a front: choose it with --pick N or --pick balanced")
    return Job(scenario.universe, scenario.request, criteria, caps, debian=True, **_settings(invocation))
