"""CPU seconds to tidy, check and recount a large front once the search has ended.

    python benchmarks/fronts.py PROBLEM CRITERIA [SECONDS] [PLANS]

It searches for SECONDS, and then makes PLANS plans, going round the front again if that has fewer.
"""

import sys
import time
from itertools import cycle, islice

from criteria import Scene, parse_criteria
from cudf_parser import load
from moco.interface import Budget, Search, run, select
from resolver.goal import make_goal
from resolver.plans.maker import PlanMaker
from resolver.search.loop import encode_cone


def main(path, text, seconds=10, count=3000):
    document, criteria = load(path), parse_criteria(text)
    goal = make_goal(Scene(document.universe, document.request), criteria)
    started = time.process_time()
    encoding = encode_cone(goal, Budget())
    problem = encoding.problem(0, len(criteria.costs))
    print(f"encoding: {time.process_time() - started:.2f} s for {problem.variables:,} variables")
    search = Search(problem, goal.levels, True, Budget(float(seconds)))
    front = run(select("pareto", "auto", len(criteria.costs)), search).solutions
    for size in 24, int(count):
        started = time.process_time()
        plans = PlanMaker(goal, encoding).make([*islice(cycle(front), size)])
        changes = sum(len(plan.install) + len(plan.remove) for plan in plans) // size
        spent = time.process_time() - started
        print(f"{size:,} plans ({min(size, len(front)):,} distinct, {changes:,} changes each): {spent:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
