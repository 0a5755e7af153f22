"""Time `resolve install PKG --apt` beside `apt-get -s install PKG`, with and without apt's own cache.

Usage: python benchmarks/apt_speed.py [RUNS [PKG...]]    (needs apt's lists, and resolve on PATH)

It only simulates, and both caches are kept in a scratch folder. The times are medians, taken by turns.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time


def seconds(command, environment):
    started = time.perf_counter()
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def compare(folder, apt_caches, runs, packages):
    settings = os.path.join(folder, "apt.conf")
    environment = {**os.environ, "APT_CONFIG": settings, "XDG_CACHE_HOME": folder}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    caches = (
        f'{key} "{os.path.join(folder, key) if apt_caches else ""}";' for key in ("pkgcache", "srcpkgcache")
    )
    with open(settings, "w") as file:  # apt applies Binary:: last, so no file in apt.conf.d can undo these.
        file.write(
            f'Binary::apt-get::Dir "/"; Binary::apt-get::Dir::Cache "var/cache/apt" {{ {" ".join(caches)} }};'
        )
    seconds(["apt-get", "-s", "check"], environment)
    first = seconds(["resolve", "install", packages[0], "--apt"], environment)
    print(f"apt keeps {'its' if apt_caches else 'no'} cache. Our first request: {first:.2f} s")
    for package in packages:
        commands = ["resolve", "install", package, "--apt"], ["apt-get", "-s", "install", package]
        rounds = [[seconds(command, environment) for command in commands] for _ in range(runs)]
        ours, theirs = map(statistics.median, zip(*rounds, strict=True))
        print(f"  {package:12} resolve {ours:.2f} s, apt-get {theirs:.2f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    for with_caches in (True, False):
        with tempfile.TemporaryDirectory() as scratch:
            compare(
                scratch,
                with_caches,
                int(sys.argv[1]) if sys.argv[1:] else 5,
                sys.argv[2:] or ["sl", "htop", "nginx"],
            )
