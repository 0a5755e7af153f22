"""The installed packages that a request leaves alone, and the smaller cone that goes with them.

Say `mail` is asked for, and the installed `libc` meets its need. If nothing that `mail` brings conflicts with
`libc`, and nothing that `libc` needs may go, then `libc` is *settled*, and its upgrades are never read.

This holds if no measure gains by changing what is installed. Take any valid installation, drop what lies
outside the cone, and put the settled packages back. Each need is met as before or by a settled package, no
settled package is in a conflict, and no name costs more. So a search of that cone misses no optimum.
"""

from collections import defaultdict
from collections.abc import Iterable

from criteria import Scene
from criteria.measure import Cone, NamedMeasure
from cudf_parser import Atom, Package
from cudf_parser.model import Clause
from moco.interface import Budget
from resolver.encoding import demands
from resolver.encoding.cone import find_cone, group_by_name
from resolver.encoding.conflicts import Offers, meets
from resolver.encoding.pacing import paced
from resolver.goal import Goal

MAX_SHARE = 0.5
"""A request that disturbs this share of the installed packages nearly always reaches all the rest."""
MAX_IN_PLAY = 700
"""A request that brings more packages into play nearly always reaches `libc`, and with it all the rest."""


def narrow_cone(goal: Goal, budget: Budget) -> Cone:
    """The cone without the settled names."""
    scene, restless = goal.scene, set[Package]()
    for sign, measure in goal.signed:
        restless.update(measure.unsettles(scene, sign) if isinstance(measure, NamedMeasure) else scene.start)
    if restless != scene.start and not (goal.bars or goal.custom_measures or scene.universe.fetches):
        spread = _Spread(scene, budget)
        if spread.dies_out(restless):
            return group_by_name(spread.in_play)
        del spread  # or it would add to the peak of memory
    return find_cone(scene, goal.signed, budget)


class _Spread:
    """All that is installed starts as settled. A package in play unsettles its name and its rivals."""

    def __init__(self, scene: Scene, budget: Budget) -> None:
        self.in_play: set[Package] = set()
        self._scene = scene
        self._budget = budget
        self._settled = set(scene.start)
        self._waiting: list[Package] = []
        self._installed: Offers = {}
        for package in scene.universe.installed:
            for name, version in _answers_to(package):
                self._installed.setdefault(name, []).append((package, version))
        self._users: defaultdict[Clause, list[Package]] = defaultdict(list)
        """For each dependency that has been seen, the installed packages that state it."""
        self._resting_on: defaultdict[Package, list[Clause]] = defaultdict(list)
        self._objections: defaultdict[str, list[tuple[Atom, Package]]] = defaultdict(list)
        """The conflicts of the installed packages, by the name that they are against."""

    def dies_out(self, restless: Iterable[Package]) -> bool:
        """Follow the request, and give up if it spreads far."""
        self._reach(restless)
        self._read_installed()
        for demand in demands.of_scene(self._scene):
            for need in demand.needs:
                # Once one version of an installed name is in play, all are. So such a need takes no watching.
                if self._settled.isdisjoint(need) or len({package.name for package in need}) > 1:
                    self._reach(need)
            self._reach(self._settled.intersection(demand.forbids))
            if len({package.name for choice in demand.choices for package in choice}) > 1:
                self._reach(package for choice in demand.choices for package in choice)
        limit = min(MAX_SHARE * len(self._scene.start), MAX_IN_PLAY)
        for package in paced(self._waiting, self._budget):
            if len(self.in_play) > limit:
                return False
            self._follow(package)
        return True

    def _read_installed(self) -> None:
        """Note what each package relies on, and unsettle those that are broken."""
        users, installed, objections = self._users, self._installed, self._objections
        for package in paced(self._scene.universe.installed, self._budget):
            for clause in package.depends:
                users[clause].append(package)
            for atom in package.conflicts:
                objections[atom[0]].append((atom, package))
                for rival, version in installed.get(atom[0], ()):
                    if rival is not package and meets(version, atom):
                        self._reach((package, rival))
        for clause in list(users):
            self._require(clause)

    def _follow(self, package: Package) -> None:
        if package.installed:
            for clause in self._resting_on.pop(package, ()):
                self._require(clause)
            return
        for clause in package.depends:
            if clause not in self._users:
                self._users[clause] = []
                self._require(clause)
        for atom in package.conflicts:
            for rival, version in self._installed.get(atom[0], ()):
                if rival in self._settled and meets(version, atom):
                    self._reach((rival,))
        for name, version in _answers_to(package):
            for atom, objector in self._objections.get(name, ()):
                if objector in self._settled and meets(version, atom):
                    self._reach((objector,))

    def _require(self, clause: Clause) -> None:
        """Rest a dependency on a settled package, or else bring into play all that it concerns."""
        for atom in clause:
            for supplier, version in self._installed.get(atom[0], ()):
                if supplier in self._settled and meets(version, atom):
                    self._resting_on[supplier].append(clause)
                    return
        self._reach(self._users[clause])
        for atom in clause:
            self._reach(self._scene.universe.matching(atom))

    def _reach(self, packages: Iterable[Package]) -> None:
        in_play, scene = self.in_play, self._scene
        for package in packages:
            if package not in in_play:
                found = scene.universe.versions(package.name) if package.name in scene.before else (package,)
                in_play.update(found)
                self._settled.difference_update(found)
                self._waiting += found


def _answers_to(package: Package) -> list[tuple[str, int | None]]:
    names: list[tuple[str, int | None]] = [(package.name, package.version)]
    for name, op, version in package.provides:
        names.append((name, version if op else None))
    return names
