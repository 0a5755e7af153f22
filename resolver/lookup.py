"""From a package as a person types it to an atom of the universe."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from cudf_parser import Atom, InputError, Package, Universe
from cudf_parser.errors import near_names
from cudf_parser.universe import COMPARISONS

_TYPED = re.compile(r"([^<>=!]+?)\s*([<>=!].*)?")
_BOUND = re.compile(r"([<>!=]=|[<>=])\s*([^\s<>=!,][^\s<>=,]*)")
_NUMBER = re.compile(r"[0-9]{1,30}")
_LISTED = 12


class _Bounds(NamedTuple):
    """The version numbers that meet each of some atoms, and the text that they were read from."""

    atoms: tuple[Atom, ...]
    text: str

    def __contains__(self, version: Any) -> bool:
        return all(COMPARISONS[op](version, bound) for _, op, bound in self.atoms)

    def __str__(self) -> str:
        return self.text


def find_atom(universe: Universe, text: str) -> Atom:
    """The atom for `foo`, `foo=2`, `foo>=1.2` or `foo>=1.2,<2`, with names and versions in either spelling.

    A version is first taken for a label, such as `1.2-3`, and then in a CUDF file for a version number.
    Raises `InputError`, with near names or the versions that exist, unless some package meets the atom.
    """
    typed = _TYPED.fullmatch(text.strip())
    written = [_BOUND.fullmatch(part.strip()) for part in typed[2].split(",")] if typed and typed[2] else []
    if typed is None or None in written:
        raise InputError(f"{text!r} is not a package: write it as foo, foo=2, 'foo>=2' or 'foo>=1.2,<2'")
    bounds = [(bound[1].replace("==", "="), bound[2]) for bound in written if bound]
    try:
        name = _find_name(universe, typed[1])
        return _bounded(universe, name, bounds, typed[2]) if bounds else Atom(name)
    except InputError:
        asked = Atom(text.strip())
        if cause := universe.why_missing(asked):
            raise InputError("; ".join(filter(None, [cause, universe.way_out(asked)]))) from None
        raise


def _bounded(universe: Universe, name: str, bounds: Sequence[tuple[str, str]], text: str) -> Atom:
    atoms = []
    for op, label in bounds:
        if atom := _constrain(universe, name, op, label):
            atoms.append(atom)
        elif op != "!=" or len(bounds) == 1:  # among other bounds, shutting out what is not there is no slip
            wanted = label
            break
    else:
        if len(bounds) > 1:
            atoms = [universe.atom_in(name, _Bounds(tuple(atoms), text), by_number=True)]
        if universe.matching(atoms[0]):
            return atoms[0]
        wanted = text if len(bounds) > 1 else label if op == "=" else f"{op} {label}"
    raise InputError(f"{universe.spell_name(name)} has no version {wanted}; {_existing(universe, name)}")


def _find_name(universe: Universe, typed: str) -> str:
    escaped = re.sub(r"[^A-Za-z0-9+./@()-]", lambda odd: f"%{ord(odd[0]):02x}", typed)
    known = universe.translate_name(typed)
    # Converters from Debian mark the names that are only provided. A provider is not bothered with guesses.
    guesses = [known] if universe.fetches else [known, escaped, f"{escaped}--virtual", f"--virtual-{escaped}"]
    if name := next(filter(universe.versions, guesses[:2]), None) or next(
        filter(universe.offers, guesses), None
    ):
        return name
    spelt = {universe.spell_name(name): name for name in sorted(universe.known_names(), reverse=True)}
    if typed in spelt:
        return spelt[typed]
    raise InputError(f"no package is named {typed}{near_names(typed, spelt)}")


def _constrain(universe: Universe, name: str, op: str, label: str) -> Atom | None:
    versions = universe.versions(name)
    for package in versions:
        if universe.spell_version(package) == label:
            return Atom(name, op, package.version)
    # A universe that was not read from CUDF never shows its numbers, so nobody can mean them.
    if _NUMBER.fullmatch(label) and universe.spell_atom(Atom(name, "=", 0)).endswith(" 0"):
        return Atom(name, op, int(label))
    if op in ("=", "!=") or not versions:
        return None
    # A bound need not be a release, as in `ocaml>=4.08`, provided that the labels sort the usual way.
    keys = [_label_key(universe.spell_version(package)) for package in versions]
    if not label[0].isdigit() or any(older > newer for older, newer in pairwise(keys)):
        return None
    bound = _label_key(label)
    below = sum(key <= bound if op in (">", "<=") else key < bound for key in keys)
    if op.startswith(">"):
        return Atom(name, ">=", versions[below].version) if versions[below:] else Atom(name, "<", 0)
    return Atom(name, "<=", versions[below - 1].version) if below else Atom(name, "<", 0)


def _label_key(label: str) -> list[tuple[int, int, str]]:
    """Numbers compare by value, an epoch comes first, and `~` sorts before the end of the label."""
    parts = re.findall(r"[0-9]{1,30}|~|[A-Za-z]+", label if ":" in label else f"0:{label}")
    ranks = [(3, int(part), "") if part.isdigit() else (0 if part == "~" else 2, 0, part) for part in parts]
    return [*ranks, (1, 0, "")]


def _existing(universe: Universe, name: str) -> str:
    labels = [universe.spell_version(package) for package in universe.versions(name)]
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
