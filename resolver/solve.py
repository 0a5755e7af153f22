"""From a request and its options to a result."""

import threading
import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from criteria import Criteria, Measure, Scene, parse_criteria
from criteria.language.parser import NEWEST_BUILDS
from cudf_parser import InputError, Request, Universe
from moco import MocoError, Status
from moco.interface import Budget, Expired, checked_gap, select
from resolver.defaults import suited
from resolver.goal import make_goal, read_caps
from resolver.result import Listeners, Move, Plan, Progress, Result
from resolver.universes.arguments import check_options
from resolver.universes.relations import read_labels, read_request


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
    gap: float = 0.0,
    output: Callable[[Sequence[Plan]], object] | None = None,
) -> Result:
    """Find the best plan for a request, or the Pareto front, within `timeout` seconds (`None`: no limit).

    The criteria default to `newest` for built and lazy universes, and to `install` for others. Before they
    apply, `keep_installed` settles the least loss (by default only for apt). Then comes `prefer`, a lock with
    a label or a set of labels for each of some names, unless the criteria rank it by the measure `moved`.
    `at_most` caps measures, and `measures` lets criteria name your own. The search stops once it has proven
    its answer to be within `gap`, such as 0.02, of the best. A long search may use up to `cores` processes.

    `on_plan` gets each improving plan, and `on_progress` changes of values or bound, both in the calling
    thread. `output` is a dry run of what you will do with a front's plans: it is timed on a few, so that the
    search ends in time for all. Setting `cancel` ends it with the best so far. Bad input raises `InputError`.
    """
    started = time.monotonic()
    check_options(universe=universe, criteria=criteria, timeout=timeout, keep_installed=keep_installed)
    check_options(algorithm=algorithm, at_most=at_most, measures=measures, cores=cores)
    check_options(on_plan=on_plan, on_progress=on_progress, output=output, cancel=cancel)
    budget, own, lock = Budget(timeout, cancel), tuple(measures), read_labels("prefer", prefer, several=True)
    check_options(measures=own)  # an iterator's items could not be seen before
    universe, request = universe.bind(request)
    # Under apt, `foo:amd64` may be another way to write `foo`.
    lock = {universe.translate_name(name) if ":" in name else name: lock[name] for name in lock}
    text = universe.default_criteria if criteria is None else criteria
    builds = universe.default_criteria == NEWEST_BUILDS
    order = parse_criteria(text, own, builds=builds) if isinstance(text, str) else text
    keeping = universe.keep_installed if keep_installed is None else keep_installed
    caps = read_caps(at_most, own)
    try:
        method, gap = select(order.order, algorithm, len(order.costs)), checked_gap(gap)
    except MocoError as error:
        raise InputError(str(error)) from None
    try:
        with universe.fetching(budget.check):
            request = read_request(universe, request, lock)
    except Expired:
        return Result(Status.TIMEOUT, (), (), time.monotonic() - started, order, request, keeping, lock)
    if criteria is None:
        order = suited(order, universe, request, locked=bool(lock))
    goal = make_goal(Scene(universe, request), order, caps, keeping, lock)
    listeners = Listeners(on_plan, on_progress, output)
    if order.order == "balanced":
        from resolver.search.balanced import search_balanced as search
    else:
        from resolver.search.loop import search_goal as search
    answer = search(goal, method, budget, listeners, cores, gap, named=algorithm != "auto")
    moved: tuple[Move, ...] = ()
    if lock and answer.plans:
        from resolver.explain.moves import find_moves

        moved = find_moves(goal, lock, min(answer.plans, key=lambda plan: order.rank(plan.values)), budget)
    return Result(
        answer.status,
        answer.plans,
        answer.lower_bound,
        time.monotonic() - started,
        goal.criteria,
        request,
        keep_installed=goal.held.keeps_installed,
        prefer=lock,
        moved=moved,
        gap=answer.gap,
        held=goal.held.words,
        options={"algorithm": algorithm, "cores": cores, "gap": gap, "at_most": dict(caps), "measures": own},
        out_of_memory=answer.out_of_memory,
        strategy=answer.strategy,
    )
