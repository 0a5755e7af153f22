"""What `--json` prints, against the published schema."""

import json
import re
import shutil

import pytest
from jsonschema import Draft202012Validator

import resolver
from cli.commands import plan as planning
from tests.cli.program import ROOT
from tests.resolver.debian.scenarios import backport, package, scenario_text

SCHEMA = json.loads((ROOT / "cli/schema.json").read_text())
LINES = {
    "result": [
        "install webmail",
        "install foo -c pareto",
        "install foo -c leximax --algorithm gia --keep-installed",
        "install foo=2.0 --at-most removed=0",
        "install foo -t 1e-9",
        "remove libimage -c trendy",
        "upgrade",
        "solve mail.edsp",
        "install foo -c balanced",
        f"upgrade -u {ROOT}/examples/server.edsp",
        "solve mail.edsp -c pareto:changed,unsat_recommends",
        "solve problems/nested/clash.cudf",
        "why exim -u problems/nested/clash.cudf",
    ],
    "moco": ["moco clauses.mcnf", "moco clauses.opb -c lex", "moco clauses.opb -t 1e-9"],
    "check": [f"check problems/editor.cudf {solution}" for solution in ("", "right.cudf", "wrong.cudf")],
    "why": ["why scanner --install foo=2.0", "why foo --install foo", "why exim4 -u mail.edsp"],
    "why_not": ["why-not foo=2.0 --install foo", "why-not foo=2.0 --install foo --at-most removed=0"],
}


def closed(schema):
    """The schema with no room for a key that it does not describe."""
    if not isinstance(schema, dict | list):
        return schema
    if isinstance(schema, list):
        return list(map(closed, schema))
    inner = {key: closed(value) for key, value in schema.items()}
    return inner | {"additionalProperties": False} if schema.get("type") == "object" else inner


def test_the_schema_is_one():
    Draft202012Validator.check_schema(SCHEMA)


@pytest.mark.parametrize(("kind", "line"), [(kind, line) for kind, lines in LINES.items() for line in lines])
def test_every_key_is_described(resolve, tmp_path, kind, line):
    shutil.copytree(ROOT / "tests/release/first", tmp_path, dirs_exist_ok=True)
    output = json.loads(resolve(f"{line} --json").out)
    Draft202012Validator(SCHEMA).validate(output)
    Draft202012Validator({"$ref": f"#/$defs/{kind}", "$defs": closed(SCHEMA["$defs"])}).validate(output)


def changes(plan):
    return plan["install"] + plan["remove"]


def test_a_change_has_its_real_version_and_its_reason(resolve):
    [plan] = json.loads(resolve("install foo --json").out)["plans"]
    foo, libexif = plan["install"]
    assert (foo["version"], foo["label"], foo["reason"]["kind"]) == (1, "1.4", "requested")
    assert libexif["reason"] == {
        "kind": "needed",
        "cause": {"package": "foo", "version": 1, "label": "1.4"},
        "relation": "libexif",
        "text": "needed by foo",
    }


def test_every_plan_of_a_small_front_and_of_a_question_has_reasons(resolve):
    front = json.loads(resolve("install foo -c pareto --json").out)["plans"]
    answer = json.loads(resolve("why-not foo=2.0 --install foo --json").out)
    plans = [*front, answer["baseline"], *answer["plans"]]
    assert len(plans) == 44
    assert all(change["reason"] for plan in plans for change in changes(plan))


def test_a_large_front_has_reasons_in_its_chosen_plan(resolve, monkeypatch):
    monkeypatch.setattr(planning, "_EXPLAINED_PACKAGES", 100)
    output = json.loads(resolve("install foo -c pareto --pick 7 --json").out)
    explained = [n for n, plan in enumerate(output["plans"]) if any(each["reason"] for each in changes(plan))]
    assert explained == [output["chosen"]] == [6]
    assert all(change["label"] for plan in output["plans"] for change in changes(plan))


@pytest.mark.parametrize(("flag", "wanted"), [("--reasons", True), ("--no-reasons", False)])
def test_a_flag_gives_reasons_to_every_plan_or_to_none(resolve, monkeypatch, flag, wanted):
    monkeypatch.setattr(planning, "_EXPLAINED_PACKAGES", 100)
    output = json.loads(resolve(f"install foo -c pareto --json {flag}").out)
    assert {bool(change["reason"]) for plan in output["plans"] for change in changes(plan)} == {wanted}
    assert ("needed by foo" in resolve(f"install foo {flag}").out) == wanted


def test_the_search_can_time_the_printing_of_a_front_only_if_it_is_printed_whole(resolve, monkeypatch):
    rehearsals, real = [], resolver.resolve

    def spy(*arguments, output, **options):
        result = real(*arguments, **options)
        rehearsals.append(output and [json.loads(text)["values"] for text in output(result.plans)])
        return result

    monkeypatch.setattr(resolver, "resolve", spy)
    plans = json.loads(resolve("install foo -c pareto --json").out)["plans"]
    resolve("install foo -c pareto")
    assert rehearsals == [[plan["values"] for plan in plans], None]


def test_removals_make_a_front_large(resolve, monkeypatch):
    monkeypatch.setattr(planning, "_REMOVAL_WEIGHT", planning._EXPLAINED_PACKAGES)
    output = json.loads(resolve("install foo -c pareto --json").out)
    assert sum(any(each["reason"] for each in changes(plan)) for plan in output["plans"]) == 1


def test_the_manual_shows_what_prints(resolve):
    [block] = re.findall(r"(?s)```json\n(.*?)```", (ROOT / "docs/commands.md").read_text())
    shown, printed = json.loads(block), json.loads(resolve("install foo -c paranoid --json").out)
    untimed = {"seconds": None, "history": None}
    assert shown.keys() == printed.keys()
    assert shown | untimed == printed | untimed


def test_an_apt_plan_says_in_json_what_it_says_in_text(resolve, tmp_path):
    line = f"-u {ROOT}/examples/server.edsp --json --script plan.sh"
    output = json.loads(resolve(f"install webmail exim4- {line}").out)
    assert (output["download_bytes"], output["disk_change_bytes"]) == (13_125_000, 77_060 * 1024)
    assert output["suites"] == {"libssl3": "bookworm-security", "openssl": "bookworm-security"}
    assert output["unused"] == ["exim4-base"]
    assert "same source as libssl3" in [each["reason"]["text"] for each in output["plans"][0]["install"]]
    assert output["command"] in (tmp_path / "plan.sh").read_text()
    held = {"package": "nginx", "installed": "1.22.0", "update": "1.22.1", "reason": "is on hold"}
    assert json.loads(resolve(f"upgrade {line}").out)["kept_back"] == [held]


def test_a_refusal_by_pins_has_its_way_round(resolve, tmp_path):
    packages = [package("app", Depends="lib (>= 2)"), package("lib"), backport("lib", "2")]
    (tmp_path / "pins.edsp").write_text(scenario_text(packages, Install="app:amd64"))
    output = json.loads(resolve("solve pins.edsp --json").out)
    Draft202012Validator({"$ref": "#/$defs/result", "$defs": closed(SCHEMA["$defs"])}).validate(output)
    assert output["way_round"].startswith("ask to install lib=2 as well")
