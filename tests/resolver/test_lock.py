"""What is settled before the criteria: the least loss, and the least departure from a lock."""

import random
import threading
from functools import partial
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from criteria import parse_criteria
from resolver import (
    InputError,
    Listing,
    PackageSum,
    Release,
    Request,
    build_universe,
    lazy_universe,
    resolve,
    why,
    why_not,
)
from resolver.explain.keeping import needless_removals
from tests.moco.brute import front
from tests.resolver.catalogues import Provider, cases, is_met, labels_of
from tests.resolver.search.test_loop import allowed_values, every_way, verdict


def departures(case, lock, plan):
    """Entries that move, and then dependencies that a locked name could meet while only others do."""
    exists = {(release.name, release.version) for release in case.releases}
    lock = {name: label for name, label in lock.items() if name not in case.request.upgrade}
    bound = [
        name for name in lock if (name, lock[name]) in exists and (name in plan or name in case.installed)
    ]
    passed = 0
    for release in (each for each in case.releases if plan.get(each.name) == each.version):
        for item in release.depends:
            choice = item if isinstance(item, list) else [item]
            meeting = [other for other in case.releases if any(is_met(each, [other]) for each in choice)]
            locked = [other for other in meeting if other.name in lock]
            passed += bool(locked) and not any(plan.get(other.name) == other.version for other in locked)
    return sum(plan.get(name) != lock[name] for name in bound), passed


@pytest.mark.parametrize("text", ["newest", "leximax:notuptodate,changed", "pareto:version_lag,new"])
@given(cases(), st.booleans(), st.sampled_from([{}, {}, {"new": 2}]), st.integers())
def test_losses_and_locks_come_first_in_every_order(text, case, keeping, caps, seed):
    rng, criteria = random.Random(seed), parse_criteria(text)
    lock = {release.name: release.version for release in case.releases if rng.random() < 0.3}
    lock |= {"p1": 15} if rng.random() < 0.1 else {}
    allowed = allowed_values(case, criteria, caps)
    first = {
        plan: (keeping * len(case.installed.keys() - dict(plan)), *departures(case, lock, dict(plan)))
        for plan in allowed
    }
    allowed = {plan: values for plan, values in allowed.items() if first[plan] == min(first.values())}
    points = front(map(criteria.weigh, allowed.values()))
    expected = points if criteria.order == "pareto" else sorted(map(criteria.rank, allowed.values()))[:1]
    for solve, universe in every_way(case):
        result = solve(universe, case.request, text, keep_installed=keeping, prefer=lock, at_most=caps)
        assert verdict(result)[1] == [(point, True) for point in expected]
        assert all(frozenset(labels_of(plan.installation).items()) in allowed for plan in result.plans)
        assert result.keep_installed == keeping
        after = labels_of(result.best.installation) if result.plans else lock
        moved = {
            name
            for name in lock
            if (name in after or name in case.installed) and after.get(name) != lock[name]
        }
        assert {move.name: move.chosen for move in result.moved} == {name: after.get(name) for name in moved}


RELEASES = [
    Release("app", "1", depends=["lib", ["fast", "slow"]]),
    Release("app", "2", depends=[("lib", ">=", "1.5"), ["fast", "slow"]]),
    *(Release("lib", label) for label in ("1.4", "1.5", "2.0")),
    Release("fast", "1"),
    Release("slow", "1", depends=["lib", "glue"]),
    Release("glue", "1"),
    Release("tool", "1", depends=[("lib", "<", "1.5")]),
    Release("tool", "2"),
    Release("rival", "1", conflicts=[("lib", "=", "1.4")]),
]


@pytest.mark.parametrize("make", [build_universe, lambda releases: lazy_universe(Provider(releases))])
@pytest.mark.parametrize(
    ("request_", "lock", "plan", "moves"),
    [
        (Request(["app"]), {}, "app 2, fast 1, lib 2.0", []),
        (Request(["app"]), {"lib": "1.4", "tool": "1", "gone": "3"}, "app 1, fast 1, lib 1.4", []),
        (Request(["app"]), {"slow": "1"}, "app 2, glue 1, lib 2.0, slow 1", []),
        (Request(["lib"]), {"lib": "1.3"}, "lib 2.0", ["lib moves from 1.3 to 2.0: lib 1.3 does not exist."]),
        (
            Request(["lib>1.4"]),
            {"lib": "1.4"},
            "lib 2.0",
            ["lib moves from 1.4 to 2.0: you ask to install lib > 1.4."],
        ),
        (
            Request(upgrade=["lib"]),
            {"lib": "1.4"},
            "lib 2.0",
            ["lib moves from 1.4 to 2.0: you ask to upgrade lib."],
        ),
        (
            Request(["app=2", "tool"]),
            {"lib": "1.4", "tool": "1"},
            "app 2, fast 1, lib 2.0, tool 2",
            [
                "lib moves from 1.4 to 2.0: app 2 needs lib >= 1.5.",
                "tool moves from 1 to 2: tool 1 needs lib < 1.5, but the plan has lib 2.0.",
            ],
        ),
        (
            Request(["lib", "rival"]),
            {"lib": "1.4"},
            "lib 2.0, rival 1",
            ["lib moves from 1.4 to 2.0: rival 1 conflicts with lib = 1.4."],
        ),
    ],
)
def test_a_lock_holds_where_it_can_and_says_why_not(make, request_, lock, plan, moves):
    result = resolve(make(RELEASES), request_, prefer=lock)
    assert ", ".join(f"{name} {label}" for name, label in labels_of(result.best.install).items()) == plan
    assert [str(move) for move in result.moved] == moves


def test_a_removal_is_needless_only_if_a_plan_removes_less():
    releases = [
        Release("old", 1, installed=True, conflicts=[("old", "=", 2)]),
        Release("old", 2, depends=["gone"]),
    ]
    releases += [Release("foe", 1, installed=True), Release("app", 1, conflicts=["foe"])]
    universe, request = build_universe(releases), Request(["app"])
    loose = resolve(universe, request, "-notuptodate").best
    kept = resolve(universe, request, "-notuptodate", keep_installed=True).best
    assert labels_of(kept.remove) == {"foe": 1}
    assert needless_removals(universe, request, [loose, kept]) == [("old",), ()]
    assert needless_removals(universe, request, [loose], at_most={"notuptodate": 0}) == [()]


def test_an_answer_names_the_lock_only_where_it_is_the_cause():
    universe = build_universe([Release("app", 1), Release("app", 2), Release("extra", 1)])
    result = resolve(universe, Request(["app"]), prefer={"app": 1})
    assert "The lock holds app at 1" in str(why(universe, result, "app"))
    assert "The lock holds app at 1" in str(why_not(universe, result, "app=2"))
    assert "lock" not in str(why_not(universe, result, "extra"))


def test_an_answer_names_a_locked_choice():
    app = Release("app", 1, depends=[["a", "b"]])
    universe = build_universe([app, Release("a", 1), Release("b", 1, conflicts=["a"])])
    result = resolve(universe, Request(["app"]), prefer={"a": 1})
    assert "The lock holds a at 1" in str(why_not(universe, result, "b"))


def test_an_answer_names_the_rule_that_keeps_what_is_installed():
    releases = [Release("app", 1), Release("app", 2, conflicts=["old"]), Release("old", 1, installed=True)]
    universe = build_universe(releases)
    kept = resolve(universe, Request(["app"]), "-notuptodate", keep_installed=True)
    assert "Plans that remove only what they must" in str(why(universe, kept, "app"))
    plain = resolve(universe, Request(["app"]), "-removed,-notuptodate")
    assert why_not(universe, plain, "app=2").overruled_by is None


def test_a_list_in_place_of_a_lock_or_a_request_is_bad_input():
    universe = build_universe([Release("app", 1)])
    with pytest.raises(InputError, match="prefer maps each name"):
        resolve(universe, Request(["app"]), prefer=["app"])
    with pytest.raises(InputError, match="must be a Request"):
        resolve(universe, ["app"])
    provider = SimpleNamespace(versions=lambda name: [1], release=Release)
    for installed in (["lib"], ["qt"], "lib", 3):
        with pytest.raises(InputError, match="installed maps each name"):
            lazy_universe(provider, installed=installed)
    assert resolve(universe, Request(["app"]), prefer=[("app", 1)]).prefer == {"app": 1}


def test_a_lock_can_rank_below_the_newest_of_what_was_asked_for():
    releases = [Release("python", patch, [("zlib", ">=", patch)]) for patch in (1, 2)]
    releases += [Release("zlib", version, ["tz"]) for version in (1, 2, 3)]
    releases += [Release("tz", version) for version in (1, 2)]
    lock = {"python": 1, "zlib": 1, "tz": 1}
    for universe in build_universe(releases), lazy_universe(Provider(releases)):
        assert labels_of(resolve(universe, Request(["python"]), prefer=lock).best.install) == lock
        result = resolve(universe, Request(["python"]), "version_lag(request),lock,newest", prefer=lock)
        assert labels_of(result.best.install) == {"python": 2, "zlib": 3, "tz": 1}
        assert result.best.values[:3] == (0, 2, 0)
        assert [move.name for move in result.moved] == ["python", "zlib"]


def test_oldest_takes_each_lower_bound_and_nothing_else():
    releases = [Release("app", version, [("lib", ">=", 20 + version)]) for version in range(1, 50)]
    releases += [Release(name, version) for name in ("lib", "spare") for version in range(1, 90)]
    provider = Provider(releases)
    for universe in build_universe(releases), lazy_universe(provider):
        result = resolve(universe, Request(["app>=5"]), "oldest")
        assert labels_of(result.best.install) == {"app": 5, "lib": 25}
    assert provider.fetched == {("app", 5), ("lib", 25)}


class Generations:
    """Each release needs its own generation of its dependencies or a later one. The last is a pre-release."""

    def __init__(self, stop=None):
        self.fetched, self.stop = [], stop

    def versions(self, name):
        return [Listing(n, last_resort=n == 200) for n in range(1, 201)]

    def release(self, name, listing):
        self.fetched.append((name, listing.version))
        if self.stop and len(self.fetched) > 3:
            self.stop.set()
        needs = {"app": ["web", "core"], "web": ["core"], "core": []}[name]
        return Release(name, listing.version, [(each, ">=", listing.version) for each in needs])


def test_a_valid_lock_costs_one_fetch_for_each_pin():
    provider, lock = Generations(), {"app": 50, "web": 60, "core": 70}
    result = resolve(lazy_universe(provider, listed=["last_resort"]), Request(["app"]), prefer=lock)
    assert result.status == "optimal"
    assert dict(provider.fetched) == lock == labels_of(result.best.install)
    assert len(provider.fetched) == 3


def test_last_resorts_do_not_send_the_oldest_plan_down_from_the_newest():
    provider = Generations()
    result = resolve(lazy_universe(provider, listed=["last_resort"]), Request(["app>=9"]), "oldest")
    assert set(labels_of(result.best.install).values()) == {9}
    assert len(provider.fetched) <= 6


@pytest.mark.parametrize(
    "text", ["version_lag,moved", "leximax:version_lag,moved", "pareto:version_lag,moved"]
)
def test_a_search_that_is_cut_off_holds_a_valid_lock(text):
    stop, lock = threading.Event(), {"app": 50, "web": 60, "core": 70}
    universe = lazy_universe(Generations(stop), listed=["last_resort"])
    result = resolve(universe, Request(["app"]), text, prefer=lock, cancel=stop)
    assert result.status == "feasible"
    assert labels_of(result.best.install) == lock


def test_a_move_names_the_measure_that_outranks_the_lock():
    releases = [Release("http", n, [("idna", "=", n)]) for n in (1, 2)] + [Release("idna", n) for n in (1, 2)]
    risk = PackageSum("risk", lambda each: each.name == "idna" and each.version == 1, signed=False)
    ask = partial(resolve, build_universe(releases), Request(["http"]), prefer={"http": 1, "idna": 1})
    for text in "risk,moved", "leximax:risk[9],moved":
        assert [move.reason for move in ask(text, measures=[risk]).moved] == [
            "http 1 needs idna = 1, but the plan has idna 2",
            "idna 1 would raise risk from 0 to 1",
        ]
    assert ask(at_most={risk: 0}).moved[1].reason == "idna 1 would take risk past its cap of 0"


NPM = [
    *(Release("ms", n) for n in (1, 2, 3, 4, 5)),
    Release("old", 1, [("ms", "<", 3)]),
    Release("mid", 1, [("ms", ">=", 3)]),
    Release("new", 1, [("ms", ">=", 4)]),
    Release("two", 1, [("ms", "=", 2)]),
]


@pytest.mark.parametrize("lock", [{"ms": [1, 3]}, {"ms": {1, 3}}, [("ms", 1), ("ms", 3)]])
@pytest.mark.parametrize(
    ("names", "versions", "moves"),
    [
        (["old", "mid"], [1, 3], []),
        (["mid"], [3], []),
        (["old", "mid", "new"], [1, 3, 5], []),
        (["two", "mid"], [2, 3], ["ms moves from 1 to 2: two 1 needs ms = 2."]),
    ],
)
def test_a_lock_holds_several_versions_and_installs_none_idly(lock, names, versions, moves):
    result = resolve(build_universe(NPM, side_by_side=True), Request(names), prefer=lock)
    assert [each.properties["label"] for each in result.best.install if each.name == "ms"] == versions
    assert [str(move) for move in result.moved] == moves


def test_a_locked_version_that_nothing_can_use_is_not_installed_beside_another():
    plan = resolve(build_universe(NPM, side_by_side=True), Request(["two"]), prefer={"ms": 1}).best
    assert [each.properties["label"] for each in plan.install if each.name == "ms"] == [2]


def test_a_list_of_versions_is_no_version_and_build():
    releases = [Release("ms", n, build=build) for n in (1, 2, 3, 4) for build in "ab"] + NPM[5:7]
    result = resolve(
        build_universe(releases, side_by_side=True), Request(["old", "mid"]), prefer={"ms": [1, 3]}
    )
    assert [each.properties["label"] for each in result.best.install if each.name == "ms"] == [1, 3]


@pytest.mark.parametrize("text", ["version_lag,moved", "leximax:version_lag,moved"])
def test_a_search_of_the_whole_cone_starts_from_a_valid_lock(text):
    releases = [Release(f"p{i}", n, [f"p{i + 1}"] * (i < 5)) for i in range(6) for n in (1, 2, 3)]
    lock, plans = {f"p{i}": 1 + i % 3 for i in range(6)}, []
    resolve(build_universe(releases), Request(["p0"]), text, prefer=lock, on_plan=plans.append)
    assert labels_of(plans[0].install) == lock
