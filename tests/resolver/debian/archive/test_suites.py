"""Which suite `PKG/SUITE` means, and which suites the rest of the plan draws on."""

import pytest

from cudf_parser import InputError
from resolver.debian.answering.summary import summarise
from tests.resolver.debian.scenarios import backport, best_plan, changes, old, package, scenario, suite


def pockets(*names):
    return {"APT_Release": "".join(f"\n v=24.04,o=Ubuntu,a=noble{name},n=noble,c=main" for name in names)}


UBUNTU = [
    package("lib", Installed=True, **pockets("")),
    backport("lib", "2", **pockets("-proposed")),
    backport("lib", "3", **pockets("-backports")),
    backport("lib", "4", **pockets("-proposed")),
    package("app", **pockets("")),
    backport("app", "2", Depends="lib (>= 2)", **pockets("-backports", "-proposed")),
]


@pytest.mark.parametrize("typed", ["noble-backports", "Noble-BACKPORTS", "*-backports", "noble-b?ckports"])
def test_a_backport_takes_its_library_from_its_own_pocket(typed):
    plan = best_plan(scenario(UBUNTU).asking([f"app/{typed}"]))
    assert changes(plan) == {"app=2", "lib=3"}
    assert summarise(plan).suites == {"app": "noble-backports", "lib": "noble-backports"}


@pytest.mark.parametrize(
    ("typed", "plan"),
    [
        ("app/noble", {"app=1"}),
        ("app/candidate", {"app=1"}),
        ("lib/installed", set()),
        ("lib/newest", {"lib=4"}),
        ("lib/24.*", {"lib=4"}),
    ],
)
def test_apts_spellings_of_a_suite(typed, plan):
    assert changes(best_plan(scenario(UBUNTU).asking([typed]))) == plan


@pytest.mark.parametrize(
    ("typed", "said"),
    [("app/installed", "no installed version"), ("app/oak", "noble, noble-backports, noble-proposed")],
)
def test_a_suite_without_the_package_is_refused(typed, said):
    with pytest.raises(InputError, match=said):
        scenario(UBUNTU).asking([typed])


@pytest.mark.parametrize("criteria", [None, "leximax", "paranoid"])
@pytest.mark.parametrize("typed", ["app=1", "app/elm", "app/elm-backports"])
@pytest.mark.parametrize(("automatic", "change"), [(False, "tool=1"), (True, "tool-")])
def test_a_downgrade_keeps_a_package_that_is_in_use(typed, criteria, automatic, change):
    clash = {"Conflicts": "tool (>= 2)"}
    packages = [package("app", **clash, **suite("elm")), backport("app", "2", **clash)]
    packages += [package("tool", "2", Installed=True, APT_Automatic=automatic, **suite("elm-security"))]
    packages += [package("tool", "1", APT_Candidate=False, APT_Automatic=automatic, **suite("elm"))]
    assert changes(best_plan(scenario(packages).asking([typed]), criteria)) - {"app=1", "app=2"} == {change}


def test_no_downgrade_serves_only_to_hide_an_update_that_is_kept_back():
    packages = [package("app"), old("lib", "2"), package("lib", "3", Depends="gone")]
    packages += [package("lib", "1", APT_Candidate=False, **suite("elm"))]
    assert changes(best_plan(scenario(packages).asking(["app=1"], upgrade=[]))) == {"app=1"}
