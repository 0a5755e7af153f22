"""Random 3-SAT near the threshold, with objectives, and a judge that tries to beat an answer.

The judge uses python-sat's own solver wrapper and totalizer, and no code of the searches.
Run this file for a long check: `python -m tests.moco.midsize COUNT [FIRST SEED]`. Every fourth seed
goes to `tests.moco.weighty`, which has large weights.
"""

import math
import secrets
import sys
from collections import Counter
from itertools import permutations
from random import Random

from pysat.card import ITotalizer
from pysat.solvers import Glucose4

from moco import Objective, Problem, Status, solve
from tests.moco import weighty
from tests.moco.brute import CancelAfter, front, is_true, value

ORDERS = ("lex", "leximax", "pareto")


def hard_clauses(random, variables):
    count = int(variables * random.uniform(3.95, 4.25))
    return [
        [random.choice([1, -1]) * v for v in random.sample(range(1, variables + 1), 3)] for _ in range(count)
    ]


def hard_problem(random):
    variables = int(100 + 100 * random.random() ** 8)  # most are small, since the cost grows exponentially
    weights = random.choice([(1,), (1, 2, 3, 5)])

    def total():
        members = random.sample(range(1, variables + 1), random.randint(8, 30))
        return Objective([(random.choice(weights), random.choice([1, -1]) * each) for each in members])

    return Problem(
        variables, hard_clauses(random, variables), [total() for _ in range(random.choice([2, 2, 3]))]
    )


class Judge:
    """For a problem of clauses and small positive weights."""

    def __init__(self, problem):
        self.problem = problem
        self.solver = Glucose4(bootstrap_with=problem.clauses)
        self.top = self.true = problem.variables + 1
        self.solver.add_clause([self.true])
        self.outputs = []
        for objective in problem.objectives:
            inputs = [literal for weight, literal in objective.terms for _ in range(weight)]
            with ITotalizer(inputs, ubound=len(inputs), top_id=self.top) as totalizer:
                self.solver.append_formula(totalizer.cnf.clauses)
                self.outputs.append(totalizer.rhs)
                self.top = max(self.top, totalizer.top_id)

    def at_most(self, index, limit):
        outputs, limit = self.outputs[index], limit - self.problem.objectives[index].offset
        return -self.true if limit < 0 else -outputs[limit] if limit < len(outputs) else self.true

    def within(self, limits):
        return self.solver.solve([self.at_most(index, limit) for index, limit in limits.items()])

    def beats(self, order, best):
        """Whether any solution has a smaller rank."""
        indices = range(len(best))
        if order == "lex":
            return any(self.within({i: best[i] - (i == last) for i in range(last + 1)}) for last in indices)
        limits = {
            limits
            for last in indices
            for limits in permutations([*best[:last], *[best[last] - 1] * (len(best) - last)])
        }
        return any(self.within(dict(enumerate(each))) for each in sorted(limits))

    def escapes(self, points, gap=0):
        """Whether any solution has none of the points within the gap of it."""
        margins = [
            math.floor(gap * max(max(each) - min(each), 1) + 1e-9) for each in zip(*points, strict=True)
        ]
        self.top += 1
        for point in points:
            limits = [limit - margin - 1 for limit, margin in zip(point, margins, strict=True)]
            self.solver.add_clause([-self.top, *map(self.at_most, range(len(point)), limits)])
        return self.solver.solve([self.top])


def check(seed, order):
    """Fail on any false claim of the default search: at its end, on its way, or when it is cut off."""
    random = Random(seed)
    problem, seen, never = hard_problem(random), [], CancelAfter(10**9)
    outcome = solve(problem, order, on_progress=seen.append, cancel=never, cores=1)
    judge = Judge(problem)
    if not outcome.solutions:
        assert (outcome.status, judge.within({})) == (Status.UNSATISFIABLE, False)
        return outcome.status
    assert outcome.status == Status.OPTIMAL
    if random.random() < 0.2:
        seen.append(solve(problem, order, cancel=CancelAfter(random.randrange(10**9 - never.polls)), cores=1))
    if random.random() < 0.5:
        gap = random.choice([0.05, 0.15, 0.4])
        seen.append(solve(problem, order, gap=gap, cores=1))
        assert seen[-1].gap <= gap
    for solution in {solution for each in [*seen, outcome] for solution in each.solutions}:
        assert all(any(is_true(solution.assignment, each) for each in clause) for clause in problem.clauses)
        assert solution.values == tuple(value(each, solution.assignment) for each in problem.objectives)
    points = [solution.values for solution in outcome.solutions]
    if order == "pareto":
        assert points == front(points)
        assert not judge.escapes(points)
        for early in [each for each in seen[-4:] if each.gap is not None]:
            assert not judge.escapes([each.values for each in early.solutions], early.gap)
        assert all(each.values in points for early in seen for each in early.solutions if each.proven)
    else:
        rank = tuple if order == "lex" else lambda values: tuple(sorted(values, reverse=True))
        best = rank(points[0])
        assert not judge.beats(order, best)
        assert all(early.lower_bound <= best for early in seen)
        firsts = [(rank(early.solutions[0].values)[0], early.gap) for early in seen if early.solutions]
        assert all(first - best[0] <= gap * first + 1e-9 for first, gap in firsts)
        assert all(rank(each.values) == best for early in seen for each in early.solutions if each.proven)
    return outcome.status


if __name__ == "__main__":
    first = int(sys.argv[2]) if sys.argv[2:] else secrets.randbits(40)
    tally = Counter()
    for seed in range(first, first + int(sys.argv[1])):
        order = ORDERS[seed % 3] if seed % 4 else weighty.ORDERS[seed // 4 % 4]
        try:
            tally[order, str(check(seed, order) if seed % 4 else weighty.check(seed, order, timeout=5))] += 1
        except Exception:
            print(f"seed {seed} fails under {order}", flush=True)
            raise
        if not tally.total() % 250:
            print(f"{tally.total()} from seed {first}:", dict(sorted(tally.items())), flush=True)
