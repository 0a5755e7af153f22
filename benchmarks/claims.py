"""The papers' claims, measured on the methods in their published forms. About 15 minutes of one core.

python benchmarks/claims.py CORPUS [--only lex leximax drill bioptsat] [--scale 0.2]

Budgets and times are CPU seconds of the search alone, so that other work on the machine matters little.
The tables go to standard output, and a line for each run to standard error.
"""

import argparse
import gc
import multiprocessing
import statistics
import sys
import threading
import time
from pathlib import Path
from random import Random
from typing import NamedTuple

from cli.bench.reporting.indicators import Reference
from criteria import parse_criteria
from cudf_parser import load
from cudf_parser.source import read_bytes
from moco import Objective, Problem, Status, read_problem, solve
from resolver.encoding.export import export

MEASURES = ["removed", "notuptodate", "changed", "unsat_recommends", "new"]
LEX = {
    "aggregated, by cores": "aggregate:published",
    "iterated cores": "cores:published",
    "rescaled, by cores": "rescale:published",
    "aggregated, by SAT-UNSAT": "aggregate:published,minimiser=sat-unsat",
    "iterated SAT-UNSAT": "linear:published",
}
LEXIMAX = {
    "MSS-H": "mss:published,solver=fresh",
    "MSS-N": "mss:published,solver=fresh,heuristics=off",
    "GIA": "gia:published,solver=fresh",
}
DRILL = {
    "ParetoMCS": "pareto-mcs:published",
    "P-minimal": "p-minimal:published",
    "Core-Guided": "core-guided:published",
    "Slide&Drill": "slide-drill:published",
    "P-minimal with Core-Guided": "tandem:published,partner=p-minimal",
    "Slide&Drill with Core-Guided": "tandem:published",
}
BIOPTSAT = {
    "BiOptSat, MSHybrid": "bioptsat:published",
    "BiOptSat, SAT-UNSAT": "bioptsat:published,minimiser=sat-unsat",
    "P-minimal": "p-minimal:published,counter=totalizer",
    "ParetoMCS": "pareto-mcs:published",
}


class Run(NamedTuple):
    proven: bool
    points: list
    seconds: float


class CpuLimit(threading.Event):
    def __init__(self, seconds):
        super().__init__()
        self.end = time.process_time() + seconds

    def is_set(self):
        return time.process_time() > self.end


def search(pipe, problem, order, algorithm, seconds):
    gc.disable()
    start = time.process_time()
    outcome = solve(problem, order, algorithm=algorithm, cancel=CpuLimit(seconds), cores=1)
    points = [solution.values for solution in outcome.solutions]
    pipe.send(Run(outcome.status is Status.OPTIMAL, points, time.process_time() - start))


def measure(title, problems, order, methods, seconds):
    """Each method's runs, in the order of the problems. A run has a process to itself."""
    runs = {method: [] for method in methods}
    for name, problem in problems:
        for method, algorithm in methods.items():
            ours, theirs = multiprocessing.Pipe()
            arguments = (theirs, problem, order, algorithm, seconds)
            process = multiprocessing.get_context("fork").Process(target=search, args=arguments)
            process.start()
            theirs.close()
            runs[method].append(run := ours.recv())
            process.join()
            found = run.points if len(run.points) < 2 else f"{len(run.points)} points"
            print(name, algorithm, run.proven, found, f"{run.seconds:.2f}", sep="\t", file=sys.stderr)
        if (
            len({tuple(each[-1].points) for each in runs.values() if each[-1].proven}) > 1
            and order != "leximax"
        ):
            sys.exit(f"two methods prove different answers for {name}")
    print(f"\n{title}: {len(runs[method])} problems, {seconds:g} s\n")
    return runs


def files(corpus, family):
    for path in sorted(corpus.glob(f"mopb/{family}-*")):
        yield path.name, read_problem(*read_bytes(path))


def packages(corpus, criteria):
    """Every third competition problem by name. `criteria` gives the text for each, from its position."""
    for position, path in enumerate(sorted(corpus.glob("misc/*.cudf*"))[::3]):
        document = load(path)
        text = export(document.universe, document.request, parse_criteria(criteria(position)), "mcnf")
        yield f"{path.name} {criteria(position)}", read_problem(text.encode())


def some_measures(position):
    """Two to five of them, as in the Slide&Drill paper, both the number and the first one in rotation."""
    return "pareto:" + ",".join((MEASURES * 2)[position % 5 :][: 2 + position % 4])


def set_covers():
    """The smallest size of the BiOptSat paper, in each of its four kinds."""
    random, elements = Random(0), range(1, 101)
    for kind in (0.1, 0.2, 5, 10):
        sets = [
            random.sample(elements, kind)
            if kind > 1
            else [each for each in elements if random.random() < kind]
            for _ in range(20)
        ]
        costs = [Objective([(random.randint(1, 100), each) for each in elements]) for _ in range(2)]
        yield f"cover-{kind}", Problem(len(elements), sets, costs)


def table(header, rows):
    for row in (header, ["---", *["--:"] * (len(header) - 1)], *rows):
        print("|", " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row), "|")
    sys.stdout.flush()


def proofs(runs):
    rows = [
        [method, sum(run.proven for run in each), f"{sum(run.seconds for run in each):.1f}"]
        for method, each in runs.items()
    ]
    table(["Method", "Proven", "Seconds in all"], rows)


def victories(runs):
    def wins(first, second):
        ranks = (
            [sorted(run.points[0], reverse=True) if run.points else [float("inf")] for run in pair]
            for pair in zip(first, second, strict=True)
        )
        return sum(ours < theirs for ours, theirs in ranks)

    rows = [
        [method, *("-" if each is other else wins(each, other) for other in runs.values())]
        for method, each in runs.items()
    ]
    table(["Wins of", *(f"over {method}" for method in runs)], rows)


def indicators(runs):
    """Means over the problems that any method found a solution to.

    IGD is a median, since it has no upper limit, and leaves out a run that found none.
    """
    scores = {method: ([], [], []) for method in runs}
    for column in zip(*runs.values(), strict=True):
        if any(run.points for run in column):
            reference = Reference(column)
            for (contributions, volumes, distances), run in zip(scores.values(), column, strict=True):
                contributions.append(reference.contribution(run.points))
                volumes.append(reference.hypervolume(run.points))
                distances += [reference.distance(run.points)] if run.points else []
    averages = (statistics.fmean, statistics.fmean, statistics.median)
    rows = [
        [
            method,
            sum(run.proven for run in each),
            sum(not run.points for run in each),
            *(
                average(values) if values else "-"
                for average, values in zip(averages, scores[method], strict=True)
            ),
        ]
        for method, each in runs.items()
    ]
    table(["Method", "Proven", "No solution", "Contribution", "Hypervolume", "IGD"], rows)


def lex(corpus, scale):
    proofs(measure("Haplotyping", files(corpus, "haplotype"), "lex", LEX, 8 * scale))
    proofs(measure("Packages, trendy", packages(corpus, lambda _: "trendy"), "lex", LEX, 3 * scale))


def leximax(corpus, scale):
    problems = packages(corpus, lambda _: "leximax")
    victories(measure("Packages, five measures", problems, "leximax", LEXIMAX, 10 * scale))


def drill(corpus, scale):
    methods = DRILL | {"Slide&Drill, no conflict limit": "slide-drill:published,conflicts=0"}
    indicators(measure("DAL", files(corpus, "dal"), "pareto", methods, 2 * scale))
    indicators(measure("Packages", packages(corpus, some_measures), "pareto", DRILL, 7 * scale))


def bioptsat(corpus, scale):
    methods = BIOPTSAT | {"Seesaw": "seesaw:published"}
    proofs(measure("Decision rules", files(corpus, "mlic"), "pareto", methods, 4 * scale))
    proofs(measure("Set covering", set_covers(), "pareto", BIOPTSAT, 6 * scale))


def main():
    claims = {claim.__name__: claim for claim in (lex, leximax, drill, bioptsat)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", nargs="+", choices=claims, default=list(claims))
    parser.add_argument("--scale", type=float, default=1, help="a factor on every budget")
    options = parser.parse_args()
    for name in options.only:
        claims[name](options.corpus, options.scale)


if __name__ == "__main__":
    main()
