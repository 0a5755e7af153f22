"""The CPU time that it takes to print a large front, as text and as JSON.

Usage: python benchmarks/printing.py [PLANS [CHANGES]]

The front is made up, so that no search is timed: three measures, and each plan a random choice of changes.
"""

import contextlib
import os
import random
import sys
import time
from threading import Event

from cli.process import console
from cli.process.allowance import Allowance
from cli.screens.front import Front, front_lines
from cli.screens.result_json import PlanWriter, report_json
from cli.screens.verdict import Place
from resolver import Package, Plan, Universe


def main(size=5000, changes=500):
    chance = random.Random(0)
    packages = [Package(f"library-{n}", 1, properties={"number": "1.2.3-4"}) for n in range(4 * changes)]
    universe = Universe(packages)
    costs = [(n // 70, n % 70, size - n // 70 - n % 70) for n in range(size)]
    plans = [Plan(point, True, tuple(chance.sample(packages, changes)), (), universe) for point in costs]

    def text(everything):
        front = Front("plan", list(map(Place, "abc")), costs, [True] * size, complete=True)
        console.show(front_lines(front, everything, Allowance(0, Event())))

    def json():
        writer = PlanWriter(universe)
        console.write(report_json("optimal", "pareto", "abc", (), (writer.write(plan, {}) for plan in plans)))

    print(f"{size:,} plans of {changes} changes")
    for name, step in ("text", lambda: text(False)), ("--all", lambda: text(True)), ("--json", json):
        with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
            start = time.process_time()
            step()
        print(f"{name:8}{time.process_time() - start:.3f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
