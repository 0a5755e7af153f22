"""HiGHS in a host's process: beside the host's own use of it, and under a limit on memory."""

import subprocess
import sys

import pytest

PRELUDE = """
import os, resource, sys
from moco import Objective, Problem, solve

def smallest():
    versions = range(1, 41)
    sizes = Objective([(10**6 + 977 * each, each) for each in versions])
    outcome = solve(Problem(40, [versions], [sizes], at_most_one=[versions]))
    print(outcome.status.value, *outcome.solutions[0].values, "highspy" in sys.modules, flush=True)

def hosts_own(threads):
    import highspy
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", threads)
    model.addVar(0, 1)
    assert model.run() == highspy.HighsStatus.kOk
"""


def output_of(program):
    done = subprocess.run([sys.executable, "-c", PRELUDE + program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_the_host_picks_its_threads_afterwards_and_then_forks():
    program = """
smallest()
hosts_own(4)
if not os.fork():
    smallest()
    hosts_own(4)
    os._exit(0)
print(os.wait()[1])
"""
    assert output_of(program) == ["optimal 1000977 True", "optimal 1000977 True", "0"]


@pytest.mark.parametrize(("limit", "field"), [("RLIMIT_AS", 0), ("RLIMIT_DATA", 5)])
def test_cores_take_over_where_highs_does_not_fit(limit, field):
    program = f"""
with open("/proc/self/statm") as file:
    used = int(file.read().split()[{field}]) * os.sysconf("SC_PAGESIZE")
resource.setrlimit(resource.{limit}, (used + (120 << 20), resource.RLIM_INFINITY))
smallest()
"""
    assert output_of(program) == ["optimal 1000977 False"]
