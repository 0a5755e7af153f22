"""The notes above a plan, and the width of the page."""

import json

import pytest

from cli.commands import job
from cli.process import console

WEBMAIL = "install webmail -u site.edsp"
PACKAGES = {
    "webmail": "Depends: mysql | sqlite, apache | micro\nRecommends: spell\nInstalled-Size: 10",
    "mysql": "Depends: server\nInstalled-Size: 100",
    "server": "Installed-Size: 950",
    "apache": "Installed-Size: 500",
    "spell": "Installed-Size: 5000",
    "sqlite": "Installed-Size: 50",
    "micro": "Installed-Size: 5",
}


@pytest.fixture(autouse=True)
def site(tmp_path):
    write_site(tmp_path, PACKAGES)


def write_site(folder, packages):
    stanzas = [
        f"Package: {name}\nArchitecture: amd64\nVersion: 1\nAPT-ID: {n}\n"
        f"APT-Pin: 500\nAPT-Candidate: yes\n{rest}"
        for n, (name, rest) in enumerate(packages.items())
    ]
    (folder / "site.edsp").write_text("\n\n".join(["Request: EDSP 0.5\nArchitecture: amd64", *stanzas, ""]))


def test_only_typed_criteria_get_notes_on_the_screen(resolve):
    assert "sqlite, instead of mysql: saves 1.0 MB" in resolve(f"{WEBMAIL} -c smallest").out
    assert "left out" in resolve("install foo -c paranoid").out
    for quiet in WEBMAIL, f"{WEBMAIL} --no-install-recommends", f"{WEBMAIL} -c smallest --no-reasons":
        assert not any(words in resolve(quiet).out for words in ("instead of", "left out", "(was"))


def test_prices_beyond_the_first_wait_for_the_option_once_their_share_is_spent(resolve, monkeypatch):
    monkeypatch.setattr(job, "_PRICE_SHARE", 0)
    monkeypatch.setattr(job, "_PRICE_EFFORT", 0)
    for option, expected in ("", [True, False]), ("--reasons", [True, True]):
        swaps = json.loads(resolve(f"{WEBMAIL} -c smallest --json {option}").out)["passed_over"]["swaps"]
        assert [swap["difference"] is not None for swap in swaps] == expected
    assert "--reasons works out" in resolve(f"{WEBMAIL} -c smallest").out


def test_a_front_of_bytes_against_counts_points_to_the_balanced_plan(resolve):
    assert "--pick balanced" in resolve(f"{WEBMAIL} -c pareto:added_space,missed_recommends").out
    assert "--pick balanced" not in resolve("install foo -c pareto:changed,notuptodate").out


@pytest.mark.parametrize(("columns", "width"), [("132", 132), ("10", 40), ("0", 80), ("", 80), ("wide", 80)])
def test_columns_is_honoured_in_a_pipe(monkeypatch, columns, width):
    monkeypatch.setenv("COLUMNS", columns)
    assert console.width() == width


def test_under_apt_the_first_provider_is_the_one_that_apt_would_take(resolve, tmp_path):
    providers = {
        "a-mailer": "Priority: optional\nInstalled-Size: 100",
        "b-mailer": "Priority: optional\nInstalled-Size: 200",
        "z-mailer": "Priority: standard\nInstalled-Size: 1100",
    }
    packages = {name: f"Provides: mta\n{rest}" for name, rest in providers.items()}
    write_site(tmp_path, {"webmail": "Depends: mta\nInstalled-Size: 10", **packages})
    assert "a-mailer, instead of z-mailer: saves 1.0 MB" in resolve(f"{WEBMAIL} -c smallest").out
