"""What a running search tells of itself."""

import random
from itertools import count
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


@pytest.mark.parametrize("order", ["lex", "leximax", "pareto", "balanced"])
@pytest.mark.parametrize("lazily", [False, True])
def test_running_short_of_memory_leaves_the_best_plan_so_far(monkeypatch, order, lazily):
    """The guard is made to fail at each of its looks in turn."""
    rng = random.Random(1)
    releases = [
        Release(
            f"p{n}", v, [(f"p{rng.randrange(9)}", "!=", rng.randrange(3))], properties={"size": v + n % 2}
        )
        for n in range(9)
        for v in range(3)
    ]
    request, criteria = Request([f"p{n}" for n in range(9)]), f"{order}:version_lag,sum(size)"

    def check(_):
        if next(looks) >= 0:
            raise MemoryError

    monkeypatch.setattr("moco.sat.budget.is_limited", lambda: True)
    monkeypatch.setattr("moco.sat.budget._WORK_PER_MEMORY_CHECK", 0)
    monkeypatch.setattr("moco.sat.memory.MemoryGuard.check", check)
    endings = []
    for power in count():
        looks = count(-int(1.3**power))
        universe = (
            lazy_universe(Provider(releases), properties=["size"]) if lazily else build_universe(releases)
        )
        try:
            result = resolve(universe, request, criteria, cores=1, timeout=None)
        except MemoryError:
            assert not endings
            continue
        assert len(result.best.installation) == 9
        endings.append(str(result.status))
        if not result.out_of_memory:
            break
    assert endings[0] == "feasible"
    assert endings[-1] == "optimal"
