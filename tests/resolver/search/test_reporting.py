"""What a running search tells of itself."""

from types import SimpleNamespace

import pytest

from resolver import Release, Request, build_universe, lazy_universe, resolve
from tests.resolver.catalogues import Provider


@pytest.mark.parametrize(("names", "error"), [(6, 0), (60, 0.1)])
def test_progress_estimates_the_changes_of_a_whole_front(names, error):
    releases = [Release(f"p{i}", version, installed=version == 1) for i in range(names) for version in (1, 2)]
    news = []
    result = resolve(
        build_universe(releases), Request(), "pareto:notuptodate,changed", on_progress=news.append
    )
    assert len(news[-1].points) == len(result.plans) == names + 1
    changes = sum(len(plan.install) + len(plan.remove) for plan in result.plans)
    assert news[-1].changes == pytest.approx(changes, rel=error)


def test_progress_counts_the_changes_on_a_lazy_universe():
    provider, news = Provider([Release("lib", 1), Release("app", 1, depends=["lib"])]), []
    resolve(lazy_universe(provider), Request(install=["app"]), on_progress=news.append)
    assert news[-1].changes == 2


def test_the_time_for_output_is_measured_and_kept_back(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("resolver.search.reserve.time", SimpleNamespace(monotonic=lambda: now[0]))

    def output(plans):
        now[0] += 100 * len(plans)

    releases = [Release(f"p{i}", version, installed=version == 1) for i in range(60) for version in (1, 2)]
    question = build_universe(releases), Request(), "pareto:notuptodate,changed"
    assert len(resolve(*question, timeout=10_000, output=output).plans) == 61
    hurried = resolve(*question, timeout=4000, output=output)
    assert hurried.status == "feasible"
    assert 16 <= len(hurried.plans) <= 40
