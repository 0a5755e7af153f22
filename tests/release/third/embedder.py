"""A program written against the third release: builds, listings, restrictions, locks and bytes."""

import json

from resolver import Listing, Release, Request, build_universe, lazy_universe, resolve

BUILDS = ("mkl", "openblas")


def listings(name):
    if name == "blas":
        return [Listing(1, build=build, properties={"size": 7000 * len(build)}) for build in BUILDS]
    if name not in ("app", "lib"):
        return []
    return [
        Listing(
            version,
            properties={"size": 100_000 * abs(version - 4) + 5000},
            pinned_only="yanked" if version == 8 else None,
            last_resort=version == 9,
        )
        for version in range(1, 10)
    ]


def release(name, listing):
    depends = [("lib", ">=", listing.version), "blas", ("python", ">=", 9)] if name == "app" else []
    return Release(
        name,
        listing.version,
        depends,
        properties=listing.properties,
        build=listing.build,
        pinned_only=listing.pinned_only,
        last_resort=listing.last_resort,
    )


class Index:
    versions = staticmethod(listings)
    release = staticmethod(release)


machine = {"python": 11}
releases = [release(name, listing) for name in ("app", "lib", "blas") for listing in listings(name)]
listed = ["size", "build", "pinned_only", "last_resort"]
lazy = lazy_universe(Index(), listed=listed, machine=machine)
for universe in (build_universe(releases, machine=machine), lazy):
    for request, criteria, options in [
        (Request(["app"]), "newest", {}),
        (Request(["app>=3"]), "oldest", {}),
        (Request(["app"], constraints=["lib<6"]), "newest", {}),
        (Request(["app=9"]), "newest", {}),
        (Request(["app"]), "newest", {"prefer": {"app": 2, "lib": 3, "blas": (1, "mkl")}}),
        (Request(["app"]), "version_lag(request),lock,newest", {"prefer": {"app": 2, "lib": 3}}),
        (Request(["app"]), "sum(size),version_lag,build_lag", {}),
        (Request(["app"]), "pareto:sum(size),version_lag", {}),
        (Request(["app"]), "balanced:sum(size),version_lag", {"gap": 0.0}),
    ]:
        result = resolve(universe, request, criteria, **options)
        values = [plan.values for plan in result.plans]
        moved = [(move.name, move.locked, move.chosen) for move in result.moved]
        print(json.dumps([criteria, result.status, result.measures, values, moved, result.gap, result.held]))
