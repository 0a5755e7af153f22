"""What the provider does to be quick. Each test of a mechanism fails without it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from resolver.pypi import Index, LockRequest
from resolver.pypi.provider import within
from tests.resolver.pypi.server import Server, isolate
from tests.resolver.pypi.test_planning import SECURITY, TARGET, Faults, labels, planned, solved

RELEASES = ["0.9", "1.0", "1.0.0.1", "1.1", "2.0", "1!0.5"]
PUBLIC = [
    release + pre + post + dev
    for release in RELEASES
    for pre in ("", "a1", "rc2")
    for post in ("", ".post1", ".post2")
    for dev in ("", ".dev0")
]
VERSIONS = sorted(Version(text + local) for text in PUBLIC for local in ("", "+cpu"))
SPECIFIERS = st.one_of(
    st.builds(
        str.__add__, st.sampled_from(["<", "<=", ">", ">=", "==", "!=", "~="]), st.sampled_from(PUBLIC)
    ),
    st.sampled_from(["==1.*", "!=1.0.*", "==1.0+cpu", "===1.0"]),
)


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path)


@pytest.mark.parametrize("operator", ["<", "<=", ">", ">="])
def test_each_bound_splits_the_versions_in_two_as_halving_needs(operator):
    for bound in PUBLIC:
        matches = [SpecifierSet(operator + bound).contains(each, prereleases=True) for each in VERSIONS]
        assert matches == sorted(matches, reverse="<" in operator), bound


@given(st.lists(SPECIFIERS, max_size=3), st.sets(st.sampled_from(VERSIONS)))
def test_halving_finds_the_versions_that_packaging_admits(texts, versions):
    specifiers = SpecifierSet(",".join(texts), prereleases=True)
    assert within(specifiers, sorted(versions)) == {each for each in versions if each in specifiers}


def test_a_backtrack_finds_its_next_releases_already_asked_for(monkeypatch):
    projects = {"app": {str(n): ["lib>=2"] if n > 1 else [] for n in range(1, 13)}, "lib": {"1": []}}
    asked, reading = [], Index.metadata

    def metadata(index, release):
        asked.append(index._tasks.progress[1])
        return reading(index, release)

    monkeypatch.setattr(Index, "metadata", metadata)
    assert labels(solved(projects, ["app"]).plan) == {"app": "1"}
    assert len(set(asked)) <= 4  # Each new count is a wait for the index.


def test_pins_that_a_fix_does_not_touch_cost_one_release_each():
    many = {str(n): [] for n in range(1, 6)}
    projects = {"a": dict.fromkeys(many, tuple("bcdef")), **dict.fromkeys("bcdef", many)}
    with Server(projects) as server, Index(TARGET, server.url, cache=False) as index:
        lock = dict.fromkeys(projects, "2")
        plan = planned(index, ["a"], lock, SECURITY, advisories=Faults({("a", "2"): 1}))
        assert plan.install == {"a": Version("3")}
        assert len([path for path in server.requests if "/files/" in path and "/a-" not in path]) == 5


def test_the_lag_of_a_long_history_is_no_large_weight():
    projects = {"lib": {str(n): [] for n in range(1, 1500)}}
    assert (
        solved(projects, ["lib"], {"lib": "1"}, LockRequest(upgrade=["lib"])).result.strategy.route == "cores"
    )


@pytest.mark.parametrize("criteria", ["pareto", "leximax", "advisories"])
def test_criteria_that_leave_the_distance_open_get_a_short_move(criteria):
    projects = {"lib": {str(n): [] for n in range(1, 9)}}
    faults = Faults({("lib", "1"): 3, ("lib", "2"): 3})
    plan = solved(projects, ["lib"], {"lib": "1"}, SECURITY, criteria, advisories=faults)
    assert labels(plan.result.plans[0]) == {"lib": "3"}
