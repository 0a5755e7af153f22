"""A program written against the second release: lazy universes, locks, label sets and its own measures."""

import json

from resolver import Measure, PackageSum, Release, Request, build_universe, lazy_universe, resolve


def release(name, version):
    depends = [("lib", range(2, version + 1))] if name == "app" else []
    return Release(name, version, depends, properties={"size": 10 * version})


class Registry:
    def versions(self, name):
        return range(1, 13) if name in ("app", "lib") else []

    def release(self, name, version):
        return release(name, version)


class Odd(Measure):
    name = "odd"

    def count(self, scene, installation):
        return sum(package.properties["label"] % 2 for package in installation)

    def penalties(self, scene, cone):
        packages = (package for versions in cone.values() for package in versions)
        return [(1, [((package,), ())]) for package in packages if package.properties["label"] % 2]

    def seeds(self, scene, sign):
        return ()


height = PackageSum("height", lambda package: package.properties["label"], signed=False)
built = build_universe([release(name, version) for name in ("app", "lib") for version in range(1, 13)])
for universe in (built, lazy_universe(Registry(), properties=["size"])):
    for criteria, options in [
        ("newest", {}),
        ("newest", {"prefer": {"lib": 5, "stale": 1}, "cores": 1}),
        ("-sum(solution,size)", {"keep_installed": True}),
        ("-height", {"measures": [height]}),
        ("-odd,-height", {"measures": [Odd(), height]}),
        ("-height", {"measures": [height], "at_most": {"version_lag": 18}}),
        ("pareto:sum(solution,size),version_lag", {"at_most": {"sum(solution,size)": 70}}),
    ]:
        result = resolve(universe, Request(install=["app>=3"]), criteria, **options)
        values = [plan.values for plan in result.plans]
        print(json.dumps([criteria, result.status, result.measures, values, len(result.moved)]))
