"""A toy package manager. Try: python examples/toy_package_manager.py editor 'spell>=2.0' legacy-theme"""

import sys
from dataclasses import replace

from resolver import InputError, Release, Request, build_universe, find_atom, find_conflict, reasons, resolve

CATALOGUE = [
    Release("gui", "1.9", properties={"size": 40}),
    Release("gui", "1.10", properties={"size": 55}),
    Release("editor", "3.0", depends=[("gui", ">=", "1.0"), ["spell", "tiny-spell"]]),
    Release("spell", "2.0", depends=[("gui", ">=", "1.10")], properties={"size": 30}),
    Release("tiny-spell", "0.3", conflicts=["spell"], properties={"size": 2}),
    Release("legacy-theme", "1.0", depends=[("gui", "<", "1.10")]),
]


def universe_with(installed):
    """The catalogue, with the (name, label) pairs in `installed` marked."""
    releases = (replace(each, installed=(each.name, each.version) in installed) for each in CATALOGUE)
    return build_universe(releases, key=lambda label: [int(part) for part in label.split(".")])


def install(installed, wanted):
    """Print what it takes to install `wanted`, and return what is installed afterwards."""
    universe = universe_with(installed)
    request = Request(install=tuple(find_atom(universe, text) for text in wanted))
    result = resolve(universe, request, "-count(removed),-sum(solution,size)", timeout=5)
    if not result.plans:
        print(f"  {result.status}")
        for fact in find_conflict(universe, request).facts:
            owner = f"{fact.packages[0].name} " if fact.packages else ""
            print(f"  {owner}{fact.kind}: {' | '.join(map(universe.spell_atom, fact.atoms))}")
        return installed
    because = reasons(universe, request, result.best)
    for sign, packages in ("-", result.best.remove), ("+", result.best.install):
        for package in packages:
            reason = because[package.name]
            cause = f": {reason.cause.name}" if reason.cause else ""
            print(f"  {sign} {package.name} {package.properties['label']} ({reason.kind}{cause})")
    return {(package.name, package.properties["label"]) for package in result.best.installation}


if __name__ == "__main__":
    installed, wanted = set(), []
    for text in sys.argv[1:]:
        print(f"install {text}")
        try:
            installed = install(installed, [*wanted, text])
        except InputError as error:
            sys.exit(str(error))
        wanted.append(text)
