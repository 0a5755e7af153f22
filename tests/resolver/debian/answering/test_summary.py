"""What a plan says beside its changes."""

import pytest

from resolver import find_conflict, reasons, resolve, why
from resolver.debian.answering.command import apt_command
from resolver.debian.answering.summary import summarise
from resolver.debian.answering.warnings import criteria_warnings, warnings
from tests.resolver.debian.scenarios import backport, best_plan, old, package, scenario, suite


def test_sizes_are_of_what_comes_less_what_goes():
    packages = [
        package("app", Depends="lib (>= 2)", Conflicts="rival", Size="700", Installed_Size="10"),
        *(old("lib", Installed_Size="5"), package("lib", "2", Size="300", Installed_Size="7")),
        package("rival", Installed=True, Size="9", Installed_Size="100"),
    ]
    assert summarise(best_plan(scenario(packages, Install="app:amd64")))[:2] == (1000, -88 * 1024)
    assert summarise(best_plan(scenario([package("app")], Install="app:amd64")))[:2] == (None, None)


def test_another_origin_is_named_even_where_its_suite_has_the_main_ones_name():
    base = [package(name, Installed=True, **suite("elm")) for name in "abc"]
    new = [package("app", Depends="lib", **suite("elm", "Vendor")), package("lib", **suite("elm"))]
    assert summarise(best_plan(scenario(base + new, Install="app:amd64"))).suites == {"app": "Vendor elm"}


@pytest.mark.parametrize(
    ("update", "others", "reason"),
    [
        ({"Depends": "gone (>= 3)"}, [], "needs gone (>= 3), which is not available"),
        (
            {"Depends": "b (= 2)"},
            [old("b", Hold=True), package("b", "2", Hold=True)],
            "needs b (= 2), which is kept back",
        ),
        ({"Conflicts": "b"}, [package("b", Installed=True)], "conflicts with b"),
        ({}, [package("b", Installed=True, Breaks="a (>= 2)")], "conflicts with b"),
        ({}, [package("b", Installed=True, Depends="a (<< 2)")], "would break b"),
        (
            {"Depends": "n"},
            [package("n", Conflicts="b"), package("b", Installed=True)],
            "needs n, which conflicts with b",
        ),
    ],
)
def test_what_is_kept_back_has_its_reason(update, others, reason):
    plan = best_plan(scenario([old("a"), package("a", "2", **update), *others], Upgrade_All=True))
    assert summarise(plan).kept_back[0].reason == reason


def test_only_what_the_plan_leaves_unused_is_named():
    packages = [package("app", Installed=True, Depends="lib")]
    packages += [package(name, Installed=True, APT_Automatic=True) for name in ("lib", "litter")]
    assert summarise(best_plan(scenario(packages, Remove="app:amd64"))).unused == ["lib"]


def test_a_warning_names_every_loss_but_no_rename():
    names = [f"mine{n:02}" for n in range(20)]
    packages = [package(name, Installed=True) for name in names]
    packages += [old("former", APT_Pin="100")]
    packages += [package("app", Conflicts=", ".join([*names, "former"]), Replaces="former")]
    plan = best_plan(scenario(packages, Install="app:amd64"))
    assert warnings(plan) == [f"Removes 20 manually installed packages: {', '.join(names[:-1])} and mine19."]
    assert str(reasons(plan.universe, plan.universe.request, plan)["former"]) == "replaced by app"


@pytest.mark.parametrize(
    ("request_", "criteria", "starts"),
    [
        ({"Install": "app:amd64"}, None, []),
        ({"Install": "app:amd64"}, "leximax", []),
        ({"Install": "app:amd64"}, "trendy", []),
        (
            {"Install": "app:amd64"},
            "paranoid",
            ["Splits the source package lib: upgrades lib, but not lib-bin."],
        ),
        (
            {"Install": "app:amd64"},
            "split_sources,leximax[notuptodate,changed]",
            ["This is a partial upgrade"],
        ),
        ({"Upgrade_All": True}, "split_sources,leximax[notuptodate,changed]", ["This is a partial upgrade"]),
    ],
)
def test_a_partial_upgrade_and_a_split_source_are_warned_of(request_, criteria, starts):
    packages = [package("app", Depends="lib (>= 2)")]
    for name in ("lib", "lib-bin", *"abcdefghij"):
        packages += [old(name, Source=name[:3]), package(name, "2", Source=name[:3])]
    problem = scenario(packages, **request_)
    result = resolve(problem.universe, problem.request, criteria)
    said = criteria_warnings(result, result.best)
    assert len(said) == len(starts) and all(map(str.startswith, said, starts))


@pytest.mark.parametrize("request_", [{"Install": "app:amd64"}, {"Remove": "spare:amd64"}])
def test_packages_that_the_request_does_not_lead_to_are_warned_of(request_):
    packages = [package("app", Depends="lib", Recommends="doc"), package("spare", Installed=True)]
    packages += [package("cron", Installed=True, Recommends="mta"), package("mta", Depends="ssl")]
    problem = scenario([*packages, *map(package, ("lib", "doc", "ssl"))], **request_)
    said = ["Installs 2 packages that the request does not lead to: mta and ssl."]
    for criteria, expected in (("trendy", said), ("paranoid", []), ("leximax", []), (None, [])):
        result = resolve(problem.universe, problem.request, criteria)
        assert criteria_warnings(result, result.best) == expected


def test_a_held_package_that_moves_or_goes_is_warned_of():
    machine = scenario([old("lib", Hold=True), package("lib", "2", Hold=True), package("app")])
    for asked in (machine.asking(upgrade=["lib"]), machine.asking(remove=["lib"])):
        assert warnings(best_plan(asked)) == ["Changes 1 held package: lib."]
    assert warnings(best_plan(machine.asking(["app"], upgrade=[]))) == []


def test_the_command_keeps_the_marks_of_what_is_only_upgraded():
    machine = scenario([old("lib", APT_Automatic=True, Hold=True), package("lib", "2", Hold=True)])
    start = "apt-get install --no-install-recommends"
    held = "lib=2 && apt-mark hold -- lib"
    assert apt_command(best_plan(machine.asking(upgrade=["lib"]))) == f"{start} --mark-auto -- {held}"
    assert apt_command(best_plan(machine.asking(["lib"]))) == f"{start} -- {held}"


AUTO = {"Installed": True, "APT_Automatic": True}


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("top", ["top is marked as manually installed."]),
        (
            "leaf",
            [
                "mid recommends plug, met by leaf.",
                "top depends on mid.",
                "top is marked as manually installed.",
            ],
        ),
        ("shell", ["shell is essential, so apt keeps it."]),
        ("loop", ["It is unused", "apt-get autoremove would remove it."]),
        ("hint", ["It is unused, but for a suggestion", "top suggests hint.", "top is marked"]),
    ],
)
def test_why_follows_the_chain_up_to_a_manual_package(name, said):
    packages = [old("top", Depends="mid", Suggests="hint"), package("top", "2"), package("hint", **AUTO)]
    packages += [package("mid", Recommends="plug", **AUTO), package("leaf", Provides="plug", **AUTO)]
    packages += [package("shell", Essential=True, **AUTO), package("loop", Depends="loop, leaf", **AUTO)]
    problem = scenario(packages)
    answer = why(problem.universe, resolve(problem.universe, problem.request), name)
    assert len(answer.use) == len(said) and all(map(str.startswith, answer.use, said))
    assert answer.held_back is None


@pytest.mark.parametrize(
    ("pin", "advice"), [("100", "take such versions with"), ("-1", "is not enough here")]
)
def test_the_way_round_a_pin_is_complete(pin, advice):
    packages = [package("app", Depends="mid (>= 2)"), package("mid"), package("low")]
    packages += [backport("mid", "2", Depends="low (>= 2)"), backport("low", "2", APT_Pin=pin)]
    problem = scenario(packages, Install="app:amd64")
    said = str(find_conflict(problem.universe, problem.request))
    assert "low=2 and mid=2" in said and "Strict-Pinning" in said and advice in said
    assert best_plan(problem.asking(["app", "low=2", "mid=2"]))


def test_no_way_round_is_offered_that_would_fail():
    packages = [package("app", Depends="mid (>= 2)"), package("mid"), backport("mid", "2", Depends="gone")]
    problem = scenario(packages, Install="app:amd64")
    assert "mid=2" not in str(find_conflict(problem.universe, problem.request))


def test_a_backport_that_comes_unasked_is_not_called_held_back():
    problem = scenario([backport("app", "2", Depends="lib (>= 2)"), package("lib"), backport("lib", "2")])
    asked = problem.asking(["app=2"])
    assert why(asked.universe, resolve(asked.universe, asked.request), "lib").held_back is None
