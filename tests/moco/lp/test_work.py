"""Ceilings on the work of branch and bound. Without any one mechanism that a test names, it fails."""

import json
from contextlib import suppress
from random import Random

import pytest

from benchmarks.conda import CRITERIA, channel, relation, unpack
from moco.interface import Budget, Search
from moco.lp.search import branch_and_bound
from moco.search.state import GapReached
from resolver import Request, resolve
from tests.moco.lp.catalogues import random_channel


def searched(problem, gap):
    search = Search(problem, [[0, 1]], True, Budget(), gap=gap)
    with suppress(GapReached):
        branch_and_bound(search)
    assert search.gap <= gap
    return search


@pytest.mark.parametrize(
    ("seed", "ceiling"),
    [
        pytest.param(1, 475_000, id="elimination, propagation, multipliers, borders and complements"),
        pytest.param(4, 520_000, id="cuts widened in two ways"),
    ],
)
def test_a_small_front(seed, ceiling):
    assert searched(random_channel(Random(seed)), 0.1).budget.work < ceiling


def test_a_real_front_needs_trial_splits_scopes_and_several_roundings(corpus, tmp_path, monkeypatch):
    """None of these pays on a small problem."""

    class Encoded(Exception):
        pass

    def capture(search):
        raise Encoded(search.problem)

    unpack(corpus, tmp_path)
    specs = json.loads((corpus / "catalogues/conda/jobs.json").read_text())["pandas"]["specs"]
    with monkeypatch.context() as patched, pytest.raises(Encoded) as encoded:
        patched.setattr("moco.lp.tree.linear_tree", capture)
        resolve(channel(tmp_path)[1], Request(list(map(relation, specs))), CRITERIA["fronts"], timeout=60)
    search = searched(encoded.value.args[0], 0.02)
    assert search.budget.work < 9_800_000
    assert search.spans[0] < 47_000_000  # untrimmed, the freshest plan has 7 MB that nothing needs
