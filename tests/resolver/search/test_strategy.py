"""Which route a request takes, and that the choice is made again when new names change the picture."""

import threading

import pytest

from resolver import Listing, Release, Request, build_universe, lazy_universe, resolve
from tests.resolver.search.test_sketch import REQUEST, Index


def built(index):
    return build_universe(index.catalogue.values())


def remote(index):
    return lazy_universe(index, listed=["size"])


def local(index):
    return lazy_universe(index, listed=["size"], local=True)


def few_versions(index):
    return build_universe([Release("0", 1, properties={"size": 10**6})])


@pytest.mark.parametrize(
    ("make", "criteria", "options", "route"),
    [
        (few_versions, "sum(size)", {}, "whole cone"),
        (built, "newest", {"algorithm": "linear"}, "whole cone"),
        (built, "+count(new)", {"gap": 0.9}, "whole cone"),
        (built, "newest", {}, "cores"),
        (remote, "newest", {}, "cores"),
        (built, "newest", {"at_most": {"new": 30}}, "rounds"),
        (built, "leximax:version_lag,new", {}, "rounds"),
        (built, "sum(size)", {}, "any plan, then whole cone"),
        (local, "sum(size)", {}, "sketch, then whole cone"),
        (remote, "sum(size)", {}, "sketch, then rounds"),
    ],
)
def test_the_result_names_its_route(make, criteria, options, route):
    strategy = resolve(make(Index(0)), REQUEST, criteria, timeout=None, cores=1, **options).strategy
    assert strategy.route == route
    assert strategy.ran


def test_a_hard_search_by_cores_hands_over_to_rounds(monkeypatch):
    monkeypatch.setattr("resolver.search.cores.HARD_CONFLICTS", -1)
    result = resolve(built(Index(0)), REQUEST, timeout=None, cores=1)
    assert (result.status, result.strategy.route) == ("optimal", "rounds")


class UnderARoot(Index):
    def __init__(self, size, lists_sizes):
        super().__init__(0)
        self.lists_sizes = lists_sizes
        self.catalogue["root", 0] = Release("root", 0, ["shim"], properties={"size": size})
        self.catalogue["shim", 0] = Release("shim", 0, ["0"], properties={"size": 0})

    def versions(self, name):
        own = (each for each in self.catalogue.values() if each.name == name)
        return [Listing(each.version, properties=each.properties if self.lists_sizes else {}) for each in own]


@pytest.mark.parametrize("size", [0, 1000, 1001])
@pytest.mark.parametrize("lists_sizes", [True, False])
def test_what_a_root_weighs_does_not_decide_the_route(size, lists_sizes):
    index = UnderARoot(size, lists_sizes)
    options = {"listed": ["size"]} if lists_sizes else {"listed": ["unusable"], "properties": ["size"]}
    universe = lazy_universe(index, local=True, **options)
    result = resolve(universe, Request(["root"]), "sum(size)", timeout=None, cores=1)
    assert result.strategy.route == "sketch, then whole cone"
    assert (result.status, result.best.values) == ("optimal", (Index(0).least() + size,))


@pytest.mark.parametrize("make", [built, local, remote])
@pytest.mark.parametrize("criteria", ["sum(size)", "pareto:sum(size),version_lag", "leximax:sum(size),new"])
def test_a_plan_comes_before_any_linear_program(make, criteria):
    stop = threading.Event()
    result = resolve(make(Index(1)), REQUEST, criteria, cancel=stop, on_plan=lambda _: stop.set())
    assert result.status == "feasible"
    assert "branch and bound" not in result.strategy.ran
