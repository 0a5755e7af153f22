"""The rival gives the same solutions from a worker as from a thread, and never outlives the search."""

import os
import signal
import threading
from pathlib import Path
from random import Random

import pytest

from moco import Status
from moco.portfolio import link
from moco.portfolio.worker import Worker
from moco.tuning import DEFAULT
from tests.moco.brute import CancelAfter, tuned
from tests.moco.midsize import ORDERS, hard_problem

EAGER = DEFAULT._replace(head_start=0, head_start_per_clause=0, twin_start=0, turn=5000)


@pytest.fixture
def workers(monkeypatch):
    """The IDs of the workers that have been started, on a machine that seems to have two cores."""
    started, start = [], Worker.start
    monkeypatch.setattr(link, "available_cores", lambda: 2)
    monkeypatch.setattr(Worker, "start", lambda worker: start(worker) or started.extend(worker.pids))
    return started


def exists(pid):
    return Path(f"/proc/{pid}").exists()


@pytest.mark.parametrize("twin", [False, True])
@pytest.mark.parametrize("order", ORDERS)
def test_any_number_of_cores_gives_the_same_solutions(order, twin, workers):
    tuning = EAGER._replace(many_penalties=0, work_per_conflict=0) if twin else EAGER
    for seed in (1, 3, 4):
        problem, threads = hard_problem(Random(seed)), threading.active_count()
        alone = tuned(problem, order, tuning=tuning, cores=1)
        assert not workers
        assert tuned(problem, order, tuning=tuning, cores=None) == alone
        assert not exists(workers.pop())
        assert threading.active_count() == threads


def test_a_search_that_is_cut_off_leaves_no_worker(workers):
    outcome = tuned(hard_problem(Random(1)), "pareto", tuning=EAGER, cancel=CancelAfter(20), cores=2)
    assert outcome.status in (Status.FEASIBLE, Status.TIMEOUT)
    assert list(map(exists, workers)) == [False]


def test_a_search_outlives_its_worker(workers):
    class Killer(list):
        def append(self, outcome):
            if len(outcome.solutions) > 1:
                os.kill(workers[0], signal.SIGKILL)

    problem = hard_problem(Random(1))
    whole = [each.values for each in tuned(problem, "pareto").solutions]
    outcome = tuned(problem, "pareto", tuning=EAGER, seen=Killer(), cores=2)
    assert len(whole) > 1
    assert (outcome.status, [each.values for each in outcome.solutions]) == (Status.OPTIMAL, whole)
