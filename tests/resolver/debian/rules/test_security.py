"""A security upgrade takes only fixes and what they need."""

import pytest

from resolver.debian.answering.warnings import warnings
from tests.resolver.debian.scenarios import best_plan, changes, old, package, scenario, suite

MAIN, SECURITY = suite("elm"), suite("elm-security")


def overtaken(name, fix=None, both=None, newer=None):
    """A version in the security suite, and the candidate from a later point release."""
    return [
        package(name, "1+s", APT_Candidate=False, **SECURITY, **both or {}, **fix or {}),
        package(name, "2", **MAIN, **both or {}, **newer or {}),
    ]


def upgrade(packages, names=(), criteria=None):
    return best_plan(scenario(packages).asking(upgrade=names, security=True), criteria)


@pytest.mark.parametrize(
    "wants", [{"Depends": "part | absent"}, {"Depends": "clock"}, {"Recommends": "part"}, {"Depends": "glue"}]
)
def test_a_new_part_comes_from_the_security_suite(wants):
    part = overtaken("part", {"Depends": "init (= 1+s)"}, {"Provides": "clock"}, {"Depends": "init (= 2)"})
    packages = [old("init"), *overtaken("init", both=wants), *part, package("glue", Depends="part", **MAIN)]
    assert changes(upgrade(packages)) - {"glue=1"} == {"init=1+s", "part=1+s"}


def test_a_package_that_must_follow_a_named_one_takes_its_own_fix():
    tool = overtaken("tool", {"Depends": "lib (= 1+s)"}, newer={"Depends": "lib (= 2)"})
    packages = [old("lib"), *overtaken("lib"), old("tool", Depends="lib (= 1)"), *tool]
    packages += [old("idle"), *overtaken("idle")]
    assert changes(upgrade(packages, ["lib"])) == {"lib=1+s", "tool=1+s"}


@pytest.mark.parametrize("criteria", [None, "trendy", "leximax"])
@pytest.mark.parametrize("wants", [{"Recommends": "lib (>= 2)"}, {"Depends": "lib (>= 2) | web"}, {}])
def test_an_ordinary_update_comes_only_if_a_fix_needs_it(wants, criteria):
    packages = [
        old("web"),
        package("web", "1+s", **wants, **SECURITY),
        old("lib"),
        package("lib", "2", **MAIN),
    ]
    assert changes(upgrade(packages, criteria=criteria)) == {"web=1+s"}


@pytest.mark.parametrize(
    ("release", "is_security"),
    [
        ("o=Ubuntu,a=noble-security,n=noble,l=Ubuntu", True),
        ("o=Debian,a=oldstable,n=buster,l=Debian-Security", True),
        ("o=Acme,a=stable,n=elm,l=Acme Security Tools", False),
        ("o=Acme,a=stable,n=elm,l=Acme-Security", False),
        ("o=Raspbian,a=stable,n=elm,l=Raspbian", False),
    ],
)
def test_a_machine_without_a_security_suite_is_told_so(release, is_security):
    offered = package("a", "2", APT_Release=f"\n {release}")
    assert changes(upgrade([old("a"), offered])) == ({"a=2"} if is_security else set())
    said = warnings(upgrade([package("b", Installed=True), offered]))
    assert ["nothing from a security suite" in each for each in said] == ([] if is_security else [True])
