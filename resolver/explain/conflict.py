"""Why a request is impossible: a minimal set of facts, found as near to the request as it can be."""

import math
import threading
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from criteria.measure import Measure, Scene
from criteria.measures.lock import with_lock
from cudf_parser import Request, Universe
from moco import Status
from moco.interface import Budget, Expired
from resolver.explain.caps import least_caps
from resolver.explain.clashes import RequestIsPossibleError, nearest_clash, shorten
from resolver.explain.facts import REQUEST_FIELDS, Conflict, Fact
from resolver.explain.remedies import find_remedies
from resolver.explain.shrinking import shrink
from resolver.explain.statements import Group, Statements, as_fact, by_fact
from resolver.explain.summary import summarise
from resolver.explain.wording.conflict import conflict_text
from resolver.goal import read_caps
from resolver.universes.arguments import check_options
from resolver.universes.bars import is_pin
from resolver.universes.relations import read_labels, read_request

_REMEDY_SHARE = 0.2  # of the time left, kept back from shrinking
_REMEDY_SHARE_UNDER_CAPS = 0.8  # under a cap, shrinking ends either at once or not for hours


def find_conflict(
    universe: Universe,
    request: Request,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    prefer: Mapping[str, Hashable] | None = None,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> Conflict:
    """Explain a request that is impossible. Raises `LookupError` if it turns out to be possible.

    `prefer` is the resolve's lock, which matters only if it lets a `pinned_only` release in.
    When `timeout` or `cancel` cuts it short, the conflict has spare facts, or no facts at all.
    """
    check_options(universe=universe, at_most=at_most, measures=measures, timeout=timeout, cancel=cancel)
    budget, lock = Budget(timeout, cancel), read_labels("prefer", prefer)
    universe, request = universe.bind(request)
    caps = [(with_lock(measure, lock), limit) for measure, limit in read_caps(at_most, tuple(measures))]
    for measure, _ in caps:
        measure.validate(universe)
    with suppress(Expired), universe.fetching(budget.check):
        return conflict_within(universe, read_request(universe, request, lock), caps, budget, cancel=cancel)
    return Conflict((), minimal=False, wording=partial(conflict_text, universe))


def conflict_within(
    universe: Universe,
    request: Request,
    caps: Sequence[tuple[Measure, int]],
    budget: Budget,
    supposed: int = 0,
    cancel: threading.Event | None = None,
) -> Conflict:
    """Like `find_conflict`. No remedy drops one of the first `supposed` items to install."""
    least = least_caps(universe, request, caps, budget, cancel)  # first, since shrinking takes all the time
    with universe.fetching(budget.check):
        if universe.fetches and not caps:
            conflict = _search_lazily(universe, request, budget, supposed)
        else:
            conflict = _search(universe, request, caps, budget, supposed)
        if universe.restrictions:
            # A remedy that drops `lib=2` fails if something else needs lib 2, and that is pinned-only.
            doubtful = [each for each in conflict.remedies if any(is_pin(a) for f in each for a in f.atoms)]
            failing = [
                each for each in doubtful if _status(universe, request, each, budget) is not Status.FEASIBLE
            ]
            conflict = replace(
                conflict, remedies=tuple(each for each in conflict.remedies if each not in failing)
            )
        if universe.has_labels:
            with suppress(Expired):
                conflict = replace(conflict, summary=summarise(universe, request, conflict, budget))
    uncapped = conflict.facts and all(fact.kind != "cap" for fact in conflict.facts)
    way_round = universe.way_round(request, budget.remaining(), cancel) if uncapped else None
    return replace(conflict, way_round=way_round or "", least=least, wording=partial(conflict_text, universe))


def _status(universe: Universe, request: Request, without: Sequence[Fact], budget: Budget) -> Status:
    """Whether a plan exists for the request less some of its items."""
    from resolver.search.on_demand import find_any_plan

    dropped = {(fact.kind, atom) for fact in without for atom in fact.atoms}
    rest = {
        field: tuple(atom for atom in getattr(request, field) if (kind, atom) not in dropped)
        for kind, field in REQUEST_FIELDS.items()
    }
    return find_any_plan(Scene(universe, replace(request, **rest)), budget)


def _search_lazily(universe: Universe, request: Request, budget: Budget, supposed: int) -> Conflict:
    """Look for a clash among the fetched releases, since any such clash is real.

    If there is none, or a remedy fails, a resolve fetches the releases that show why, and we look again.
    """
    pins = filter(is_pin, (*request.install, *request.upgrade, *request.constraints))
    lenient = replace(request, allow=(*request.allow, *pins))
    while True:
        try:
            conflict = _search(universe, request, (), budget, supposed, fetched_only=True)
        except RequestIsPossibleError:
            if _status(universe, request, (), budget) is Status.FEASIBLE:
                raise
            continue
        if any(fact.kind == "keep" for remedy in conflict.remedies for fact in remedy):
            return _search(universe, request, (), budget, supposed)  # no request can drop a keep
        working = []
        for remedy in conflict.remedies:
            if (status := _status(universe, lenient, remedy, budget)) is Status.UNSATISFIABLE:
                break
            if status is Status.FEASIBLE:
                working.append(remedy)
        else:
            return replace(conflict, remedies=tuple(working))


def _search(
    universe: Universe,
    request: Request,
    caps: Sequence[tuple[Measure, int]],
    budget: Budget,
    supposed: int,
    fetched_only: bool = False,
) -> Conflict:
    try:
        source = Statements(Scene(universe, request, relaxed=True), caps, budget, fetched_only)
        view = nearest_clash(source, budget)
    except Expired:
        return Conflict((), minimal=False)
    if len(source.roots) > 1 and math.isfinite(left := budget.remaining()):
        budget.reserve = (_REMEDY_SHARE_UNDER_CAPS if view.solver.capped else _REMEDY_SHARE) * left
    statements, minimal = shrink(source, view.core(), budget)
    if minimal and not view.solver.capped:
        statements = shorten(source, view, statements, budget)
    facts = tuple(map(as_fact, _as_chain(by_fact(statements))))
    budget.reserve = 0
    with suppress(Expired):
        return Conflict(facts, minimal, find_remedies(source, statements, budget, supposed))
    return Conflict(facts, minimal)


def _as_chain(facts: list[Group]) -> list[Group]:
    """Reading order: the request, then each path of dependencies to its end, then the conflicts."""
    stated: dict[str, list[int]] = {}
    for index, (first, *_) in enumerate(facts):
        if first.kind in ("depends", "unusable") and first.guard:
            stated.setdefault(first.guard.name, []).append(index)
    kinds = [fact[0].kind for fact in facts]
    request = [index for index, kind in enumerate(kinds) if kind in REQUEST_FIELDS]
    rank = {"keep": 1, "cap": 2, "depends": 3, "unusable": 3, "conflicts": 4}
    order = dict.fromkeys(request)
    stack = sorted(range(len(facts)), key=lambda index: (rank.get(kinds[index], 0), index), reverse=True)
    visited = set()
    while stack:
        index = stack.pop()
        if index not in visited:
            visited.add(index)
            order.setdefault(index)
            needed = [package for need in facts[index][0].demand.needs for package in need]
            stack += reversed([later for package in needed for later in stated.pop(package.name, ())])
    return [facts[index] for index in order]
