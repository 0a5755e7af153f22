"""Whole fronts of multi-objective OPB files, against their published sizes and Scuttle's published times.

Usage: python benchmarks/mopb.py CORPUS [OPTION OF `resolve moco`...]
Scuttle's times are from its authors' machine, so the ratios are only a guide.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean

corpus, options = Path(sys.argv[1]), sys.argv[2:]
ratios, whole = [], 0
for line in map(json.loads, (corpus / "mopb/answers.jsonl").read_text().splitlines()):
    command = [Path(sys.executable).with_name("resolve"), "moco", corpus / line["file"], "--json", *options]
    started = time.monotonic()
    output = subprocess.run(command, capture_output=True).stdout
    seconds, result = time.monotonic() - started, json.loads(output)
    right = result["status"] in ("optimal", "unsatisfiable") and len(result["plans"]) == line["points"]
    whole += right
    ratios.append(seconds / (line["scuttle_seconds"] + 0.1))
    print(
        f"{line['file']:32} {'whole' if right else 'MISSED':6} {seconds:6.2f} s {ratios[-1]:6.2f}", flush=True
    )
print(f"{whole} of {len(ratios)} whole. Our time over (Scuttle's, from another machine, + 0.1 s):")
print(f"geometric mean {geometric_mean(ratios):.2f}")
