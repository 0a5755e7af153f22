"""A conda-like resolver. Try: python examples/conda_like.py examples/channel numpy -c 'python 3.12.*'

A channel is a folder with SUBDIR/repodata.json. py-rattler reads it, and supplies versions and specs.
A spec may have a name, a version and a build. A build that needs more is passed over, with a warning.
"""

import argparse
import atexit
import gc
import json
import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from rattler import Channel, MatchSpec, RepoDataRecord, SparseRepoData, Version, VersionSpec
from rattler.exceptions import InvalidMatchSpecError, InvalidVersionError

from resolver import Listing, PackageSum, Plan, Relation, Release, Request, lazy_universe, resolve

FIRST = "lex:version_lag(request),moved,sum(tracked_features),sum(request,build_number_lag)"
CONDA_ORDER = f"{FIRST},version_lag,build_lag,new"
GPU_ORDER = f"{FIRST},other_versions,sum(build_number_lag),version_lag,build_lag,new"
SYSTEMS = {
    "linux": ("__unix=0", "__linux=6.1", "__glibc=2.36"),
    "osx": ("__unix=0", "__osx=14.0"),
    "win": ("__win=10.0",),
}
PROCESSORS = {"64": "x86_64", "32": "x86"}
UNDATED = datetime.min.replace(tzinfo=UTC)

parse_version = cache(Version)
_spellings: dict[Version, str] = {}


@cache
def spelling(text: str) -> str:
    """One text for equal versions, such as 1.0 and 1.0.0. A text is quicker to look up."""
    return _spellings.setdefault(parse_version(text), text)


class Versions:
    """The versions that a spec such as `>=1.2,<2` accepts."""

    def __init__(self, text: str) -> None:
        self.text, self.spec = text, VersionSpec(text)

    def __contains__(self, version: object) -> bool:
        return self.spec.matches(parse_version(version))

    def __str__(self) -> str:
        return "" if self.text == "*" else self.text


@dataclass(frozen=True)
class Builds:
    """The builds that a pattern such as `*_cp312` or `^py3.*$` accepts."""

    pattern: str

    def __contains__(self, build: str) -> bool:
        if self.pattern.startswith("^"):
            return bool(re.match(self.pattern, build, re.IGNORECASE))
        build, pattern = build.lower(), self.pattern.lower()
        return fnmatchcase(build, pattern) if "*" in pattern else build == pattern

    def __str__(self) -> str:
        return self.pattern


@cache
def relation(text: str) -> Relation:
    try:
        spec = MatchSpec(text)
    except InvalidMatchSpecError as error:
        raise ValueError(f"{text!r} is not a spec: {error}") from None
    name, versions, builds = spec.name.normalized, spec.version, spec.build
    if re.search(r"[\[:/;]", text):  # Any other field shows when the spec is written out again.
        rest = re.sub(r'\b(version|build)="[^"]*",?', "", spec.to_canonical_string())
        if rest.removesuffix("[]").lower() != name:
            raise ValueError(f"{text!r}: only a name, a version and a build are supported")
    if builds:
        return name, Versions(versions or "*"), Builds(builds)
    return (name, Versions(versions)) if versions else name


class Repodata:
    """The provider. It parses a name's records only when the search reaches that name."""

    def __init__(self, folder: Path, subdir: str) -> None:
        paths = [path for each in ("noarch", subdir) if (path := folder / each / "repodata.json").exists()]
        if not paths:
            raise ValueError(f"{folder} has no {subdir}/repodata.json and no noarch/repodata.json")
        self.sources = [SparseRepoData(Channel("local"), path.parent.name, path) for path in paths]
        self.records: dict[str, dict[tuple[str, str], RepoDataRecord]] = {}
        self.passed_over: dict[str, str] = {}

    def versions(self, name: str) -> list[Listing]:
        # conda wants the highest build number, then a build for this platform, and then the latest upload.
        found = [
            (record.build_number, is_native, record.timestamp or UNDATED, record)
            for is_native, source in enumerate(self.sources)  # noarch is the first
            for record in source.load_records(name)
        ]
        found.sort(key=lambda each: each[:3], reverse=True)
        records = self.records[name] = {}
        numbers: dict[str, set[int]] = defaultdict(set)
        listings: dict[tuple[str, str], Listing] = {}
        for number, _, _, record in found:
            text, build = str(record.version), str(record.build)
            version = spelling(text)
            if (version, build) not in listings:
                records[text, build] = record
                numbers[version].add(number)
                lag = len(numbers[version]) - 1
                costs = {"tracked_features": len(record.track_features), "build_number_lag": lag}
                listings[version, build] = Listing(text, build, costs)
        return [*reversed(listings.values())]

    def release(self, name: str, listing: Listing) -> Release:
        record = self.records[name][str(listing.version), str(listing.build)]
        try:
            depends, constrains = [*map(relation, record.depends)], [*map(relation, record.constrains)]
        except ValueError as error:
            self.passed_over.setdefault(
                name, f"{name}={listing.version}={listing.build} cannot be used: {error}"
            )
            return Release(name, listing.version, unusable=str(error))
        return Release(name, listing.version, depends, constrains=constrains)


def other_versions(plan: Plan) -> PackageSum:
    """Counts the packages that a plan has at another version."""
    held = {each.name: spelling(each.properties["label"]) for each in plan.install}
    return PackageSum(
        "other_versions",
        lambda each: int(each.name in held and held[each.name] != spelling(each.properties["label"])),
        signed=False,
        listed=True,
    )


def fact(text: str) -> tuple[str, Listing]:
    name, version, build = text.split("=") if text.count("=") == 2 else [*text.split("="), "0"]
    if not name.startswith("__"):
        raise ValueError(f"{name} is no virtual package")
    return name, Listing(version, build)


def machine(subdir: str) -> dict[str, Listing | None]:
    """The virtual packages of a recent machine of some platform, with no GPU."""
    system, _, processor = subdir.partition("-")
    if system not in SYSTEMS or not processor:
        raise ValueError(
            f"--subdir takes a platform of {', '.join(SYSTEMS)}, such as osx-arm64, not {subdir!r}"
        )
    facts = (*SYSTEMS[system], f"__archspec=1={PROCESSORS.get(processor, processor)}")
    return dict.fromkeys(["__cuda", "__glibc", "__linux", "__osx", "__unix", "__win"]) | dict(
        map(fact, facts)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Plan a conda environment.")
    parser.add_argument("channel", type=Path)
    parser.add_argument("spec", nargs="+")
    parser.add_argument("-c", "--constraint", action="append", default=[], metavar="SPEC")
    parser.add_argument("--lock", type=Path, help="keep to this lock file where possible, and rewrite it")
    parser.add_argument("--machine", action="append", default=[], type=fact, metavar="__NAME=VERSION[=BUILD]")
    parser.add_argument("--subdir", default="linux-64")
    options = parser.parse_args()
    try:
        lock = json.loads(options.lock.read_text()) if options.lock and options.lock.exists() else {}
        repodata = Repodata(options.channel, options.subdir)
        universe = lazy_universe(
            repodata,
            key=parse_version,
            local=True,
            listed=["build", "tracked_features", "build_number_lag"],
            machine=machine(options.subdir) | dict(options.machine),
        )
        request = Request([*map(relation, options.spec)], constraints=[*map(relation, options.constraint)])
        result = resolve(universe, request, CONDA_ORDER, prefer=lock)
        if result.plans and "__cuda" in dict(options.machine):
            # A dependency's GPU build has the higher number, but loses if its runtime is not the newest.
            again = resolve(universe, request, GPU_ORDER, prefer=lock, measures=[other_versions(result.best)])
            result = again if again.status == "optimal" and result.best.proven else result
    except (OSError, ValueError, InvalidVersionError) as error:
        parser.error(str(error))
    if result.status == "unsatisfiable":
        from resolver import find_conflict  # Explanations are loaded only when they are needed.

        sys.exit(f"No plan exists.\n{find_conflict(universe, result.request)}")
    if not result.plans:
        sys.exit("No plan was found in time.")

    pins = {each.name: [each.properties["label"], each.properties["build"]] for each in result.best.install}
    for name, (version, build) in pins.items():
        print(f"{name}={version}={build}")
    for move in result.moved:
        print(f"# {move}")
    if not (options.channel / options.subdir / "repodata.json").exists():
        print(f"# Warning: the channel has no {options.subdir}, so only noarch was read.")
    for warning in repodata.passed_over.values():
        print(f"# Warning: {warning}.")
    print("# Proven best." if result.best.proven else "# The best that was found in time.")
    try:
        if options.lock:
            options.lock.write_text(json.dumps(pins, indent=2) + "\n")
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    # The process is short and its objects live to its end, so collecting them would only cost time.
    gc.disable()
    atexit.register(gc.freeze)
    main()
