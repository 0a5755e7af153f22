"""Time, fetches and plan quality on rez's catalogue, beside resolvelib and libsolv.

    RESOLVE_CORPUS=DIR python benchmarks/catalogue.py [--every N] [--limit SECONDS] [SOLVER ...]

It needs `pip install resolvelib solv`. Times are CPU seconds, less the building of a universe or pool.
Every plan is checked and valued here, from the catalogue alone.
"""

import argparse
import json
import lzma
import os
import time
from functools import reduce
from pathlib import Path

import resolver

ABSENT = 0


class Spans(tuple):
    def __contains__(self, version):
        return any(low <= version <= high for low, high in self)


class Catalogue:
    """Our provider, and the others' source. A version is a place in its name's list, from 1."""

    def __init__(self, entries):
        self.entries = entries
        self.fetched = set()

    def rules(self, name, version, kind):
        stated = self.entries[name][version - 1].get(kind, ())
        return [
            (other, Spans(map(tuple, spans))) for other, spans in stated if kind == "depends" or other != name
        ]

    def versions(self, name):
        return range(1, len(self.entries.get(name, ())) + 1)

    def release(self, name, version):
        self.fetched.add((name, version))
        return resolver.Release(
            name, version, *(self.rules(name, version, each) for each in ("depends", "conflicts"))
        )

    def lag(self, plan):
        for name, version in plan.items():
            for kind in "depends", "conflicts":
                for other, spans in self.rules(name, version, kind):
                    assert (plan.get(other, ABSENT) in spans) == (kind == "depends"), (name, kind, other)
        return sum(len(self.entries[name]) - version for name, version in plan.items())


def ours(universe, job, limit):
    result = resolver.resolve(universe, resolver.Request([job]), "-version_lag,-new", timeout=limit, cores=1)
    if result.status not in ("optimal", "unsatisfiable"):
        raise TimeoutError
    return {each.name: each.properties["label"] for each in result.best.install} if result.plans else None


def lazy(catalogue):
    return lambda job, limit: ours(resolver.lazy_universe(catalogue), job, limit)


def whole(catalogue):
    pairs = ((name, version) for name in catalogue.entries for version in catalogue.versions(name))
    universe = resolver.build_universe(catalogue.release(*pair) for pair in pairs)
    return lambda job, limit: ours(universe, job, limit)


def resolvelib(catalogue):
    """It has no conflicts, so one is a requirement that an extra candidate, absence, also meets."""
    import resolvelib as peer

    class Provider(peer.AbstractProvider):
        deadline = 0

        def identify(self, requirement_or_candidate):
            return requirement_or_candidate[0]

        def get_preference(self, identifier, resolutions, candidates, information, backtrack_causes):
            # As pip does: what caused the last backtrack first, and then what is pinned.
            blamed = any(
                identifier in (each.requirement[0], *(each.parent or ())) for each in backtrack_causes
            )
            return (
                not blamed,
                all(len(each.requirement[1]) > 1 for each in information[identifier]),
                identifier,
            )

        def find_matches(self, identifier, requirements, incompatibilities):
            if time.process_time() > self.deadline:
                raise TimeoutError
            allowed = frozenset.intersection(*(each for _, each in requirements[identifier]))
            allowed -= {version for _, version in incompatibilities[identifier]}
            return [(identifier, each) for each in sorted(allowed, key=lambda each: (each != ABSENT, -each))]

        def is_satisfied_by(self, requirement, candidate):
            return candidate[1] in requirement[1]

        def get_dependencies(self, candidate):
            if candidate[1] == ABSENT:
                return []
            release = catalogue.release(*candidate)
            needs = [(name, meeting(name, spans)) for name, spans in release.depends]
            others = ((name, {ABSENT, *catalogue.versions(name)}, spans) for name, spans in release.conflicts)
            return needs + [(name, frozenset(every - meeting(name, spans))) for name, every, spans in others]

    def meeting(name, spans):
        last = len(catalogue.versions(name))
        return frozenset(version for low, high in spans for version in range(low, min(high, last) + 1))

    def solve(job, limit):
        provider = Provider()
        provider.deadline = time.process_time() + limit
        try:
            found = peer.Resolver(provider, peer.BaseReporter()).resolve(
                [(job, frozenset([1]))], max_rounds=10**9
            )
        except peer.ResolutionImpossible:
            return None
        return {name: version for name, version in found.mapping.values() if version != ABSENT}

    return solve


def libsolv(catalogue):
    import solv

    pool = solv.Pool()
    repo = pool.add_repo("rez")

    def within(name, spans):
        def span(low, high):
            ends = ((solv.REL_GT, low), (solv.REL_LT, high))
            above, below = (pool.Dep(name).Rel(side | solv.REL_EQ, pool.Dep(str(end))) for side, end in ends)
            return above.Rel(solv.REL_WITH, below)

        parts = [span(*each) for each in spans] or [pool.Dep("no such package")]
        return reduce(lambda either, other: other.Rel(solv.REL_OR, either), parts)

    for name in catalogue.entries:
        for version in catalogue.versions(name):
            package = repo.add_solvable()
            package.name, package.evr, package.arch = name, str(version), "noarch"
            package.add_deparray(
                solv.SOLVABLE_PROVIDES, pool.Dep(name).Rel(solv.REL_EQ, pool.Dep(str(version)))
            )
            for kind, key in ("depends", solv.SOLVABLE_REQUIRES), ("conflicts", solv.SOLVABLE_CONFLICTS):
                for relation in catalogue.rules(name, version, kind):
                    package.add_deparray(key, within(*relation))
    repo.internalize()
    pool.createwhatprovides()

    def solve(job, limit):
        solver = pool.Solver()
        if solver.solve(pool.select(job, solv.Selection.SELECTION_NAME).jobs(solv.Job.SOLVER_INSTALL)):
            return None
        return {package.name: int(package.evr) for package in solver.transaction().newsolvables()}

    return solve


SOLVERS = {solver.__name__: solver for solver in (whole, lazy, libsolv, resolvelib)}


def row(name, catalogue, jobs, limit):
    solve = SOLVERS[name](catalogue)
    seconds = right = best = fetched = planned = lag = least = 0
    for job, rules in jobs.items():
        catalogue.fetched.clear()
        started = time.process_time()
        try:
            plan = solve(job, limit)
        except TimeoutError:
            continue
        finally:
            seconds += time.process_time() - started
        right += (plan is None) == (rules["answer"] is None)
        if plan:
            best += catalogue.lag(plan) == rules["answer"][0]
            lag, least = lag + catalogue.lag(plan), least + rules["answer"][0]
            fetched, planned = fetched + len(catalogue.fetched), planned + len(plan)
    fetches = f"{fetched / planned:.1f}" if fetched else "all"
    return f"| {name} | {right} of {len(jobs)} | {seconds:.1f} | {fetches} | {best} | {lag / least:.2f} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("solver", nargs="*", default=list(SOLVERS), help=", ".join(SOLVERS))
    parser.add_argument("--every", type=int, default=1, help="take every Nth job")
    parser.add_argument("--limit", type=float, default=10, help="seconds for a job; libsolv takes no limit")
    options = parser.parse_args()
    folder = Path(os.environ["RESOLVE_CORPUS"], "catalogues")
    listed = list(enumerate(json.loads((folder / "rez-jobs.json").read_text())))
    jobs = {f"job-{index}": rules for index, rules in listed[:: options.every]}
    entries = json.loads(lzma.decompress((folder / "rez.json.xz").read_bytes()))
    catalogue = Catalogue(entries | {job: [rules] for job, rules in jobs.items()})
    print(
        "| Solver | Answered | CPU s | Fetches per package | Plans with the least lag | Lag over the least |"
    )
    print("|---|---|---|---|---|---|")
    for name in options.solver:
        print(row(name, catalogue, jobs, options.limit), flush=True)


if __name__ == "__main__":
    main()
