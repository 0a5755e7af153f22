"""`--pypi` from the command line: its JSON, its exit codes, and the lock when something fails."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from tests.cli.test_json import SCHEMA, closed
from tests.cli.test_pypi_screens import ask  # noqa: F401

# ruff: noqa: F811

FIX = "upgrade --security --advisories osv"


@pytest.mark.parametrize(
    ("kind", "line"),
    [
        ("result", FIX),
        ("result", f"{FIX} -c pareto"),
        ("result", f"{FIX} -c leximax --no-reasons"),
        ("result", "solve --advisories osv --at-most advisories=0"),
        ("result", "install 'web>=2'"),
        ("result", "install images==9.0"),
        ("result", "install 'tool<1.1'"),
        ("result", "upgrade 'urllib3<1'"),
        ("result", "remove certs"),
        ("why", "why requests --security --advisories osv"),
        ("why", "why markup --advisories osv"),
        ("why_not", "why-not 'urllib3>=1.25'"),
        ("why_not", "why-not 'web>=2'"),
    ],
)
def test_every_key_is_described(ask, kind, line):
    output = json.loads(ask(f"{line} --json").out)
    Draft202012Validator({"$ref": f"#/$defs/{kind}", "$defs": closed(SCHEMA["$defs"])}).validate(output)


@pytest.mark.parametrize("path", ["/simple/urllib3/", "urllib3-1.25.9"])
@pytest.mark.parametrize("fault", [429, 500, 503, 403, "cut", "drop"])
def test_an_index_that_fails_is_an_error_and_leaves_the_lock(ask, monkeypatch, path, fault):
    monkeypatch.setenv("PIP_RETRIES", "1")
    before = Path("app.txt").read_bytes()
    ask.server.fail(path, fault, forever=True)
    code, out, err = ask(f"{FIX} -o app.txt")
    assert (code, out, Path("app.txt").read_bytes()) == (2, "", before)
    assert "urllib3" in err


def test_a_fault_that_passes_is_not_noticed(ask):
    ask.server.fail("/simple/urllib3/", 503, "cut", 429)
    assert ask(f"{FIX} -o app.txt").code == 0
    assert "urllib3==1.25.9" in Path("app.txt").read_text()


def test_a_silent_index_ends_with_the_budget(ask, resolve):
    ask.server.fail("/simple/urllib3/", "hang", forever=True)
    line = f"solve --pypi app.in --lock app.txt --index-url {ask.server.url} -t 0.5 -o new.txt --json"
    code, out, _ = resolve(line)
    assert (code, json.loads(out)["status"], Path("new.txt").exists()) == (3, "timeout", False)


def test_a_picked_plan_is_the_one_that_the_front_listed(ask):
    plans = json.loads(ask(f"{FIX} -c pareto --json").out)["plans"]
    for number, plan in enumerate(plans, 1):
        assert ask(f"{FIX} -c pareto --pick {number} -o {number}.txt").code == 0
        new = set(Path(f"{number}.txt").read_text().split()) - set(Path("app.txt").read_text().split())
        assert new == {f"{row['package']}=={row['label']}" for row in plan["install"]}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("upgrade --apt", "give one of them"),
        ("solve --script run.sh", "means nothing"),
        ("remove reqests", "Did you mean requests?"),
        ("upgrade reqests", "Did you mean requests?"),
        ("solve --hashes", "add -o"),
        ("solve -o app.in", "app.in"),
        ("solve -o uv.lock", "only uv writes"),
        ("solve -c paranoid", "no measure of a Python lock"),
        ("upgrade --security --advisories absent", "absent"),
    ],
)
def test_what_cannot_be_honoured_is_refused(ask, line, cause):
    code, out, err = ask(line)
    assert (code, out) == (2, "")
    assert cause in " ".join(err.split())


def test_a_requirements_file_as_a_universe_points_to_pypi(ask, resolve):
    code, _, err = resolve("upgrade -u app.txt")
    assert (code, "--pypi" in err) == (2, True)


def test_a_pinned_file_can_be_its_own_project(ask, resolve):
    line = f"{FIX} certs --pypi app.txt --lock ./app.txt --index-url {ask.server.url} -o app.txt -t 0"
    before = Path("app.txt").read_text()
    assert resolve(line).code == 0
    assert Path("app.txt").read_text() == before.replace("2022.5", "2023.7")


def test_a_forgotten_lock_is_neither_replaced_nor_called_clean(ask, resolve):
    line, before = f"{FIX} --pypi app.in --index-url {ask.server.url} -t 0", Path("app.txt").read_text()
    code, _, err = resolve(f"{line} -o app.txt")
    assert (code, "--lock" in err, Path("app.txt").read_text()) == (2, True, before)
    assert "add --lock" in resolve(line).err


def test_a_wrong_path_in_the_index_url_is_no_conflict(ask, resolve):
    code, _, err = resolve(f"solve --pypi app.in --index-url {ask.server.origin}/simpel -t 0")
    assert (code, "/simple" in err) == (2, True)


def test_the_headline_counts_the_advisories_that_a_plan_brings(ask):
    Path("app.txt").write_text(Path("app.txt").read_text().replace("web==1.0\n", ""))
    assert (
        "It leaves 5 advisories. The old lock did not have 1 of those." in ask("solve --advisories osv").out
    )
