"""What a step along a front buys: how one plan differs from another, with the causes first."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import get_args

from cudf_parser import InputError, Package, Universe
from resolver.explain.notes import Change, Step, Verb
from resolver.explain.wishes import recommendations
from resolver.explain.wording.notes import step_text
from resolver.explain.wording.phrases import age
from resolver.plans.ordering import components
from resolver.result import Plan
from resolver.universes.arguments import check_options

_ARRIVING = ("adds", "upgrades", "keeps")


def step(plan: Plan, previous: Plan | None = None) -> Step:
    """What `plan` does that `previous` does not. Without one, that is all that it does."""
    check_options(plan=plan)
    universe = plan.universe
    previous = Plan((), False, (), (), universe) if previous is None else previous
    check_options(plan=previous)
    if previous.universe is not universe:
        raise InputError("the two plans were made in different universes")
    ours, theirs = {*plan.install, *plan.remove}, {*previous.install, *previous.remove}
    groups: dict[Verb, list[Package]] = {verb: [] for verb in get_args(Verb)}
    for name in sorted({package.name for package in ours ^ theirs}):
        versions = universe.versions(name)
        old, new = ([each for each in versions if each.installed != (each in own)] for own in (theirs, ours))
        verb = _verb(universe, [each for each in versions if each.installed], old, new)
        side, other = (new, old) if verb in _ARRIVING else (old, new)
        groups[verb].append(max(set(side).difference(other) or side, key=partial(age, universe)))
    changes = (_change(universe, verb, group) for verb, group in groups.items() if group)
    return Step(tuple(changes), wording=partial(step_text, universe))


def _verb(
    universe: Universe, start: Sequence[Package], old: Sequence[Package], new: Sequence[Package]
) -> Verb:
    if set(new) > set(old):
        gained = set(new).difference(old)
        return "keeps" if (start and not old) or gained.issubset(start) else "adds"
    if set(new) < set(old):
        lost = set(old).difference(new)
        return "removes" if (start and not new) or not lost.isdisjoint(start) else "leaves out"
    ages = partial(map, partial(age, universe))
    if sorted(ages(new), reverse=True) > sorted(ages(old), reverse=True):
        return "keeps" if set(new).issubset(start) else "upgrades"
    return "downgrades" if start and max(ages(new)) < max(ages(start)) else "holds back"


def _change(universe: Universe, verb: Verb, packages: Sequence[Package]) -> Change:
    """A package brings what it needs or recommends. But a removal takes along those that needed it."""
    leads: dict[Package, list[Package]] = {package: [] for package in packages}
    for package in packages:
        wishes = () if verb == "removes" else recommendations(universe, package)
        for clause in (*package.depends, *wishes):
            for other in (each for atom in clause for each in universe.matching(atom) if each in leads):
                cause, effect = (other, package) if verb == "removes" else (package, other)
                leads[cause].append(effect)
    cycles = list(components(leads, lambda package: iter(leads[package])))
    cycle_of = {package: index for index, cycle in enumerate(cycles) for package in cycle}
    led = {cycle_of[other] for each in leads for other in leads[each] if cycle_of[other] != cycle_of[each]}
    heads = [
        min(cycle, key=lambda package: (len(package.name), package.name))  # `git`, rather than `git-man`
        for index, cycle in enumerate(cycles)
        if index not in led
    ]
    heads.sort(key=lambda head: (-sum(1 for _ in _reach(head, leads)), head.name))
    leading = dict.fromkeys(head.name for head in heads)
    return Change(verb, tuple(leading), tuple(each.name for each in packages if each.name not in leading))


def _reach(head: Package, leads: Mapping[Package, Sequence[Package]]) -> Iterator[Package]:
    seen, waiting = {head}, [head]
    while waiting:
        yield (package := waiting.pop())
        fresh = set(leads[package]) - seen
        seen |= fresh
        waiting += fresh
