"""The planning commands, by their JSON, their files and their exit codes."""

import io
import json
import lzma
import subprocess
import sys
from pathlib import Path
from threading import Event

import pytest

import resolver
from cli.commands.choosing import reserve_for_front
from cli.commands.reading import EXAMPLE
from cli.options.table import Invocation
from cli.process import clock
from cli.process.allowance import Allowance
from cli.screens import picture
from cli.screens.front import Front, shortlist
from cli.screens.verdict import cost_places
from criteria import parse_criteria
from cudf_parser import load, load_solution
from tests.cli.program import ROOT, endless_problem

SCENARIO = """\
Request: EDSP 0.5
Architecture: amd64
Architectures: amd64
Install: tool:amd64

Package: tool
Architecture: amd64
Version: 1:2.0-1
APT-ID: 1
APT-Pin: 500
APT-Candidate: yes
Depends: libtool1 (>= 1.5)

Package: libtool1
Architecture: amd64
Version: 1.5~rc1+b1
APT-ID: 2
APT-Pin: 100
Installed: yes

Package: libtool1
Architecture: amd64
Version: 1.5
APT-ID: 3
APT-Pin: 500
APT-Candidate: yes
"""


def pairs(entries):
    return {(entry["package"], entry["version"]) for entry in entries}


def after(plan):
    before = {(package.name, package.version) for package in load(EXAMPLE).universe.installed}
    return before - pairs(plan["remove"]) | pairs(plan["install"])


def written(path):
    return {(package.name, package.version) for package in load_solution(path, load(EXAMPLE).universe)}


def test_json_is_one_object_and_the_notice_is_on_stderr(resolve):
    code, out, err = resolve("install foo -c paranoid --json")
    report = json.loads(out)
    assert code == 0
    assert "bundled example" in err
    assert report.pop("seconds") >= 0
    assert report.pop("history")[-1]["points"] == [[0, 2]]
    [plan] = report["plans"]
    assert (report["status"], report["order"], report["lower_bound"]) == ("optimal", "lex", [0, 2])
    assert (report["measures"], plan["values"], plan["proven"]) == (["removed", "changed"], [0, 2], True)
    assert [(each["package"], each["version"]) for each in plan["install"]] == [("foo", 1), ("libexif", 1)]


def test_the_example_tells_the_orders_apart(resolve):
    def plans(criteria):
        return json.loads(resolve(f"install foo -c {criteria} --json").out)["plans"]

    assert len({frozenset(after(plans(name)[0])) for name in ("paranoid", "trendy", "leximax")}) == 3
    assert len(plans("pareto")) > 3


@pytest.mark.parametrize(
    ("line", "preset"),
    [
        ("install foo", "install"),
        ("remove editor", "install"),
        ("upgrade editor", "install"),
        ("upgrade", "upgrade"),
        (f"solve {EXAMPLE}", "paranoid"),
    ],
)
def test_default_criteria(resolve, line, preset):
    default, named = (json.loads(resolve(f"{line} --json {more}").out) for more in ("", f"-c {preset}"))
    assert (default["measures"], default["plans"]) == (named["measures"], named["plans"])


def test_cudf_check_accepts_the_solution(resolve, peer):
    plan = json.loads(resolve(f"solve {EXAMPLE} -c trendy --json -o out.cudf").out)["plans"][0]
    assert written("out.cudf") == after(plan)
    command = [peer("cudf-check"), "-cudf", EXAMPLE, "-sol", "out.cudf"]
    assert "is_solution: true" in subprocess.run(command, capture_output=True, text=True).stdout
    checked = json.loads(resolve(f"check {EXAMPLE} out.cudf -c trendy --json").out)
    assert (checked["valid"], checked["values"]) == (True, plan["values"])


@pytest.mark.parametrize("criteria", ["paranoid", "pareto"])
def test_a_solution_on_stdout_stands_alone(resolve, criteria):
    resolve(f"install foo -c {criteria} -o out.cudf")
    assert resolve(f"install foo -c {criteria} -o -").out == Path("out.cudf").read_text()


def test_output_is_the_pick_or_else_the_plan_with_the_smallest_largest_count(resolve):
    plans = json.loads(resolve("install foo -c pareto --json --pick 2 -o picked.cudf").out)["plans"]
    assert written("picked.cudf") == after(plans[1])
    fairest = min(plans, key=lambda plan: sorted(plan["values"], reverse=True))
    ended = resolve("install foo -c pareto -o default.cudf")
    assert f"plan {plans.index(fairest) + 1}, whose largest count is the smallest" in ended.err
    assert written("default.cudf") == after(fairest)
    report = json.loads(resolve("install foo -c pareto --json --pick balanced -o balanced.cudf").out)
    assert report["chosen"] == report["most_balanced"] != plans.index(fairest)
    assert written("balanced.cudf") == after(plans[report["chosen"]])


def test_an_impossible_request_has_a_conflict_and_no_file(resolve):
    code, out, _ = resolve("install postbox courier --json -o out.cudf")
    report = json.loads(out)
    assert (code, report["status"], report["plans"]) == (1, "unsatisfiable", [])
    assert sorted(fact["kind"] for fact in report["conflict"]) == ["conflicts", "install", "install"]
    assert not Path("out.cudf").exists()


@pytest.mark.parametrize("criteria", ["trendy", "leximax", "pareto"])
def test_the_tightest_cap_holds_in_every_order(resolve, criteria):
    report = json.loads(resolve(f"install foo -c {criteria} --at-most new=2 --at-most new=9 --json").out)
    assert {plan["values"][-1] for plan in report["plans"]} == {2}


def test_an_unproven_plan_says_so(resolve):
    Path("hard.cudf").write_text(endless_problem())
    code, out, _ = resolve("solve hard.cudf -c '-removed,+count(solution)' -t 2")
    assert code == 0
    assert "Not proven best within 2 s" in out


def test_a_compressed_problem_on_stdin(resolve, monkeypatch):
    packed = lzma.compress(Path(EXAMPLE).read_bytes())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert json.loads(resolve("solve - --json").out)["plans"][0]["values"] == [0, 2]


def test_the_option_beats_the_variable_and_the_typed_request_beats_the_files(resolve, monkeypatch):
    Path("u.cudf").write_text("package: a\nversion: 1\n\npackage: b\nversion: 1\n\nrequest: \ninstall: b\n")
    monkeypatch.setenv("RESOLVE_UNIVERSE", "missing.cudf")
    assert "missing.cudf" in resolve("install a").err
    assert pairs(json.loads(resolve("install a -u u.cudf --json").out)["plans"][0]["install"]) == {("a", 1)}


def test_warnings_go_to_stderr(resolve):
    Path("u.cudf").write_text("package: a\nversion: 1\nflavour: mild\n\nrequest: \ninstall: a\n")
    code, out, err = resolve("solve u.cudf --json")
    assert (code, json.loads(out)["status"]) == (0, "optimal")
    assert err.startswith("warning: u.cudf:3:")


def test_a_scenario_gets_real_versions_and_an_apt_command(resolve):
    Path("saved.edsp").write_text(SCENARIO)
    out = resolve("install tool -u saved.edsp").out
    assert "1.5~rc1+b1 -> 1.5" in out
    command = json.loads(resolve("solve saved.edsp --json").out)["command"]
    assert command.startswith("apt-get ")
    assert "tool=1:2.0-1" in command
    assert out.endswith(f"\n{command}\n")


@pytest.mark.parametrize(
    ("criteria", "name", "mark"),
    [("pareto", "f.png", b"\x89PNG"), ("pareto:changed,notuptodate", "f.SVG", b"<?xml")],
)
def test_plot(resolve, criteria, name, mark):
    assert resolve(f"install foo -c {criteria} --plot {name} -t 0").code == 0
    assert Path(name).read_bytes().startswith(mark)


def test_plot_without_matplotlib_says_what_to_install(resolve, monkeypatch):
    monkeypatch.setattr(picture, "find_spec", lambda name: None)
    code, out, err = resolve("install foo -c pareto --plot f.png")
    assert (code, out) == (2, "")
    assert "pip install matplotlib" in err


def test_moco_json_has_models(resolve):
    Path("p.mcnf").write_text("h 1 2 0\no1 2 -1 0\no2 3 -2 0\n")
    assert json.loads(resolve("moco p.mcnf --json").out)["plans"] == [
        {"values": [0, 3], "proven": True, "model": [2]},
        {"values": [2, 0], "proven": True, "model": [1]},
    ]


@pytest.mark.parametrize("line", ["solve mine.cudf -o mine.cudf", "install foo -u mine.cudf -o ./mine.cudf"])
def test_the_output_never_replaces_the_input(resolve, line):
    Path("mine.cudf").write_bytes(Path(EXAMPLE).read_bytes())
    code, out, err = resolve(line)
    assert (code, out) == (2, "")
    assert "it is the input" in err
    assert Path("mine.cudf").read_bytes() == Path(EXAMPLE).read_bytes()


@pytest.mark.parametrize("cap", ["new=1", "new<=1", "'new <= 1'"])
def test_a_cap_may_be_written_as_a_bound(resolve, cap):
    conflict = json.loads(resolve(f"install foo --at-most {cap} --json").out)["conflict"]
    assert {"kind": "cap", "relation": "new=1"} in conflict


def test_a_short_budget_goes_to_the_search_and_not_to_the_picture(tmp_path):
    invocation = Invocation("install", plot=str(tmp_path / "front.png"))
    assert reserve_for_front(invocation, "pareto", Allowance(clock.elapsed() + 1, Event())) == 0


def lost(plan):
    return {each["package"] for each in plan["remove"]} - {each["package"] for each in plan["install"]}


@pytest.mark.parametrize("order", ["lex", "leximax", "pareto"])
@pytest.mark.parametrize(
    ("flag", "kept"), [("", False), ("--no-keep-installed", False), ("--keep-installed", True)]
)
def test_cudf_keeps_what_is_installed_only_when_told_and_hints_once(resolve, order, flag, kept):
    line = f"install foo -c {order}:notuptodate,new {flag}"
    report = json.loads(resolve(f"{line} --json").out)
    assert report["keep_installed"] is kept
    assert any(map(lost, report["plans"])) is not kept
    assert resolve(line).err.count("--keep-installed") == (0 if flag else 1)


@pytest.mark.parametrize("line", ["install webmail -c leximax:removed,new", "remove libtls -c lex:changed"])
def test_a_forced_removal_gets_no_hint(resolve, line):
    assert lost(json.loads(resolve(f"{line} --json").out)["plans"][0])
    assert "keep-installed" not in resolve(line).err


@pytest.mark.parametrize(("flag", "cores"), [("", None), ("--cores 1", 1), ("--cores=3", 3)])
def test_the_cores_reach_the_search(resolve, monkeypatch, flag, cores):
    given, real = [], resolver.resolve
    monkeypatch.setattr(
        resolver, "resolve", lambda *a, **more: given.append(more["cores"]) or real(*a, **more)
    )
    assert resolve(f"install foo {flag}").code == 0
    assert given == [cores]


def test_a_removal_that_only_an_unforced_choice_forces_gets_the_hint(resolve):
    assert (
        "removes scanner, which it need not"
        in resolve("install foo -c 'lex:version_lag(request),removed'").err
    )


def test_the_note_on_a_front_counts_the_plans_and_agrees_with_a_pick(resolve):
    line = "install foo -c pareto:notuptodate,changed"
    plans = json.loads(resolve(f"{line} --json").out)["plans"]
    names = [[{each["package"] for each in plan[key]} for key in ("remove", "install")] for plan in plans]
    losing = sum(bool(gone - come) for gone, come in names)
    lost = "editor, fetch, mailreader, scanner and viewer"
    assert f"{losing} of the 9 plans remove what they need not (plan 1: {lost})" in resolve(line).err
    assert f"plan 1 removes {lost}, which" in resolve(f"{line} --pick 1").err
    assert "need not" not in resolve(f"{line} --json").err


def test_a_removal_that_a_cap_forces_gets_no_note(resolve):
    code, out, err = resolve("install foo -c lex:notuptodate,removed --at-most notuptodate=0")
    assert (code, "Remove" in out, "need not" in err) == (0, True, False)


def test_an_algorithm_of_another_order_is_placed(resolve):
    code, _, err = resolve("install foo --algorithm mss")
    assert (code, "mss belongs to the leximax order" in err) == (2, True)


def test_removing_what_is_absent_says_so(resolve):
    code, _, err = resolve("remove foo scanner")
    assert (code, "foo is not installed" in err, "scanner" in err) == (0, True, False)


def test_the_list_of_criteria_holds_what_works_for_the_universe(resolve):
    general, apt = (resolve(f"criteria {where}").out for where in ("", f"-u {ROOT}/tests/cli/desktop.edsp"))
    for name in ("setback", "held_back", "loose_ends", "lost(any)"):
        assert (name in general, name in apt) == (False, True)
    assert "sum(solution,size)" in general and "sum(solution,size)" not in apt
    assert "departures from the lock" not in apt and "build_lag  " in apt


@pytest.mark.parametrize(("size", "rows"), [(9, 9), (10, 10), (11, 9)])
def test_a_front_never_hides_just_one_row(size, rows):
    axes = cost_places(parse_criteria("pareto:new,changed"))
    front = Front("plan", axes, [(n, size - n) for n in range(size)], [True] * size, True)
    assert len(shortlist(front)) == rows


@pytest.mark.parametrize("line", ["install kernel", "upgrade"])
def test_kernels_that_stand_side_by_side_stay(resolve, tmp_path, line):
    stanzas = (f"package: kernel\nversion: {n}\ninstalled: {str(n < 4).lower()}\n" for n in (1, 2, 3, 4))
    (path := tmp_path / "kernels.cudf").write_text("\n".join(stanzas))
    [plan] = json.loads(resolve(f"{line} -u {path} --json").out)["plans"]
    assert ([each["version"] for each in plan["install"]], plan["remove"]) == ([4], [])
