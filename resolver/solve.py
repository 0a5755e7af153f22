"""The one path from a request to a result: clauses, search, checked plans."""

import threading
import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress

from criteria import Criteria, Measure, Scene, parse_criteria, parse_measure
from criteria.order import Cost
from cudf_parser import InputError, Package, Request, Universe
from moco import MocoError, Problem, Status
from moco.interface import Budget, Defect, Expired, Method, Search, run, select
from resolver.cone import find_cone
from resolver.encoding import Encoding
from resolver.goal import Goal
from resolver.plans import PlanMaker
from resolver.relations import read_labels, read_request
from resolver.reporting import Reporter
from resolver.result import Answer, Listeners, Move, Plan, Progress, Result

MANY_VERSIONS = 3.0
"""From this mean number of versions of a name, ladders beat an encoding of the whole cone."""
_WITHOUT_ONE_SOLVER = 3
"""So many times more are needed where the ladders' rounds each start a new search."""


def resolve(
    universe: Universe,
    request: Request,
    criteria: str | Criteria | None = None,
    *,
    timeout: float | None = 10,
    algorithm: str = "auto",
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    keep_installed: bool | None = None,
    prefer: Mapping[str, Hashable] | None = None,
    cores: int | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Find the best plan for a request, or the Pareto front, within `timeout` seconds (`None`: no limit).

    The criteria default to `newest` for built and lazy universes, and to `install` for others. Before they
    apply, `keep_installed` settles the least loss (by default only for apt), and then `prefer`, a lock with a
    label for each of some names, the least departure from it. `at_most` caps measures, and `measures` lets
    criteria name your own. A long search may use up to `cores` processes.

    `on_plan` gets each improving plan, and `on_progress` changes of values or bound, both in the calling
    thread. Setting `cancel` ends the search with the best so far. Bad input raises `InputError`.
    """
    started = time.monotonic()
    budget = Budget(timeout, cancel)
    own, request = tuple(measures), read_request(universe, request)
    criteria = universe.default_criteria if criteria is None else criteria
    order = parse_criteria(criteria, own) if isinstance(criteria, str) else criteria
    keeping = universe.keep_installed if keep_installed is None else keep_installed
    lock = read_labels("prefer", prefer)
    goal = make_goal(Scene(universe, request), order, read_caps(at_most, own), keeping, lock)
    if cores is not None and cores < 1:
        raise InputError(f"cores must be 1 or more, not {cores}")
    try:
        method = select(order.order, algorithm, len(order.costs))
    except MocoError as error:
        raise InputError(str(error)) from None
    answer = Answer(Status.TIMEOUT)
    with suppress(Expired), universe.fetching(budget.check):
        answer = _search(goal, method, algorithm == "auto", budget, Listeners(on_plan, on_progress), cores)
    _hold_to_bound(answer, order)
    moved: tuple[Move, ...] = ()
    if lock and answer.plans:
        from resolver.explain.moves import find_moves

        moved = find_moves(
            goal.scene, lock, min(answer.plans, key=lambda plan: order.rank(plan.values)), budget
        )
    return Result(*answer, time.monotonic() - started, order, request, keeping, lock, moved)


def make_goal(
    scene: Scene,
    criteria: Criteria,
    caps: Sequence[tuple[Measure, int]] = (),
    keep_installed: bool = False,
    prefer: Mapping[str, Hashable] | None = None,
) -> Goal:
    """Raises `InputError` if the universe lacks what a measure needs."""
    priorities: tuple[Cost, ...] = ()
    if keep_installed:
        from criteria.keeping import losses

        # Criteria that open with the loss need not settle it twice, unless a lock comes in between.
        priorities = losses(scene.universe, Criteria("pareto", ()) if prefer else criteria)
    if prefer:
        from resolver.lock import lock_priorities

        priorities += lock_priorities(scene, prefer)
    goal = Goal(scene, criteria, caps, priorities)
    for _, measure in goal.signed:
        try:
            measure.validate(scene.universe)
        except InputError as error:
            hint = "; a lazy universe declares them by `properties=`" if scene.universe.fetches else ""
            raise InputError(error.cause + hint, error.source, error.line) from None
    return goal


def encode(goal: Goal, budget: Budget) -> tuple[Problem, Sequence[Package]]:
    """The whole cone as clauses, and its packages: variable `v` says that `packages[v - 1]` is installed."""
    encoding = Encoding(goal.scene, find_cone(goal.scene, goal.signed, budget), budget)
    return encoding.problem(goal.criteria.costs, goal.caps, goal.priorities), encoding.packages


def read_caps(
    at_most: Mapping[str | Measure, int] | None, own: Iterable[Measure]
) -> list[tuple[Measure, int]]:
    """Caps with their measures looked up."""
    return [
        (parse_measure(measure, own) if isinstance(measure, str) else measure, limit)
        for measure, limit in (at_most or {}).items()
    ]


def _search(
    goal: Goal, method: Method, auto: bool, budget: Budget, listeners: Listeners, cores: int | None
) -> Answer:
    universe = goal.scene.universe
    universe.fetch(universe.installed)
    if universe.fetches:
        from resolver.catalogue.lazy import refuse_unlisted

        refuse_unlisted(goal.scene, goal.signed)
    many = MANY_VERSIONS * (1 if goal.criteria.order == "lex" and not goal.caps else _WITHOUT_ONE_SOLVER)
    if auto and (universe.fetches or universe.versions_per_name() >= many):
        from resolver.ladders.search import search_ladders

        if answer := search_ladders(goal, method, budget, listeners, cores):
            return answer
    started = time.monotonic()
    problem, packages = encode(goal, budget)
    maker = PlanMaker(goal, packages, problem)
    reporter = Reporter(maker, listeners, time.monotonic() - started)
    search = Search(problem, goal.levels, goal.pareto, budget, reporter, cores)
    outcome = run(method, search)
    reporter.report(search)
    return Answer(outcome.status, maker.make_all(outcome.solutions), outcome.lower_bound)


def _hold_to_bound(answer: Answer, criteria: Criteria) -> None:
    """No recounted plan may beat the bound, and a proof outside Pareto is a plan that meets it."""
    for plan in answer.plans if criteria.order != "pareto" else ():
        rank = criteria.rank(plan.values)
        if rank < answer.lower_bound or (answer.status is Status.OPTIMAL and rank != answer.lower_bound):
            raise Defect(
                f"a plan that is {answer.status} has rank {rank}, but the bound is {answer.lower_bound}"
            )
