"""The two questions about one package: why does the plan treat it so, and why is it not there?"""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from criteria import Measure, Scene
from cudf_parser import Atom, Package, Universe
from moco import Status
from moco.interface import Budget
from resolver.explain.answers import Why, WhyNot
from resolver.explain.causes import reasons
from resolver.explain.conflict import conflict_within
from resolver.explain.wording.answers import why_lines, why_not_lines
from resolver.lock import Departures, PassedOver
from resolver.lookup import find_atom
from resolver.relations import read_atom
from resolver.result import Result
from resolver.solve import make_goal, read_caps, resolve

_T = TypeVar("_T")


def why(
    universe: Universe,
    result: Result,
    package: str | Atom,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> Why:
    """Why the result's best plan installs, removes, moves or holds back a package.

    A name that is only provided stands for a provider: one that arrives, or else one that goes or stays.
    Pass the `at_most` and `measures` of the resolve.
    """
    plan = result.best
    installation = plan.installation
    atom = find_atom(universe, package) if isinstance(package, str) else read_atom(universe, package)
    found = reasons(universe, result.request, plan, result.criteria)
    matches = universe.matching(atom)
    staying = {match.name for match in matches if match in installation}
    present = staying.union(match.name for match in matches if match.installed)
    name = min(
        sorted(present),
        key=lambda name: (name != atom.name, name not in found, name not in staying),
        default=atom.name,
    )
    versions = universe.versions(name)
    before = tuple(version for version in versions if version.installed)
    after = tuple(version for version in versions if version in installation)

    chain = []
    reason = found.get(name)
    while reason is not None:
        chain.append(reason)
        reason = found.get(reason.cause.name) if reason.cause else None
    held_back = None
    if after and universe.newest(name) not in after:
        newest = Atom(name, "=", universe.newest(name).version)
        held_back = why_not(
            universe, result, newest, at_most=at_most, measures=measures, timeout=timeout, cancel=cancel
        )
    needed_by = _relying_on(universe, installation, after) if after and not chain else ()
    return Why(
        name, before, after, tuple(reversed(chain)), needed_by, held_back, wording=_text(why_lines, universe)
    )


def why_not(
    universe: Universe,
    result: Result,
    package: str | Atom,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> WhyNot:
    """Resolve the result's request again with a package added, to find its price or what forbids it."""
    budget = Budget(timeout, cancel)
    baseline, measures, wording = result.best, tuple(measures), _text(why_not_lines, universe)
    atom = find_atom(universe, package) if isinstance(package, str) else read_atom(universe, package)
    if not baseline.installation.isdisjoint(universe.matching(atom)):
        return WhyNot(atom, result.status, result.measures, baseline, baseline, wording=wording)
    request = replace(result.request, install=(atom, *result.request.install))
    other = resolve(
        universe,
        request,
        result.criteria,
        at_most=at_most,
        measures=measures,
        keep_installed=result.keep_installed,
        prefer=result.prefer,
        timeout=timeout,
        cancel=cancel,
    )
    answer = WhyNot(
        atom, other.status, result.measures, baseline, other.best if other.plans else None, wording=wording
    )
    if other.plans:
        return _with_priority(Scene(universe, result.request), result, answer, other.best.installation)
    if other.status is not Status.UNSATISFIABLE:
        return answer
    caps = read_caps(at_most, measures)
    return replace(answer, conflict=conflict_within(universe, request, caps, budget, supposed=1))


def _with_priority(scene: Scene, result: Result, answer: WhyNot, new: frozenset[Package]) -> WhyNot:
    """The answer, with the priority that prefers its baseline to `new`, if the first to differ does."""
    old = answer.baseline.installation
    for cost in make_goal(scene, result.criteria, (), result.keep_installed, result.prefer).priorities:
        rise = sum(weight * (each.count(scene, new) - each.count(scene, old)) for weight, each in cost)
        if rise < 0:
            break
        if rise == 0:
            continue
        measure = cost[0][1]
        if not isinstance(measure, Departures | PassedOver):
            return replace(answer, overruled_by="keep_installed")
        lock, had = Departures(measure.lock), {package.name for package in old}.union(scene.before)
        wanted = filter(None, (lock.locked(scene, name) for name in sorted({p.name for p in old ^ new})))
        locked = (each for each in wanted if each not in new and (each in old or each.name not in had))
        return replace(answer, overruled_by="prefer", locked=tuple(locked))
    return answer


def _text(lines: Callable[[Universe, _T], list[str]], universe: Universe) -> Callable[[_T], str]:
    return lambda answer: "\n".join(lines(universe, answer))


def _relying_on(
    universe: Universe, installation: frozenset[Package], versions: tuple[Package, ...]
) -> tuple[Package, ...]:
    """The other installed packages that have a dependency which only these versions meet."""
    others = installation.difference(versions)
    relying = [
        package
        for package in others
        if any(
            all(others.isdisjoint(universe.matching(atom)) for atom in clause) for clause in package.depends
        )
    ]
    return tuple(sorted(relying, key=lambda package: (package.name, package.version)))
