"""With sizes in bytes, a lazy universe has a good plan and a true bound before most of it is read."""

import random

import pytest

from moco.lp import tree
from moco.lp.domains import Domains
from resolver import Listing, Release, Request, Status, build_universe, lazy_universe, resolve

NAMES, VERSIONS = 30, 40
REQUEST = Request(["0"])


class Index:
    """Each name needs a few later ones, which change now and then, and its size varies widely."""

    def __init__(self, seed):
        rng, self.catalogue, self.fetched = random.Random(seed), {}, 0
        for name in range(NAMES):
            scale = 10 ** rng.uniform(5, 7)
            for version in range(VERSIONS):
                if not version % 10:
                    later = rng.sample(range(name + 1, NAMES), min(2, NAMES - name - 1))
                    depends = [(str(other), ">=", rng.randrange(VERSIONS)) for other in later]
                size = {"size": int(scale * rng.uniform(1, 30))}
                self.catalogue[str(name), version] = Release(str(name), version, depends, properties=size)

    def versions(self, name):
        return [Listing(each, properties=self.catalogue[name, each].properties) for each in range(VERSIONS)]

    def release(self, name, listing):
        self.fetched += 1
        return self.catalogue[name, listing.version]

    def least(self):
        return resolve(build_universe(self.catalogue.values()), REQUEST, "-sum(size)", cores=1).best.values[0]


def run(index, local, criteria="-sum(size)", **options):
    plans, bounds = [], []
    result = resolve(
        lazy_universe(index, listed=["size"], local=local),
        REQUEST,
        criteria,
        timeout=None,
        cores=1,
        on_plan=lambda plan: plans.append((index.fetched, plan)),
        on_progress=lambda news: bounds.extend(news.lower_bound[:1]),
        **options,
    )
    return result, plans, bounds


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("local", [False, True])
def test_a_good_plan_comes_early_and_no_bound_passes_the_optimum(seed, local):
    index = Index(seed)
    least, (result, plans, bounds) = index.least(), run(index, local)
    assert (result.status, result.best.values, max(bounds)) == (Status.OPTIMAL, (least,), least)
    assert plans[0][0] <= 2 * NAMES
    assert min(fetched for fetched, plan in plans if plan.values[0] < 1.1 * least) < len(index.catalogue) / 2


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_gap_is_proven_without_the_cone(seed):
    index = Index(seed)
    result, _, _ = run(index, local=True, gap=0.3)
    assert 0 < result.gap <= 0.3
    assert result.lower_bound[0] <= index.least() <= result.best.values[0]
    assert index.fetched < len(index.catalogue) / 2


def test_a_plan_within_a_tight_cap_comes_early():
    index = Index(0)
    cap = index.least() * 12 // 10
    result, plans, _ = run(index, True, "-version_lag", at_most={"sum(size)": cap})
    assert result.status is Status.OPTIMAL
    assert plans[0][0] < index.fetched / 2


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "criteria", ["-sum(size)", "-version_lag,-sum(size)", "leximax:sum(size),version_lag"]
)
def test_a_large_built_cone_has_a_plan_before_its_linear_program_and_the_same_best(
    seed, criteria, monkeypatch
):
    universe = build_universe(Index(seed).catalogue.values())
    expected, events = resolve(universe, REQUEST, criteria, timeout=None, cores=1), []
    monkeypatch.setattr("resolver.search.strategy.RELEASES_PER_SECOND", 0)
    monkeypatch.setattr(tree, "Domains", lambda *given: events.append("program") or Domains(*given))
    result = resolve(universe, REQUEST, criteria, timeout=None, cores=1, on_plan=events.append)
    assert (result.status, result.best.values) == (Status.OPTIMAL, expected.best.values)
    assert events[0] != "program"
