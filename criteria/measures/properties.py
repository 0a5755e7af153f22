"""The package properties that measures read, and the check that a universe has them."""

from collections.abc import Callable, Collection
from operator import attrgetter
from typing import Any

from cudf_parser import InputError, Package, Universe

INTEGERS = ("int", "nat", "posint")
FORMULAS = ("vpkgformula",)

_CORE = {"package": ("name", "pkgname"), "version": ("version", "posint")}


def reader(universe: Universe, name: str) -> Callable[[Package], Any]:
    """A function from a package to its value of the property, or `None`."""
    if name in _CORE:
        return attrgetter(_CORE[name][0])
    value = universe.value
    return lambda package: value(package, name)


def type_of(universe: Universe, name: str) -> str | None:
    """The property's CUDF type, or `None` if it is not declared."""
    if name in _CORE:
        return _CORE[name][1]
    declaration = universe.declarations.get(name)
    return declaration.type if declaration else None


def require(universe: Universe, measure: str, name: str, types: Collection[str] = ()) -> None:
    """Raise `InputError` unless the property is declared, and with one of `types` if any are given."""
    found = type_of(universe, name)
    if found is not None and (not types or found in types):
        return
    if found is None:
        fault = f"unknown property '{name}'"
    else:
        fault = f"property '{name}' has type {found}, not {' or '.join(types)}"
    usable = sorted(key for key, known in universe.declarations.items() if not types or known.type in types)
    choice = (
        f"usable properties are {', '.join(usable)}" if usable else "the universe declares none that fits"
    )
    raise InputError(f"{measure}: {fault}; {choice}")
