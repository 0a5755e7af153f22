"""The one path from a request to a result: cone, clauses, search, checked plans."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from itertools import count

from criteria import Criteria, Measure, parse_criteria, parse_measure
from criteria.measure import Scene
from cudf_parser import InputError, Request, Universe
from moco import MocoError, Status
from moco.interface import Budget, Expired, Search, run, select
from resolver.cone import find_cone
from resolver.encoding import Encoding
from resolver.plans import PlanMaker
from resolver.relations import read_request
from resolver.reporting import Reporter
from resolver.result import Plan, Progress, Result


def resolve(
    universe: Universe,
    request: Request,
    criteria: str | Criteria = "install",
    *,
    timeout: float | None = 10,
    algorithm: str = "auto",
    at_most: Mapping[str | Measure, int] | None = None,
    measures: Iterable[Measure] = (),
    on_plan: Callable[[Plan], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Find the best plan for a request, or the Pareto front, within `timeout` seconds (`None`: no limit).

    `at_most` caps measures, and `measures` lets criteria name your own. `on_plan` gets each improving plan,
    and `on_progress` each change of values or bound, both in the calling thread. Setting `cancel` ends the
    search with the best so far. Bad criteria, or a malformed line in the cone, raise `InputError`.
    """
    started = time.monotonic()
    budget = Budget(timeout, cancel)
    own, request = tuple(measures), read_request(universe, request)
    order = parse_criteria(criteria, own) if isinstance(criteria, str) else criteria
    caps = read_caps(at_most, own)
    signed = [(1 if weight > 0 else -1, measure) for cost in order.costs for weight, measure in cost]
    signed = list(dict.fromkeys(signed + [(1, measure) for measure, _ in caps]))
    for _, measure in signed:
        measure.validate(universe)
    try:
        method = select(order.order, algorithm, len(order.costs))
    except MocoError as error:
        raise InputError(str(error)) from None
    scene = Scene(universe, request)
    try:
        encoding = Encoding(scene, find_cone(scene, signed, budget), budget)
        problem = encoding.problem(order.costs, caps)
    except Expired:
        return Result(Status.TIMEOUT, (), (), time.monotonic() - started, order, request)
    maker = PlanMaker(scene, order, caps, encoding.packages, problem)
    indices = count()
    levels = [[next(indices) for _ in level] for level in order.levels]
    reporter = Reporter(maker, on_plan, on_progress)
    outcome = run(method, Search(problem, levels, order.order == "pareto", budget, reporter))
    plans = maker.make_all(outcome.solutions)
    return Result(outcome.status, plans, outcome.lower_bound, time.monotonic() - started, order, request)


def read_caps(
    at_most: Mapping[str | Measure, int] | None, own: Iterable[Measure]
) -> list[tuple[Measure, int]]:
    """Caps with their measures looked up."""
    return [
        (parse_measure(measure, own) if isinstance(measure, str) else measure, limit)
        for measure, limit in (at_most or {}).items()
    ]
