"""`keep`, builds, provides, restrictions, locks and versions side by side, drawn together."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resolver import (
    Listing,
    PackageSum,
    Release,
    Request,
    build_universe,
    find_conflict,
    lazy_universe,
    reasons,
    resolve,
    why,
)
from resolver.plans.checker import Checker
from tests.resolver.judge import OPS, Judge, parts

LABELS = (10, 20, 30)  # so that none is mistaken for a rank
CRITERIA = "lex:moved,removed,sum(changed,size),sum(cost)"


class Index:
    """Lists builds, restrictions and `cost`. Only a fetch tells `size`, and it repeats no restriction."""

    def __init__(self, releases):
        self.known = {(each.name, each.version, each.build): each for each in releases}

    def _listing(self, r):
        listed = {"cost": r.properties.get("cost", 0)}
        return Listing(r.version, r.build, listed, r.unusable, r.pinned_only, r.last_resort)

    def versions(self, name):
        return [self._listing(each) for each in self.known.values() if each.name == name]

    def providers(self, name):
        found = (r for r in self.known.values() if any(parts(each)[0] == name for each in r.provides))
        return [(each.name, self._listing(each)) for each in found]

    def releases(self, pairs):
        found = (self.known[name, listing.version, listing.build] for name, listing in pairs)
        return [replace(each, unusable="", pinned_only="", last_resort=False) for each in found]


def label_of(release):
    return release.version if release.build is None else (release.version, release.build)


def lazily(releases, **options):
    installed = {each.name: label_of(each) for each in releases if each.installed}
    listed = ["build", "cost", "unusable", "pinned_only", "last_resort"]
    return lazy_universe(Index(releases), installed, properties=["size"], listed=listed, **options)


def draw(rng):
    side_by_side = rng.random() < 0.35

    def relation(pool="aabbccv"):
        name, kind = rng.choice(pool), rng.random()
        if kind < 0.15:
            return name, {*rng.sample(LABELS, 2)}, *[{rng.choice("xy")}] * rng.randint(0, 1)
        return (name, rng.choice([*OPS, "="]), rng.choice(LABELS)) if kind < 0.55 else name

    def feature():
        name = rng.choice("abcv")
        return name if rng.random() < 0.2 else (name, "=", rng.choice(LABELS))

    def some(share, make=relation):
        return [make() for _ in range(2) if rng.random() < share]

    releases, lock = [], {}
    for name in "abc":
        builds = rng.choice([[None], ["x", "y"]])
        every = [(version, build) for version in LABELS for build in builds]
        places = sorted(rng.sample(range(len(every)), rng.randint(1, 3)))
        installed = rng.sample(places, min(len(places), rng.choice([0, 1, 1 + side_by_side])))
        own = [
            Release(
                name,
                every[place][0],
                build=every[place][1],
                depends=some(0.15, lambda: [relation(), relation()] if rng.random() < 0.4 else relation()),
                conflicts=some(0.06),
                constrains=some(0.06),
                provides=some(0.25, feature),
                installed=place in installed,
                keep=rng.choice(["none", "none", "version", "package", "feature", "feature"]),
                properties={"size": rng.randint(0, 9), "cost": rng.randint(0, 9)},
                **rng.choice(
                    [{}] * 4 + [{"unusable": "broken"}, {"pinned_only": "yanked"}, {"last_resort": True}]
                ),
            )
            for place in places
        ]
        releases += own
        if rng.random() < 0.3:
            locked = rng.choice(own)
            lock[name] = rng.choice([locked.version, label_of(locked)])
        elif rng.random() < 0.15:
            lock[name] = {rng.choice([each.version, label_of(each)]) for each in rng.choices(own, k=3)}
    request = Request(some(0.45), some(0.1), some(0.12), some(0.1), some(0.1))
    return Judge(releases, request, side_by_side, lock)


def universes(judge, key):
    yield build_universe(judge.releases, key=key, side_by_side=judge.side_by_side)
    if not judge.side_by_side:
        yield lazily(judge.releases, key=key)


def packages_of(universe, releases):
    return frozenset(universe.labelled(each.name, label_of(each))[0] for each in releases)


def values(judge, chosen):
    """The last resorts, which come first, and then `CRITERIA`."""
    changed = [each for each in judge.releases if each.installed != (each in chosen)]
    return (
        judge.last_resorts(chosen),
        judge.moved(chosen),
        len({each.name for each in judge.start} - {each.name for each in chosen}),
        sum(each.properties["size"] for each in changed),
        sum(each.properties["cost"] for each in chosen),
    )


def check(seed):
    rng = random.Random(seed)
    judge = draw(rng)
    request, lock = judge.request, judge.lock
    every = judge.installations()
    plans = [each for each in every if judge.is_valid(each)]
    for universe in universes(judge, rng.choice([None, int])):
        result = resolve(universe, request, CRITERIA, prefer=lock, cores=1, timeout=None)
        assert result.status == ("optimal" if plans else "unsatisfiable")
        if plans:
            (chosen,) = (each for each in plans if packages_of(universe, each) == result.best.installation)
            best = min(values(judge, each) for each in plans)
            assert values(judge, chosen) == best == (best[0], *result.best.values)
            changed = {each.name for each in (*result.best.install, *result.best.remove)}
            assert changed <= reasons(universe, result.request, result.best).keys()
            assert all(str(why(universe, result, name)).endswith(".") for name in changed)
        else:
            assert str(find_conflict(universe, result.request)).endswith(".")
        checker = Checker(universe, result.request)
        for each in [*plans[:10], *rng.sample(every, min(len(every), 30))]:
            assert (not checker.violations(packages_of(universe, each))) == judge.is_valid(each)


@settings(max_examples=5 * settings().max_examples)
@given(st.integers(0, 2**32))
def test_plans_and_the_checker_agree_with_brute_force(seed):
    check(seed)


OTHER_CRITERIA = [
    "newest",
    "oldest",
    "lex:version_lag,build_lag,changed",
    "lex:notuptodate,new,sum(size)",
    "lex:count(down),count(up),sum(removed,size)",
    "leximax:removed,changed,version_lag",
    "pareto:sum(size),sum(cost)",
]


def compare(seed):
    rng = random.Random(seed)
    judge, key, criteria = draw(rng), rng.choice([None, int]), rng.choice(OTHER_CRITERIA)
    # A lazy universe holds one version of a name. Without a key, the order of the list is the preference.
    last = {each.name: each for each in judge.start}
    releases = [replace(each, installed=last.get(each.name) is each) for each in judge.releases]
    rng.shuffle(releases)
    options = {"prefer": judge.lock, "keep_installed": rng.random() < 0.3, "cores": 1, "timeout": None}
    built = build_universe([*releases, Release("idle", 1, build="x")], key=key)  # the presets count builds
    answers = []
    for universe in built, lazily(releases, key=key, local=rng.random() < 0.5):
        result = resolve(universe, judge.request, criteria, **options)
        rating = sorted if criteria.startswith("leximax") else list  # to leximax, (1, 0) and (0, 1) tie
        answers.append((result.status, sorted(rating(plan.values) for plan in result.plans)))
    assert answers[0] == answers[1]


@settings(max_examples=3 * settings().max_examples)
@given(st.integers(0, 2**32))
def test_built_and_lazy_universes_agree_under_other_criteria(seed):
    compare(seed)


@pytest.fixture(params=[build_universe, lazily])
def make(request):
    return request.param


def test_an_installed_release_that_is_unusable_still_has_its_keep_and_its_properties(make):
    lib = Release("lib", 1, installed=True, keep="package", unusable="recalled", properties={"size": 5})
    releases = [lib, Release("lib", 2, properties={"size": 7}), Release("app", 1, conflicts=["lib"])]
    assert resolve(make(releases), Request(["app"])).status == "unsatisfiable"
    assert resolve(make(releases), Request(), "sum(changed,size)").best.values == (12,)
    assert "lib 1 cannot be used: recalled" in str(find_conflict(make(releases), Request(["lib=1"])))


def test_a_measure_of_one_s_own_may_read_a_declared_property_of_an_unusable_release(make):
    releases = [Release("lib", n, unusable="broken" * (n == 2), properties={"size": 4 - n}) for n in (1, 2)]
    size = PackageSum("bytes", lambda package: package.properties["size"], signed=False)
    result = resolve(make(releases), Request(["lib"]), "bytes", measures=[size], algorithm="linear")
    assert result.best.values == (3,)


@pytest.mark.parametrize(("version", "held_back"), [(1, True), (3, False)])
def test_a_restricted_release_is_held_back_only_from_a_later_one(make, version, held_back):
    universe = make([Release("lib", n, last_resort=n != 2) for n in (1, 2, 3)])
    result = resolve(universe, Request([("lib", "=", version)]))
    assert bool(why(universe, result, "lib").held_back) == held_back


RANKED = [[Release("api", 3, build="x")], [Release("api", 1, pinned_only="yanked"), Release("api", 3)]]


@pytest.mark.parametrize("apis", RANKED)
def test_a_release_stands_in_for_a_kept_feature_of_its_version(make, apis):
    universe = make([Release("old", 1, provides=[("api", "=", 3)], installed=True, keep="feature"), *apis])
    request = Request(remove=["old"])
    plan = resolve(universe, request).best
    assert [(each.name, each.properties["label"]) for each in plan.install] == [("api", 3)]
    assert reasons(universe, request, plan)["api"].kind == "kept"


@pytest.mark.parametrize("apis", RANKED)
def test_a_release_that_provides_its_own_version_is_one_version_to_upgrade_to(make, apis):
    releases = [replace(each, provides=[("api", "=", each.version)]) for each in apis]
    (package,) = resolve(make(releases), Request(upgrade=["api"])).best.install
    assert package.properties["label"] == 3


def test_a_name_with_only_last_resorts_competes_like_any_other(make):
    def taken(*more):
        beta = Release("beta", 2, last_resort=True, properties={"size": 1})
        releases = [Release("app", 1, [["beta", "stable"]]), Release("stable", 1, properties={"size": 5})]
        plan = resolve(make([*releases, *more, beta]), Request(["app"]), "sum(size)").best
        return {each.name for each in plan.install} - {"app"}

    assert taken() == taken(Release("beta", 1, pinned_only="yanked")) == {"beta"}
    assert taken(Release("beta", 1, ["missing"])) == {"stable"}


def test_a_provider_s_own_data_is_not_taken_for_a_method():
    class Holder:
        def __init__(self):
            self.releases = self.providers = {1: Release("app", 1)}

        def versions(self, name):
            return list(self.releases)

        def release(self, name, version):
            return self.releases[version]

    assert resolve(lazy_universe(Holder()), Request(["app"])).status == "optimal"
