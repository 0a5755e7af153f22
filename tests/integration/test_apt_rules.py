"""Each of apt's rules under the real apt, whose own solver is the judge wherever it gets the rule right."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.cli.program import resolve  # noqa: F401
from tests.integration.scratch_apt import changes_in, empty_apt  # noqa: F401

RULES = dict(
    re.findall(r"^\[(.*)\]\n((?:.+\n)+)", Path(__file__).with_name("apt_rules.txt").read_text(), re.M)
)
STATUS = {"mine": "install ok installed", "auto": "install ok installed", "held": "hold ok installed"}
STATUS |= {"conf": "deinstall ok config-files", "hold": "hold ok not-installed"}


def set_up(apt, lines):
    installed, available, automatic = [], [], []
    shutil.copy("/etc/apt/apt.conf.d/01autoremove", apt.root / "etc/apt/apt.conf.d")
    (apt.root / "etc/machine-id").write_text("5eed" * 8 + "\n")
    # apt does not phase updates in a chroot, where these tests may run.
    settings = ['Dir::Bin::ischroot "/bin/false";']
    for state, _, text in (line.partition(" ") for line in lines):
        if state == "set":
            settings.append(text)
        elif state == "pin":
            (apt.root / "etc/apt/preferences").write_text(text.replace("|", "\n") + "\n")
        elif state.rstrip("+") in (*STATUS, "new"):
            head, *fields = text.split("; ")
            name, architecture, version = re.fullmatch(r"([^: ]+):?(\S*) (\S+)", head).groups()
            package = {"Package": name, "Version": version, "Architecture": architecture or "amd64"}
            package |= dict(field.split(": ", 1) for field in fields)
            installed += [package | {"Status": STATUS[state.rstrip("+")]}] if state != "new" else []
            available += [package] if state == "new" or state.endswith("+") else []
            automatic += [name] if state.startswith("auto") else []
    (apt.root / "etc/apt/apt.conf.d/settings").write_text("\n".join(settings))
    apt.stock(installed, available, automatic)


def outcome(done):
    return {"refused"} if done.returncode else changes_in(done.stdout) or {"nothing"}


@pytest.mark.parametrize("rule", RULES)
def test_rule(empty_apt, resolve, rule):  # noqa: F811
    apt, lines, said = empty_apt, RULES[rule].splitlines(), ""
    set_up(apt, lines)
    for line in lines:
        if step := re.fullmatch(r"apt-get (.*) ([-=]>) (.*)", line):
            done, expected = apt.get(step[1]), set(step[3].split())
            said = done.stdout
            assert outcome(done) == expected and "W: " not in said, (line, said)
            assert (outcome(apt.get(step[1], "internal")) == expected) == (step[2] == "->"), line
        elif step := re.fullmatch(r"resolve (.*) -> (.*)", line):
            ended = resolve(f"{step[1]} --apt")
            said = ended.out + ended.err
            commands = re.findall(r"apt-get (install .*?)(?: &&|$)", said, re.MULTILINE)
            if "pareto" in line:
                ended = resolve(f"{step[1]} --apt --pick 1")
                commands = re.findall(r"apt-get (install .*?)(?: &&|$)", ended.out, re.MULTILINE)
            carried_out = outcome(apt.get(commands[-1], "internal")) if commands else {"refused"}
            assert carried_out == set(step[2].split()), (line, said)
        elif line.startswith("says "):
            assert line.removeprefix("says ") in " ".join(said.split())


def test_the_same_phased_updates_wait_as_under_apts_own_solver(empty_apt):  # noqa: F811
    updates = [f"new p{'x' * (n % 7)}{n} 2.{n}; Phased-Update-Percentage: {n % 100}" for n in range(300)]
    set_up(empty_apt, [*(f"mine {line.split()[1]} 1" for line in updates), *updates])
    taken = empty_apt.changes("upgrade")
    assert taken == empty_apt.changes("upgrade", "internal") and 100 < len(taken) < 200


def test_a_scenario_from_another_machine_gets_none_of_this_ones_settings(empty_apt, monkeypatch):  # noqa: F811
    machine = [
        'set APT::Install-Recommends "0";',
        "mine+ base 1",
        "new app 1; Recommends: helper",
        "new helper 1",
    ]
    set_up(empty_apt, machine)
    saved = empty_apt.root / "saved"
    monkeypatch.setenv("APT_EDSP_DUMP_FILENAME", str(saved))
    empty_apt.get("-o Dir::Bin::Solvers::=/usr/lib/apt/solvers install app", "dump")

    def installs():
        solver = empty_apt.root / "solvers/resolve-edsp"
        return subprocess.run(solver, input=saved.read_text(), capture_output=True, text=True).stdout.count(
            "Install:"
        )

    assert installs() == 1
    (empty_apt.root / "etc/machine-id").write_text("0" * 32)
    assert installs() == 2
    set_up(empty_apt, [*machine, "mine+ other 1"])
    assert installs() == 2
