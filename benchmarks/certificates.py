"""The sizes of certificates, and the times to make and to check them.

    python benchmarks/certificates.py PROBLEM...

Each problem is solved without `--certificate` and with it, in 30 s, and then verified. Times are of whole
processes, on the unpacked file.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from cudf_parser.source import read_bytes

CRITERIA = ("paranoid", "trendy", "leximax", "pareto:changed,notuptodate")


def timed(*words):
    started = time.monotonic()
    ended = subprocess.run(
        [Path(sys.executable).with_name("resolve"), *words], capture_output=True, check=False
    )
    return ended.returncode, time.monotonic() - started


def measure(problem, criteria):
    """Seconds to solve, to solve and certify, and to check; and kB. `None` if it was not verified."""
    proof = problem.with_name("proof.txt")
    proof.unlink(missing_ok=True)
    solve = ["solve", problem, "-c", criteria, "-t", "30", "--no-reasons"]
    (_, plain), (_, certified) = timed(*solve), timed(*solve, "--certificate", proof)
    code, checked = timed("verify", problem, proof)
    return None if code else (plain, certified, checked, proof.stat().st_size / 1000)


def main(paths):
    rows = {criteria: [] for criteria in CRITERIA}
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            (problem := Path(folder, "problem.cudf")).write_bytes(read_bytes(path)[0])
            for criteria in CRITERIA:
                row = measure(problem, criteria)
                rows[criteria] += [row] if row else []
                print(Path(path).name, criteria, *(f"{each:.1f}" for each in row or ()), flush=True)
    print("| Criteria | Verified | Solve, s | Solve and certify, s | Check, s | Size, kB |")
    for criteria, found in rows.items():
        cells = [f"{median(column):.1f} ({max(column):.1f})" for column in zip(*found, strict=True)]
        print(f"| `{criteria}` | {len(found)} of {len(paths)} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(sys.argv[1:])
