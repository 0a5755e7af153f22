"""A toy package manager. Try: python examples/toy_package_manager.py editor 'spell>=2.0' legacy-theme"""

import sys
from dataclasses import replace

from resolver import InputError, Release, Request, Universe, build_universe, find_conflict, reasons, resolve

CATALOGUE = [
    Release("gui", "1.9", properties={"size": 40}),
    Release("gui", "1.10", properties={"size": 55}),
    Release("editor", "3.0", depends=[("gui", ">=", "1.0"), ["spell", "tiny-spell"]]),
    Release("spell", "2.0", depends=[("gui", ">=", "1.10")], properties={"size": 30}),
    Release("tiny-spell", "0.3", conflicts=["spell"], properties={"size": 2}),
    Release("legacy-theme", "1.0", depends=[("gui", "<", "1.10")]),
]


Installed = set[tuple[str, object]]


def universe_with(installed: Installed) -> Universe:
    """The catalogue, with the (name, label) pairs in `installed` marked."""
    releases = (replace(each, installed=(each.name, each.version) in installed) for each in CATALOGUE)
    return build_universe(releases, key=lambda label: [int(part) for part in label.split(".")])


def install(installed: Installed, wanted: list[str]) -> Installed:
    """Print what it takes to install `wanted`, and return what is installed afterwards."""
    universe, request = universe_with(installed), Request(install=wanted)
    result = resolve(universe, request, "-count(removed),-sum(solution,size)", timeout=None)
    if not result.plans:
        print(find_conflict(universe, request))
        return installed
    because = reasons(universe, request, result.best)
    for sign, groups in ("-", result.best.remove_order), ("+", result.best.install_order):
        for package in (package for group in groups for package in group):
            print(f"  {sign} {package.name} {package.properties['label']} ({because[package.name]})")
    return {(package.name, package.properties["label"]) for package in result.best.installation}


if __name__ == "__main__":
    installed: Installed = set()
    wanted = []
    for text in sys.argv[1:]:
        print(f"install {text}")
        wanted.append(text)
        try:
            installed = install(installed, wanted)
        except InputError as error:
            sys.exit(str(error))
