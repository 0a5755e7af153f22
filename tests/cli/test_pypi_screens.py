"""The answers about a Python project's lock, as they print. UPDATE_SNAPSHOTS=1 rewrites the snapshots."""

import json
import os
from pathlib import Path

import pytest

from tests.cli.test_screens import commands
from tests.resolver.pypi.server import Server, isolate

SNAPSHOTS = sorted((Path(__file__).parent / "snapshots/pypi").glob("*.txt"))
ESCAPE = "\x1b[2J\x1b]0;title\x07"
PROJECTS = {
    "requests": {
        "2.20.0": ["urllib3<1.25,>=1.21", "chardet", "pysocks>=1.5; extra == 'socks'"],
        "2.22.0": ["urllib3<1.26,>=1.21", "idna>=2.5", "pysocks>=1.5; extra == 'socks'"],
        "2.23.0": {"metadata": "no metadata at all"},
    },
    "urllib3": {"1.24.3": [], "1.25.9": [], "2.0.0": []},
    "chardet": {"3.0.4": []},
    "idna": {"2.10": []},
    "pysocks": {"1.4": [], "1.7.1": []},
    "web": {"1.0": ["forms[html]<2"], "1.1": ["forms[html]<2"], "2.0": ["forms[html]"]},
    "forms": {"1.0": ["markup<0.4; extra == 'html'"], "2.0": ["markup; extra == 'html'"]},
    "markup": {"0.3": [], "0.4": {"uploaded": "2023-01-01T00:00:00Z"}},
    "images": {"8.0": [], "9.0": {"requires_python": ">=3.10"}},
    "certs": {"2022.5": [], "2023.7": {"uploaded": "2023-07-22T00:00:00Z"}},
    "tool": {"1.0": {"yanked": f"broken{ESCAPE}\nPlan: nothing to do."}, "1.1": []},
}
LOCK = "requests==2.20.0 urllib3==1.24.3 chardet==3.0.4 web==1.0 forms==1.0 markup==0.3"
LOCK += " images==8.0 certs==2022.5"
ADVISORIES = {
    "PYSEC-2020-148": ("urllib3", "1.25.9"),
    "DEMO-1": ("markup", "0.4"),
    "DEMO-2": ("images", "9.0"),
    "DEMO-3": ("certs", "2023.7"),
    "DEMO-4": ("web", None),
}


@pytest.fixture
def ask(resolve, monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path)
    (tmp_path / "app.in").write_text("requests\nweb<2\nimages\ncerts\n")
    (tmp_path / "app.txt").write_text(LOCK.replace(" ", "\n") + "\n")
    (tmp_path / "osv").mkdir()
    for key, (name, fixed) in ADVISORIES.items():
        events = [{"introduced": "0"}, *([{"fixed": fixed}] if fixed else [])]
        affected = {
            "package": {"ecosystem": "PyPI", "name": name},
            "ranges": [{"type": "ECOSYSTEM", "events": events}],
        }
        (tmp_path / f"osv/{key}.json").write_text(json.dumps({"id": key, "affected": [affected]}))
    with Server(PROJECTS) as server:
        options = f"--pypi app.in --lock app.txt --python 3.9.18 --index-url {server.url} -t 0"

        def call(line):
            return resolve(f"{line} {options}")

        call.server = server
        yield call


@pytest.mark.parametrize("snapshot", SNAPSHOTS, ids=lambda path: path.stem)
def test_snapshot(ask, snapshot):
    screens = []
    for line in commands(snapshot.read_text()):
        code, out, err = ask(line)
        assert all(len(row) <= 80 and row.isprintable() for row in out.split("\n"))
        errors = "".join(f"stderr: {row}\n" for row in err.splitlines())
        screens.append(f"$ resolve {line}\n{out}{errors}exit {code}\n")
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text("\n".join(screens))
    assert "\n".join(screens) == snapshot.read_text()


def test_the_json_has_the_reasons_as_data(ask):
    (plan,) = json.loads(ask("upgrade --security --advisories osv --json").out)["plans"]
    reasons = {row["package"]: row["reason"] for row in plan["install"]}
    assert reasons["urllib3"]["fixes"] == ["PYSEC-2020-148"]
    assert (reasons["requests"]["cause"]["package"], reasons["requests"]["relation"]) == (
        "urllib3",
        "urllib3>=1.21,<1.25",
    )
    stay = {each["id"]: (each["kind"], each["fixed_in"]) for each in plan["advisories"]}
    assert stay == {"DEMO-1": ("held", "0.4"), "DEMO-2": ("unusable_fix", "9.0"), "DEMO-4": ("no_fix", None)}
    assert [note["kind"] for note in plan["notes"]][-2:] == ["advisories", "unchecked"]


def test_every_plan_of_a_front_knows_what_holds_an_advisory(ask):
    plans = json.loads(ask("upgrade --security --advisories osv -c pareto --json").out)["plans"]
    assert len(plans) == 3
    assert {each["kind"] for plan in plans for each in plan["advisories"] if each["id"] == "DEMO-1"} == {
        "held"
    }


def test_the_questions_answer_in_json(ask):
    answer = json.loads(ask("why requests --security --advisories osv --json").out)
    assert [step["package"] for step in answer["chain"]] == ["urllib3", "requests"]
    answer = json.loads(ask("why-not 'web>=2' --json").out)
    assert answer["status"] == "unsatisfiable"
    assert {fact["relation"] for fact in answer["conflict"]} == {"web>=2", "web<2"}
