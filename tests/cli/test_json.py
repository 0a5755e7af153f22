"""What `--json` prints, against the published schema."""

import json
import re
import shutil

import pytest
from jsonschema import Draft202012Validator

from cli.commands import plan as planning
from tests.cli.program import ROOT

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


def test_a_front_stops_growing_when_printing_it_would_take_the_time_left(resolve, monkeypatch):
    monkeypatch.setattr("cli.commands.searching._SECONDS_PER_CHANGE", 1000)
    line = "install foo -c pareto -t 100"
    cut, whole = (json.loads(resolve(f"{line} --json {more}").out) for more in ("", "-t 0"))
    assert (cut["status"], whole["status"]) == ("feasible", "optimal")
    assert 0 < len(cut["plans"]) < len(whole["plans"])
    assert f"{len(whole['plans'])} plans" in resolve(line).out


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
