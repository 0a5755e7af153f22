"""Plan the corpus's Python locks beside uv, from an empty cache, through an index on loopback.

Usage: python -m benchmarks.pypi CORPUS [keep|upgrade|security|front]...    (needs resolve and uv on PATH)

Each answer of the index takes 30 ms. For a fix, uv is told to upgrade every pin that has an advisory.
"""

import json
import lzma
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from resolver.pypi import load_advisories
from tests.resolver.pypi.server import Server

PYTHON = "3.9.18"


class Remote(Server):
    def __init__(self, index):
        projects = {
            name: {
                version: {"requires": each["dependencies"], "requires_python": each.get("requires_python")}
                for version, each in releases.items()
            }
            for name, releases in index.items()
        }
        super().__init__(projects, delay=0.03)
        self.page = cache(self.page)


def run(job, command):
    """The seconds, the written pins and the output."""
    with tempfile.TemporaryDirectory() as home:
        lock = Path(home, "lock.txt")
        lock.write_text("".join(f"{name}=={version}\n" for name, version in job["lock"].items()))
        Path(home, "project.in").write_text("\n".join(job["requirements"]))
        environment = {"PATH": os.environ["PATH"], "HOME": home, "PIP_CONFIG_FILE": os.devnull}
        started = time.perf_counter()
        output = subprocess.run(command, cwd=home, env=environment, stdout=subprocess.PIPE, check=True).stdout
        seconds = time.perf_counter() - started
        return seconds, dict(re.findall(r"(?m)^([\w.-]+)==(\S+)", lock.read_text())), output


def compare(mode, jobs, url, folder):
    advisories, ratios, proven, totals = load_advisories(folder), [], 0, [[0, 0], [0, 0]]
    fix = f"upgrade --security --advisories {folder}"
    for name, job in jobs.items():
        lock, upgraded = job["lock"], job["upgrade"][0]
        affected = [each for each in lock if advisories.affecting(each, lock[each])]
        request, lifted = {
            "keep": ("solve", []),
            "upgrade": (f"upgrade {upgraded}", [upgraded]),
            "security": (fix, affected),
            "front": (f"{fix} -c pareto:advisories,moved", affected),
        }[mode]
        both = f"--index-url {url} -o lock.txt"
        ours = f"resolve {request} --pypi project.in --lock lock.txt --python {PYTHON} --json {both}"
        uv = f"{sys.executable} -m uv pip compile project.in -q --no-config --python-version {PYTHON} {both}"
        theirs = [*uv.split(), "--python", sys.executable, *(f"-P{each}" for each in lifted)]
        runs = run(job, ours.split()), run(job, theirs)
        for total, (_, pins, _) in zip(totals, runs, strict=True):
            total[0] += sum(len(advisories.affecting(*pin)) for pin in pins.items())
            total[1] += sum(lock.get(each, version) != version for each, version in pins.items())
        proven += json.loads(runs[0][2])["status"] == "optimal"
        ratios.append(runs[0][0] / runs[1][0])
        print(f"  {name:14} {runs[0][0]:5.2f} s, uv {runs[1][0]:5.2f} s", flush=True)
    ratio = statistics.median(ratios)
    print(f"{mode}: {proven} of {len(jobs)} proven, in a median of {ratio:.1f} times uv's time.")
    print(f"Advisories left and pins moved, in all: {totals[0]}, and by uv {totals[1]}.")


if __name__ == "__main__":
    source = Path(sys.argv[1], "catalogues/pypi-2023")
    projects = json.loads(lzma.decompress((source / "index.json.xz").read_bytes()))
    with tempfile.TemporaryDirectory() as records, Remote(projects) as server:
        lines = lzma.decompress((source / "advisories.jsonl.xz").read_bytes()).splitlines()
        for number, line in enumerate(lines):
            Path(records, f"{number}.json").write_bytes(line)
        for each in sys.argv[2:] or ("keep", "upgrade", "security", "front"):
            compare(each, json.loads((source / "jobs.json").read_text()), server.url, records)
