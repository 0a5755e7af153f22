"""What each optional mechanism of the search earns: switch it off, and compare work, proofs and gaps.

    python benchmarks/ablation.py CORPUS RESULTS [--stride N] [--only MECHANISM,...] [--families FAMILY,...]

Every case runs on one core, and a cap on work takes the place of the clock, so the figures do not drift.
A mechanism is switched off only in the cases whose baseline reaches it. RESULTS keeps each run, and none is
repeated, so start a new file when the code changes. `--stride 5` takes every fifth problem, and every fifth
choice of measures on each. `--only ''` runs just the baseline.
"""

import argparse
import gc
import json
import lzma
import math
import tempfile
import time
from contextlib import ExitStack
from functools import cache, partial
from itertools import combinations
from pathlib import Path
from pkgutil import resolve_name
from statistics import geometric_mean
from typing import NamedTuple
from unittest.mock import patch

import conda

from moco import read_problem, solve
from moco.sat.budget import Budget
from resolver import Request, load, resolve

NEVER = 10**18


class Mechanism(NamedTuple):
    families: str
    """Those that it bears on, with blanks between."""
    reached: str
    """The dotted name of a function that is called whenever the mechanism is used."""
    off: dict
    """What switches it off: a value for a field of `Tuning`, or for any dotted name."""


def returning(value):
    return lambda *_, **__: value


TREE = "moco.scalarisation.tree.Tree"
MECHANISMS = {
    "warm starts": Mechanism("leximax pairs triples gap", "moco.maxsat.oll.Oll.add", {"warm_parts": 0}),
    "hardening in leximax": Mechanism("leximax", f"{TREE}.harden", {f"{TREE}.harden": returning(None)}),
    "chords": Mechanism(
        "gap five",
        "moco.pareto.margins.FrontWithinGap._interpolate",
        {"moco.pareto.margins.FrontWithinGap._interpolate": returning(False)},
    ),
    "chord corrections": Mechanism(
        "gap", "moco.scalarisation.chords.Chords.approach", {"chord_corrections": 0}
    ),
    "futile relinks": Mechanism("pairs triples", f"{TREE}.branch", {"futile_relinks": NEVER}),
    "core shrinking": Mechanism("lex leximax", "moco.sat.oracle.Oracle.shrink", {"long_core": NEVER}),
    "rival": Mechanism("mopb", "moco.portfolio.link.Link.exchange", {"head_start": NEVER}),
    "twin": Mechanism("leximax pairs triples", "moco.portfolio.link.Link.exchange", {"twin_start": NEVER}),
    "counters on hard clauses": Mechanism(
        "mopb", "moco.portfolio.link.Link.exchange", {"work_per_conflict": 0}
    ),
    "growing turns": Mechanism("mopb", "moco.portfolio.link.Link.exchange", {"turns_to_double": NEVER}),
    "trial splits": Mechanism("conda conda-gap", "moco.lp.tree.LinearTree._dive", {"tried_splits": 0}),
    "scopes": Mechanism("conda conda-gap", "moco.lp.relaxation.LinearRelaxation.scope", {"scope_percent": 0}),
    "propagation in branches": Mechanism(
        "conda conda-gap",
        "moco.lp.propagation.Propagator.narrow",
        {"moco.lp.propagation.Propagator.narrow": returning(True)},
    ),
    "elimination": Mechanism(
        "conda conda-gap",
        "moco.lp.domains.Domains._eliminate",
        {"moco.lp.domains.Domains._eliminate": returning(None)},
    ),
    "borders": Mechanism(
        "conda conda-gap",
        "moco.lp.branching.Branching._border",
        {"moco.lp.branching.Branching._border": lambda _, domain, low, high: (low + high + 1) // 2},
    ),
}

MEASURES = ("removed", "notuptodate", "changed", "unsat_recommends", "new")


def choices(order, *sizes):
    return [f"{order}:{','.join(each)}" for size in sizes for each in combinations(MEASURES, size)]


class Family(NamedTuple):
    files: tuple[str, ...]
    """Patterns under the corpus. With none, the problems are conda's jobs."""
    criteria: list[str]
    gap: float = 0.0


COMPETITION = ("hard/*.cudf.xz", "misc/*.cudf.xz")
FAMILIES = {
    "lex": Family(COMPETITION, ["trendy", "paranoid"]),
    "leximax": Family(COMPETITION, choices("leximax", 2, 3, 4, 5)),
    "pairs": Family(COMPETITION, choices("pareto", 2)),
    "triples": Family(COMPETITION, choices("pareto", 3)),
    "gap": Family(COMPETITION, choices("pareto", 3), gap=0.02),
    "five": Family(COMPETITION, choices("pareto", 5)),
    "mopb": Family(("mopb/*.opb.xz",), ["pareto"]),
    "conda": Family((), [conda.CRITERIA["smallest"]]),
    "conda-gap": Family((), [conda.CRITERIA["fronts"]], gap=0.02),
}


CONDA_JOBS = "catalogues/conda/jobs.json"


def conda_jobs(corpus):
    return json.loads((corpus / CONDA_JOBS).read_text())


def solve_job(corpus, job, criteria, gap):
    """Each run gets a new universe, since a lazy one remembers what it has fetched."""
    request = Request([*map(conda.relation, conda_jobs(corpus)[job]["specs"])])
    with tempfile.TemporaryDirectory() as folder:
        conda.unpack(corpus, Path(folder))
        return resolve(conda.channel(Path(folder))[1], request, criteria, timeout=None, cores=1, gap=gap)


def cases(corpus, families, stride):
    """Each file with its families and criteria. The choice of criteria shifts by one from file to file."""
    by_file = {}
    for name in families:
        files, criteria, _ = FAMILIES[name]
        paths = [path for pattern in files for path in sorted(corpus.glob(pattern))]
        if not files:
            paths = [
                corpus / CONDA_JOBS / job for job, each in conda_jobs(corpus).items() if each["possible"]
            ]
        for number, path in enumerate(paths[::stride]):
            chosen = criteria[number % min(stride, len(criteria)) :: stride]
            by_file.setdefault(path, []).extend((name, each) for each in chosen)
    return by_file


def solver_for(corpus, path):
    """A function of the criteria and the gap. It reads the file at its first call."""
    if path.parent == corpus / CONDA_JOBS:
        return partial(solve_job, corpus, path.name)
    if ".cudf" in path.suffixes:
        document = cache(lambda: load(path))
        return lambda criteria, gap: resolve(
            document().universe, document().request, criteria, timeout=None, cores=1, gap=gap
        )
    problem = cache(lambda: read_problem(lzma.decompress(path.read_bytes())))
    return lambda order, gap: solve(problem(), order, cores=1, gap=gap)


def measure(search, cap, off):
    """Run a search with some things replaced. Its work is that of all its budgets, so a rival's counts."""
    budgets, start, remaining = [], Budget.__init__, Budget.remaining

    def listed(budget, *arguments, **options):
        start(budget, *arguments, **options)
        budgets.append(budget)

    def capped(budget):
        return remaining(budget) if sum([each.work for each in budgets]) < cap else 0.0

    with ExitStack() as stack:
        stack.enter_context(patch.multiple(Budget, __init__=listed, remaining=capped))
        for name, value in off.items():
            stack.enter_context(patch(name if "." in name else f"moco.tuning.Tuning.{name}", value))
        started, result = time.process_time(), search()
    return {
        "work": sum(each.work for each in budgets),
        "seconds": round(time.process_time() - started, 2),
        "status": str(result.status),
        "gap": result.gap,
    }


def baseline(search, cap):
    """A run with every mechanism on, which also lists the functions of the table that it reaches."""
    reached = set()

    def watched(name):
        function = resolve_name(name)

        def call(*arguments, **options):
            reached.add(name)
            return function(*arguments, **options)

        return call

    row = measure(search, cap, {each.reached: watched(each.reached) for each in MECHANISMS.values()})
    return row | {"reached": sorted(reached)}


def is_proven(row):
    wanted = FAMILIES[row["family"]].gap
    return row["status"] == "unsatisfiable" or (row["gap"] is not None and row["gap"] <= wanted)


def gaps(rows):
    """The mean and the worst, where no proven gap counts as 100%."""
    shares = [1 if row["gap"] is None else min(row["gap"], 1) for row in rows] or [0]
    return f"{math.fsum(shares) / len(shares):.1%}/{max(shares):.1%}"


def report(name, family, pairs, count):
    """`pairs` has a baseline and a run without the mechanism, for those of `count` cases that reach it."""
    on, off = zip(*pairs, strict=True)
    ratios = [(b["work"] + 1) / (a["work"] + 1) for a, b in pairs]
    total = sum(row["work"] + 1 for row in off) / sum(row["work"] + 1 for row in on)
    line = f"{name:26} {family:8} {len(pairs):3} of {count:3}"
    line += f"  proofs {sum(map(is_proven, on))} -> {sum(map(is_proven, off))}"
    line += (
        f"  work x{total:.2f} in all, x{geometric_mean(ratios):.2f} typically, x{max(ratios):.2f} at worst"
    )
    if cut := [pair for pair in pairs if not all(map(is_proven, pair))]:
        line += "  mean/worst gap " + " -> ".join(map(gaps, zip(*cut, strict=True)))
    print(line)


def main(corpus, results, stride, only, families, cap):
    names = list(MECHANISMS) if only is None else list(filter(None, only.split(",")))
    lines = results.read_text().splitlines() if results.exists() else []
    keys = ("without", "file", "family", "criteria", "cap")
    rows = {tuple(row[key] for key in keys): row for row in map(json.loads, lines)}
    baselines, compared = {}, {}

    def run(without, path, family, criteria, solver):
        if (key := (without, path.name, family, criteria, cap)) not in rows:

            def search():
                return solver(criteria, FAMILIES[family].gap)

            row = measure(search, cap, MECHANISMS[without].off) if without else baseline(search, cap)
            rows[key] = dict(zip(keys, key, strict=True)) | row
            with results.open("a") as file:
                print(json.dumps(rows[key]), file=file)
            gc.collect(0)
        return rows[key]

    for path, chosen in cases(corpus, families.split(","), stride).items():
        solver = solver_for(corpus, path)
        for family, criteria in chosen:
            on = run("", path, family, criteria, solver)
            baselines.setdefault(family, []).append(on)
            for name in names:
                if family in MECHANISMS[name].families.split() and MECHANISMS[name].reached in on["reached"]:
                    off = run(name, path, family, criteria, solver)
                    compared.setdefault((name, family), []).append((on, off))
        del solver
        gc.collect()
    for family, each in baselines.items():
        work, cut = sum(row["work"] for row in each), [row for row in each if not is_proven(row)]
        print(f"{family:8} {len(each) - len(cut)} of {len(each)} proven, work {work:,}, gap {gaps(cut)}")
    for (name, family), pairs in sorted(compared.items()):
        report(name, family, pairs, len(baselines[family]))


if __name__ == "__main__":
    gc.disable()  # as the programs do
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("--stride", type=int, default=1)
    parser.add_argument("--only")
    parser.add_argument("--families", default=",".join(FAMILIES))
    parser.add_argument("--cap", type=int, default=80_000_000, help="of work: by default about ten seconds")
    main(**vars(parser.parse_args()))
