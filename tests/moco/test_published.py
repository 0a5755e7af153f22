"""`published` leaves out our additions, and uses the counter of the method's paper."""

import sys
from pathlib import Path

import pytest

import moco
from moco import Objective, Problem
from moco.algorithms import ALGORITHMS
from moco.tuning import DEFAULT
from tests.moco.brute import judge, tuned

RING = Problem(
    8,
    [[number, number % 8 + 1] for number in range(1, 9)],
    [
        Objective(list(zip((1, 5, 2, 6, 1, 4, 3, 5), range(1, 9), strict=True))),
        Objective(list(zip((6, 1, 4, 2, 5, 2, 6, 1), range(1, 9), strict=True))),
    ],
)
ADDITIONS = {"seeds.seed_archive", "boosting.boosted"}
ADDITIONS |= {"oll.minimise", "bioptsat.narrow"}
COUNTERS = {"selection.at_least", "sorter.at_least", "totalizer.at_least"}
PAPERS_COUNTER = dict.fromkeys(["tandem", "slide-drill", "core-guided", "p-minimal"], "selection")
PAPERS_COUNTER |= {"gia": "sorter", "bioptsat": "totalizer", "seesaw": "totalizer"}
METHODS = [
    (order, name)
    for order, table in ALGORITHMS.items()
    for name in table
    if name not in ("auto", "bisection")
]


def calls(order, algorithm):
    """The functions of moco that a run calls, as `module.function`."""
    seen, root = set(), Path(moco.__file__).parent
    outer = sys.getprofile()
    sys.setprofile(lambda frame, event, _: seen.add(frame.f_code))
    try:
        outcome = tuned(RING, order, algorithm, DEFAULT)
    finally:
        sys.setprofile(outer)
    judge(RING, order, outcome)
    paths = ((Path(code.co_filename), code.co_name) for code in seen)
    return {f"{path.stem}.{name}" for path, name in paths if path.is_relative_to(root)}


@pytest.mark.parametrize(("order", "name"), METHODS)
def test_a_published_method_runs_none_of_our_additions(order, name):
    called = calls(order, f"{name}:published")
    assert called & ADDITIONS == ({"oll.minimise"} if name == "seesaw" else set())  # for its hitting sets
    if name in PAPERS_COUNTER:
        assert called & COUNTERS == {f"{PAPERS_COUNTER[name]}.at_least"}


def test_the_additions_run_otherwise():
    assert calls("pareto", "bioptsat") | calls("lex", "cores:published=off") >= ADDITIONS


@pytest.mark.parametrize("options", ["published=on,seed=on", "seed=on,published=on"])
def test_an_option_that_is_given_overrides_the_published_one(options):
    assert calls("pareto", f"tandem:{options}") & ADDITIONS == {"seeds.seed_archive", "oll.minimise"}
