"""The first alternatives that a plan passes over, and what it gains by that.

A kernel needs `initramfs-tools | linux-initramfs-tool`, and the plan takes `tiny-initramfs`. That swap is
read off the plan. Its price takes another resolve, of the same request with `initramfs-tools` required.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from criteria import Scene
from criteria.measure import Cone, Measure, Penalty
from cudf_parser import Package, Universe
from cudf_parser.model import Clause
from moco import Status
from moco.interface import Budget
from resolver.explain.notes import Swap
from resolver.explain.wishes import recommendations, tiers
from resolver.explain.wording.notes import swap_text
from resolver.result import Plan, Result
from resolver.solve import resolve


def find_swaps(result: Result, plan: Plan, depth: Callable[[Package], int]) -> list[Swap]:
    """One swap for each set of first alternatives, with no price yet, by the `depth` of what chooses.

    What is installed, is asked for or comes anyway is no swap. Those come last whose first alternative is
    just a wrapper of what is taken, as `default-mysql-client` is of `mariadb-client`.
    """
    universe, request, after = plan.universe, result.request, plan.installation
    settled = {package.name for package in universe.installed}
    settled.update(atom.name for atom in (*request.install, *request.upgrade))
    new = {package for package in plan.install if package.name not in settled}
    if not new:
        return []
    unwanted = {package for atom in request.remove for package in universe.matching(atom)}
    incoming, needing = frozenset(plan.install), _sole_needs(plan)

    @cache
    def comes_anyway(taken: Package) -> bool:
        needers = needing.get(taken.name)
        return needers is not None and not _brings(universe, taken, incoming).issuperset(needers)

    def is_wrapper(swap: Swap) -> bool:
        return any(_among(universe, clause, frozenset([swap.taken])) for clause in swap.first[0].depends)

    found: dict[frozenset[Package], Swap] = {}
    for package in (
        *sorted(plan.install, key=depth),
        *(each for each in universe.installed if each in after),
    ):
        wishes = () if package.installed else recommendations(universe, package)
        for clause in (*package.depends, *wishes):
            taken = _among(universe, clause, after)
            if not taken or not new.issuperset(taken):
                continue
            allowed = ([each for each in tier if each not in unwanted] for tier in tiers(universe, clause))
            first = next(filter(None, allowed))
            if not {each.name for each in first}.isdisjoint(each.name for each in taken):
                continue
            if not any(map(comes_anyway, taken)):
                wording = partial(swap_text, universe, result.criteria)
                found.setdefault(frozenset(first), Swap(taken[0], tuple(first), package, wording=wording))
    return sorted(found.values(), key=lambda swap: (is_wrapper(swap), depth(swap.wanted_by), swap.taken.name))


def priced(result: Result, plan: Plan, swap: Swap, budget: Budget, cancel: threading.Event | None) -> Swap:
    """The swap with the best plan that has its first alternative, if that is proven in time."""
    options = {**result.options, "gap": 0.0}
    options["at_most"] = {**options.get("at_most", {}), _Absent(swap.first): 0}
    other = resolve(
        plan.universe,
        result.request,
        result.criteria,
        keep_installed=result.keep_installed,
        prefer=result.prefer,
        timeout=budget.remaining(),
        cancel=cancel,
        **options,
    )
    if other.status is not Status.OPTIMAL:
        return replace(swap, impossible=other.status is Status.UNSATISFIABLE)
    best = other.best
    difference = tuple(ours - theirs for ours, theirs in zip(plan.values, best.values, strict=True))
    staying = {package.name for package in plan.installation} - {each.name for each in best.installation}
    spared = tuple(package for package in best.remove if package.name in staying)
    return replace(swap, otherwise=best, difference=difference, spared=spared)


def _among(universe: Universe, clause: Clause, packages: frozenset[Package]) -> list[Package]:
    return [match for atom in clause for match in universe.matching(atom) if match in packages]


def _sole_needs(plan: Plan) -> dict[str, list[Package]]:
    """For a name, the incoming packages that have a dependency which no other name meets."""
    found: dict[str, list[Package]] = {}
    for package in plan.install:
        for clause in package.depends:
            names = {match.name for atom in clause for match in plan.universe.matching(atom)}
            if len(names) == 1:
                found.setdefault(names.pop(), []).append(package)
    return found


def _brings(universe: Universe, start: Package, among: frozenset[Package]) -> set[Package]:
    """A package, and those of some others that its dependencies lead to."""
    brought, waiting = {start}, [start]
    for package in waiting:
        led = {each for clause in package.depends for each in _among(universe, clause, among)} - brought
        brought |= led
        waiting += led
    return brought


class _Absent(Measure):
    """1 if none of some packages is installed. Capping it at 0 asks for one, and leaves the request alone.

    To add them to the request would change what measures such as `version_lag(request)` count.
    """

    name = "first alternative"

    def __init__(self, packages: Sequence[Package]) -> None:
        self._packages = packages

    def count(self, scene: Scene, installation: frozenset[Package]) -> int:
        return int(installation.isdisjoint(self._packages))

    def penalties(self, scene: Scene, cone: Cone) -> Iterator[Penalty]:
        yield 1, [((), self._packages)]

    def seeds(self, scene: Scene, sign: int) -> Iterable[Package]:
        return self._packages
