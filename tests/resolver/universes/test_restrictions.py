"""Builds, constraints, facts of the machine and restricted releases, on built and lazy universes alike."""

import random
import threading
from dataclasses import replace
from itertools import product

import numpy
import pytest

from resolver import (
    InputError,
    Listing,
    Release,
    Request,
    build_universe,
    find_conflict,
    lazy_universe,
    load,
    reasons,
    resolve,
    why,
    why_not,
)
from tests.resolver.catalogues import OPS, Provider, VirtualProvider, labels_of

LISTED = ["build", "size", "unusable", "pinned_only", "last_resort"]


class Index:
    """A provider that lists all that it can."""

    def __init__(self, releases):
        self.known = {(each.name, each.version, each.build): each for each in releases}
        self.listed, self.fetched = [], []

    def versions(self, name):
        self.listed.append(name)
        own = (each for each in self.known.values() if each.name == name)
        return [
            Listing(r.version, r.build, r.properties, r.unusable, r.pinned_only, r.last_resort) for r in own
        ]

    def release(self, name, listing):
        self.fetched.append(found := self.known[name, listing.version, listing.build])
        return found


def lazily(releases, **options):
    installed = {
        r.name: r.version if r.build is None else (r.version, r.build) for r in releases if r.installed
    }
    return lazy_universe(Index(releases), installed, listed=LISTED, **options)


@pytest.fixture(params=[build_universe, lazily])
def make(request):
    return request.param


def draw(rng):
    names = ["a", "b", "c"]

    def relation(pool=(*names, *names, "os")):
        name, kind = rng.choice(pool), rng.random()
        if kind < 0.25:
            return name, range(rng.randint(1, 3), 5), {*rng.sample("xyz", 2)}
        return (name, rng.choice([*OPS]), rng.randint(1, 4)) if kind < 0.75 else name

    def some(share, *pool):
        return [relation(*pool) for _ in range(2) if rng.random() < share]

    releases = [
        Release(
            name,
            version,
            depends=some(0.3),
            constrains=some(0.1),
            properties={"size": rng.randint(0, 9)},
            build=build,
            **rng.choice(
                [{}] * 4 + [{"unusable": "broken"}, {"pinned_only": "yanked"}, {"last_resort": True}]
            ),
        )
        for name in names
        for version in sorted(rng.sample(range(1, 5), rng.randint(1, 3)))
        for build in rng.sample("xyz", rng.randint(1, 2))
    ]
    return releases, Request(
        [relation(names), *some(0.2, names)], (), (), some(0.3, names), some(0.15, names)
    )


def admits(relation, release):
    name, *bound = [relation] if isinstance(relation, str) else relation
    if name != release.name or not bound:
        return name == release.name
    if isinstance(bound[0], str):
        return OPS[bound[0]](release.version, bound[1])
    return release.version in bound[0] and release.build in bound[1]


def is_allowed(release, request):
    pins = [each for each in (*request.install, *request.constraints) if each[1:2] == ("=",)]
    return any(admits(each, release) for each in (*pins, *request.allow))


def plans_of(releases, request):
    for choice in product(*([None, *(each for each in releases if each.name == name)] for name in "abc")):
        chosen = [each for each in choice if each]
        present = [*chosen, Release("os", 2, build="x")]
        needs = [*request.install, *(need for each in chosen for need in each.depends)]
        limits = [*request.constraints, *(limit for each in chosen for limit in each.constrains)]
        if (
            all(any(admits(need, each) for each in present) for need in needs)
            and all(admits(limit, each) for limit in limits for each in present if each.name == limit[0])
            and not any(
                each.unusable or (each.pinned_only and not is_allowed(each, request)) for each in chosen
            )
        ):
            yield chosen


@pytest.mark.parametrize("seed", range(150))
def test_plans_and_conflicts_agree_with_brute_force(make, seed):
    releases, request = draw(random.Random(seed))
    universe, plans = make(releases, machine={"os": Listing(2, "x")}), list(plans_of(releases, request))

    def standing(release):
        return not release.unusable, not release.pinned_only, not release.last_resort, release.version

    def values(chosen):
        resorts = versions = builds = 0
        for release in chosen:
            own = [each for each in releases if each.name == release.name]
            has_better = any(all(standing(each)[:3]) for each in own)
            resorts += release.last_resort and has_better and not is_allowed(release, request)
            versions += len({standing(each) for each in own if standing(each) > standing(release)})
            builds += sum(standing(each) == standing(release) for each in own[own.index(release) + 1 :])
        return resorts, versions, builds, sum(each.properties["size"] for each in chosen)

    result = resolve(universe, request, "lex:version_lag,build_lag,sum(size)", cores=1)
    assert result.status == ("optimal" if plans else "unsatisfiable")
    if plans:
        found = {
            (each.name, each.properties["label"], each.properties["build"]) for each in result.best.install
        }
        chosen = [each for each in releases if (each.name, each.version, each.build) in found]
        assert chosen in plans
        assert values(chosen) == min(map(values, plans)) == (values(chosen)[0], *result.best.values)
        return
    conflict = find_conflict(universe, request)
    assert conflict.minimal
    assert str(conflict).endswith(".")
    for remedy in conflict.remedies:
        dropped = {(fact.kind, fact.atoms[0]) for fact in remedy}
        rest = {
            field: [
                item
                for item, atom in zip(getattr(request, field), getattr(result.request, field), strict=True)
                if (kind, atom) not in dropped
            ]
            for kind, field in (("install", "install"), ("constraint", "constraints"))
        }
        assert next(plans_of(releases, replace(request, **rest)), None) is not None


def test_by_default_a_version_counts_for_more_than_any_number_of_builds(make):
    releases = [Release("python", 1, build=0), Release("python", 2, build=0)]
    releases += [Release("app", 1, [("python", "=", 2 if n < 2 else 1)], build=n) for n in range(9)]
    plan = resolve(make(releases), Request(["app"])).best
    assert [(each.properties["label"], each.properties["build"]) for each in plan.install] == [(1, 1), (2, 0)]


def test_a_message_speaks_of_versions_and_not_of_builds(make):
    releases = [Release("python", minor, build=build) for minor in range(6, 13) for build in "ab"]
    releases += [
        Release("numpy", n, [("python", "=", py)], build=py) for n in range(7, 20) for py in range(6, 10)
    ]
    releases.append(Release("numpy", 20, build=0))
    lines = str(find_conflict(make(releases), Request(["numpy<20", "python=12"]))).splitlines()
    assert lines[1].startswith("numpy 7 to 19 need python 9 or older")


def test_a_lock_may_name_a_version_or_one_build_of_it(make):
    universe = make([Release("lib", version, build=build) for version in (1, 2) for build in "ab"])
    for entry, build in (1, "b"), ((1, "a"), "a"), (("1", "a"), "a"):
        result = resolve(universe, Request(["lib"]), prefer={"lib": entry})
        assert [(each.properties["label"], each.properties["build"]) for each in result.best.install] == [
            (1, build)
        ]
        assert not result.moved
    (move,) = resolve(universe, Request(["lib>1"]), prefer={"lib": [1, "a"]}).moved
    assert (move.chosen, str(move)) == (
        (2, "b"),
        "lib moves from 1 (a) to 2 (b): you ask to install lib > 1.",
    )
    assert "newest version.\nlib = 2 is possible" in str(why(universe, result, "lib"))
    assert "held back from its best build" in str(
        why(universe, resolve(universe, Request(["lib"]), prefer={"lib": (2, "a")}), "lib")
    )


def test_constraints_show_in_conflicts_and_in_moves(make):
    libs = [Release("lib", n) for n in (1, 2, 3)]
    universe = make(
        [*libs, Release("app", 1, [("lib", ">", 2)]), Release("old", 1, constrains=[("lib", "<", 3)])]
    )
    assert labels_of(resolve(universe, Request(["old"], constraints=["lib<2", "ghost>1"])).best.install) == {
        "old": 1
    }
    assert str(find_conflict(universe, Request(["app"], constraints=["lib<3"]))).splitlines() == [
        "You ask to install app.",
        "You allow only lib < 3.",
        "app needs lib > 2.",
        'What would work: drop either "install app" or the constraint lib < 3.',
    ]
    assert "old allows only lib < 3." in str(find_conflict(universe, Request(["app", "old"])))
    for request, reason in (
        (Request(["lib", "old"]), "old 1 allows"),
        (Request(["lib"], constraints=["lib<3"]), "you allow"),
    ):
        assert (
            str(*resolve(universe, request, prefer={"lib": 3}).moved)
            == f"lib moves from 3 to 2: {reason} only lib < 3."
        )


@pytest.mark.parametrize(
    ("fields", "request_", "reason", "step"),
    [
        ({}, Request(constraints=["lib<2"]), "you allow only lib < 2", "You allow only lib < 2."),
        ({}, Request(constraints=[("lib", "<", 1)]), "you allow only lib < 1", "You allow only lib < 1."),
        ({}, Request(["old"]), "constrained by old", "old 1 allows only lib < 2, which rules out lib 2."),
        ({"unusable": "wrong platform"}, Request(), "cannot be used: wrong platform", "lib 2 cannot be used"),
    ],
)
def test_a_forced_change_has_the_limit_as_its_reason(make, fields, request_, reason, step):
    old = Release("old", 1, constrains=[("lib", "<", 2)])
    universe = make([Release("lib", 1), Release("lib", 2, installed=True, **fields), old])
    result = resolve(universe, request_)
    assert str(reasons(universe, request_, result.best)["lib"]) == reason
    assert step in str(why(universe, result, "lib"))


def test_a_constraint_binds_a_cudf_universe_too(pytestconfig):
    universe = load(str(pytestconfig.rootpath / "resolver/example.cudf")).universe
    assert resolve(universe, Request(["foo=2.0"])).plans
    assert resolve(universe, Request(["foo=2.0"], constraints=["libimage<2.1"])).status == "unsatisfiable"


def test_a_fact_of_the_machine_is_in_no_plan_and_in_no_remedy(make):
    universe = make([Release("app", n, [("python", ">=", 7 + n)]) for n in (1, 2, 3)], machine={"python": 9})
    assert labels_of(resolve(universe, Request(["app", "python>=9"])).best.installation) == {"app": 2}
    assert str(find_conflict(universe, Request(["app>2"]))).splitlines()[1:] == [
        "app 3 needs python >= 10, but this machine has python 9.",
        'What would work: drop "install app > 2".',
    ]
    answer = why(universe, resolve(universe, Request(["app"])), "python")
    assert str(answer) == "No plan changes python: this machine has python 9."
    lacking = make([Release("app", 1, ["cuda"]), Release("app", 2, ["cuda"])], machine={"cuda": None})
    assert "but this machine has no cuda." in str(
        find_conflict(lacking, Request(["app"], constraints=["cuda>1"]))
    )
    for request in Request(remove=["python"]), Request(upgrade=["python"]), Request(constraints=["python<9"]):
        with pytest.raises(InputError, match="this machine has python 9"):
            resolve(universe, request)


def test_a_pinned_only_release_needs_a_pin_a_lock_or_to_be_installed(make):
    releases = [
        Release("lib", 1),
        Release("lib", 2, pinned_only="yanked"),
        Release("app", 1, [("lib", "=", 2)]),
    ]
    universe, app = make(releases), Request(["app"])
    assert "lib 2 cannot be used unless pinned: yanked." in str(find_conflict(universe, app))
    assert resolve(universe, app, prefer={"lib": 2}).plans
    assert resolve(make([replace(each, installed=each.version == 2) for each in releases]), app).plans
    for request in (
        Request(["app", "lib=2"]),
        replace(app, constraints=["lib=2"]),
        replace(app, allow=["lib"]),
    ):
        assert resolve(universe, request).plans


def test_a_release_that_a_fetch_shows_to_be_unusable_gives_its_cause():
    universe = lazy_universe(Provider([Release("lib", 1), Release("lib", 2, unusable="unreadable metadata")]))
    result = resolve(universe, Request(["lib"]), prefer={"lib": 2})
    assert str(*result.moved) == "lib moves from 2 to 1: lib 2 cannot be used: unreadable metadata."
    assert "lib 2 cannot be used: unreadable metadata." in str(why(universe, result, "lib"))


def test_a_last_resort_yields_to_every_criterion_and_says_so(make):
    universe = make([Release("lib", 1, properties={"size": 9}), Release("lib", 2, last_resort=True)])
    result = resolve(universe, Request(["lib"]), "-sum(size)")
    assert labels_of(result.best.install) == {"lib": 1}
    assert why_not(universe, result, "lib>1").overruled_by == "last_resort"


def test_what_is_listed_costs_no_fetch_and_an_idle_constraint_no_listing():
    index = Index(
        Release("lib", n, properties={"size": abs(n - 300)}, unusable="wrong platform" * (n == 300))
        for n in range(900)
    )
    request = Request(["lib"], constraints=[*(f"idle{n}<2" for n in range(50)), ("other", "<", 2)])
    result = resolve(lazy_universe(index, listed=LISTED), request, "-sum(size),-version_lag")
    assert (labels_of(result.best.install), index.listed) == ({"lib": 301}, ["lib"])
    assert len(index.fetched) <= 2


def test_reading_a_request_s_bounds_stops_when_the_budget_ends():
    class Stopping(Provider):
        def versions(self, name):
            cancel.set()
            return super().versions(name)

    releases = [Release(f"p{n}", 1) for n in range(9)]
    for call in resolve, find_conflict:
        cancel, provider = threading.Event(), Stopping(releases)
        call(lazy_universe(provider), Request([f"{each.name}>=1" for each in releases]), cancel=cancel)
        assert len(provider.asked) == 1


def test_a_thread_can_give_up_while_another_waits_for_the_provider():
    class Slow(Provider):
        def release(self, name, version):
            entered.set()
            assert done.wait(30)
            return super().release(name, version)

    entered, done = threading.Event(), threading.Event()
    universe = lazy_universe(Slow([Release("big", 1), Release("small", 1)]))
    other = threading.Thread(target=resolve, args=(universe, Request(["big"])))
    other.start()
    assert entered.wait(30)
    status = resolve(universe, Request(["small"]), timeout=0.05).status
    done.set()
    other.join()
    assert status == "timeout"
    assert resolve(universe, Request(["small"])).status == "optimal"


def test_a_clash_through_a_third_name_is_summed_up(make):
    releases = [
        Release(name, n, [("abi", "=", n)] * (name == "python"))
        for name in ("python", "abi")
        for n in (1, 2, 3)
    ]
    universe = make([*releases, Release("pandas", 1, ["python", ("abi", "=", 2)])])
    for version, word in (1, "a newer"), (3, "an older"):
        conflict = find_conflict(universe, Request(["pandas", ("python", "=", version)]))
        assert f"In short, pandas needs {word} python." in str(conflict)
    assert not find_conflict(universe, Request(["pandas", ("python", "!=", 2)])).summary


def chosen(universe, request, *criteria):
    installation = resolve(universe, request, *criteria).best.installation
    return {package.name: package.properties["label"] for package in installation}


@pytest.mark.parametrize("limit", [{"last_resort": True}, {"pinned_only": "yanked"}])
def test_asking_for_an_installed_restricted_release_does_not_downgrade_it(make, limit):
    releases = [Release("lib", 1), Release("lib", 2, installed=True, **limit)]
    assert chosen(make(releases), Request(["lib"])) == {"lib": 2}
    assert chosen(make([*releases, Release("lib", 3)]), Request(["lib"])) == {"lib": 3}


def test_an_installed_pre_release_gives_way_to_the_next_where_there_is_nothing_else(make):
    releases = [Release("lib", n, installed=n == 1, last_resort=True) for n in (1, 2)]
    assert chosen(make(releases), Request(["lib"])) == {"lib": 2}


def test_a_pin_among_other_bounds_takes_a_yanked_release(make):
    universe = make([Release("lib", 1), Release("lib", 2, pinned_only="yanked")])
    assert chosen(universe, Request(["lib=2,>1"])) == {"lib": 2}


def test_why_not_says_that_a_release_is_yanked(make):
    universe = make([Release("lib", 1), Release("lib", 2, pinned_only="yanked")])
    answer = why_not(universe, resolve(universe, Request(["lib"])), "lib=2")
    assert "lib 2 is taken only when pinned: yanked." in str(answer)


def test_a_conflict_keeps_the_bound_on_a_fact_of_the_machine(make):
    universe = make([Release("app", 1, [("python", ">", 9)])], machine={"python": 9})
    assert "app needs python > 9, but" in str(find_conflict(universe, Request(["app"])))


def test_a_dotted_bound_is_placed_alike_in_text_in_a_tuple_and_on_the_machine(make):
    releases = [Release("lib", label) for label in ("1.9", "1.10", "2.1")]
    for item in "lib<2", ("lib", "<", "2"):
        assert chosen(make(releases), Request([item])) == {"lib": "1.10"}
    apps = [Release("app", n, [("python", ">=", bound)]) for n, bound in ((1, "3.8"), (2, "3.10"))]
    assert chosen(make(apps, machine={"python": "3.9"}), Request(["app"])) == {"app": 1}


def test_a_constraint_on_a_name_that_a_cudf_file_lacks_is_harmless(tmp_path):
    (path := tmp_path / "a.cudf").write_text("package: app\nversion: 1\n\nrequest: r\ninstall: app\n")
    assert resolve(load(path).universe, Request(["app"], constraints=[("other", "<", "1.3")])).plans


@pytest.mark.parametrize(
    ("provided", "fits"), [("lib", True), (("lib", "=", 2), True), (("lib", "=", 3), False)]
)
def test_only_a_provided_version_can_break_a_constraint(provided, fits):
    releases = [Release("app", 1, constrains=[("lib", "<", 3)]), Release("shim", 1, provides=[provided])]
    for universe in build_universe(releases), lazy_universe(VirtualProvider(releases)):
        assert bool(resolve(universe, Request(["app", "shim"])).plans) == fits
        assert bool(resolve(universe, Request(["shim"], constraints=["lib<3"])).plans) == fits


def test_a_constraint_on_a_provided_version_shows_in_plans_conflicts_and_moves():
    shims = [Release("shim", n, provides=[("lib", "=", n + 1)], installed=n == 2) for n in (1, 2)]
    releases = [*shims, Release("app", 1, [("shim", ">", 1)])]
    for universe in build_universe(releases), lazy_universe(VirtualProvider(releases), {"shim": 2}):
        request = Request(["shim"], constraints=["lib<3"])
        result = resolve(universe, request, prefer={"shim": 2})
        assert str(*result.moved) == "shim moves from 2 to 1: you allow only lib < 3."
        assert str(reasons(universe, replace(request, install=()), result.best)["shim"]) == (
            "you allow only lib < 3"
        )
        conflict = find_conflict(universe, replace(request, install=["app"]))
        assert "You allow only lib < 3, which rules out what is provided by shim 2." in str(conflict)


@pytest.mark.parametrize("values", [(False, True, True), (0, True, 2), tuple(numpy.array([0, 1, 1]))])
def test_flags_and_every_kind_of_whole_number_can_be_summed(values):
    releases = [Release("lib", n, properties={"size": value}) for n, value in enumerate(values)]
    fetching = lazy_universe(Provider(releases), properties=["size"])
    for universe in build_universe(releases), lazily(releases), fetching:
        assert chosen(universe, Request(["lib"]), "-sum(size)") == {"lib": 0}
        (total,) = resolve(universe, Request(["lib>0"]), "-sum(size)").best.values
        assert (total, type(total)) == (1, int)


def test_an_own_property_named_version_is_what_gets_summed():
    releases = [Release("lib", n, properties={"version": value}) for n, value in ((1, 9), (2, 3), (3, 5))]
    for universe in build_universe(releases), lazy_universe(Provider(releases), properties=["version"]):
        assert chosen(universe, Request(["lib"]), "-sum(version)") == {"lib": 2}


@pytest.mark.parametrize("text", ["lib~=1.0", "lib ~= 1.0", "lib^1.0", "lib~1", "lib 1.0"])
def test_a_constraint_in_another_notation_is_refused_and_not_taken_for_an_unknown_name(make, text):
    with pytest.raises(InputError, match="write it as"):
        resolve(make([Release("lib", "1.0"), Release("lib", "2.0")]), Request(["lib"], constraints=[text]))


def test_false_is_not_taken_for_a_version_that_the_machine_has(make):
    with pytest.raises(InputError, match="None for one that is lacking"):
        make([Release("app", 1, ["cuda"])], machine={"cuda": False})


def test_a_conflict_accounts_for_the_alternatives_to_a_fact_of_the_machine(make):
    universe = make([Release("app", 1, [[("python", ">", 9), "shim"]])], machine={"python": 9})
    assert "has python 9, and nothing meets shim." in str(find_conflict(universe, Request(["app"])))


@pytest.mark.parametrize("criteria", ["newest", "version_lag(request),moved,newest", "oldest"])
def test_the_presets_take_the_best_build(make, criteria):
    releases = [Release("lib", 1, ["extra"] * (build == "c"), build=build) for build in "abc"]
    plan = resolve(make([*releases, Release("extra", 1)]), Request(["lib"]), criteria).best
    assert [each.properties.get("build") for each in plan.install] == [None, "c"]


@pytest.mark.parametrize("order", [(9, 1, 2, 3, 4), (4, 3, 2, 1, 9), (3, 9, 2, 4, 1)])
def test_oldest_goes_by_the_versions_and_not_by_the_preference(make, order):
    releases = [Release("app", 1, [("lib", ">", 1)]), *(Release("lib", n) for n in order)]
    assert chosen(make(releases), Request(["app"]), "oldest") == {"app": 1, "lib": 2}


def test_a_sum_of_fractions_is_refused_for_what_it_is():
    universe = build_universe([Release("lib", 1, properties={"size": 0.5})])
    with pytest.raises(InputError, match="has type float"):
        resolve(universe, Request(["lib"]), "-sum(size)")


def test_oldest_takes_the_oldest_pre_release_only_where_it_must(make):
    releases = [Release("lib", n, last_resort=n != 3) for n in (1, 2, 3, 4, 5)]
    assert chosen(make(releases), Request(["lib"]), "oldest") == {"lib": 3}
    assert chosen(make(releases), Request(["lib>3"]), "oldest") == {"lib": 4}
    assert chosen(make(releases[:2]), Request(["lib"]), "oldest") == {"lib": 1}
