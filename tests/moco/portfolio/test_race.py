"""The rival gives the same solutions from a worker as from a thread, and never outlives the search."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from random import Random

import pytest

from moco import Status
from moco.portfolio import link
from moco.tuning import DEFAULT
from tests.moco.brute import CancelAfter, tuned
from tests.moco.midsize import ORDERS, hard_problem

EAGER = DEFAULT._replace(head_start=0, head_start_per_clause=0, twin_start=0, turn=5000)


@pytest.fixture
def workers(monkeypatch):
    """The worker processes that have been started, on a machine that seems to have two cores."""
    started, start = [], link._start_worker
    monkeypatch.setattr(link, "available_cores", lambda: 2)
    monkeypatch.setattr(link, "_start_worker", lambda: started.append(start()) or started[-1])
    return started


@pytest.mark.parametrize("twin", [False, True])
@pytest.mark.parametrize("order", ORDERS)
def test_any_number_of_cores_gives_the_same_solutions(order, twin, workers):
    tuning = EAGER._replace(many_penalties=0, work_per_conflict=0) if twin else EAGER
    for seed in (1, 3, 4):
        problem, threads = hard_problem(Random(seed)), threading.active_count()
        alone = tuned(problem, order, tuning=tuning, cores=1)
        assert not workers
        assert tuned(problem, order, tuning=tuning, cores=None) == alone
        assert workers.pop().returncode == -signal.SIGKILL
        assert threading.active_count() == threads


def test_a_search_that_is_cut_off_leaves_no_worker(workers):
    outcome = tuned(hard_problem(Random(1)), "pareto", tuning=EAGER, cancel=CancelAfter(20), cores=2)
    assert outcome.status in (Status.FEASIBLE, Status.TIMEOUT)
    assert [worker.returncode for worker in workers] == [-signal.SIGKILL]


def test_a_search_outlives_its_worker(workers):
    class Killer(list):
        def append(self, outcome):
            if len(outcome.solutions) > 1:
                workers[0].kill()

    problem = hard_problem(Random(1))
    whole = [each.values for each in tuned(problem, "pareto").solutions]
    outcome = tuned(problem, "pareto", tuning=EAGER, seen=Killer(), cores=2)
    assert len(whole) > 1
    assert (outcome.status, [each.values for each in outcome.solutions]) == (Status.OPTIMAL, whole)


def test_a_worker_ends_when_its_parent_is_killed():
    program = """
from itertools import combinations
from moco import Objective, Problem, solve
from moco.portfolio import link

def start(start=link._start_worker):
    worker = start()
    print(worker.pid, flush=True)
    return worker

link.available_cores, link._start_worker = lambda: 2, start
pigeons = [range(1 + 14 * n, 15 + 14 * n) for n in range(15)]
clauses = [(-a, -b) for hole in zip(*pigeons) for a, b in combinations(hole, 2)]
solve(Problem(210, pigeons + clauses, [Objective([(1, 1)])]))
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        stat = Path(f"/proc/{int(parent.stdout.readline())}/stat")
        time.sleep(0.5)
        assert stat.read_text().split()[2] != "Z"
        parent.kill()
    for _ in range(600):
        try:
            if stat.read_text().split()[2] == "Z":
                return
        except OSError:
            return
        time.sleep(0.05)
    os.kill(int(stat.parent.name), signal.SIGKILL)
    pytest.fail("the worker lives on")
