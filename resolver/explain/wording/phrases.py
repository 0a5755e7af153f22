"""Names, versions and relations as parts of a sentence."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from cudf_parser import Atom, Package, Universe
from cudf_parser.errors import printable as printable
from resolver.universes.bounds import WithBuilds

_LISTED = 8  # versions, before a sentence only counts them


def listing(items: Iterable[str], joint: str = "and", limit: int = 5) -> str:
    """`a, b and c`, each once; a long list ends in `and 7 more`."""
    shown = list(dict.fromkeys(items))
    if len(shown) > limit:
        shown[limit - 1 :] = [f"{len(shown) - limit + 1} more"]
    return f"{', '.join(shown[:-1])} {joint} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def full_listing(items: Collection[str], joint: str = "and") -> str:
    """A `listing` that hides no item."""
    return listing(items, joint, limit=len(items))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def names(universe: Universe, packages: Iterable[Package], joint: str = "and", limit: int = 5) -> str:
    return listing((universe.spell_name(package.name) for package in packages), joint, limit)


def age(universe: Universe, package: Package) -> tuple[int, int]:
    """Sorts a name's packages oldest first, whatever the order of preference is."""
    return universe.precedence(package.name, package.version), package.version


class _Version(NamedTuple):
    """One version of a name: those of its builds that a sentence is about, and how many it has in all."""

    label: str
    chosen: list[Package]
    builds: int


def _versions(universe: Universe, packages: Sequence[Package]) -> list[_Version]:
    """Every version of the packages' name, oldest first."""
    name, chosen = packages[0].name, set(packages)
    builds: dict[int, list[Package]] = {}
    for package in universe.versions(name):
        builds.setdefault(universe.precedence(name, package.version), []).append(package)
    found = [([each for each in own if each in chosen], own) for _, own in sorted(builds.items())]
    return [_Version(universe.spell_version((some or own)[0]), some, len(own)) for some, own in found]


def _end(universe: Universe, version: _Version, beyond: Sequence[_Version]) -> str:
    """The end of a range. It is `3.9` for 3.9.23 if none of the versions `beyond` it is a 3.9."""
    series = re.match(r"([0-9]+\.[0-9]+)\.[0-9]", version.label) if universe.has_labels else None
    if series is None or any(re.match(rf"{re.escape(series[1])}(?![0-9])", each.label) for each in beyond):
        return version.label
    return series[1]


def _from_to(universe: Universe, versions: Sequence[_Version], first: int, last: int) -> str:
    low, high = (
        _end(universe, versions[first], versions[:first]),
        _end(universe, versions[last], versions[last + 1 :]),
    )
    if low == versions[first].label or versions[last].label.startswith(f"{low}."):
        low, high = versions[first].label, versions[last].label
    return f"{low} to {high}"


def _some_builds(universe: Universe, packages: Sequence[Package]) -> bool:
    """Whether they are several builds, and leave out other builds of their versions."""
    return len(packages) > 1 and any(
        0 < len(each.chosen) < each.builds for each in _versions(universe, packages)
    )


def ranges(universe: Universe, packages: Sequence[Package], joint: str = "and") -> str:
    """Versions of one name, with neighbours merged: `1.0 to 1.4 and 2.1`. A single build is named."""
    versions, parts = _versions(universe, packages), []
    places = range(len(versions))
    runs = [[*run] for inside, run in groupby(places, lambda place: bool(versions[place].chosen)) if inside]
    if len(packages) == 1 and (only := versions[runs[0][0]]).builds > 1:
        return f"{only.label} ({universe.spell_build(packages[0])})"
    if len(runs) > 1 and sum(map(len, runs)) > 3 and _some_builds(universe, packages):
        return _from_to(universe, versions, runs[0][0], runs[-1][-1])  # "40 builds of" claims no more
    for run in runs:
        labels = [versions[place].label for place in run]
        parts += [_from_to(universe, versions, run[0], run[-1])] if len(run) > 2 else labels
    return listing(parts, joint)


def versioned(universe: Universe, packages: Sequence[Package], joint: str = "and") -> str:
    """Versions of one name, after that name."""
    text = f"{universe.spell_name(packages[0].name)} {ranges(universe, packages, joint)}"
    if _some_builds(universe, packages):
        return f"{'one of ' * (joint == 'or')}{len(packages)} builds of {text}"
    return text


def subject(universe: Universe, packages: Sequence[Package]) -> str:
    """Versions of one name; the name alone stands for all of them."""
    if len(packages) == len(universe.versions(packages[0].name)):
        return universe.spell_name(packages[0].name)
    return versioned(universe, packages)


def is_plural(universe: Universe, packages: Sequence[Package]) -> bool:
    """Whether the `subject` takes a plural verb."""
    if len(packages) in (1, len(universe.versions(packages[0].name))):
        return False
    return (
        _some_builds(universe, packages)
        or sum(bool(each.chosen) for each in _versions(universe, packages)) > 1
    )


def span(universe: Universe, packages: Sequence[Package]) -> str:
    """Versions of one name as a constraint: the name, a bound, or else their ranges."""
    versions, name = _versions(universe, packages), universe.spell_name(packages[0].name)
    inside = [version for version in versions if version.chosen]
    if all(len(version.chosen) == version.builds for version in inside):
        if inside == versions:
            return name
        if inside == versions[-len(inside) :]:
            oldest = _end(universe, inside[0], versions[: -len(inside)])
            return f"{name} {oldest} or newer" if universe.has_labels else f"{name} >= {oldest}"
        if inside == versions[: len(inside)]:
            newest = _end(universe, inside[-1], versions[len(inside) :])
            return f"{name} {newest} or older" if universe.has_labels else f"{name} <= {newest}"
    return versioned(universe, packages, "or")


def what_exists(universe: Universe, atoms: Sequence[Atom]) -> str:
    """What there is instead of some atoms that nothing meets, or nothing if their names have no version."""
    found = {atom: packages for atom in atoms if (packages := namesakes(universe, atom))}
    parts = []
    for atom, packages in found.items():
        labels = list(
            dict.fromkeys(
                universe.spell_version(each) for each in sorted(packages, key=partial(age, universe))
            )
        )
        name, op = universe.spell_name(packages[0].name), atom.version.op if atom.op == "in" else atom.op
        if op == "in" and universe.spell_build(packages[0]) and type(atom.version.members) is WithBuilds:
            return f"{name} has no such build"
        if universe.versions(atom.name) and (offers := universe.offers(atom.name)):
            providers = names(universe, (package for package, _ in offers), "or")
            return f"neither {name} itself nor {providers} offers that version"
        if op in ("<", "<=", ">", ">=") or len(labels) < 3:
            parts.append(versioned(universe, packages))
        elif len(labels) <= _LISTED:  # A range would seem to include the version that is missing.
            parts.append(f"{name} {listing(labels, limit=_LISTED)}")
        else:
            ends = f"oldest {labels[0]}, newest {labels[-1]}"
            return f"none of the {len(labels)} versions of {name} matches ({ends})"
    return f"there is only {listing(parts)}" if parts else ""


def atom_text(universe: Universe, atom: Atom) -> str:
    """An atom as the universe spells it, but with no bare number for a version that does not exist."""
    if atom.op == "in" and not atom.version.has_text:
        real = [package for package in universe.matching(atom) if package.name == atom.name]
        return span(universe, real) if real else f"another version of {universe.spell_name(atom.name)}"
    text = universe.spell_atom(atom)
    if text.endswith(f"= CUDF version {atom.version}") and atom.op == "=" and not universe.matching(atom):
        return f"another version of {universe.spell_name(atom.name)}"
    return text


def constraint_of(conflict: Atom) -> Atom | None:
    """The relation in a release's `constrains` that a conflict stands for, if it does."""
    return getattr(conflict.version, "constraint", None)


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
