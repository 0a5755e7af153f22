"""Typed requests: suites, exact versions, apt's signs, and security upgrades."""

import pytest

from cudf_parser import InputError
from resolver import find_conflict, reasons, resolve
from resolver.debian.answering.summary import summarise
from tests.resolver.debian.scenarios import backport, best_plan, changes, old, package, scenario, suite

MAIN, SECURITY = suite("elm"), suite("elm-security")
ENGINE = [
    package("engine", **MAIN),
    backport("engine", "2~b", Depends="runtime (>= 2~), codec", Recommends="skin (>= 2~)"),
    *(package("runtime", Installed=True, **MAIN), backport("runtime", "2~b")),
    package("runtime-dev", Installed=True, Depends="runtime (= 1)", **MAIN),
    backport("runtime-dev", "2~b", Depends="runtime (= 2~b)"),
    *(package("codec", **MAIN), backport("codec", "2~b"), package("skin", **MAIN), backport("skin", "2~b")),
]


@pytest.mark.parametrize(
    "typed", ["engine/elm-backports", "engine/stable-backports", "engine=2~b", "engine>1"]
)
@pytest.mark.parametrize("criteria", [None, "leximax", "trendy", "lex:unsat_recommends,+count(up)"])
def test_a_backport_brings_only_the_backports_that_it_needs(typed, criteria):
    plan = best_plan(scenario(ENGINE).asking([typed]), criteria)
    assert changes(plan) == {"engine=2~b", "runtime=2~b", "runtime-dev=2~b", "codec=1"}
    assert summarise(plan).suites == dict.fromkeys(["engine", "runtime", "runtime-dev"], "elm-backports")


def test_pins_still_count_without_keeping_what_is_installed():
    plan = best_plan(scenario(ENGINE).asking(["engine=2~b"]), "lex:unsat_recommends", keep_installed=False)
    assert not changes(plan) & {"skin=2~b", "codec=2~b"}


def test_a_suite_that_nobody_named_is_used_only_if_nothing_else_works():
    wild = {"APT_Pin": "1", **suite("wild")}
    rival = [package("rival", Installed=True, **MAIN), backport("rival", "2", **wild)]
    app = [backport("app", "1", Conflicts="rival (<< 2)", Depends="lib"), backport("lib", "1", **wild)]
    assert changes(best_plan(scenario(rival + app).asking(["app=1"]))) == {"app=1", "lib=1", "rival-"}


def test_a_negative_pin_is_never_overridden_unasked():
    problem = scenario([backport("app", "1", Depends="lib"), backport("lib", "1", APT_Pin="-1")]).asking(
        ["app=1"]
    )
    assert resolve(problem.universe, problem.request).status == "unsatisfiable"


def test_an_unknown_suite_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="no engine in oak; it is in elm, elm-backports"):
        scenario(ENGINE).asking(["engine/oak"])


def test_a_sign_is_apts_unless_it_is_part_of_a_name():
    machine = scenario([package("g++"), package("new"), package("gone", Installed=True), package("v", "1+")])
    assert changes(best_plan(machine.asking(["g++", "gone-", "v=1+"]))) == {"g++=1", "gone-", "v=1+"}
    assert changes(best_plan(machine.asking(remove=["gone", "new+", "g+++"]))) == {"new=1", "g++=1", "gone-"}


def test_recommendations_can_be_declined():
    machine = scenario([package("app", Recommends="extra"), package("extra")])
    assert changes(best_plan(machine.asking(["app"], install_recommends=False))) == {"app=1"}
    assert changes(best_plan(machine.asking(["app"]))) == {"app=1", "extra=1"}


FIXES = [
    *(old("mailer"), package("mailer", "1+s", Depends="parser (>= 2)", **SECURITY)),
    *(old("parser", APT_Automatic=True), package("parser", "2", **MAIN)),
    *(old("idle"), package("idle", "2", **MAIN)),
    *(old("spare", APT_Automatic=True), package("spare", "1+s", **SECURITY)),
    *(
        old("overtaken"),
        package("overtaken", "1+s", APT_Candidate=False, **SECURITY),
        package("overtaken", "2"),
    ),
    *(old("held", Hold=True), package("held", "1+s", Hold=True, **SECURITY)),
    *(
        package("pinned", Installed=True, APT_Pin="990"),
        package("pinned", "1+s", APT_Candidate=False, **SECURITY),
    ),
    *(old("broken"), package("broken", "1+s", Conflicts="idle", **SECURITY)),
]


@pytest.mark.parametrize("criteria", [None, "leximax", "paranoid"])
def test_a_security_upgrade_takes_the_fixes_and_what_they_need(criteria):
    plan = best_plan(scenario(FIXES).asking(security=True), criteria)
    assert changes(plan) == {"mailer=1+s", "parser=2", "spare=1+s", "overtaken=1+s"}
    assert {each.update.name: each.reason for each in summarise(plan).kept_back} == {
        "broken": "conflicts with idle",
        "held": "is on hold",
        "pinned": "is kept from this fix by a pin",
    }


def test_a_security_upgrade_can_be_limited_to_some_names():
    assert changes(best_plan(scenario(FIXES).asking(upgrade=["spare", "idle"], security=True))) == {
        "spare=1+s"
    }
    with pytest.raises(InputError, match="picks the versions itself"):
        scenario(FIXES).asking(upgrade=["idle=2"], security=True)


def test_the_candidate_stands_in_for_a_fix_that_cannot_be_installed():
    fix = package("a", "1+s", APT_Candidate=False, Depends="gone", **SECURITY)
    assert changes(best_plan(scenario([old("a"), fix, package("a", "2")]).asking(security=True))) == {"a=2"}


def test_a_fix_that_a_point_release_took_in_is_still_a_fix():
    both = {"APT_Release": MAIN["APT_Release"] + SECURITY["APT_Release"]}
    machine = scenario([old("a"), package("a", "1+s", **both), old("b"), package("b", "2", **MAIN)])
    assert changes(best_plan(machine.asking(security=True))) == {"a=1+s"}


def test_what_a_stand_in_for_a_fix_needs_has_that_as_its_reason():
    fix = package("a", "1+s", APT_Candidate=False, Depends="gone", **SECURITY)
    machine = scenario([old("a"), fix, package("a", "2", Depends="b (= 2)"), old("b"), package("b", "2")])
    secured = machine.asking(security=True)
    found = reasons(secured.universe, secured.request, best_plan(secured))
    assert {name: str(each) for name, each in found.items()} == {"a": "security fix", "b": "needed by a"}


@pytest.mark.parametrize("criteria", [None, "leximax"])
@pytest.mark.parametrize(("lock", "taken"), [({"b": "1"}, "b"), ({"c": "1", "spare": "1"}, "c")])
def test_a_locked_alternative_comes_in_place_of_the_first(criteria, lock, taken):
    app = package("app", Depends="a | b | c", Recommends="a | c | b")
    machine = scenario([app, *map(package, ["a", "b", "c", "spare"])]).asking(["app"])
    assert changes(best_plan(machine)) == {"app=1", "a=1"}
    assert changes(best_plan(machine, criteria, prefer=lock)) == {"app=1", f"{taken}=1"}


def test_a_refusal_offers_the_older_version_that_fits_a_hold():
    libc = [old("libc", Hold=True), package("libc", "2", Hold=True)]
    older = package("libc-dev", "1", APT_Candidate=False, Depends="libc (= 1)")
    machine = scenario([*libc, older, package("libc-dev", "2", Depends="libc (= 2)")])
    asked = machine.asking(["libc-dev"])
    assert str(find_conflict(asked.universe, asked.request)).endswith(
        "Or ask for libc-dev=1 in place of apt's choice."
    )
    assert changes(best_plan(machine.asking(["libc-dev=1"]))) == {"libc-dev=1"}


@pytest.mark.parametrize(
    ("origin", "label"), [("Debian Backports", "elm-backports"), ("Acme", "Acme elm-backports")]
)
def test_only_a_foreign_origin_is_named_beside_its_suite(origin, label):
    machine = scenario(
        [package("a", Installed=True, **MAIN), backport("a", "2", **suite("elm-backports", origin))]
    )
    assert summarise(best_plan(machine.asking(["a=2"]))).suites == {"a": label}


def test_a_file_is_not_taken_for_a_package_and_a_suite():
    with pytest.raises(InputError, match=r"\./a\.deb is a file"):
        scenario([package("a")]).asking(["./a.deb"])


@pytest.mark.parametrize(("pin", "plan"), [("500", {"web=1+s", "core=1+s", "data=1+s"}), ("-1", set())])
def test_a_fix_brings_its_parts_though_a_point_release_has_overtaken_them(pin, plan):
    packages = [old("web"), package("web", "1+s", Depends="core (= 1+s)", **SECURITY)]
    packages += [package("core", "1+s", APT_Candidate=False, APT_Pin=pin, Depends="data (= 1+s)", **SECURITY)]
    packages += [
        package("data", "1+s", APT_Candidate=False, **SECURITY),
        package("core", "2"),
        package("data", "2"),
    ]
    best = best_plan(scenario(packages).asking(security=True))
    assert changes(best) == plan
    assert [each.reason for each in summarise(best).kept_back] == [
        "needs core (= 1+s), but a pin of -1 shuts out core 1+s"
    ] * (not plan)
