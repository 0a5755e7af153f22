"""The gaps that fronts of the five competition measures reach in 10 s, by the whole `resolve solve` process.

    python benchmarks/gaps.py triples|five CORES PROBLEM...

`triples` asks for `--gap 2%` on each of the ten triples. `five` asks for no gap, and reports the one reached.
"""

import json
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path
from statistics import median

MEASURES = ("removed", "notuptodate", "changed", "unsat_recommends", "new")
KINDS = {"triples": (3, ["--gap", "2%"], 0.02), "five": (5, [], 0.1)}


def run(path, measures, options):
    """The gap, the number of plans and the seconds."""
    command = [Path(sys.executable).with_name("resolve"), "solve", path, "-c", f"pareto:{measures}"]
    started = time.monotonic()
    output = subprocess.run([*command, "--json", "--no-reasons", *options], capture_output=True).stdout
    seconds, result = time.monotonic() - started, json.loads(output)
    gap = float("inf") if result["gap"] is None else result["gap"]
    print(
        f"{Path(path).name:18} {measures:50} {gap:7.2%} {len(result['plans']):5} plans {seconds:5.1f} s",
        flush=True,
    )
    return gap, len(result["plans"]), seconds


def main(kind, cores, *paths):
    size, options, aim = KINDS[kind]
    choices = list(map(",".join, combinations(MEASURES, size)))
    rows = [run(path, measures, [*options, "--cores", cores]) for path in paths for measures in choices]
    gaps, plans, seconds = zip(*rows, strict=True)
    print(f"{sum(gap <= aim for gap in gaps)} of {len(rows)} within {aim:.0%}")
    print(f"gap: median {median(gaps):.1%}, worst {max(gaps):.1%}")
    print(f"plans: median {median(plans):.0f}, most {max(plans)}")
    print(f"seconds: median {median(seconds):.1f}, most {max(seconds):.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
