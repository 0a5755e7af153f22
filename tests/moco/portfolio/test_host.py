"""Whatever its host does or suffers, a search neither kills it nor leaves anything running."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from moco import Objective, Problem, solve
from tests.cli.program import PATIENCE, ROOT

PRELUDE = """
import os, signal, sys, threading, time
from itertools import combinations
from random import Random
from moco import Objective, Problem, Status, solve
from moco.portfolio import link
from moco.tuning import DEFAULT
from tests.moco.brute import CancelAfter, tuned
from tests.moco.midsize import hard_problem

link.available_cores = lambda: 2
EAGER = DEFAULT._replace(head_start=0, head_start_per_clause=0, twin_start=0, turn=5000)
pigeons = [list(range(1 + 14 * n, 15 + 14 * n)) for n in range(15)]
clashes = [(-a, -b) for hole in zip(*pigeons) for a, b in combinations(hole, 2)]
ENDLESS = Problem(210, pigeons + clashes, [Objective([(1, 1)])])

def children():
    with open(f"/proc/self/task/{os.getpid()}/children") as file:
        return file.read().split()
"""


def host(program):
    return subprocess.Popen(
        [sys.executable, "-c", PRELUDE + program], stdout=subprocess.PIPE, text=True, cwd=ROOT
    )


def output_of(program):
    with host(program) as process:
        try:
            output = process.communicate(timeout=PATIENCE)[0]
        finally:
            process.kill()
    assert process.returncode == 0
    return output.split()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def test_a_host_with_the_default_sigpipe_survives_a_worker_that_dies_while_it_is_fed():
    program = """
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
large = Problem(210, ENDLESS.clauses + [[1, 2, n % 200 + 3] for n in range(100_000)], ENDLESS.objectives)
class KillWorker:
    def is_set(self):
        for pid in children():
            os.kill(int(pid), signal.SIGKILL)
            time.sleep(0.1)
            return True
print(tuned(large, "lex", tuning=EAGER, cancel=KillWorker(), cores=2).status, children())
"""
    assert output_of(program) == ["timeout", "[]"]


def test_a_worker_ends_with_its_killed_parent_although_a_forked_child_lives_on():
    program = """
def fork_later():
    while not (workers := children()):
        time.sleep(0.01)
    time.sleep(0.5)
    if not (child := os.fork()):
        time.sleep(60)
        os._exit(0)
    print(workers[0], child, flush=True)
threading.Thread(target=fork_later).start()
solve(ENDLESS)
"""
    with host(program) as parent:
        worker, child = map(int, parent.stdout.readline().split())
        ran = is_running(worker)
        parent.kill()
    end = time.monotonic() + PATIENCE / 2
    while is_running(worker) and time.monotonic() < end:
        time.sleep(0.05)
    survivors = [pid for pid in (worker, child) if is_running(pid)]
    for pid in survivors:
        os.kill(pid, signal.SIGKILL)
    assert ran and survivors == [child]


@pytest.mark.parametrize("child_does", ["pass", "sys.exit()"])
def test_a_fork_inside_a_callback_leaves_both_processes_sound(child_does):
    program = f"""
problem, parent, forks = hard_problem(Random(1)), os.getpid(), []
whole = tuned(problem, "pareto", tuning=EAGER)
class Forker(list):
    def append(self, outcome):
        if not forks and (workers := children()):
            forks.append(os.fork())
            if not forks[0]:
                {child_does}
                return
            print(os.waitpid(forks[0], 0)[1], children() == workers)
outcome = tuned(problem, "pareto", tuning=EAGER, seen=Forker(), cores=2)
assert [each.values for each in outcome.solutions] == [each.values for each in whole.solutions]
assert outcome.status is Status.OPTIMAL and not children()
if os.getpid() == parent:
    print(outcome == whole)
"""
    assert output_of(program) == ["0", "True", "True"]


@pytest.mark.parametrize("cores", [1, 2])
def test_ctrl_c_at_any_call_or_return_leaves_nothing_behind(cores):
    """Python runs a signal's handler as a function starts and as a call returns. Each such place is tried."""
    program = f"""
OURS = ("link.py", "worker.py") if {cores} > 1 else ("race.py", "background.py", "budget.py", "threading.py")
tuning = EAGER._replace(inline_propagations=50)

def run(profile):
    sys.setprofile(profile)
    try:
        tuned(ENDLESS, "lex", tuning=tuning, cancel=AfterStart(), cores={cores})
    except KeyboardInterrupt:
        return True
    finally:
        sys.setprofile(None)

class AfterStart:
    began = solved = False
    def is_set(self):
        names = {{thread.name for thread in threading.enumerate()}}
        self.solved |= "moco-solver" in names or {cores} > 1
        self.began |= "moco-rival" in names and self.solved
        return self.began

def place(frame, event):
    callers = [each.f_code.co_name for each in (frame, frame.f_back) if each]
    # Python's own Condition loses its lock if it is interrupted as it takes or gives it.
    in_condition = callers[0] in ("__enter__", "__exit__", "_release_save", "_acquire_restore", "_is_owned")
    if event != "c_call" and frame.f_code.co_filename.endswith(OURS) and not in_condition:
        return frame.f_code.co_filename, frame.f_lineno, event, *callers

places = {{}}
run(lambda frame, event, _: places.setdefault(place(frame, event)))
interrupted = 0
for target in filter(None, places):
    def profile(frame, event, _):
        if place(frame, event) == target:
            raise KeyboardInterrupt
    interrupted += bool(run(profile))
    end = time.monotonic() + 5
    while len(os.listdir("/proc/self/task")) > 1 and time.monotonic() < end:
        assert not any(thread.is_alive() for thread in threading.enumerate()[1:]), target
        time.sleep(0.001)
    assert len(os.listdir("/proc/self/task")) == 1 and not children(), target
print(interrupted)
"""
    assert int(output_of(program)[0]) > 30


@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_host_near_its_memory_limit_gets_memory_error_or_the_best_so_far(limit):
    program = f"""
import resource
random = Random(1)
sums = [Objective([(random.randint(1, 10**6), n) for n in range(1, 201)]) for _ in range(2)]
clauses = [random.sample(range(1, 201), 3) for _ in range(400)]
with open("/proc/self/statm") as file:
    used = int(file.read().split()[{0 if limit == "RLIMIT_AS" else 5}]) * os.sysconf("SC_PAGESIZE")
for spare in (10, 30):
    resource.setrlimit(resource.{limit}, (used + (spare << 20), resource.RLIM_INFINITY))
    try:
        method = "p-minimal:published,counter=totalizer"
        found = solve(Problem(200, clauses, sums), "pareto", algorithm=method)
        print("short" if found.out_of_memory and found.solutions else found.status)
    except MemoryError:
        print("short")
resource.setrlimit(resource.{limit}, (used + (100 << 20), resource.RLIM_INFINITY))
print(solve(Problem(1, [[1]], [Objective([(2, 1)])])).solutions[0].values[0])
"""
    assert output_of(program) == ["short", "short", "2"]


@pytest.mark.parametrize("order", ["lex", "leximax", "balanced", "pareto"])
def test_a_search_that_runs_short_of_memory_keeps_its_solutions(monkeypatch, order):
    def check(_):
        if seen:
            raise MemoryError

    seen = []
    monkeypatch.setattr("moco.sat.budget.is_limited", lambda: True)
    monkeypatch.setattr("moco.sat.budget._WORK_PER_MEMORY_CHECK", 0)
    monkeypatch.setattr("moco.sat.memory.MemoryGuard.check", check)
    sums = [Objective([(1 + n % 3, sign * n) for n in range(1, 21)]) for sign in (1, -1)]
    problem = Problem(20, [[n, n + 1] for n in range(1, 20)], sums)
    outcome = solve(problem, order, cores=1, on_progress=lambda each: seen.extend(each.solutions))
    assert (outcome.status, outcome.out_of_memory) == ("feasible", True)
