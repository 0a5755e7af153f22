"""A pip-like resolver. Try: python examples/pip_like.py examples/index.json 'webapp[cli]' --lock app.lock

The index maps each project to its versions. A version has `dependencies` in PEP 508 form, and may have
`requires_python`, `provides_extra` and `yanked`. What the plan cannot honour is printed as a warning.
"""

import argparse
import json
import platform
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

from resolver import Listing, Plan, Relation, Release, Request, find_conflict, lazy_universe, reasons, resolve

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


def is_pinned(requirement: Requirement) -> bool:
    return any(each.operator in ("==", "===") and "*" not in each.version for each in requirement.specifier)


class Index:
    """The provider. A client of a real registry would download in `versions` and in `release`."""

    def __init__(self, projects: Mapping[str, Any], python: Version) -> None:
        self.python = python
        self.projects: dict[str, dict[Any, Any]] = {}
        self.finals_first: set[str] = set()  # the projects whose pre-releases are a last resort
        self.misspelt: dict[str, str] = {}
        self.passed_over: dict[tuple[str, Any], str] = {}
        for project, releases in projects.items():
            if isinstance(releases, dict):  # any other entry is a note on the index itself
                known = self.projects.setdefault(canonicalize_name(project), {})
                for text, metadata in releases.items():
                    try:
                        known[Version(text)] = dict(metadata)
                    except InvalidVersion:
                        self.misspelt[canonicalize_name(project)] = text

    def versions(self, name: str) -> list[Listing]:
        project, _, extra = name.partition("[")
        if extra:  # It needs the same version of its project, whose limits then bind it too.
            return [Listing(listing.version) for listing in self.versions(project)]
        listings = []
        for version, metadata in sorted(self.projects.get(project, {}).items()):
            yanked = metadata.get("yanked")  # true, or the reason
            cause = "" if not yanked else f"yanked ({yanked})" if isinstance(yanked, str) else "yanked"
            early = version.is_prerelease and project in self.finals_first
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
                if is_pinned(each) and relations(each, self.python, extra) and self.is_yanked(each):
                    self.passed_over[project, listing.version] = f"it needs {each}, which is yanked"
        except ValueError as error:
            cause = f"unreadable metadata ({str(error).splitlines()[0]})"
            self.passed_over[project, listing.version] = cause
            return Release(name, listing.version, unusable=cause)
        return Release(name, listing.version, depends)

    def is_yanked(self, pin: Requirement) -> bool:
        known = self.projects.get(canonicalize_name(pin.name), {})
        return any(each.get("yanked") and version in pin.specifier for version, each in known.items())

    def chosen(self, plan: Plan) -> Iterator[tuple[str, str, Version, dict[str, Any]]]:
        """The project, the extra, the version and the metadata of each package of a plan."""
        for package in plan.install:
            project, _, extra = package.name.removesuffix("]").partition("[")
            version = package.properties["label"]
            yield project, extra, version, self.projects[project][version]

    def needless_prereleases(self, plan: Plan, asked: list[Requirement]) -> set[str]:
        """PEP 440 admits a pre-release if a requirement names one, or if no final release meets them all."""
        active = list(asked)
        for _, extra, _, metadata in self.chosen(plan):
            stated = map(Requirement, metadata.get("dependencies") or ())
            active += [each for each in stated if relations(each, self.python, extra)]
        needless = set()
        for project, _, version, _ in self.chosen(plan):
            if version.is_prerelease:
                bounds = [each.specifier for each in active if canonicalize_name(each.name) == project]
                finals = [
                    at
                    for at, each in self.projects[project].items()
                    if not (at.is_prerelease or each.get("yanked"))
                ]
                named = any(bound.prereleases for bound in bounds)
                if not named and any(all(final in bound for bound in bounds) for final in finals):
                    needless.add(project)
        return needless

    def warnings(self, plan: Plan) -> Iterator[str]:
        versions = {}
        for project, extra, version, metadata in self.chosen(plan):
            versions[project] = version
            if extra and extra not in extras_of(metadata):
                yield f"{project} {version} does not provide the extra {extra}"
            if not extra and metadata.get("yanked"):
                yield f"{project} {version} is yanked"
            if not extra and project in self.misspelt:
                yield f"{project} {self.misspelt[project]!r} was passed over: it is no PEP 440 version"
        newest = {project: (version, cause) for (project, version), cause in sorted(self.passed_over.items())}
        for project, (version, cause) in newest.items():
            if project not in versions or versions[project] < version:
                yield f"{project} {version} was passed over: {cause}"


def extras_of(metadata: Mapping[str, Any]) -> set[str]:
    """The extras that a release declares, and those that its markers name."""
    markers = " ".join(str(Requirement(each).marker) for each in metadata.get("dependencies") or ())
    named = [left or right for left, right in re.findall(r'extra == "(.*?)"|"([^"]*)" == extra', markers)]
    return {canonicalize_name(each) for each in (*named, *(metadata.get("provides_extra") or ()))}


def read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path} is not a JSON object: {error}") from None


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
        index = Index(read_json(options.index), python)
        pins = read_json(options.lock) if options.lock and options.lock.exists() else {}
        lock: dict[str, Version] = {
            canonicalize_name(project): Version(text) for project, text in pins.items()
        }
    except (OSError, ValueError, TypeError) as error:
        parser.error(str(error))
    if any(each.extras for each in options.constraint):
        parser.error("a constraint cannot have extras")
    for project in map(canonicalize_name, options.upgrade):
        if lock.pop(project, None) is None and project not in index.projects:
            parser.error(f"cannot upgrade {project}: the index has no such project")

    request = Request(
        install=[relation for each in options.requirement for relation in relations(each, python)],
        constraints=[relation for each in options.constraint for relation in relations(each, python)],
        allow=[relation for each in filter(is_pinned, asked) for relation in relations(each, python)],
    )
    # A last resort is avoided at any price, even an old version of what needs it. So a project's
    # pre-releases become one only after a plan has taken one that PEP 440 does not admit.
    while True:
        universe = lazy_universe(index, listed=["pinned_only", "last_resort"], machine={PYTHON: python})
        result = resolve(universe, request, prefer=lock)
        needless = index.needless_prereleases(result.best, asked) if result.plans else set()
        if needless <= index.finals_first:
            break
        index.finals_first |= needless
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
    for each in options.requirement:
        if each not in asked:
            print(f"# Warning: {each} is left out: its marker does not hold here.")
    for warning in index.warnings(result.best):
        print(f"# Warning: {warning}.")
    print("# Proven best." if result.best.proven else "# The best that was found in time.")
    try:
        if options.lock:
            options.lock.write_text(json.dumps(pins, indent=2, sort_keys=True) + "\n")
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
