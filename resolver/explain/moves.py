"""Why a plan departs from a lock: what would break if a locked version were put back."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from criteria import Measure
from criteria.measures.lock import Departures, Distance, LockMeasure, locked_labels, locked_packages
from criteria.order import Cost
from cudf_parser import Atom, Package, Universe
from cudf_parser.universe import BY_PAIR
from moco.interface import Budget, Expired
from resolver.encoding import demands
from resolver.encoding.cone import group_by_name
from resolver.explain.mentions import Mentions
from resolver.explain.wording.phrases import (
    atom_text,
    clause_text,
    constraint_of,
    listing,
    matching,
    printable,
    versioned,
)
from resolver.goal import Goal
from resolver.result import Move, Plan
from resolver.universes.bars import Bars

_FREE_MOVES = 50
"""So many are explained even after the deadline, since a search that runs out of time leaves none."""


class _Build(NamedTuple):
    """A lock's `(version, build)`, which prints as the other sentences spell a build."""

    version: Hashable
    build: Hashable

    def __str__(self) -> str:
        return f"{self.version} ({self.build})"


def find_moves(goal: Goal, lock: Mapping[str, Hashable], plan: Plan, budget: Budget) -> tuple[Move, ...]:
    """A move for each locked version that gives way to another, or whose installed name goes."""
    universe, swaps = goal.scene.universe, _Swaps(goal, plan)
    moves: list[Move] = []
    for name in sorted(lock.keys() & (swaps.chosen.keys() | goal.scene.before.keys())):
        for entry, chosen in _departures(universe, name, lock[name], swaps.chosen.get(name, [])):
            locked, label = universe.labelled(name, entry), chosen and universe.label(name, chosen.version)
            if isinstance(entry, tuple) and len(entry) == 2 and _has_builds(universe, name, entry):
                entry, label = _Build(*entry), chosen and _Build(label, universe.value(chosen, "build"))
            reason = "time ran out before it was tried" if locked else _absence(universe, name, entry)
            if locked and (len(moves) < _FREE_MOVES or budget.remaining()):
                with suppress(Expired), universe.fetching(budget.check):
                    reason = next(swaps.obstacles(locked[-1], chosen))
            moves.append(Move(name, entry, label, printable(reason)))
    return tuple(moves)


def _departures(
    universe: Universe, name: str, entry: Hashable, chosen: Sequence[Package]
) -> Iterator[tuple[Hashable, Package | None]]:
    """The entry's labels that the plan lacks, each with the version that stands in for it.

    One of several locked versions that is merely no longer needed has not moved.
    """
    labels = locked_labels(universe, name, entry)
    others = [each for each in chosen if each not in locked_packages(universe, name, entry)]
    for label in labels:
        locked = universe.labelled(name, label)
        if set(chosen).isdisjoint(locked) and (others or not chosen):
            newer = (each for each in others if locked and each.version > locked[-1].version)
            yield label, next(chain(newer, reversed(others)), None)


def _absence(universe: Universe, name: str, label: Hashable) -> str:
    """A rule such as one of apt's pins may hide a version that exists."""
    return universe.why_missing(Atom(f"{name}={label}")) or f"{name} {label} does not exist"


def _has_builds(universe: Universe, name: str, entry: tuple[Hashable, ...]) -> bool:
    """Whether a pair means a version and a build, and is not itself a label such as `(1, 2)`."""
    package = universe.newest(name)
    label = universe.label(name, package.version)
    return bool(universe.spell_build(package)) and (
        isinstance(entry[0], tuple) or not isinstance(label, tuple)
    )


class _Swaps:
    """Tries a locked version in the place of the plan's, and looks only at the relations that name it."""

    def __init__(self, goal: Goal, plan: Plan) -> None:
        self._goal, scene = goal, goal.scene
        self._counts: dict[Measure, int] = {}
        self._displaced: list[Package] = []
        self.installation, self._proven = plan.installation, plan.proven
        ordered = sorted(self.installation, key=BY_PAIR)
        self.chosen = group_by_name(ordered)
        self._universe, request = scene.universe, scene.request
        self._bars = Bars(scene.universe, request)
        self._mentions = Mentions(ordered)
        self._items: dict[str, list[tuple[str, Atom]]] = {}
        for verb in "install", "remove", "upgrade":
            for atom in getattr(request, verb):
                self._items.setdefault(atom.name, []).append((verb, atom))
        self._kept: dict[str, list[Package]] = {}
        for package in scene.universe.installed:
            for name in _names([package]) if package.keep != "none" else ():
                self._kept.setdefault(name, []).append(package)

    def obstacles(self, locked: Package, chosen: Package | None) -> Iterator[str]:
        """Those nearest to the request come first, and so does a measure that outranks the lock."""
        universe, levels = self._universe, self._goal.criteria.levels
        self._displaced = displaced = [chosen] if chosen else []
        swapped = self.installation.difference(displaced).union([locked])
        ranked = [at for at, level in enumerate(levels, 1) if any(map(_ranks_lock, level))]
        ahead = min(ranked, default=0)
        yield from self._asked(locked, [locked.name])  # first, since this takes no fetch
        for atom in self._bars.broken(locked):
            yield f"you allow only {atom_text(universe, atom)}"
        if cause := self._bars.cause(locked) or (() in locked.depends and universe.why_unusable(locked)):
            yield f"{self._spelt(locked)} cannot be used: {cause}"
        names = _names([locked, *displaced])
        yield from self._asked(locked, names)
        for package in (package for name in names for package in self._kept.get(name, ())):
            if not all(self._present(locked, need) for need in demands.keep(universe, package).needs):
                yield f"{self._spelt(package)} is marked keep"
        for measure, limit in self._goal.caps:
            if measure.count(self._goal.scene, swapped) > limit:
                yield f"{self._spelt(locked)} would take {measure.name} past its cap of {limit}"
        yield from self._worsened(locked, swapped, levels[:ahead])
        for package, clause in self._mentions.needing([locked, *displaced]):
            if package.name != locked.name and not self._present(locked, matching(universe, clause)):
                yield f"{self._spelt(package)} needs {clause_text(universe, clause)}"
        for package, (atom,) in self._mentions.excluding([locked]):
            if package.name != locked.name and locked in universe.matching(atom):
                yield self._excludes(package, atom)
        for atom in locked.conflicts:
            if any(rival is not locked for rival in self._present(locked, universe.matching(atom))):
                yield self._excludes(locked, atom)
        yield from self._lacking(locked)
        yield from self._worsened(locked, swapped, levels[ahead:])
        yield f"the best plan{'' if self._proven else ' found'} does without {self._spelt(locked)}"

    def _worsened(
        self, locked: Package, swapped: frozenset[Package], levels: Iterable[Sequence[Cost]]
    ) -> Iterator[str]:
        """The measures that the swap makes worse, in the first level that it changes at all."""
        scene, counts = self._goal.scene, self._counts
        for level in levels:
            terms = [term for cost in level for term in cost if not isinstance(term[1], LockMeasure)]
            changed = False
            for weight, measure in terms:
                if measure not in counts:
                    counts[measure] = measure.count(scene, self.installation)
                now, then = counts[measure], measure.count(scene, swapped)
                changed |= then != now
                if weight * (then - now) > 0:
                    verb = "raise" if then > now else "lower"
                    yield f"{self._spelt(locked)} would {verb} {measure.name} from {now} to {then}"
            if changed:
                return

    def _asked(self, locked: Package, names: Iterable[str]) -> Iterator[str]:
        """The request's items that the swap would break."""
        universe = self._universe
        for verb, atom in (item for name in names for item in self._items.get(name, ())):
            if (verb == "upgrade" and atom.name == locked.name) or (
                bool(self._present(locked, universe.matching(atom))) == (verb == "remove")
            ):
                yield f"you ask to {verb} {atom_text(universe, atom)}"

    def _lacking(self, locked: Package) -> Iterator[str]:
        """A dependency on a name that the plan has at another version is the likelier obstacle."""
        universe = self._universe
        found = []
        for clause in locked.depends:
            if not self._present(locked, meeting := matching(universe, clause)):
                names = (atom.name for atom in clause if atom.name != locked.name)
                rival = next((self.chosen[name][-1] for name in names if name in self.chosen), None)
                if not meeting:
                    rule = listing(filter(None, map(universe.why_missing, clause)))
                    found.append((0, clause, f"but {rule}" if rule else "which does not exist"))
                elif rival:
                    found.append((1, clause, f"but the plan has {self._spelt(rival)}"))
                else:
                    found.append((2, clause, "which does not fit the rest"))
        for _, clause, but in sorted(found, key=lambda each: each[0]):
            needs = f"needs {clause_text(universe, clause)}, {but}" if clause else "can never be installed"
            yield f"{self._spelt(locked)} {needs}"

    def _present(self, locked: Package, packages: Iterable[Package]) -> list[Package]:
        """Those that are installed after the swap."""
        return [p for p in packages if p is locked or (p in self.installation and p not in self._displaced)]

    def _excludes(self, package: Package, atom: Atom) -> str:
        if constraint := constraint_of(atom):
            return f"{self._spelt(package)} allows only {atom_text(self._universe, constraint)}"
        return f"{self._spelt(package)} conflicts with {atom_text(self._universe, atom)}"

    def _spelt(self, package: Package) -> str:
        return versioned(self._universe, [package])


def _ranks_lock(cost: Cost) -> bool:
    return any(isinstance(measure, Departures | Distance) for _, measure in cost)


def _names(packages: Iterable[Package]) -> list[str]:
    """The names that some packages answer to."""
    return list(
        dict.fromkeys(name for each in packages for name in (each.name, *(a.name for a in each.provides)))
    )
