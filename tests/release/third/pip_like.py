"""A pip-like resolver. Try: python examples/pip_like.py examples/index.json 'webapp[cli]' --lock app.lock

The index maps each project to its versions. A version has `dependencies` in PEP 508 form, and may have
`requires_python` and `yanked`.
"""

import argparse
import json
import platform
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

from resolver import Listing, Relation, Release, Request, find_conflict, lazy_universe, reasons, resolve

PYTHON = "Python"  # No project can be called so, since their names are in lower case.


def relations(requirement: Requirement, python: Version, extra: str = "") -> list[Relation]:
    """What a requirement asks of this Python. Each extra is a package of its own, named `project[extra]`."""
    short, full = f"{python.major}.{python.minor}", f"{python.major}.{python.minor}.{python.micro}"
    environment = {"extra": extra, "python_version": short, "python_full_version": full}
    if platform.python_implementation() == "CPython":
        environment["implementation_version"] = full
    if requirement.marker and not requirement.marker.evaluate(environment):
        return []
    if requirement.url:
        raise ValueError(f"{requirement.name} is required from a URL")
    project = canonicalize_name(requirement.name)
    extras = [f"{project}[{canonicalize_name(each)}]" for each in sorted(requirement.extras)]
    versions = SpecifierSet(str(requirement.specifier), prereleases=True)
    return [(name, versions) for name in (project, *extras)]


class Index:
    """The provider. A client of a real registry would download in `versions` and in `release`."""

    def __init__(self, projects: Mapping[str, Any], python: Version, prereleases: Collection[str]) -> None:
        self.python, self.prereleases = python, prereleases
        self.projects: dict[str, dict[object, Any]] = {}
        for project, releases in projects.items():
            if isinstance(releases, dict):  # any other entry is a note on the index itself
                known = self.projects.setdefault(canonicalize_name(project), {})
                for text, metadata in releases.items():
                    with suppress(InvalidVersion):
                        known[Version(text)] = metadata

    def versions(self, name: str) -> list[Listing]:
        project, _, extra = name.partition("[")
        if extra:  # It needs the same version of its project, whose limits then bind it too.
            return [Listing(listing.version) for listing in self.versions(project)]
        known: dict[Any, Any] = self.projects.get(project, {})
        listings = []
        for version, metadata in sorted(known.items()):
            yanked = metadata.get("yanked")  # true, or the reason
            cause = "" if not yanked else f"yanked ({yanked})" if isinstance(yanked, str) else "yanked"
            early = version.is_prerelease and project not in self.prereleases
            listings.append(Listing(version, pinned_only=cause, last_resort=early))
        return listings

    def release(self, name: str, listing: Listing) -> Release:
        project, _, extra = name.removesuffix("]").partition("[")
        metadata = self.projects[project][listing.version]
        depends: list[Relation] = [(project, "=", listing.version)] if extra else []
        try:
            if metadata.get("requires_python"):
                depends.append((PYTHON, SpecifierSet(metadata["requires_python"], prereleases=True)))
            for each in map(Requirement, metadata.get("dependencies") or ()):
                if not (extra and relations(each, self.python)):
                    depends += relations(each, self.python, extra)
        except ValueError as error:
            return Release(
                name, listing.version, unusable=f"unreadable metadata ({str(error).splitlines()[0]})"
            )
        return Release(name, listing.version, depends)


def read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path} is not a JSON object: {error}") from None


def is_pinned(requirement: Requirement) -> bool:
    return any(each.operator in ("==", "===") and "*" not in each.version for each in requirement.specifier)


def main() -> None:
    parser = argparse.ArgumentParser(description="Find the newest versions that fit together.")
    parser.add_argument("index", type=Path)
    parser.add_argument("requirement", nargs="+", type=Requirement)
    parser.add_argument("-c", "--constraint", action="append", default=[], type=Requirement, metavar="REQ")
    parser.add_argument("--python", type=Version, metavar="VERSION", help="by default, the running one")
    parser.add_argument("--lock", type=Path, help="keep to this lock file where possible, and rewrite it")
    parser.add_argument("--upgrade", action="append", default=[], metavar="PROJECT", help="unlock a project")
    options = parser.parse_args()
    python = options.python or Version(platform.python_version().rstrip("+"))
    python = Version(python.base_version)  # As in pip, 3.13.0rc1 meets `>=3.13`.
    try:
        asked = [each for each in (*options.requirement, *options.constraint) if relations(each, python)]
        opted_in = {canonicalize_name(each.name) for each in asked if each.specifier.prereleases}
        index = Index(read_json(options.index), python, opted_in)
        pins = read_json(options.lock) if options.lock and options.lock.exists() else {}
        lock = {project: Version(text) for project, text in pins.items()}
    except (OSError, ValueError, TypeError) as error:
        parser.error(str(error))
    for project in options.upgrade:
        lock.pop(canonicalize_name(project), None)

    universe = lazy_universe(index, listed=["pinned_only", "last_resort"], machine={PYTHON: python})
    request = Request(
        install=[relation for each in options.requirement for relation in relations(each, python)],
        constraints=[relation for each in options.constraint for relation in relations(each, python)],
        allow=[relation for each in filter(is_pinned, asked) for relation in relations(each, python)],
    )
    result = resolve(universe, request, prefer=lock)
    if result.status == "unsatisfiable":
        target = f" for Python {python}" if options.python else ""
        sys.exit(f"No plan exists{target}.\n{find_conflict(universe, result.request)}")
    if not result.plans:
        sys.exit("No plan was found in time.")

    pins, because = {}, reasons(universe, result.request, result.best)
    for group in result.best.install_order:
        for package in group:
            if "[" not in package.name:
                pins[package.name] = str(package.properties["label"])
                print(f"{package.name}=={pins[package.name]}  # {because[package.name]}")
    for move in result.moved:
        print(f"# {move}")
    print("# Proven best." if result.best.proven else "# The best that was found in time.")
    try:
        if options.lock:
            options.lock.write_text(json.dumps(pins, indent=2, sort_keys=True) + "\n")
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
