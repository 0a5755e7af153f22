"""The package properties that measures read, and the check that a universe has them."""

from collections.abc import Callable, Collection
from operator import attrgetter
from typing import Any

from cudf_parser import InputError, Package, Universe

INTEGERS = ("int", "nat", "posint")
FORMULAS = ("vpkgformula",)

_CORE = {"package": ("name", "pkgname"), "version": ("version", "posint")}


def is_core(universe: Universe, name: str) -> bool:
    """Whether the name stands for a field of the package. An embedder's own property comes first."""
    return name in _CORE and not (universe.has_labels and name in universe.declarations)


def reader(universe: Universe, name: str) -> Callable[[Package], Any]:
    """A function from a package to its value of the property, or `None`."""
    if is_core(universe, name):
        return attrgetter(_CORE[name][0])
    value = universe.value
    return lambda package: value(package, name)


def type_of(universe: Universe, name: str) -> str | None:
    """The property's CUDF type, or `None` if it is not declared."""
    if is_core(universe, name):
        return _CORE[name][1]
    declaration = universe.declarations.get(name)
    return declaration.type if declaration else None


def require(universe: Universe, measure: str, name: str, types: Collection[str] = ()) -> None:
    """Raise `InputError` unless the property is declared, and with one of `types` if any are given."""
    found = type_of(universe, name)
    if found is not None and (not types or found in types):
        return
    if found is None:
        near = [
            key for key in sorted(universe.declarations) if name.lower() in key and not key.startswith("apt-")
        ]
        fault = f"unknown property '{name}'" + (f" (did you mean {' or '.join(near)}?)" if near else "")
    else:
        fault = f"property '{name}' has type {found}, not {' or '.join(types)}"
    usable = sorted(key for key, known in universe.declarations.items() if not types or known.type in types)
    choice = (
        f"usable properties are {', '.join(usable)}" if usable else "the universe declares none that fits"
    )
    raise InputError(f"{measure}: {fault}; {choice}")
