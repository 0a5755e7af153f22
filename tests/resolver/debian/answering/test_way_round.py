"""What apt's solver says when strict pinning costs a manual package."""

import json
from threading import Event

import pytest

from cli.commands.job import Job
from cli.process.allowance import Allowance
from criteria import parse_criteria
from resolver.debian.answering import way_round
from tests.cli.program import resolve
from tests.cli.programs.test_edsp import actions, call
from tests.resolver.debian.scenarios import backport, old, package, scenario, scenario_text

__all__ = ["resolve"]


def machine(installed=None, **offered):
    """The new `init` shuts out the installed `udev`, but not its backport."""
    udev = package("udev", Installed=True, Depends="init (= 1)", **installed or {})
    rescue = backport("udev", "2", **{"Depends": "init (= 2)", **offered})
    return [old("init"), package("init", "2"), udev, rescue]


def test_the_solver_names_the_setting_that_keeps_a_manual_package():
    strict = call(scenario_text(machine(), Install="init:amd64"))
    assert actions(strict.stdout) == ["Remove: 2", "Install: 1"]
    assert " ".join(strict.stderr.split()) == (
        "warning: This plan removes 1 manually installed package that "
        "-o APT::Solver::Strict-Pinning=no can keep: udev. That takes udev=2."
    )
    loose = call(scenario_text(machine(), Install="init:amd64", Strict_Pinning="no"))
    assert (actions(loose.stdout), loose.stderr) == (["Install: 1", "Install: 3"], "")


@pytest.mark.parametrize("typed", ["init", "init=2"])
def test_a_typed_request_is_told_the_versions_that_keep_a_manual_package(resolve, tmp_path, typed):
    (tmp_path / "machine.edsp").write_text(scenario_text(machine()))

    def warnings(more=""):
        return json.loads(resolve(f"install {typed} {more} -u machine.edsp --json").out)["warnings"]

    assert warnings()[-1].endswith("could stay: udev. For that, ask to install udev=2 as well.")
    assert warnings("udev=2") == []


def solve(packages, **request):
    problem = scenario(packages, Install="init:amd64", **request)
    job = Job(problem.universe, problem.request, parse_criteria(problem.criteria))
    return job.solve(Allowance(0, Event()))


@pytest.mark.parametrize(
    "packages",
    [
        machine(APT_Pin="-1"),
        machine(Depends="gone"),
        machine(Depends="init (>= "),
        [*machine(Conflicts="mine"), package("mine", Installed=True)],
    ],
    ids=["negative pin", "broken", "malformed", "another loss"],
)
def test_nothing_is_said_unless_the_setting_would_help(capfd, packages):
    assert "udev" in {each.name for each in solve(packages).best.remove}
    assert not capfd.readouterr().err


def test_there_is_no_second_search_unless_a_manual_package_goes_unasked(monkeypatch):
    monkeypatch.delattr(way_round, "resolve")
    assert solve(machine({"APT_Automatic": True})).best.remove
    assert solve(machine(), Remove="udev:amd64").best.remove
