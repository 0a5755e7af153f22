"""The least download of conda environments beside CP-SAT's, and their fronts of download against lag.

    python benchmarks/conda.py CORPUS smallest|fronts [JOB...] [--remote] [--timeout 10] [--no-peer]

Our times include reading the channel's records. CP-SAT (`pip install ortools`) gets one thread and 45 s, and
is timed once its model is built. It runs in a process of its own, since its HiGHS can clash with ours.
`--remote` has the search fetch as if each release came over a network.
"""

import argparse
import json
import lzma
import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from examples.conda_like import Repodata, machine, parse_version, relation
from resolver import Request, lazy_universe, resolve

CRITERIA = {"smallest": "-sum(solution,size)", "fronts": "pareto:sum(solution,size),version_lag"}


class SizedRepodata(Repodata):
    """Lists each build's size, and counts the releases that are fetched."""

    fetched = 0

    def versions(self, name):
        listings = super().versions(name)
        sizes = (self.records[name][each.version, each.build].size for each in listings)
        return [each._replace(properties={"size": size}) for each, size in zip(listings, sizes, strict=True)]

    def release(self, name, listing):
        self.fetched += 1
        return super().release(name, listing)


def unpack(corpus, folder):
    for subdir in ("linux-64", "noarch"):
        (folder / subdir).mkdir()
        packed = (corpus / f"catalogues/conda/{subdir}.json.xz").read_bytes()
        (folder / subdir / "repodata.json").write_bytes(lzma.decompress(packed))


def channel(folder, local=True):
    provider, facts = SizedRepodata(folder, "linux-64"), machine("linux-64")
    listed = ["build", "size"]
    return provider, lazy_universe(provider, key=parse_version, local=local, listed=listed, machine=facts)


def cp_sat(folder, specs):
    """The least download, whether it is proven, and the seconds. A set of builds has one literal."""
    from ortools.sat.python import cp_model

    model, (_, universe) = cp_model.CpModel(), channel(folder)
    chosen, accepted, waiting = {}, {}, []

    def one_of(atoms):
        if atoms not in accepted:
            for atom in atoms:
                if (builds := universe.versions(atom.name)) and builds[0] not in chosen:
                    chosen.update({build: model.new_bool_var("") for build in builds})
                    model.add_at_most_one(chosen[build] for build in builds)
                    waiting.extend(builds)
            accepted[atoms] = model.new_bool_var("")
            model.add(
                accepted[atoms] == sum(chosen[each] for atom in atoms for each in universe.matching(atom))
            )
        return accepted[atoms]

    request = resolve(universe, Request([*map(relation, specs)]), timeout=None).request
    model.add_bool_and(one_of((atom,)) for atom in request.install)
    users = {}
    for build in waiting:
        for clause in dict.fromkeys(build.depends):
            users.setdefault((build.name, one_of(clause).index, True), []).append(chosen[build])
    names = {build.name for build in chosen}
    for build in waiting:
        for atom in dict.fromkeys(build.conflicts):
            if atom.name in names and atom.name != build.name:
                users.setdefault((build.name, one_of((atom,)).index, False), []).append(chosen[build])
    for (_, index, needed), builds in users.items():
        literal = model.get_bool_var_from_proto_index(index)
        model.add(sum(builds) <= (literal if needed else 1 - literal))
    model.minimize(sum(universe.value(build, "size") * literal for build, literal in chosen.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, 45
    solver.parameters.linearization_level = 2
    proven = solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value), proven, solver.wall_time


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("mode", choices=CRITERIA)
    parser.add_argument("jobs", nargs="*")
    parser.add_argument("--remote", action="store_true")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    jobs = json.loads((options.corpus / "catalogues/conda/jobs.json").read_text())
    with tempfile.TemporaryDirectory() as scratch, multiprocessing.get_context("spawn").Pool(1) as peer:
        unpack(options.corpus, folder := Path(scratch))
        for name in options.jobs or [name for name, job in jobs.items() if job["possible"]]:
            specs, (provider, universe) = jobs[name]["specs"], channel(folder, not options.remote)
            start = time.perf_counter()
            result = resolve(
                universe, Request([*map(relation, specs)]), CRITERIA[options.mode], timeout=options.timeout
            )
            seconds, least = time.perf_counter() - start, result.plans and result.plans[0].values[0]
            line = f"{name}: {result.status} in {seconds:.1f} s, {provider.fetched} fetches"
            line += f", {len(result.plans)} plans from {least} bytes, gap {result.gap}"
            if options.mode == "smallest" and not options.no_peer:
                value, proven, seconds = peer.apply(cp_sat, (folder, specs))
                line += f"; CP-SAT {'optimal' if proven else 'feasible'} in {seconds:.1f} s, {value} bytes"
            print(line, flush=True)


if __name__ == "__main__":
    main()
