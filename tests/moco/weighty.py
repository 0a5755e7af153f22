"""Problems with weights up to a billion, too large for brute force, whose fronts dynamic programming finds.

Each has names with one version at a time. A version may need some of a few shared libraries, and once those
are chosen the names are independent. The judge shares no code with the searches.
"""

from dataclasses import replace
from itertools import product
from operator import add
from random import Random

from moco import Objective, Problem, Status, solve
from tests.moco.brute import CancelAfter, balanced_ranking, front, is_true, true_gap, value

ORDERS = ("lex", "leximax", "balanced", "pareto")
LIBRARIES = range(1, 4)


def weighty_problem(random):
    """A problem, and its front."""
    count = random.choice([2, 2, 3])
    tops = [10**9, *random.choices([3, 20, 10**4, 10**9], k=count - 1)]
    random.shuffle(tops)

    def prices():
        return tuple(int((top + 1) ** random.uniform(0.5, 1)) for top in tops)

    costs = {library: prices() for library in LIBRARIES}
    needs, names = {}, []
    for _ in range(random.randint(8, 22) if count == 2 else random.randint(4, 7)):
        names.append(range(len(costs) + 1, len(costs) + 1 + random.randint(2, 5)))
        for version in names[-1]:
            costs[version] = prices()
            needs[version] = {library for library in LIBRARIES if random.random() < 0.15}
    points = []
    for bits in product((False, True), repeat=len(LIBRARIES)):
        present = {library for library, bit in zip(LIBRARIES, bits, strict=True) if bit}
        partial = [tuple(sum(costs[library][index] for library in present) for index in range(count))]
        for name in names:
            allowed = [costs[version] for version in name if needs[version] <= present]
            partial = front(tuple(map(add, point, cost)) for point in partial for cost in allowed)
        points += partial
    clauses = [*map(list, names), *([-version, each] for version in needs for each in needs[version])]
    objectives = [Objective([(cost[index], each) for each, cost in costs.items()]) for index in range(count)]
    return Problem(len(costs), clauses, objectives, names), front(points)


def check(seed, order, timeout=None):
    """Fail on any false claim of the default search: at its end, or when it is cut off."""
    random = Random(seed)
    problem, points = weighty_problem(random)
    if random.random() < 0.25:
        limit = random.choice(points)[-1]
        problem = replace(problem, caps=[(problem.objectives[-1], limit)])
        points = [point for point in points if point[-1] <= limit]
    is_long = order == "pareto" and len(points) > 60
    gap, never = random.choice([0.01, 0.05, 0.3, *[0] * 3 * (not is_long)]), CancelAfter(10**9)
    outcome = solve(problem, order, gap=gap, cancel=never, timeout=timeout, cores=1)
    cut = solve(
        problem,
        order,
        gap=gap,
        cancel=CancelAfter(random.randrange(10**9 - never.polls)),
        timeout=timeout,
        cores=1,
    )
    for each in outcome, cut:
        _judge(problem, order, points, each)
    return "within the gap" if outcome.gap is not None and outcome.gap <= gap else "out of time"


def _judge(problem, order, points, outcome):
    assert outcome.status != Status.UNSATISFIABLE
    assert outcome.gap == 0 or outcome.status != Status.OPTIMAL
    for solution in outcome.solutions:
        assignment = solution.assignment
        assert all(any(is_true(assignment, each) for each in clause) for clause in problem.clauses)
        assert all(sum(assignment[each] for each in name) == 1 for name in problem.at_most_one)
        assert all(value(total, assignment) <= limit for total, limit in problem.caps)
        assert solution.values == tuple(value(each, assignment) for each in problem.objectives)
        assert solution.values in points or not solution.proven
    if outcome.gap is None:
        return
    listed = [solution.values for solution in outcome.solutions]
    if order == "pareto":
        assert outcome.gap >= true_gap(listed, points)
        return
    ranks = {
        "lex": list,
        "leximax": lambda point: sorted(point, reverse=True),
        "balanced": balanced_ranking(points),
    }
    ours, best = ranks[order](listed[0]), min(map(ranks[order], points))
    assert list(outcome.lower_bound) <= best
    assert ours == best or outcome.gap
    assert ours[0] - best[0] <= ours[0] * (outcome.gap + 1e-12)
