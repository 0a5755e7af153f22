"""A conda-like resolver. Try: python examples/conda_like.py examples/channel numpy -c 'python 3.12.*'

A channel is a folder with SUBDIR/repodata.json. py-rattler reads it, and supplies versions and specs.
"""

import argparse
import atexit
import gc
import json
import re
import sys
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from rattler import Channel, MatchSpec, RepoDataRecord, SparseRepoData, Version, VersionSpec
from rattler.exceptions import InvalidMatchSpecError

from resolver import Listing, Relation, Release, Request, lazy_universe, resolve

CONDA_ORDER = "lex:version_lag(request),moved,sum(tracked_features),version_lag,build_lag,new"
MACHINE = ("__glibc=2.36=0", "__unix=0=0", "__linux=6.1=0", "__archspec=1=x86_64")
OTHER_FIELDS = ("build_number", "channel", "subdir", "file_name", "md5", "sha256", "extras", "condition")

parse_version = cache(Version)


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
            return bool(re.match(self.pattern, build))
        return fnmatchcase(build, self.pattern) if "*" in self.pattern else build == self.pattern

    def __str__(self) -> str:
        return self.pattern


@cache
def relation(text: str) -> Relation:
    try:
        spec = MatchSpec(text)
    except InvalidMatchSpecError as error:
        raise ValueError(f"{text!r} is not a spec: {error}") from None
    if ("[" in text or ":" in text) and any(getattr(spec, field) for field in OTHER_FIELDS):
        raise ValueError(f"{text!r}: only a name, a version and a build are supported")
    name, versions, builds = spec.name.normalized, spec.version, spec.build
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

    def versions(self, name: str) -> list[Listing]:
        found = [record for source in self.sources for record in source.load_records(name)]
        found.sort(key=lambda record: record.build_number)
        records = {(str(record.version), str(record.build)): record for record in found}
        # 1.0 and 1.0.0 are one version, so the same build of both is listed once.
        distinct = {(parse_version(version), build): (version, build) for version, build in records}
        self.records[name] = records
        return [
            Listing(version, build, {"tracked_features": len(records[version, build].track_features)})
            for version, build in distinct.values()
        ]

    def release(self, name: str, listing: Listing) -> Release:
        record = self.records[name][str(listing.version), str(listing.build)]
        try:
            depends, constrains = [*map(relation, record.depends)], [*map(relation, record.constrains)]
        except ValueError as error:
            return Release(name, listing.version, unusable=str(error))
        return Release(name, listing.version, depends, constrains=constrains)


def fact(text: str) -> tuple[str, Listing]:
    name, version, build = text.split("=") if text.count("=") == 2 else [*text.split("="), "0"]
    return name, Listing(version, build)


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
        universe = lazy_universe(
            Repodata(options.channel, options.subdir),
            key=parse_version,
            local=True,
            listed=["build", "tracked_features"],
            machine={"__cuda": None, **dict([*map(fact, MACHINE), *options.machine])},
        )
        request = Request([*map(relation, options.spec)], constraints=[*map(relation, options.constraint)])
        result = resolve(universe, request, CONDA_ORDER, prefer=lock)
    except (OSError, ValueError) as error:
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
