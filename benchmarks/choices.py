"""Every choice of the five competition measures, under leximax and as fronts of two and three measures.

    python benchmarks/choices.py RESULTS CORES KINDS PROBLEM...

KINDS is any of leximax, pairs and triples, with commas. Each problem is read once and solved through the
library, with 10 s less the time to start and read. A case that RESULTS shows finished, on so many cores or
fewer, is not run again: a finished search takes the same path on more. With no PROBLEM it only reports.
"""

import gc
import json
import sys
import time
from itertools import combinations
from pathlib import Path

from resolver import load, resolve

MEASURES = ("removed", "notuptodate", "changed", "unsat_recommends", "new")
KINDS = {"leximax": ("leximax", (2, 3, 4, 5)), "pairs": ("pareto", (2,)), "triples": ("pareto", (3,))}
BUDGET, START_UP = 10, 0.3  # the second covers starting Python, and parsing what the first solve reaches


def read(results):
    return [json.loads(line) for line in results.read_text().splitlines()] if results.exists() else []


def run(results, cores, kinds, path):
    name, started = Path(path).name.split(".")[0], time.monotonic()
    document = load(path)
    timeout = BUDGET - START_UP - (time.monotonic() - started)
    for kind in kinds:
        order, sizes = KINDS[kind]
        done = [
            row["measures"]
            for row in read(results)
            if (row["problem"], row["kind"]) == (name, kind)
            and (row["cores"] == cores or (row["cores"] < cores and row["finished"]))
        ]
        for measures in (",".join(each) for size in sizes for each in combinations(MEASURES, size)):
            if measures not in done:
                result = resolve(
                    document.universe, document.request, f"{order}:{measures}", timeout=timeout, cores=cores
                )
                row = {"problem": name, "kind": kind, "measures": measures, "cores": cores}
                row |= {"finished": result.status == "optimal", "plans": len(result.plans)}
                row |= {"seconds": result.seconds, "rank": sorted(result.best.values, reverse=True)}
                with results.open("a") as file:
                    print(json.dumps(row), file=file)
                del result
                gc.collect()


def report(rows):
    for kind in KINDS:
        cases = {(row["problem"], row["measures"]) for row in rows if row["kind"] == kind}
        for cores in sorted({row["cores"] for row in rows}):
            won = [row for row in rows if row["kind"] == kind and row["finished"] and row["cores"] <= cores]
            left = cases - {(row["problem"], row["measures"]) for row in won}
            print(
                f"{kind} on {cores}: {len(cases) - len(left)} of {len(cases)}",
                *sorted(left) if len(left) < 12 else "",
            )
    optima = {
        (r["problem"], r["measures"]): r["rank"] for r in rows if r["kind"] == "leximax" and r["finished"]
    }
    fronts = [row for row in rows if row["kind"] != "leximax" and row["finished"]]
    held = [
        optima[key] == row["rank"] for row in fronts if (key := (row["problem"], row["measures"])) in optima
    ]
    print(f"{sum(held)} of {len(held)} whole fronts hold the proven leximax optimum")


if __name__ == "__main__":
    gc.disable()  # as the programs do
    results, cores, kinds, *paths = sys.argv[1:]
    for path in paths:
        run(Path(results), int(cores), kinds.split(","), path)
    report(read(Path(results)))
