"""The first alternatives that a plan passes over, and what it gains by that.

A kernel needs `initramfs-tools | linux-initramfs-tool`, and the plan takes `tiny-initramfs`. That swap is
read off the plan. Its price takes another resolve, of the same request with `initramfs-tools` required.
"""

import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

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


def find_swaps(result: Result, plan: Plan) -> list[Swap]:
    """One swap for each set of first alternatives, with no price yet."""
    universe, request, after = plan.universe, result.request, plan.installation
    settled = {package.name for package in universe.installed}
    settled.update(atom.name for atom in (*request.install, *request.upgrade))
    new = {package for package in plan.install if package.name not in settled}
    if not new:
        return []
    unwanted = {package for atom in request.remove for package in universe.matching(atom)}
    # A package that stays has a choice to make only if it loses a supplier, or never had one.
    needs = {
        package: package.depends
        for package in (*plan.install, *(each for each in universe.installed if each in after))
    }
    found: dict[frozenset[Package], Swap] = {}
    for package, depends in needs.items():
        wishes = () if package.installed else recommendations(universe, package)
        for clause in (*depends, *wishes):
            taken = _among(universe, clause, after)
            if not taken or not new.issuperset(taken):
                continue
            allowed = ([each for each in tier if each not in unwanted] for tier in tiers(universe, clause))
            first = next(filter(None, allowed))
            if not {each.name for each in first}.isdisjoint(each.name for each in taken):
                continue
            if not any(_comes_anyway(universe, each, plan, after) for each in taken):
                wording = partial(swap_text, universe, result.criteria)
                found.setdefault(frozenset(first), Swap(taken[0], tuple(first), package, wording=wording))
    return sorted(found.values(), key=lambda swap: (swap.taken.name, swap.first[0].name))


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


def _comes_anyway(universe: Universe, taken: Package, plan: Plan, after: frozenset[Package]) -> bool:
    """Whether an incoming package that `taken` does not bring has a dependency which only its name meets."""
    brought = [taken]
    others = set(plan.install) - {taken}
    for package in brought:
        for clause in package.depends:
            led = others.intersection(_among(universe, clause, after))
            brought += led
            others -= led
    return any(
        {match.name for atom in clause for match in universe.matching(atom)} == {taken.name}
        for package in others
        for clause in package.depends
    )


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
