"""Small random problems, and their answers by trying every assignment. Shares no code with the searches."""

from fractions import Fraction
from itertools import product
from random import Random

from hypothesis import strategies as st

from moco import Objective, Problem, Status
from moco.interface import Budget, Search, run, select
from moco.tuning import DEFAULT

WEIGHTS = (
    (1,),
    range(-3, 7),
    range(1, 41),
    (0, 1, -1, 7, 70_001, 2**33, 2**33 + 1, -(2**34), 10**20 + 3),
)


def problems(objectives=None, priorities=False):
    """Built from a seed: Hypothesis's own draws lean to empty sums, on which every search is right."""
    return st.integers(0, 2**32).map(lambda seed: random_problem(Random(seed), objectives, priorities))


def random_problem(random, objectives=None, priorities=False):
    """Up to 9 variables, with covering clauses that make the objectives pull apart."""
    variables = random.choice([1, 3, 5, 6, 7, 7, 8, 8, 8, 9])
    positive = range(1, variables + 1)
    literals = [*positive, *(-variable for variable in positive)]
    weights = random.choice(WEIGHTS)

    def total():
        members = [variable for variable in positive if random.random() < 0.6]
        members += random.choices(literals, k=random.randint(0, 3))
        return Objective([(random.choice(weights), literal) for literal in members], random.randint(-2, 3))

    def cap():
        capped = total()
        return capped, value(capped, [random.random() < 0.6 for _ in range(variables + 1)])

    clauses = [random.choices(positive, k=random.randint(2, 3)) for _ in range(random.randint(0, 12))]
    clauses += [random.choices(literals, k=random.randint(1, 4)) for _ in range(random.randint(0, 4))]
    group = [
        random.choice([1, 1, -1]) * each for each in random.sample(positive, random.randint(0, variables))
    ]
    return Problem(
        variables,
        clauses,
        [total() for _ in range(objectives or random.choice([1, 2, 2, 3, 3, 4]))],
        at_most_one=[group] if random.random() < 0.2 else [],
        caps=[cap() for _ in range(random.choice([0, 0, 0, 1, 2]))],
        preferred=random.sample(positive, random.randint(0, variables)),
        priorities=[total() for _ in range(random.choice([0, 0, 0, 0, 1, 2]))] if priorities else (),
    )


@st.composite
def levels_of(draw, problem):
    """The objectives' indices, shuffled and cut into levels."""
    levels = [[]]
    for index in draw(st.permutations(range(len(problem.objectives)))):
        if levels[-1] and draw(st.integers(0, 2)) == 2:
            levels.append([])
        levels[-1].append(index)
    return levels


def is_true(assignment, literal):
    return bool(assignment[abs(literal)]) == (literal > 0)


def value(objective, assignment):
    return objective.offset + sum(
        weight for weight, literal in objective.terms if is_true(assignment, literal)
    )


def solutions(problem):
    """Every solution's assignment, with its values."""
    found = {}
    for bits in product((0, 1), repeat=problem.variables):
        assignment = bytes((0, *bits))
        if (
            all(any(is_true(assignment, literal) for literal in clause) for clause in problem.clauses)
            and all(
                sum(is_true(assignment, member) for member in group) <= 1 for group in problem.at_most_one
            )
            and all(value(total, assignment) <= limit for total, limit in problem.caps)
        ):
            found[assignment] = tuple(value(objective, assignment) for objective in problem.objectives)
    return found


def admitted(problem, everything):
    """Those of the solutions whose priorities are the best."""
    losses = {key: [value(total, key) for total in problem.priorities] for key in everything}
    least = min(losses.values(), default=None)
    return {key: values for key, values in everything.items() if losses[key] == least}


def tuned(
    problem, order, algorithm="auto", tuning=DEFAULT, levels=None, cancel=None, seen=None, cores=1, gap=0
):
    """Like `moco.solve`, under a tuning. Each outcome on the way is added to `seen`."""
    indices = range(len(problem.objectives))
    levels = levels or ([[index] for index in indices] if order == "lex" else [indices])
    report = None if seen is None else lambda search: seen.append(search.outcome())
    search = Search(problem, levels, order == "pareto", Budget(None, cancel), report, cores, tuning, gap)
    return run(select(order, algorithm, len(indices)), search)


def rank(values, levels):
    return tuple(
        each for level in levels for each in sorted((values[index] for index in level), reverse=True)
    )


def front(points):
    best = []
    for point in sorted(set(points)):
        rivals = best[-1:] if len(point) == 2 else best  # with two objectives, the last has the least second
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in rivals):
            best.append(point)
    return best


def balanced_ranking(points):
    """The key that orders points by their shares, largest first."""
    rows = [min(points, key=lambda point: (point[first], point)) for first in range(len(points[0]))]
    ends = [(min(column), max(max(column) - min(column), 1)) for column in zip(*rows, strict=True)]
    return lambda point: sorted(
        (Fraction(value - least, span) for value, (least, span) in zip(point, ends, strict=True)),
        reverse=True,
    )


def true_gap(points, others):
    """The least gap that is true of a listed front, given every solution's values."""
    spans = [max(max(column) - min(column), 1) for column in zip(*points, strict=True)]

    def behind(ours, theirs):
        return max((a - b) / span for a, b, span in zip(ours, theirs, spans, strict=True))

    return max(0, *(min(behind(ours, theirs) for ours in points) for theirs in others))


def judge(problem, order, outcome, levels=None, everything=None):
    """Fail if the outcome claims anything false. It need not be complete."""
    everything = solutions(problem) if everything is None else everything
    if not outcome.solutions:
        assert outcome.status == Status.TIMEOUT or (outcome.status == Status.UNSATISFIABLE and not everything)
        assert outcome.gap is None
        return
    assert outcome.status in (Status.OPTIMAL, Status.FEASIBLE)
    for solution in outcome.solutions:
        assert everything[solution.assignment] == solution.values
        assert solution.proven or outcome.status == Status.FEASIBLE
    best = admitted(problem, everything)
    if any(solution.assignment not in best for solution in outcome.solutions):
        # It was cut off before the priorities were settled, and so must claim nothing.
        assert [solution.proven for solution in outcome.solutions] == [False]
        assert (outcome.lower_bound, outcome.gap) == ((), None)
        return
    everything = best
    assert outcome.gap == 0 or outcome.status == Status.FEASIBLE
    if order == "pareto":
        points, true_front = [solution.values for solution in outcome.solutions], front(everything.values())
        assert points == sorted(points)
        assert sorted(set(points)) == (true_front if outcome.status == Status.OPTIMAL else front(points))
        assert all(solution.values in true_front for solution in outcome.solutions if solution.proven)
        assert outcome.gap is None or outcome.gap >= true_gap(points, true_front)
        return
    indices = range(len(problem.objectives))
    levels = levels or ([[index] for index in indices] if order == "lex" else [indices])
    optimum = min(rank(values, levels) for values in everything.values())
    (solution,) = outcome.solutions
    assert outcome.lower_bound <= optimum
    if outcome.gap is not None:
        # The gap is that of the first position which is not proven, so it binds if the earlier ones are.
        ours, bound = rank(solution.values, levels), outcome.lower_bound
        first = next((n for n, least in enumerate(bound) if ours[n] != least), len(bound))
        if ours[first:] != optimum[first:] and ours[first] != optimum[first]:
            assert outcome.gap >= (ours[first] - optimum[first]) / max(abs(ours[first]), 1)
        assert outcome.gap or ours == optimum
    if solution.proven:
        assert rank(solution.values, levels) == optimum


class CancelAfter:
    """Stands in for an event that is set once it has been polled so many times."""

    def __init__(self, polls):
        self.polls = polls

    def is_set(self):
        self.polls -= 1
        return self.polls < 0
