"""The two questions about one package: why does the plan treat it so, and why is it not there?"""

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from criteria import Measure, Scene
from criteria.measures.debian import description_in
from criteria.measures.lock import Departures, LockMeasure
from criteria.measures.releases import LastResorts
from cudf_parser import Atom, Package, Universe
from moco import Status
from moco.interface import Budget
from resolver.explain.answers import Why, WhyNot
from resolver.explain.causes import reasons
from resolver.explain.conflict import conflict_within
from resolver.explain.wording.answers import why_not_text, why_text
from resolver.goal import make_goal, read_caps
from resolver.result import Result
from resolver.solve import resolve
from resolver.universes.arguments import bind_to_plan, check_options
from resolver.universes.lookup import find_atom
from resolver.universes.relations import read_atom


def why(
    universe: Universe,
    result: Result,
    package: str | Atom,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    timeout: float | None = 10,
    algorithm: str | None = None,
    cores: int | None = None,
    cancel: threading.Event | None = None,
) -> Why:
    """Why the result's best plan installs, removes, moves or holds back a package.

    A name that is only provided stands for a provider: one that arrives, or else one that goes or stays.
    The options are those of `why_not`, which is asked about the newest version if that is not in the plan.
    """
    options = _options(at_most, measures, algorithm, cores)
    universe, atom = _read(universe, result, package, timeout=timeout, cancel=cancel, **options)
    budget, plan = Budget(timeout, cancel), result.best
    installation = plan.installation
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
        earlier = reason.related if reason.kind == "newer" else reason.cause
        reason = found.get(earlier.name) if earlier else None
    held_back = None
    if after and _is_held_back(universe, after):
        held_back = _suppose(universe, result, _newest(universe, after[-1]), options, budget, cancel)
    needed_by = _relying_on(universe, installation, after) if after and not chain else ()
    use = tuple(universe.why_installed(after[-1], installation)) if after and not chain else ()
    request, wording = result.request, partial(why_text, universe)
    planned = any((request.install, request.remove, request.upgrade, plan.install, plan.remove, held_back))
    return Why(
        name, before, after, tuple(reversed(chain)), needed_by, held_back, use, planned, wording=wording
    )


def why_not(
    universe: Universe,
    result: Result,
    package: str | Atom,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    timeout: float | None = 10,
    algorithm: str | None = None,
    cores: int | None = None,
    cancel: threading.Event | None = None,
) -> WhyNot:
    """Resolve the result's request again with a package added, to find its price or what forbids it.

    Where `at_most`, `measures`, `algorithm` or `cores` is not given, that of the result's resolve applies.
    """
    options = _options(at_most, measures, algorithm, cores)
    universe, atom = _read(universe, result, package, timeout=timeout, cancel=cancel, **options)
    return _suppose(universe, result, atom, options, Budget(timeout, cancel), cancel)


def _is_held_back(universe: Universe, chosen: Sequence[Package]) -> bool:
    """A pre-release ranks below the newest ordinary release, but if it is later, nothing holds it back."""
    name = chosen[0].name
    best, place = universe.newest(name), partial(universe.precedence, name)
    restricted = filter(universe.restricted(name).__contains__, chosen)
    is_ahead = any(place(each.version) > place(best.version) for each in restricted)
    return best not in chosen and not is_ahead and universe.wants_newest(name)


def _newest(universe: Universe, package: Package) -> Atom:
    """Any build of the name's newest version, or if the package is one already, the best build."""
    name, best = package.name, universe.newest(package.name)
    label = universe.label(name, best.version)
    if universe.spell_build(best) and package not in universe.labelled(name, label):
        return universe.atom(name, "=", label)
    return Atom(name, "=", best.version)


def _options(
    at_most: object, measures: Iterable[Measure], algorithm: object, cores: object
) -> dict[str, Any]:
    """Those that were given."""
    check_options(measures=measures)
    options = {
        "at_most": at_most,
        "measures": tuple(measures) or None,
        "algorithm": algorithm,
        "cores": cores,
    }
    return {name: value for name, value in options.items() if value is not None}


def _read(universe: Universe, result: Result, package: object, **options: object) -> tuple[Universe, Atom]:
    check_options(universe=universe, result=result, **options)
    universe, _ = bind_to_plan(universe, result.request, result.best)
    return universe, find_atom(universe, package) if isinstance(package, str) else read_atom(
        universe, package
    )


def _suppose(
    universe: Universe,
    result: Result,
    atom: Atom,
    given: Mapping[str, Any],
    budget: Budget,
    cancel: threading.Event | None,
) -> WhyNot:
    baseline, wording = result.best, partial(why_not_text, universe)
    options = {**result.options, **given}
    if universe.is_given(atom) or not baseline.installation.isdisjoint(universe.matching(atom)):
        return WhyNot(atom, result.status, result.measures, baseline, baseline, wording=wording)
    request = replace(result.request, install=(atom, *result.request.install))
    other = resolve(
        universe,
        request,
        result.criteria,
        keep_installed=result.keep_installed,
        prefer=result.prefer,
        timeout=budget.remaining(),
        cancel=cancel,
        **options,
    )
    answer = WhyNot(
        atom, other.status, result.measures, baseline, other.best if other.plans else None, wording=wording
    )
    if universe.keep_installed:  # apt's measures have names that its users never typed
        descriptions = tuple(description_in(universe, each) for each in result.criteria.measures)
        answer = replace(answer, descriptions=descriptions)
    if other.plans:
        return _with_priority(Scene(universe, result.request), result, answer, other.best.installation)
    if other.status is not Status.UNSATISFIABLE:
        return answer
    caps = read_caps(options.get("at_most"), options.get("measures", ()))
    return replace(
        answer, conflict=conflict_within(universe, request, caps, budget, supposed=1, cancel=cancel)
    )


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
        if isinstance(measure, LastResorts):
            return replace(answer, overruled_by="last_resort")
        if not isinstance(measure, LockMeasure):
            return replace(answer, overruled_by="keep_installed", held=result.held)
        lock, had = Departures(measure.lock), {package.name for package in old}.union(scene.before)
        locked = [
            next((each for each in kept if each in old), kept[-1])
            for name in sorted({package.name for package in old ^ new})
            if (kept := lock.keeping(scene, name)) and new.isdisjoint(kept)
            if name not in had or not old.isdisjoint(kept)
        ]
        return replace(answer, overruled_by="prefer", locked=tuple(locked))
    return answer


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
