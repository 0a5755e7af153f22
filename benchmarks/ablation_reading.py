"""What each optional mechanism of the resolver's reading earns. `ablation.py` does the same for moco.

    python benchmarks/ablation_reading.py CORPUS [--stride N] [--only MECHANISM,...]

Each is switched off in turn. Work, fetches and round trips do not drift. CPU seconds do, but they alone show
the time spent on encoding. `--stride 16` takes every sixteenth job of rez,
and every fourth of conda and MISC.
"""

import argparse
import gc
import json
import lzma
import math
import sys
import tempfile
from collections import Counter
from functools import cache, partial
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

sys.path.insert(0, str(Path(__file__).parents[1]))

import conda
from ablation import NEVER, measure, returning
from catalogue import Catalogue

from examples import pip_like
from resolver import Release, Request, build_universe, lazy_universe, load, resolve

SEARCH, ENCODING = "resolver.search", "resolver.encoding"
MECHANISMS = {
    "search by cores": ("rez rez-lazy", {f"{SEARCH}.cores.HARD_CONFLICTS": -1}),
    "fresh cores": ("rez rez-lazy pypi lockstep", {f"{SEARCH}.cores.STEP_CONFLICTS": NEVER}),
    "probing": ("pypi lockstep", {f"{SEARCH}.probing.DEEP": NEVER}),
    "no older": ("rez-lazy pypi conda", {f"{SEARCH}.reading.Reader.no_older": returning([])}),
    "reading layers": ("chain", {f"{SEARCH}.reading.SHALLOW_LAYERS": NEVER}),
    "wide rounds": ("conda-bytes", {f"{SEARCH}.rounds.SPARING_WORK": NEVER}),
    "constant needs": ("rez", {f"{ENCODING}.sharing.Sharing.always_needed": returning([])}),
    "long clauses": ("misc opam conda-bytes", {f"{ENCODING}.encoder.LONG_CLAUSE": NEVER}),
    "pins": ("conda", {f"{ENCODING}.pins.Pins.add": returning(None)}),
    "settled packages": ("misc", {f"{ENCODING}.settled.MAX_IN_PLAY": -1}),
    "ladders in a cone": ("opam", {f"{SEARCH}.loop.LADDER_VERSIONS": math.inf}),
}
"""The families that each bears on, and what switches it off."""

BACKTRACKS = (["boto3", "urllib3<1.25"], ["boto3", "awscli", "urllib3<1.24"], ["boto3", "botocore<1.20"])
CAP = 30_000_000
"""The work after which a case is cut off: about four seconds."""
tally = Counter()


class Counted:
    """A provider whose fetches and round trips go into the tally."""

    def __init__(self, provider):
        self.versions, self._release = provider.versions, provider.release

    def releases(self, pairs):
        tally.update(fetches=len(pairs), trips=1)
        return [self._release(*pair) for pair in pairs]


class Lockstep:
    """Three names that move in step through 900 releases, of which a pin rules out the newest 600."""

    def versions(self, name):
        return range(1, 3 if name == "tls" else 901)

    def release(self, name, version):
        needs = {"cli": ("api", "=", version), "api": ("wire", range(version, version + 5))}
        needs["wire"] = "tls", ">=", 1 + (version > 300)
        return Release(name, version, [needs[name]] if name in needs else [])


class Chain:
    def versions(self, name):
        return range(1, 6)

    def release(self, name, version):
        return Release(name, version, [str(int(name) + 1)] * (int(name) < 400))


def families(corpus, stride, folder):
    """For each, a function that gives its cases: each a universe's maker, a request and criteria."""

    def unpacked(name):
        return json.loads(lzma.decompress((corpus / "catalogues" / name).read_bytes()))

    def lazily(provider, **options):
        return lambda: lazy_universe(Counted(provider), **options)

    @cache
    def rez():
        jobs = json.loads((corpus / "catalogues/rez-jobs.json").read_text())[::stride]
        catalogue = Catalogue(unpacked("rez.json.xz") | {f"job-{at}": [job] for at, job in enumerate(jobs)})
        pairs = [(name, version) for name in catalogue.entries for version in catalogue.versions(name)]
        built = build_universe(catalogue.release(*pair) for pair in pairs)
        return catalogue, built, [Request([f"job-{at}"]) for at in range(len(jobs))]

    def pypi():
        python = Version("3.9.18")
        index = pip_like.Index(unpacked("pypi-2023/index.json.xz"), python)
        make = lazily(index, listed=["pinned_only"], machine={pip_like.PYTHON: python})
        asked = (
            [each for text in texts for each in pip_like.relations(Requirement(text), python)]
            for texts in BACKTRACKS
        )
        return [(make, Request(relations), "newest") for relations in asked]

    def environments(criteria, step):
        if not (folder / "noarch").exists():
            conda.unpack(corpus, folder)
        jobs = json.loads((corpus / "catalogues/conda/jobs.json").read_text())
        options = {
            "key": conda.parse_version,
            "listed": ["build", "size"],
            "machine": conda.machine("linux-64"),
        }
        make = lazily(conda.SizedRepodata(folder, "linux-64"), **options)
        specs = [job["specs"] for job in jobs.values() if job["possible"]][::step]
        return [(make, Request([*map(conda.relation, each)]), criteria) for each in specs]

    def documents(name, criteria, step=1):
        found = map(load, sorted((corpus / name).glob("*.cudf.xz"))[::step])
        return [(partial(getattr, each, "universe"), each.request, criteria) for each in found]

    few = max(stride // 4, 1)
    return {
        "rez": lambda: [(lambda: rez()[1], each, "version_lag,new") for each in rez()[2]],
        "rez-lazy": lambda: [(lazily(rez()[0]), each, "version_lag,new") for each in rez()[2]],
        "pypi": pypi,
        "lockstep": lambda: [(lazily(Lockstep()), Request(["cli", "tls<2"]), "newest")],
        "chain": lambda: [(lazily(Chain()), Request(["0"]), "newest")],
        "conda": partial(environments, "newest", few),
        "conda-bytes": partial(environments, "sum(size)", stride),
        "misc": partial(documents, "misc", "paranoid", few),
        "opam": partial(documents, "opam", "-removed,+count(up),-changed,-aligned(solution,package,version)"),
    }


def run(cases, off):
    tally.clear()
    for make, request, criteria in cases:
        row = measure(partial(resolve, make(), request, criteria, timeout=None, cores=1), CAP, off)
        tally.update(
            work=row["work"], seconds=row["seconds"], proofs=row["status"] in ("optimal", "unsatisfiable")
        )
        tally["gaps"] += 1 if row["gap"] is None else min(row["gap"], 1)
        gc.collect(0)
    return "  ".join(
        f"{key} {round(tally[key], 2):,}" for key in ("proofs", "gaps", "work", "fetches", "trips", "seconds")
    )


def main(corpus, stride, only):
    chosen = {name: MECHANISMS[name] for name in (only.split(",") if only else MECHANISMS)}
    with tempfile.TemporaryDirectory() as folder:
        for family, make in families(corpus, stride, Path(folder)).items():
            if names := [name for name, (bears_on, _) in chosen.items() if family in bears_on.split()]:
                cases = make()
                if family in ("rez", "misc", "opam"):
                    run(cases, {})  # these universes remember what they have read
                print(f"{family:12} {len(cases):3} cases          ", run(cases, {}), flush=True)
                for name in names:
                    print(f"    without {name:20}", run(cases, chosen[name][1]), flush=True)


if __name__ == "__main__":
    gc.disable()  # as the programs do
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--stride", type=int, default=1)
    parser.add_argument("--only")
    main(**vars(parser.parse_args()))
