"""What a lazy universe asks of its provider, what it refuses, and how it explains."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import given

from resolver import (
    InputError,
    PackageSum,
    Release,
    Request,
    Status,
    find_atom,
    find_conflict,
    lazy_universe,
    resolve,
    why,
    why_not,
)
from resolver.universes.relations import read_atom
from tests.resolver.catalogues import Case, Provider, VirtualProvider, cases, labels_of

RELEASES = [
    *(
        Release("app", n, depends=["web", ("lib", range(1, n + 20))], conflicts=["rival"])
        for n in range(1, 31)
    ),
    *(Release("web", n, depends=["tls"] * (n > 1), properties={"size": n}) for n in range(1, 10)),
    *(Release("lib", n) for n in range(1, 61)),
    Release("tls", 1),
    Release("rival", 1),
    Release("old", 1, depends=[("lib", ">=", 55)]),
]
APP = Request(install=["app"])
BEST = {"app": 30, "web": 9, "lib": 49, "tls": 1}


def test_only_the_plan_is_fetched_when_the_newest_versions_fit():
    provider = Provider(RELEASES)
    universe = lazy_universe(provider)
    assert not provider.asked
    for _ in range(2):
        assert labels_of(resolve(universe, APP).best.installation) == BEST
    assert provider.fetched == set(BEST.items())
    assert {question[1] for question in provider.asked} == BEST.keys()
    assert set(provider.asked.values()) == {1}


def test_a_batch_call_gets_a_round_at_a_time():
    class Batching(Provider):
        def releases(self, pairs):
            rounds.append(set(pairs))
            return (self.catalogue[name][version] for name, version in pairs)

    rounds, provider = [], Batching(RELEASES)
    assert labels_of(resolve(lazy_universe(provider), APP).best.installation) == BEST
    assert not provider.fetched
    assert sum(map(len, rounds)) == len(BEST)
    rounds.clear()
    resolve(lazy_universe(provider), Request(install=["app", "web", "tls"]))
    assert rounds[0] == {("app", 30), ("web", 9), ("tls", 1)}


@pytest.mark.parametrize("method", ["versions", "release"])
@pytest.mark.parametrize(
    "kind", [KeyError, AttributeError, InputError, TimeoutError, LookupError, ValueError]
)
@pytest.mark.parametrize("criteria", ["newest", "pareto", "-unsat_recommends(changed)"])
def test_a_provider_s_exception_arrives_unchanged_and_a_retry_works(method, kind, criteria):
    provider, error = Provider(RELEASES), kind("the registry is down")
    working = getattr(provider, method)

    def failing(name, *version):
        if name == "web":
            raise error
        return working(name, *version)

    setattr(provider, method, failing)
    universe = lazy_universe(provider)
    with pytest.raises(kind) as raised:
        resolve(universe, APP, criteria)
    assert raised.value is error
    setattr(provider, method, working)
    assert resolve(universe, APP, criteria).status == Status.OPTIMAL


@pytest.mark.parametrize("criteria", ["newest", "-new,-version_lag", "leximax", "pareto:version_lag,new"])
def test_a_stop_after_any_question_ends_the_asking_and_leaves_only_fetched_plans(criteria):
    class Stopping(Provider):
        def release(self, name, version):
            assert not cancel.is_set()
            if len(self.fetched) == allowed:
                cancel.set()
            return super().release(name, version)

    statuses = []
    for allowed in range(100):  # noqa: B007
        cancel, provider = threading.Event(), Stopping(RELEASES)
        with patch("resolver.search.cores.WORK_BEFORE_ANY_PLAN", -1):
            result = resolve(lazy_universe(provider), APP, criteria, cancel=cancel)
        assert all(labels_of(plan.installation).items() <= provider.fetched for plan in result.plans)
        statuses.append(result.status)
        if not cancel.is_set():
            break
    assert (statuses[0], statuses[-1]) == (Status.TIMEOUT, Status.OPTIMAL)
    assert Status.FEASIBLE in statuses or criteria in ("newest", "leximax")


def test_threads_that_share_a_universe_never_ask_twice():
    provider = Provider(RELEASES)
    universe = lazy_universe(provider, {"lib": 3})
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda order: resolve(universe, APP, order), ["newest", "leximax"] * 6))
    assert {result.status for result in results} == {Status.OPTIMAL}
    assert set(provider.asked.values()) == {1}


@pytest.mark.parametrize(
    ("criteria", "options", "message"),
    [
        ("+new", {}, "new could gain from any package.*`names`"),
        ("-mine", {"measures": [PackageSum("mine", lambda _: 1)]}, "signed=False"),
        ("-sum(solution,size)", {}, "unknown property 'size'.*`properties=`"),
    ],
)
def test_what_laziness_cannot_prove_is_refused(criteria, options, message):
    with pytest.raises(InputError, match=message):
        resolve(lazy_universe(Provider(RELEASES)), APP, criteria, **options)


def test_such_measures_work_once_they_are_promised_what_they_need():
    class Listing(Provider):
        def names(self):
            return self.catalogue

    assert resolve(lazy_universe(Listing(RELEASES)), Request(), "+new").best.values == (5,)
    sized = lazy_universe(Provider(RELEASES), properties=["size"])
    assert resolve(sized, APP, "-sum(solution,size)").best.values == (1,)
    mine = PackageSum("mine", lambda package: package.name == "tls", signed=False)
    result = resolve(lazy_universe(Provider(RELEASES)), APP, "-mine,-version_lag", measures=[mine])
    assert labels_of(result.best.installation) == {"app": 30, "web": 1, "lib": 49}


@pytest.mark.parametrize(
    ("release", "message"),
    [
        (Release("app", 1, provides=["editor"]), "app 1: it provides editor.*`providers`"),
        (Release("app", 1, properties={"size": -1}), "app 1: property size is -1"),
        (Release("app", 1, installed=True), "app 1: .*`installed=`"),
        (Release("app", 1, depends=[("app", ">", "x")]), "app 1: app has no version x; pass `key`"),
        (Release("app", 1, depends=[("app", "1.0")]), "app 1: .* is neither a name nor"),
        (Release("app", 2), "asked for the release app 1, the provider gave app 2"),
        (None, "the provider gave None"),
    ],
)
def test_a_release_that_breaks_a_promise_is_named(release, message):
    provider = Provider([])
    provider.catalogue = {"app": {1: release}}
    with pytest.raises(InputError, match=message):
        resolve(lazy_universe(provider, properties=["size"]), APP)


def test_other_slips_are_named():
    with pytest.raises(InputError, match="`versions` and `release`"):
        lazy_universe({})
    with pytest.raises(InputError, match="`installed` has lib 99, which is not among"):
        resolve(lazy_universe(Provider(RELEASES), {"lib": 99}), APP)
    universe = lazy_universe(Provider(RELEASES))
    assert str(find_atom(universe, "lib>=3,<5")) == "lib >=3,<5"
    with pytest.raises(InputError, match=r"no package is named libb; did you mean lib\?"):
        find_atom(universe, "libb")


def test_a_virtual_name_is_met_by_what_the_provider_lists():
    releases = [Release("app", 1, depends=["mta"]), Release("post", 1, provides=["mta"]), Release("other", 1)]
    provider = VirtualProvider(releases)
    assert labels_of(resolve(lazy_universe(provider), APP).best.installation) == {"app": 1, "post": 1}
    assert ("other", 1) not in provider.fetched


def test_explanations_fetch_little_and_use_the_labels():
    provider = Provider(RELEASES)
    universe = lazy_universe(provider)
    result = resolve(universe, APP)
    assert why(universe, result, "lib").held_back.status == Status.UNSATISFIABLE
    assert str(why_not(universe, result, "rival").conflict).splitlines()[1] == "app conflicts with rival."
    assert str(find_conflict(universe, Request(install=["old", ("app", range(30, 31))]))).splitlines() == [
        "You ask to install old and app range(30, 31).",
        "old needs lib >= 55.",
        "app 30 needs lib range(1, 50).",
        "Only one version of lib can be installed.",
        'What would work: drop either "install old" or "install app range(30, 31)".',
    ]
    assert sum(name == "lib" for name, _ in provider.fetched) < 5


@given(cases())
def test_a_conflict_is_found_just_when_there_is_no_plan_and_its_remedies_work(case):
    if next(case.plans(), None) is not None:
        with pytest.raises(LookupError, match="is possible"):
            find_conflict(case.lazy(), case.request)
        return
    universe = case.lazy()
    conflict = find_conflict(universe, case.request)
    assert conflict.minimal
    assert str(conflict).endswith(".")
    items = {kind: getattr(case.request, kind) for kind in ("install", "remove", "upgrade")}

    def without(remedy):
        atoms = {(fact.kind, fact.atoms[0]) for fact in remedy if fact.kind != "keep"}
        freed = {fact.packages[0].name for fact in remedy if fact.kind == "keep"}
        request = Request(
            *([i for i in own if (kind, read_atom(universe, i)) not in atoms] for kind, own in items.items())
        )
        releases = [replace(each, keep="none") if each.name in freed else each for each in case.releases]
        return Case(releases, case.installed, request)

    assert conflict.remedies
    assert all(next(without(remedy).plans(), None) is not None for remedy in conflict.remedies)
    assert set(case.provider.asked.values()) == {1}
