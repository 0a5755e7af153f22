"""Random problems shaped like a catalogue with sizes, and their solutions by trying every choice."""

from itertools import product

from moco import Objective, Problem
from tests.moco.brute import is_true, value


def random_catalogue(random):
    """A problem, and its solutions with their values. Some dependencies have a variable of their own."""
    groups, variables = [], 0
    for _ in range(random.randint(3, 6)):
        groups.append(list(range(variables + 1, variables + random.choice([1, 2, 3, 3, 4, 4]) + 1)))
        variables = groups[-1][-1]
    versions, clauses, shared = range(1, variables + 1), list(groups[: random.randint(1, 3)]), {}

    def some(group):
        return random.sample(group, random.randint(1, len(group)))

    for _ in range(random.randint(2, 14)):
        first, second, third = random.sample(groups, 3)
        kind, needers, needed = random.random(), some(first), some(second)
        if kind < 0.3:
            variables += 1
            shared[variables] = needers
            clauses += [[-each, variables] for each in needers] + [[-variables, *needed]]
        elif kind < 0.8:
            needed += some(third) if kind > 0.65 else []
            clauses += [[-each, *needed] for each in needers]
        else:
            clauses += [[-each, -needed[0]] for each in needers]
    largest = random.choice([5, 1000, 10**9, 10**9, 10**15])

    def total():
        terms = [(random.randint(1, largest), each) for each in versions if random.random() < 0.9]
        return Objective([*terms, (random.randint(-largest, largest), -random.choice(versions))], -3)

    problem = Problem(
        variables,
        clauses,
        [total() for _ in range(random.choice([1, 2, 2, 3]))],
        groups + [random.sample(versions, 3) for _ in range(random.choice([0, 0, 1]))],
        [(total(), largest * random.randint(1, 3)) for _ in range(random.choice([0, 0, 1]))],
    )
    found = {}
    for chosen in map(set, product(*([0, *group] for group in groups))):
        chosen.update(each for each, needers in shared.items() if not chosen.isdisjoint(needers))
        assignment = bytes(each in chosen and each > 0 for each in range(variables + 1))
        if is_solution(problem, assignment):
            found[assignment] = tuple(value(objective, assignment) for objective in problem.objectives)
    return problem, found


def is_solution(problem, assignment):
    return (
        all(any(is_true(assignment, literal) for literal in clause) for clause in problem.clauses)
        and all(sum(is_true(assignment, each) for each in group) <= 1 for group in problem.at_most_one)
        and all(value(total, assignment) <= limit for total, limit in problem.caps)
    )


def random_channel(random, names=12, versions=8, eras=4):
    """Sizes and ages of builds, as in a conda channel. It is too large to try every choice.

    Each build needs one era of a shared runtime, and versions near its own of three later names.
    """
    runtime = list(range(1, 4 * eras + 1))
    groups, builds, clauses, shared, last = [runtime], [], [], {}, runtime[-1]
    sizes = [(random.randint(10**6, 3 * 10**6), each) for each in runtime]
    ages = [(last - each, each) for each in runtime]
    for _ in range(names):
        own, size = {}, random.randint(10**5, 10**6)
        for version, era in product(range(versions), range(eras)):
            if abs(version * eras // versions - era) <= random.choice([0, 1, 1, 2]):
                own[last := last + 1] = version
                clauses.append([-last, *runtime[4 * era : 4 * era + 4]])
                sizes.append((int(size * random.uniform(1, 2 + version / 3)), last))
                ages.append((versions - 1 - version, last))
        builds.append(own)
        groups.append(list(own))
    for name, own in enumerate(builds):
        for other in random.sample(range(name + 1, names), min(3, names - name - 1)):
            lows = [version + random.randint(-3, 0) for version in range(versions)]
            for build, version in own.items():
                if (other, low := lows[version]) not in shared:
                    shared[other, low] = last = last + 1
                    clauses.append(
                        [-last, *(each for each, at in builds[other].items() if low <= at < low + 4)]
                    )
                clauses.append([-build, shared[other, low]])
    return Problem(last, [*clauses, *groups[1:4]], [Objective(sizes), Objective(ages)], groups)
