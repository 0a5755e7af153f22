"""A pip-like resolver. Try: python examples/pip_like.py examples/index.json 'webapp[cli]' --lock app.lock

The index maps each project to its versions, and each version to `{"dependencies": [...]}` in PEP 508 form.
"""

import argparse
import json
import sys
from contextlib import suppress
from pathlib import Path

from packaging.requirements import InvalidRequirement, Requirement
from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

from resolver import Release, Request, find_conflict, lazy_universe, reasons, resolve


def relations(requirement, extra=""):
    """What a requirement asks of this Python. Each extra is a package of its own, named `project[extra]`."""
    if requirement.marker and not requirement.marker.evaluate({"extra": extra}):
        return []
    project = canonicalize_name(requirement.name)
    extras = [f"{project}[{canonicalize_name(each)}]" for each in sorted(requirement.extras)]
    return [(name, requirement.specifier) for name in (project, *extras)]


class Index:
    """The provider. A client of a real registry would download in these two methods."""

    def __init__(self, projects):
        self.projects = {}
        for project, releases in projects.items():
            if isinstance(releases, dict):  # any other entry is a note on the index itself
                known = self.projects.setdefault(canonicalize_name(project), {})
                for text, metadata in releases.items():
                    with suppress(InvalidVersion):
                        known[Version(text)] = metadata["dependencies"]

    def versions(self, name):
        # The last is the most wanted, so pre-releases come before all the others.
        known = self.projects.get(name.partition("[")[0], ())
        return sorted(known, key=lambda version: (not version.is_prerelease, version))

    def release(self, name, version):
        project, _, extra = name.removesuffix("]").partition("[")
        try:
            requirements = [Requirement(text) for text in self.projects[project][version]]
        except InvalidRequirement:
            return Release(name, version, depends=[[]])  # a choice of nothing: pip skips such a release too
        if extra:
            requirements = [each for each in requirements if not relations(each)]
        depends = [relation for each in requirements for relation in relations(each, extra)]
        return Release(name, version, depends=[(project, "=", version), *depends] if extra else depends)


def read_lock(path):
    pins = json.loads(path.read_text()) if path and path.exists() else {}
    return {project: Version(text) for project, text in pins.items()}


def main():
    parser = argparse.ArgumentParser(description="Find the newest versions that fit together.")
    parser.add_argument("index", type=Path)
    parser.add_argument("requirement", nargs="+", type=Requirement)
    parser.add_argument("--lock", type=Path, help="keep to this lock file where possible, and rewrite it")
    parser.add_argument("--upgrade", action="append", default=[], metavar="PROJECT", help="unlock a project")
    options = parser.parse_args()
    try:
        index, lock = Index(json.loads(options.index.read_text())), read_lock(options.lock)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    for project in options.upgrade:
        lock.pop(canonicalize_name(project), None)

    universe = lazy_universe(index)
    request = Request(install=[relation for each in options.requirement for relation in relations(each)])
    result = resolve(universe, request, prefer=lock)
    if result.status == "unsatisfiable":
        sys.exit(f"No plan exists.\n{find_conflict(universe, request)}")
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
    if options.lock:
        options.lock.write_text(json.dumps(pins, indent=2, sort_keys=True) + "\n")


if __name__ == "__main__":
    main()
