"""Why a plan departs from a lock: what would break if a locked version were put back."""

from collections.abc import Iterator
from contextlib import suppress

from criteria import Scene
from cudf_parser import Atom, Package, Universe
from moco.interface import Budget, Expired
from resolver import demands
from resolver.explain.wording.phrases import atom_text, clause_text, matching, printable, versioned
from resolver.lock import Lock, locked_version
from resolver.result import Move, Plan


def find_moves(scene: Scene, lock: Lock, plan: Plan, budget: Budget) -> tuple[Move, ...]:
    """A move for each locked name that is in the plan, or was installed, and ends up without its version."""
    universe, installation = scene.universe, plan.installation
    ordered = sorted(installation, key=lambda package: (package.name, package.version))
    now = {package.name: package for package in ordered}
    moves = []
    for name in sorted(lock.keys() & (now.keys() | scene.before.keys())):
        locked = locked_version(universe, name, lock[name])
        if locked in installation:
            continue
        others = [package for package in ordered if package.name != name]
        reason = (
            f"{name} {lock[name]} does not exist" if locked is None else "time ran out before it was tried"
        )
        with suppress(Expired), universe.fetching(budget.check):
            reason = next(_obstacles(scene, locked, now.get(name), others)) if locked else reason
        label = universe.label(name, now[name].version) if name in now else None
        moves.append(Move(name, lock[name], label, printable(reason)))
    return tuple(moves)


def _obstacles(scene: Scene, locked: Package, chosen: Package | None, others: list[Package]) -> Iterator[str]:
    """The nearest to the request comes first."""
    universe, request = scene.universe, scene.request
    swapped = {*others, locked}

    def unmet(*clause: Atom) -> bool:
        return swapped.isdisjoint(matching(universe, clause))

    for verb, atoms in ("install", request.install), ("remove", request.remove), ("upgrade", request.upgrade):
        for atom in atoms:
            lifted = verb == "upgrade" and atom.name == locked.name
            if lifted or (not unmet(atom) if verb == "remove" else unmet(atom)):
                yield f"you ask to {verb} {atom_text(universe, atom)}"
    for package in universe.installed:
        if any(map(swapped.isdisjoint, demands.keep(universe, package).needs)):
            yield f"{_spelt(universe, package)} is marked keep"
    own = {locked.name, *(feature.name for feature in chosen.provides)} if chosen else {locked.name}
    for package in others:
        for clause in package.depends:
            if any(atom.name in own for atom in clause) and unmet(*clause):
                yield f"{_spelt(universe, package)} needs {clause_text(universe, clause)}"
    for package in (*others, locked):
        for atom in package.conflicts:
            if package is locked or atom.name in (locked.name, *(each.name for each in locked.provides)):
                for rival in swapped.intersection(universe.matching(atom)) - {package}:
                    if locked in (package, rival):
                        yield f"{_spelt(universe, package)} conflicts with {atom_text(universe, atom)}"
    # A dependency on a name that the plan has at another version is the likelier obstacle.
    names = {package.name for package in others}
    lacking = [clause for clause in locked.depends if unmet(*clause)]
    for clause in sorted(
        lacking, key=lambda c: (bool(matching(universe, c)), names.isdisjoint(a.name for a in c))
    ):
        rivals = [package for package in others if any(package.name == atom.name for atom in clause)]
        but = (
            f", but the plan has {_spelt(universe, rivals[0])}" if rivals else ", which does not fit the rest"
        )
        but = but if matching(universe, clause) else ", which does not exist"
        yield f"{_spelt(universe, locked)} needs {clause_text(universe, clause) or 'the impossible'}{but}"
    yield "the best plan found does without it"


def _spelt(universe: Universe, package: Package) -> str:
    return versioned(universe, [package])
