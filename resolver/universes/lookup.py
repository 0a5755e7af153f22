"""From a package as a person types it to an atom of the universe."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from math import inf

from cudf_parser import Atom, InputError, Package, Universe
from cudf_parser.errors import near_names
from resolver.universes.bounds import Bounds, UnplacedError

_TYPED = re.compile(r"([^<>=!]+?)\s*([<>=!].*)?")
_BOUND = r"([<>!=]=|[<>=])\s*([^\s<>=!,][^\s<>=,]*)"
_NUMBER = re.compile(r"[0-9]{1,30}")
_LISTED = 12


def find_atom(universe: Universe, text: str) -> Atom:
    """The atom for `foo`, `foo=2`, `foo>=1.2` or `foo>=1.2,<2`, with names and versions in either spelling.

    A version is first taken for a label, such as `1.2-3`, and then in a CUDF file for a version number.
    Raises `InputError`, with near names or the versions that exist, unless some package meets the atom.
    """
    if not isinstance(text, str):
        raise InputError(f"a package is typed as text, such as 'foo>=2', not {text!r}")
    typed, bounds, written = _parse(text)
    if universe.is_given(Atom(typed)) is not None:
        return read_limit(universe, text)
    try:
        name = _find_name(universe, typed)
        return _bounded(universe, name, bounds, written) if bounds else Atom(name)
    except InputError:
        asked = Atom(text.strip())
        if cause := universe.why_missing(asked):
            raise InputError("; ".join(filter(None, [cause, universe.way_out(asked)]))) from None
        raise


def read_limit(universe: Universe, text: str) -> Atom:
    """As `find_atom`, for text that no package needs to meet, such as a constraint."""
    name, bounds, written = _parse(text)
    if universe.has_labels:
        atoms = [universe.deferred_atom(name, op, label) for op, label in bounds]
    else:
        try:
            name = _find_name(universe, name)
        except InputError:
            return Atom(name)
        atoms = [compare(universe, name, op, label) for op, label in bounds]
    return _all_of(universe, name, atoms, written)


def compare(universe: Universe, name: str, op: str, bound: object) -> Atom:
    """The atom for `(name, op, bound)` in a CUDF or an apt universe. The bound is read as if typed."""
    if type(bound) is int and _shows_numbers(universe, name):
        return Atom(name, op, bound)
    if atom := _constrain(universe, name, op, str(bound)):
        return atom
    raise InputError(f"{universe.spell_name(name)} has no version {bound}")


def _parse(text: str) -> tuple[str, list[tuple[str, str]], str]:
    """The name, each operator with its version, and the text of all those bounds."""
    typed = _TYPED.fullmatch(text.strip())
    parts = typed[2].split(",") if typed and typed[2] else []
    written = [re.fullmatch(_BOUND, part.strip()) for part in parts]
    if typed is None or None in written or (written and typed[1].endswith(("~", "^"))):
        raise InputError(f"{text!r} is not a package: write it as foo, foo=2, 'foo>=2' or 'foo>=1.2,<2'")
    return typed[1], [(bound[1].replace("==", "="), bound[2]) for bound in written if bound], typed[2]


def _all_of(universe: Universe, name: str, atoms: Sequence[Atom], text: str) -> Atom:
    if len(atoms := [atom for atom in atoms if atom.op]) > 1:
        return universe.atom_in(name, Bounds(tuple(atoms), text), by_number=True)
    return atoms[0] if atoms else Atom(name)


def _bounded(universe: Universe, name: str, bounds: Sequence[tuple[str, str]], text: str) -> Atom:
    atoms = []
    for op, label in bounds:
        if atom := _constrain(universe, name, op, label):
            atoms.append(atom)
        elif op != "!=" or len(bounds) == 1:  # among other bounds, shutting out what is not there is no slip
            wanted = label
            break
    else:
        if universe.matching(atom := _all_of(universe, name, atoms, text)):
            return atom
        wanted = text if len(bounds) > 1 else label if op == "=" else f"{op} {label}"
    raise InputError(f"{universe.spell_name(name)} has no version {wanted}; {_existing(universe, name)}")


def _find_name(universe: Universe, typed: str) -> str:
    escaped = re.sub(r"[^A-Za-z0-9+./@()-]", lambda odd: f"%{ord(odd[0]):02x}", typed)
    known = universe.translate_name(typed)
    # Converters from Debian mark the names that are only provided. A provider is not bothered with guesses.
    guesses = (
        [known] if universe.has_labels else [known, escaped, f"{escaped}--virtual", f"--virtual-{escaped}"]
    )
    if name := next(filter(universe.versions, guesses[:2]), None) or next(
        filter(universe.offers, guesses), None
    ):
        return name
    spelt = {universe.spell_name(name): name for name in sorted(universe.known_names(), reverse=True)}
    if typed in spelt:
        return spelt[typed]
    raise InputError(f"no package is named {typed}{near_names(typed, spelt)}")


def _constrain(universe: Universe, name: str, op: str, label: str) -> Atom | None:
    """The atom for one typed bound, or `None` if the bound has no place among the name's versions."""
    versions = universe.versions(name)
    if universe.has_labels:
        universe.offers(name)  # first, since what a provider raises must pass unchanged
        with suppress(UnplacedError):
            return universe.atom(name, op, label)
        return None
    for package in versions:
        if universe.spell_version(package) == label:
            return Atom(name, op, package.version)
    if _NUMBER.fullmatch(label) and _shows_numbers(universe, name):
        return Atom(name, op, int(label))
    return _between_releases(universe, name, op, label) if versions and label[:1].isdigit() else None


def _shows_numbers(universe: Universe, name: str) -> bool:
    """Only a universe that was read from CUDF does, so only there can somebody mean a number."""
    return universe.spell_atom(Atom(name, "=", 0)).endswith(" 0")


def _between_releases(universe: Universe, name: str, op: str, label: str) -> Atom | None:
    """A bound need not be a release, as in `ocaml>=4.08`, if the labels are in dpkg's order."""
    from resolver.debian.reading.version import version_key

    versions = universe.versions(name)
    keys = [version_key(universe.spell_version(package)) for package in versions]
    if any(older > newer for older, newer in pairwise(keys)):
        return None
    low, high = bisect_left(keys, version_key(label)), bisect_right(keys, version_key(label))
    if high == low + 1:
        return Atom(name, op, versions[low].version)
    if op in ("=", "!="):
        return None
    below = high if op in (">", "<=") else low
    floor = versions[below - 1].version if below else 0
    ceiling = versions[below].version if versions[below:] else inf
    if any(offered is not None and floor < offered < ceiling for _, offered in universe.offers(name)):
        return None  # A provided version has no label, so it could lie on either side.
    if op.startswith(">"):
        return Atom(name, ">=", ceiling) if versions[below:] else Atom(name, "<", 0)
    return Atom(name, "<=", floor) if below else Atom(name, "<", 0)


def _existing(universe: Universe, name: str) -> str:
    ordered = sorted(universe.versions(name), key=lambda each: universe.precedence(name, each.version))
    labels = list(dict.fromkeys(map(universe.spell_version, ordered)))
    if not labels:
        return (
            f"it is only provided, by {_providers(universe, [offer[0] for offer in universe.offers(name)])}"
        )
    if len(labels) > _LISTED:
        return f"it has {len(labels)} versions: {labels[0]}, ..., {', '.join(labels[1 - _LISTED :])}"
    return f"it has {', '.join(labels)}"


def _providers(universe: Universe, packages: Sequence[Package]) -> str:
    names = list(dict.fromkeys(universe.spell_name(package.name) for package in packages))
    return ", ".join(names[:_LISTED]) + (", ..." if names[_LISTED:] else "")
