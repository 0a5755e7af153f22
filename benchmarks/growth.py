"""CPU seconds of a resolve at one size and at ten times that, for several shapes of catalogue.

    python benchmarks/growth.py [SHAPE...]

Each shape is solved as a built universe and as a lazy one. The least of two runs counts.
"""

import sys
import time

from resolver import Release, Request, build_universe, lazy_universe, resolve


def lockstep(size):
    """Four names with `size` versions that follow one another. A pin holds the last one back."""
    for index in range(4):
        for version in range(1, size + 1):
            following = [(f"n{index + 1}", range(version - 2, version + 1))] if index < 3 else []
            yield Release(f"n{index}", version, following)
    yield Release("root", 1, ["n0", ("n3", "<=", size // 3)])


def chain(size, versions=4):
    for index in range(size):
        following = [f"n{index + 1}"] if index + 1 < size else []
        yield from (Release(f"n{index}", version, following) for version in range(1, versions + 1))
    yield Release("root", 1, ["n0"])


def tree(size, versions=6):
    for index in range(size):
        children = [f"n{child}" for child in range(3 * index + 1, min(3 * index + 4, size))]
        for version in range(1, versions + 1):
            yield Release(f"n{index}", version, [(child, ">=", version) for child in children])
    yield Release("root", 1, ["n0"])


SHAPES = {
    "lockstep": (lockstep, 200),
    "chain": (chain, 300),
    "thin-chain": (lambda size: chain(size, 2), 300),
    "tree": (tree, 1000),
    "thin-tree": (lambda size: tree(size, 2), 1000),
}


class Index:
    def __init__(self, releases):
        self.by_name = {}
        for release in releases:
            self.by_name.setdefault(release.name, {})[release.version] = release

    def versions(self, name):
        return list(self.by_name.get(name, ()))

    def release(self, name, version):
        return self.by_name[name][version]


def seconds(universe):
    started = time.process_time()
    result = resolve(universe, Request(install=["root"]), timeout=None, cores=1)
    assert result.status == "optimal"
    return time.process_time() - started


def main(*shapes):
    kinds = {"built": build_universe, "lazy": lambda releases: lazy_universe(Index(releases))}
    for shape in shapes or SHAPES:
        releases, size = SHAPES[shape]
        for kind, make in kinds.items():
            small, large = (min(seconds(make(releases(n))) for _ in range(2)) for n in (size, 10 * size))
            print(f"{shape}, {kind}: {small:.2f} s at {size:,}, then {large:.2f} s, {large / small:.0f}x")


if __name__ == "__main__":
    main(*sys.argv[1:])
