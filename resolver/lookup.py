"""From a package as a person types it to an atom of the universe."""

import re
from collections.abc import Sequence
from itertools import pairwise

from cudf_parser import Atom, InputError, Package, Universe
from cudf_parser.errors import near_names

_TYPED = re.compile(r"(?P<name>[^<>=!]+?)\s*(?:(?P<op>[<>!=]=|[<>=])\s*(?P<version>[^\s<>=!][^\s<>=]*))?")
_NUMBER = re.compile(r"[0-9]{1,30}")
_LISTED = 12


def find_atom(universe: Universe, text: str) -> Atom:
    """The atom for `foo`, `foo=2` or `foo>=1.2`, with the name and the version in either spelling.

    A version is first taken for a label, such as `1.2-3`, and then in a CUDF file for a version number.
    Raises `InputError`, with near names or the versions that exist, unless some package meets the atom.
    """
    typed = _TYPED.fullmatch(text.strip())
    if typed is None:
        raise InputError(f"{text!r} is not a package: write it as foo, foo=2 or 'foo>=2'")
    name = _find_name(universe, typed["name"])
    if not typed["op"]:
        return Atom(name)
    op, label = typed["op"].replace("==", "="), typed["version"]
    atom = _constrain(universe, name, op, label)
    if atom is not None and universe.matching(atom):
        return atom
    shown = universe.spell_name(name)
    wanted = label if op == "=" or atom is None else f"{op} {label}"
    raise InputError(f"{shown} has no version {wanted}; {_existing(universe, name)}")


def _find_name(universe: Universe, typed: str) -> str:
    escaped = re.sub(r"[^A-Za-z0-9+./@()-]", lambda odd: f"%{ord(odd[0]):02x}", typed)
    known = universe.translate_name(typed)
    for name in (known, escaped):
        if universe.versions(name):
            return name
    # Converters from Debian mark the names that are only provided.
    for name in (known, escaped, f"{escaped}--virtual", f"--virtual-{escaped}"):
        if universe.offers(name):
            return name
    spelt = {universe.spell_name(name): name for name in sorted(universe.names(), reverse=True)}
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
