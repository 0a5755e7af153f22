"""Sizes in bytes on a real conda channel, against the optima and the plans that CP-SAT found."""

import json

import pytest

from benchmarks.conda import CRITERIA, channel, unpack
from examples.conda_like import relation
from resolver import Request, Status, resolve


@pytest.fixture
def jobs(corpus):
    return json.loads((corpus / "catalogues/conda/jobs.json").read_text())


@pytest.fixture
def ask(corpus, jobs, tmp_path):
    unpack(corpus, tmp_path)

    def ask(name, criteria, local=True, **options):
        request = Request([*map(relation, jobs[name]["specs"])])
        return jobs[name], resolve(channel(tmp_path, local)[1], request, criteria, timeout=None, **options)

    return ask


@pytest.mark.parametrize(("name", "local"), [("pandas", True), ("jupyterlab", True), ("mkl", False)])
def test_the_least_download_is_proven(ask, name, local):
    job, result = ask(name, CRITERIA["smallest"], local)
    assert (result.status, result.best.values) == (Status.OPTIMAL, (job["smallest"],))


def test_no_known_plan_lies_outside_the_gap_of_a_front(ask):
    job, result = ask("pandas", CRITERIA["fronts"], gap=0.08)
    points = [plan.values for plan in result.plans]
    spans = [max(column) - min(column) for column in zip(*points, strict=True)]
    assert result.gap <= 0.08
    for size, lag in job["front"]:
        assert any(a - size <= result.gap * spans[0] and b - lag <= result.gap * spans[1] for a, b in points)


def test_the_freshest_plan_under_a_cap_is_as_fresh_as_a_known_one(ask, jobs):
    size, lag = jobs["mkl"]["front"][2]
    _, result = ask("mkl", "-version_lag", at_most={"sum(solution,size)": size})
    assert result.status == Status.OPTIMAL
    assert result.best.values[0] <= lag
    assert sum(each.properties["size"] for each in result.best.install) <= size
