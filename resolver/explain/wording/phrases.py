"""Names, versions and relations as parts of a sentence."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from cudf_parser import Atom, Package, Universe

_ESCAPE = re.compile(r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|(?:\x1b\]|\x9d)[^\x07\x1b\x9c]*(?:[\x07\x9c]|\x1b\\)")


def printable(text: str) -> str:
    """The text on one line, without terminal escapes or other characters that do not show."""
    if text.isprintable():
        return text
    return "".join(filter(str.isprintable, re.sub(r"\s", " ", _ESCAPE.sub("", text))))


def listing(items: Iterable[str], joint: str = "and", limit: int = 5) -> str:
    """`a, b and c`, each once; a long list ends in `and 7 more`."""
    shown = list(dict.fromkeys(items))
    if len(shown) > limit:
        shown[limit - 1 :] = [f"{len(shown) - limit + 1} more"]
    return f"{', '.join(shown[:-1])} {joint} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def names(universe: Universe, packages: Iterable[Package], joint: str = "and", limit: int = 5) -> str:
    return listing((universe.spell_name(package.name) for package in packages), joint, limit)


def ranges(universe: Universe, packages: Sequence[Package], joint: str = "and") -> str:
    """Versions of one name, with neighbours merged: `1.0 to 1.4 and 2.1`."""
    chosen = set(packages)
    parts = []
    for inside, neighbours in groupby(universe.versions(packages[0].name), chosen.__contains__):
        if inside:
            run = [universe.spell_version(package) for package in neighbours]
            parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return listing(parts, joint)


def versioned(universe: Universe, packages: Sequence[Package], joint: str = "and") -> str:
    """Versions of one name, after that name."""
    return f"{universe.spell_name(packages[0].name)} {ranges(universe, packages, joint)}"


def subject(universe: Universe, packages: Sequence[Package]) -> str:
    """Versions of one name; the name alone stands for all of them."""
    if len(packages) == len(universe.versions(packages[0].name)):
        return universe.spell_name(packages[0].name)
    return versioned(universe, packages)


def span(universe: Universe, packages: Sequence[Package]) -> str:
    """Versions of one name as a constraint: the name, a bound, or else their ranges."""
    chosen = tuple(sorted(packages, key=lambda package: package.version))
    versions, name = universe.versions(chosen[0].name), universe.spell_name(chosen[0].name)
    if chosen == versions:
        return name
    if chosen == versions[-len(chosen) :]:
        return f"{name} >= {universe.spell_version(chosen[0])}"
    if chosen == versions[: len(chosen)]:
        return f"{name} <= {universe.spell_version(chosen[-1])}"
    return versioned(universe, chosen, "or")


def atom_text(universe: Universe, atom: Atom) -> str:
    """An atom as the universe spells it, but with no bare number for a version that does not exist."""
    if atom.op == "in" and not atom.version.has_text:
        real = [package for package in universe.matching(atom) if package.name == atom.name]
        return span(universe, real) if real else f"another version of {universe.spell_name(atom.name)}"
    text = universe.spell_atom(atom)
    if text.endswith(f"= CUDF version {atom.version}") and atom.op == "=" and not universe.matching(atom):
        return f"another version of {universe.spell_name(atom.name)}"
    return text


def clause_text(universe: Universe, atoms: Sequence[Atom]) -> str:
    """A choice of atoms. Several single versions of one name read as a range."""
    if len(atoms) > 2 and all(atom.op == "=" and atom.name == atoms[0].name for atom in atoms):
        numbers = {atom.version for atom in atoms}
        if found := [package for package in universe.versions(atoms[0].name) if package.version in numbers]:
            return versioned(universe, found, "or")
    return listing((atom_text(universe, atom) for atom in atoms), "or")


def matching(universe: Universe, atoms: Iterable[Atom]) -> list[Package]:
    """The packages that meet any of the atoms, each once."""
    return list(dict.fromkeys(package for atom in atoms for package in universe.matching(atom)))


def goes_by(universe: Universe, package: Package, atom: Atom) -> bool:
    """Whether people see the package as the one that the atom names, and not as a provider of it.

    Translations from Debian route relations through features that are spelt like the package itself.
    """
    spelt = universe.spell_name(package.name)
    return package.name == atom.name or universe.spell_name(atom.name) in (spelt, spelt.partition(":")[0])


def namesakes(universe: Universe, atom: Atom) -> Sequence[Package]:
    """Every version of the package that the atom names, whether it meets the atom or not."""
    offered = (package for package, _ in universe.offers(atom.name) if goes_by(universe, package, atom))
    name = min((package.name for package in offered), key=len, default=atom.name)
    return universe.versions(atom.name) or universe.versions(name)
