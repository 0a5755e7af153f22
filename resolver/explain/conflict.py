"""Why a request is impossible: a minimal set of facts, found as near to the request as it can be."""

import math
import threading
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import compress

from criteria.measure import Measure, Scene
from cudf_parser import Request, Universe
from moco import Status
from moco.interface import Budget, Expired
from resolver.explain.facts import Conflict, Fact
from resolver.explain.remedies import find_remedies
from resolver.explain.selectors import SelectorSolver
from resolver.explain.shrinking import shrink
from resolver.explain.statements import Group, Statement, Statements, as_fact, by_fact
from resolver.explain.wording.conflict import conflict_text
from resolver.relations import read_request
from resolver.solve import read_caps

_REMEDY_SHARE = 0.2  # of the time left, kept back from shrinking
_REMEDY_SHARE_UNDER_CAPS = 0.8  # shrinking a count takes either a moment or hours
_DETOURS = 12
_WORTH_SHORTENING = range(5, 300)  # facts


class _PossibleError(LookupError):
    """Apart from whatever `LookupError` a provider may raise."""


def find_conflict(
    universe: Universe,
    request: Request,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> Conflict:
    """Explain a request that is impossible. Raises `LookupError` if it turns out to be possible.

    When `timeout` or `cancel` cuts it short, the conflict has spare facts, or no facts at all.
    """
    caps = read_caps(at_most, tuple(measures))
    for measure, _ in caps:
        measure.validate(universe)
    return conflict_within(universe, read_request(universe, request), caps, Budget(timeout, cancel))


def conflict_within(
    universe: Universe,
    request: Request,
    caps: Sequence[tuple[Measure, int]],
    budget: Budget,
    supposed: int = 0,
) -> Conflict:
    """Like `find_conflict`. No remedy drops one of the first `supposed` items to install."""
    with universe.fetching(budget.check):
        if universe.fetches and not caps:
            conflict = _search_lazily(universe, request, budget, supposed)
        else:
            conflict = _search(universe, request, caps, budget, supposed)
    return replace(conflict, wording=partial(conflict_text, universe))


def _search_lazily(universe: Universe, request: Request, budget: Budget, supposed: int) -> Conflict:
    """A clash among the fetched releases is a true one. That nothing clashes takes a resolve to confirm.

    If the resolve finds no plan, it has fetched what shows that, so the search can start again.
    """

    def status(without: Sequence[Fact]) -> Status:
        from resolver.ladders.search import find_any_plan

        dropped = {(fact.kind, fact.atoms[0]) for fact in without}
        items = (("install", request.install), ("remove", request.remove), ("upgrade", request.upgrade))
        rest = Request(
            *(tuple(atom for atom in atoms if (kind, atom) not in dropped) for kind, atoms in items)
        )
        return find_any_plan(Scene(universe, rest), budget)

    try:
        conflict = _search(universe, request, (), budget, supposed, fetched_only=True)
    except _PossibleError:
        if status(()) is Status.FEASIBLE:
            raise
        return _search_lazily(universe, request, budget, supposed)
    if any(fact.kind == "keep" for remedy in conflict.remedies for fact in remedy):
        return _search(universe, request, (), budget, supposed)  # no request can drop a keep
    verdicts = [status(remedy) for remedy in conflict.remedies]
    if Status.UNSATISFIABLE in verdicts:
        return _search_lazily(universe, request, budget, supposed)
    return replace(
        conflict, remedies=tuple(compress(conflict.remedies, map(Status.FEASIBLE.__eq__, verdicts)))
    )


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
        view = _nearest_clash(source, budget)
    except Expired:
        return Conflict((), minimal=False)
    if len(source.roots) > 1 and math.isfinite(left := budget.remaining()):
        budget.reserve = (_REMEDY_SHARE_UNDER_CAPS if view.solver.capped else _REMEDY_SHARE) * left
    statements, minimal = shrink(source, view.core(), budget)
    if minimal and not view.solver.capped:
        statements = _shorten(source, view, statements, budget)
    facts = tuple(map(as_fact, _as_chain(by_fact(statements))))
    budget.reserve = 0
    with suppress(Expired):
        return Conflict(facts, minimal, find_remedies(source, statements, budget, supposed))
    return Conflict(facts, minimal)


class _View:
    """Some of the facts, in a solver that takes them nearest first and stops at the first clash."""

    def __init__(self, source: Statements, statements: Group, budget: Budget) -> None:
        facts = by_fact(statements)
        self.solver = SelectorSolver(source, facts, budget)
        self._facts = dict(zip(self.solver.selectors, facts, strict=True))
        self._used: set[int] | None = None

    def clashes(self, avoiding: Set[tuple[str, str]] = frozenset()) -> bool:
        on = [
            selector
            for selector, fact in self._facts.items()
            if not avoiding or _link(fact[0]) not in avoiding
        ]
        self._used = None if self.solver.solve(on) else set(self.solver.oracle.core())
        return self._used is not None

    def overruns(self) -> bool:
        """A quicker test under caps, which may miss a clash."""
        self._used = self.solver.overrun(self.solver.selectors)
        return self._used is not None

    def core(self) -> list[Statement]:
        """The statements of the clash that was found last."""
        used = self._used or ()
        return [statement for selector, fact in self._facts.items() if selector in used for statement in fact]


def _nearest_clash(source: Statements, budget: Budget) -> _View:
    view = None
    for statements in source.widening():
        if any(map(_forbids, statements)):
            view = _View(source, statements, budget)
            if view.overruns() if view.solver.capped else view.clashes():
                return view
    if view and view.solver.capped and view.clashes():
        return view
    raise _PossibleError("the request is possible, so it has no conflict")


def _forbids(statement: Statement) -> bool:
    """Whether it could be broken by installing everything. No clash is without such a statement."""
    demand = statement.demand
    return bool(statement.cap or demand.forbids or demand.choices) or not all(demand.needs)


def _shorten(source: Statements, view: _View, best: list[Statement], budget: Budget) -> list[Statement]:
    """Look for a conflict of fewer facts, by barring the links of the best one in turn."""
    tried: set[tuple[str, str]] = set()
    barred: set[tuple[str, str]] = set()
    with suppress(Expired):
        while len(tried) < _DETOURS and len(facts := by_fact(best)) in _WORTH_SHORTENING:
            links = Counter(_link(fact[0]) for fact in reversed(facts) if fact[0].guard)
            link = next((link for link, _ in links.most_common() if link not in tried), None)
            if link is None:
                break
            tried.add(link)
            if view.clashes(barred | {link}):
                barred.add(link)
                other, minimal = shrink(source, view.core(), budget)
                if minimal and len(by_fact(other)) < len(facts):
                    best = other
    return best


def _link(statement: Statement) -> tuple[str, str]:
    """The name that states a relation, and the first name in it."""
    owner = statement.guard.name if statement.guard else ""
    return owner, statement.atoms[0].name if statement.atoms else ""


def _as_chain(facts: list[Group]) -> list[Group]:
    """The request, then each line of dependencies to its end, then what forbids their meeting."""
    stated: dict[str, list[int]] = {}
    for index, (first, *_) in enumerate(facts):
        if first.kind == "depends" and first.guard:
            stated.setdefault(first.guard.name, []).append(index)
    kinds = [fact[0].kind for fact in facts]
    request = [index for index, kind in enumerate(kinds) if kind in ("install", "upgrade", "remove")]
    rank = {"keep": 1, "cap": 2, "depends": 3, "conflicts": 4}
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
