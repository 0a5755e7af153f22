"""Fetches and CPU time of a lazy universe on rez's catalogue, for short requests drawn at random.

    RESOLVE_CORPUS=DIR python benchmarks/lazy.py [REQUESTS] [SEED]

Each request has two to five unpinned names, from those that rez's own jobs ask for. `catalogue.py whole lazy`
gives the same figures for those jobs.
"""

import json
import lzma
import os
import random
import sys
import time
from pathlib import Path

from catalogue import Catalogue, lazy, whole


def main(count=40, seed=1):
    folder, rng = Path(os.environ["RESOLVE_CORPUS"], "catalogues"), random.Random(int(seed))
    entries = json.loads(lzma.decompress((folder / "rez.json.xz").read_bytes()))
    asked = (job.get("depends", ()) for job in json.loads((folder / "rez-jobs.json").read_text()))
    names = sorted({name for needs in asked for name, _ in needs}.intersection(entries))
    jobs = {}
    for index in range(int(count)):
        needs = [[name, [[1, len(entries[name])]]] for name in rng.sample(names, rng.randint(2, 5))]
        jobs[f"job-{index}"] = [{"depends": needs}]
    catalogue = Catalogue(entries | jobs)
    solvers, seconds = (whole(catalogue), lazy(catalogue)), [0.0, 0.0]
    fetched = planned = 0
    for job in jobs:
        catalogue.fetched.clear()
        lags = set()
        for index, solve in enumerate(solvers):
            started = time.process_time()
            plan = solve(job, None)
            seconds[index] += time.process_time() - started
            lags.add(plan and catalogue.lag(plan))
        assert len(lags) == 1, job
        fetched, planned = fetched + len(catalogue.fetched), planned + len(plan or ())
    print(f"{fetched / planned:.2f} fetches per package planned")
    print(f"{seconds[1]:.1f} CPU s lazily, {seconds[1] / seconds[0]:.1f} times the whole universe's")


if __name__ == "__main__":
    main(*sys.argv[1:])
