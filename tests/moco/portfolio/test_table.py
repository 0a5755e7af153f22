"""Which methods the default search picks, as `Outcome.ran` tells."""

from dataclasses import replace
from itertools import chain
from random import Random

import pytest

from moco import Objective, Problem, Status, read_problem, solve
from moco.algorithms import load
from moco.interface import Budget, Search, run, select
from moco.portfolio.table import TABLE
from moco.tuning import DEFAULT
from tests.moco.brute import tuned
from tests.moco.midsize import hard_problem

CHOICES = range(1, 41)
COUNTS = Problem(40, [CHOICES], [Objective([(each % 3 + 1, each) for each in CHOICES])] * 2, [CHOICES])
SIZES = replace(COUNTS, objectives=[Objective([(10**6 + 7 * each, each) for each in CHOICES])] * 2)
EAGER = DEFAULT._replace(head_start=0, head_start_per_clause=0)


def test_every_step_can_be_imported():
    assert all(callable(load(step.function)) for row in TABLE.values() for step in chain(*row))


@pytest.mark.parametrize(
    ("problem", "order", "ran"),
    [
        (COUNTS, "lex", ("cores",)),
        (replace(COUNTS, caps=[(COUNTS.objectives[0], 2)]), "lex", ("weighted sums",)),
        (COUNTS, "leximax", ("weighted sums",)),
        (COUNTS, "pareto", ("weighted sums",)),
        (SIZES, "lex", ("branch and bound",)),
        (SIZES, "pareto", ("branch and bound",)),
        (replace(SIZES, at_most_one=()), "lex", ("cores",)),
    ],
)
def test_the_leader(problem, order, ran):
    assert solve(problem, order).ran == ran


def test_a_rival_is_named_once_it_starts():
    assert tuned(hard_problem(Random(1)), "lex", tuning=EAGER).ran == ("cores", "counters")
    assert tuned(replace(SIZES, at_most_one=()), "lex", tuning=EAGER).ran == ("cores", "branch and bound")


def test_a_chosen_algorithm_gives_its_name():
    assert solve(COUNTS, "pareto", algorithm="p-minimal:seed=off").ran == ("p-minimal",)


def test_balanced_names_the_methods_of_all_its_searches():
    trade = Problem(2, [[1, 2]], [Objective([(5, 1)]), Objective([(3, 2)])])
    assert solve(trade, "balanced").ran == ("cores", "weighted sums")


def test_counters_finish_a_front_that_takes_weighted_sums_over_twice_the_work(corpus):
    problem = read_problem((corpus / "moco/ftp.mcnf").read_bytes())
    search = Search(problem, [[0, 1]], True, Budget())
    assert run(select("pareto", "auto", 2), search).status == Status.OPTIMAL
    assert search.budget.work < 12_000_000
