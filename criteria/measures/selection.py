"""The sets of packages that a measure can range over, such as the `new` of `count(new)`."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Literal, NamedTuple

from criteria.measure import Case, Cone, Scene
from cudf_parser import Atom, InputError, Package
from cudf_parser.universe import COMPARISONS

Filter = Callable[[Scene, Collection[Package]], Collection[Package]]


class Selection(NamedTuple):
    """A set of name-version pairs that depends on the final installation.

    `present` picks, from some packages, those that are members whenever they are installed. A package of the
    starting installation is a member once its `pair` or its whole `name` is gone, as `absent` says.
    """

    name: str
    words: str
    """The members, in plain words."""
    present: Filter
    absent: Literal["pair", "name"] | None = None
    anywhere: bool = False
    """Whether members may lie beyond the installed names and the request, which every cone holds."""

    def members(self, scene: Scene, installation: frozenset[Package]) -> Collection[Package]:
        """The set's packages, in no particular order."""
        present = self.present(scene, installation)
        if self.absent is None:
            return present
        gone: Iterable[Package] = scene.start - installation
        if self.absent == "name":
            versions = scene.universe.versions
            gone = [package for package in gone if installation.isdisjoint(versions(package.name))]
        return [*present, *gone]

    def candidates(self, scene: Scene, cone: Cone) -> Iterator[tuple[Package, Case]]:
        """Each package that can be a member, with the case in which it is."""
        packages = list(chain.from_iterable(cone.values()))
        for package in self.present(scene, packages):
            yield package, ((package,), ())
        for package in packages if self.absent else ():
            if package.installed:
                gone = (package,) if self.absent == "pair" else scene.universe.versions(package.name)
                yield package, ((), gone)

    def __reduce__(self) -> tuple[Callable[[str], "Selection"], tuple[str]]:
        return find_selection, (self.name,)  # `present` is often a lambda, which cannot be pickled

    def beyond(self, scene: Scene, packages: Callable[[], Iterable[Package]]) -> Iterator[Package]:
        """The possible members among `packages()`, unless every cone holds them anyway.

        They come in batches, so that a deadline can cut short the reading of a whole universe.
        """
        remaining = iter(packages() if self.anywhere else ())
        while batch := list(islice(remaining, 1000)):
            yield from self.present(scene, batch)


def _incoming(scene: Scene, packages: Collection[Package]) -> list[Package]:
    return [package for package in packages if not package.installed]


def _new(scene: Scene, packages: Collection[Package]) -> list[Package]:
    before = scene.before
    return [package for package in packages if package.name not in before]


def _kept(scene: Scene, packages: Collection[Package]) -> list[Package]:
    before = scene.before
    return [package for package in packages if package.name in before]


def _up(scene: Scene, packages: Collection[Package]) -> list[Package]:
    moved = _kept(scene, _incoming(scene, packages))
    return [package for package in moved if package.version > scene.before[package.name][-1].version]


def _down(scene: Scene, packages: Collection[Package]) -> list[Package]:
    moved = _kept(scene, _incoming(scene, packages))
    return [package for package in moved if package.version < scene.before[package.name][0].version]


def _named(scene: Scene, packages: Collection[Package]) -> list[Package]:
    request = scene.request
    names = {atom.name for atom in (*request.install, *request.upgrade, *request.remove)}
    return [package for package in packages if package.name in names]


def _matching(atoms_of: Callable[[Scene], Iterable[Atom]]) -> Filter:
    """Real packages that meet one of some atoms; providers do not count."""

    def present(scene: Scene, packages: Collection[Package]) -> list[Package]:
        if present not in scene.memo:
            scene.memo[present] = {
                package
                for name, op, version in atoms_of(scene)
                for package in scene.universe.versions(name)
                if not op or COMPARISONS[op](package.version, version)
            }
        wanted = scene.memo[present]
        return [package for package in packages if package in wanted]

    return present


SELECTIONS: Mapping[str, Selection] = {
    selection.name: selection
    for selection in (
        Selection("solution", "installed packages", lambda scene, packages: packages, anywhere=True),
        Selection("changed", "versions added or dropped", _incoming, absent="pair", anywhere=True),
        Selection("new", "new packages", _new, anywhere=True),
        Selection("removed", "packages removed", lambda scene, packages: (), absent="name"),
        Selection("up", "packages upgraded", _up),
        Selection("down", "packages downgraded", _down),
        Selection(
            "request",
            "requested packages",
            _matching(lambda scene: scene.request.install + scene.request.upgrade),
        ),
        Selection("installrequest", "packages asked for", _matching(lambda scene: scene.request.install)),
        Selection("upgraderequest", "upgrades asked for", _matching(lambda scene: scene.request.upgrade)),
        Selection("incoming", "incoming packages", _incoming, anywhere=True),
        Selection("kept", "packages that stay", _kept),
        Selection("named", "packages named", _named, anywhere=True),
    )
}


def find_selection(name: str) -> Selection:
    if name not in SELECTIONS:
        choice = near_word(name, SELECTIONS) or f"; the sets are {', '.join(SELECTIONS)}"
        raise InputError(f"unknown package set '{name}'{choice}")
    return SELECTIONS[name]


def near_word(word: str, known: Iterable[str]) -> str:
    """` (did you mean x?)`, or nothing if no known word is near."""
    from difflib import get_close_matches

    return "".join(f" (did you mean {near}?)" for near in get_close_matches(word, list(known), n=1))
