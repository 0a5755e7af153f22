"""Each optional mechanism of reading saves work or fetches somewhere, and each test here fails without one.

`benchmarks/ablation_reading.py` shows the same on whole catalogues. Probing, pins, settled packages and the
reading of long chains have tests of their own.
"""

import json
import lzma
import math
from unittest.mock import patch

import pytest

from criteria import Scene, parse_criteria
from cudf_parser import load
from moco.interface import Budget
from resolver import Release, Request, build_universe, lazy_universe, resolve
from resolver.goal import make_goal
from resolver.search.loop import encode_cone
from resolver.universes.relations import read_request
from tests.resolver.catalogues import Provider
from tests.resolver.search.test_loop import Spans
from tests.resolver.search.test_sketch import REQUEST, Index


def work(universe, request, criteria, **options):
    """Of every budget that the search makes, since each round has its own."""
    budgets, start = [], Budget.__init__
    with patch.object(Budget, "__init__", lambda each, *given: budgets.append(each) or start(each, *given)):
        assert resolve(universe, request, criteria, timeout=None, cores=1, **options).gap is not None
    return sum(each.work for each in budgets)


def without(name, value, cost):
    """How many times as much it costs once a mechanism is switched off."""
    usual = cost()
    with patch(f"resolver.{name}", value):
        return cost() / usual


@pytest.fixture(scope="module")
def rez(corpus):
    """The releases of rez's catalogue, and one of its jobs as the name `job`."""
    catalogue = json.loads(lzma.decompress((corpus / "catalogues/rez.json.xz").read_bytes()))
    catalogue["job"] = [json.loads((corpus / "catalogues/rez-jobs.json").read_text())[112]]
    sets = {}

    def relations(rules, kind):
        return [(name, sets.setdefault(str(spans), Spans(spans))) for name, spans in rules.get(kind, ())]

    return [
        Release(name, version, relations(rules, "depends"), relations(rules, "conflicts"))
        for name, versions in catalogue.items()
        for version, rules in enumerate(versions, 1)
    ]


@pytest.mark.parametrize(
    ("name", "off"),
    [("search.cores.STEP_CONFLICTS", 10**9), ("search.cores.HARD_CONFLICTS", -1)],
    ids=["fresh cores", "search by cores"],
)
def test_a_lazy_job_takes_more_work_without(rez, name, off):
    provider = Provider(rez)
    assert (
        without(name, off, lambda: work(lazy_universe(provider), Request(["job"]), "version_lag,new")) > 1.1
    )


def test_a_need_that_all_versions_share_saves_work(rez):
    universe, name = build_universe(rez), "encoding.sharing.Sharing.always_needed"
    assert without(name, lambda *_: [], lambda: work(universe, Request(["job"]), "version_lag,new")) > 1.1


def test_a_name_that_no_measure_minds_stays_at_what_has_been_read(rez):
    def fetches():
        provider = Provider(rez)
        resolve(lazy_universe(provider), Request(["job"]), timeout=None)
        return len(provider.fetched)

    assert without("search.reading.Reader.no_older", lambda *_: [], fetches) > 1.1


def test_rounds_on_large_weights_read_widely():
    def cost():
        return work(lazy_universe(Index(0), listed=["size"]), REQUEST, "sum(size)")

    with patch("resolver.search.rounds.SPARING_WORK", 0), patch("resolver.search.sketch.GRAINS", 1):
        assert without("search.rounds.SPARING_WORK", math.inf, cost) > 1.1


def test_ladders_in_a_cone_save_work(corpus):
    document = load(str(corpus / "opam/opam-publish.cudf.xz"))
    criteria = "removed,+count(up),changed,aligned(solution,package,version)"
    name = "search.loop.LADDER_VERSIONS"
    assert without(name, math.inf, lambda: work(document.universe, document.request, criteria)) > 1.1


def test_a_long_dependency_is_written_once():
    libs = [Release("lib", n) for n in range(99)]
    universe = build_universe([*libs, *(Release("app", n, [("lib", ">", 0)]) for n in range(99))])
    goal = make_goal(Scene(universe, read_request(universe, Request(["app"]))), parse_criteria("new"))

    def literals():
        return sum(map(len, encode_cone(goal, Budget(), named=True).clauses))

    assert without("encoding.encoder.LONG_CLAUSE", math.inf, literals) > 2


def test_a_long_search_stops_to_find_any_plan(rez, monkeypatch):
    def work_before_a_plan():
        spent = []
        with patch("resolver.solve.Budget", return_value=(budget := Budget())):
            resolve(universe, Request(["job"]), "version_lag", on_plan=lambda _: spent.append(budget.work))
        return spent[0]

    universe = lazy_universe(Provider(rez), local=True)
    monkeypatch.setattr("resolver.search.cores.WORK_BEFORE_ANY_PLAN", 0)
    assert without("search.cores.WORK_BEFORE_ANY_PLAN", math.inf, work_before_a_plan) > 1.1
