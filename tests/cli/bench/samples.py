"""Files, records and stand-in solvers for the tests of the replay."""

import shlex
import time
from pathlib import Path

from cli.bench.records import Counted, RunRecord, Verdict

FIXTURES = Path(__file__).parents[3] / "fixtures" / "bench"
EDITOR = FIXTURES / "problems" / "editor.cudf"
CLASH = FIXTURES / "problems" / "nested" / "clash.cudf"

WRITE_PLAN = r'''printf 'package: editor\nversion: 1\ninstalled: true\n' > "$2"'''
"""Shell for a valid answer to `EDITOR` that needlessly removes a package."""


def shell(script, name="stand-in"):
    """A `--solver` that runs a script with IN, OUT and CRITERIA as `$1`, `$2` and `$3`."""
    return f"{name}=sh -c {shlex.quote(script)} sh"


def record(solver, *points, case="a", criteria="leximax:removed,new", status=None, proven=(), **more):
    status = Verdict(status or ("feasible" if points else "timeout"))
    plans = tuple(Counted(point, status == "optimal" or point in proven) for point in points)
    return RunRecord(
        case, case, criteria, solver, more.pop("timeout", 10.0), 100, status, plans=plans, **more
    )


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def lines_of(path):
    return path.read_text().splitlines() if path.exists() else []


def is_alive(pid):
    return Path("/proc", str(pid).strip()).exists()
