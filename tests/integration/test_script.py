"""A saved script, run by real apt and dpkg on a scratch root whose state changes after the plan."""

import hashlib
import subprocess

import pytest

from resolver import Request, resolve
from resolver.debian import machine_scenario
from resolver.debian.answering.script import apt_script
from tests.cli.program import PATIENCE
from tests.integration.scratch_apt import empty_apt  # noqa: F401

PACKAGES = {
    "app_1": "Depends: lib (>= 2), part\nConflicts: old\n",
    "lib_1": "",
    "lib_2": "",
    "lib_3": "",
    "part_1": "",
    "old_1": "",
    "user_1": "Depends: old\n",
}


def run(*command):
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, text=True, timeout=PATIENCE, **streams)


@pytest.fixture(scope="module")
def debs(tmp_path_factory):
    """Packages without files. `part` fails to configure while the file that $BROKEN names exists."""
    folder = tmp_path_factory.mktemp("debs")
    for label, relations in PACKAGES.items():
        name, version = label.split("_")
        (control := folder / label / "DEBIAN").mkdir(parents=True, mode=0o755)
        text = (
            f"Package: {name}\nVersion: {version}\nArchitecture: all\nMaintainer: none\nDescription: none\n"
        )
        (control / "control").write_text(text + relations)
        if name == "part":
            (control / "postinst").write_text('#!/bin/sh\n[ ! -e "$BROKEN" ]\n')
            (control / "postinst").chmod(0o755)
    return folder


class Machine:
    """It has `lib` 1 and `old`, and a script that installs `app`."""

    def __init__(self, apt, debs):
        self.root, self.debs = apt.root, debs
        for folder in ("var/lib/dpkg/updates", "var/cache/apt/archives/partial", "var/log/apt"):
            (self.root / folder).mkdir(parents=True)
        self.status = self.root / "var/lib/dpkg/status"
        self.options = [f"--root={self.root}", f"--log={self.root}/log", "--force-unsafe-io"]
        self.options += ["--force-not-root", "--force-script-chrootless", "--force-bad-path"]
        with (self.root / "apt.conf").open("a") as file:
            file.write(f'Dir::State::status "{self.status}"; APT::Sandbox::User "root"; DPkg::Use-Pty "0";\n')
            file.writelines(f'DPkg::Options:: "{option}";\n' for option in self.options)
        (self.root / "etc/apt/sources.list").write_text(f"deb [trusted=yes] file:{debs} ./\n")
        if not (debs / "Packages").exists():
            self._build()
        assert run("apt-get", "update").returncode == 0
        self.install("lib_1", "old_1")
        plan = resolve(machine_scenario().universe, Request(install=["app"])).best
        (self.root / "plan.sh").write_text(apt_script(plan))

    def _build(self):
        stanzas = []
        for label in PACKAGES:
            assert run("dpkg-deb", "-Znone", "--build", self.debs / label).returncode == 0
            data = (self.debs / f"{label}.deb").read_bytes()
            file = f"Filename: ./{label}.deb\nSize: {len(data)}\nSHA256: {hashlib.sha256(data).hexdigest()}\n"
            if label != "lib_3":
                stanzas.append((self.debs / label / "DEBIAN/control").read_text() + file)
        (self.debs / "Packages").write_text("\n".join(stanzas))

    def install(self, *labels):
        done = run("dpkg", *self.options, "--install", *(self.debs / f"{label}.deb" for label in labels))
        assert done.returncode == 0, done.stdout

    def script(self, *words):
        return run("sh", self.root / "plan.sh", *words)

    def marks(self):
        return [run("apt-mark", kind).stdout.split() for kind in ("showmanual", "showauto")]


@pytest.fixture
def machine(empty_apt, debs, monkeypatch):  # noqa: F811
    monkeypatch.setenv("BROKEN", str(empty_apt.root / "broken"))
    return Machine(empty_apt, debs)


def test_it_can_be_run_again_after_a_failure_and_after_success(machine):
    assert machine.script("--purge").returncode == 2
    assert "Abort" in machine.script().stdout
    (machine.root / "broken").touch()
    for _ in range(2):
        assert "post-installation script" in machine.script("-y").stdout
    (machine.root / "broken").unlink()
    for _ in range(2):
        done = machine.script("-y")
        assert done.returncode == 0, done.stdout
        assert machine.marks() == [["app", "lib"], ["part"]]
    assert machine.status.read_text().count("install ok installed") == 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda machine: machine.install("user_1"), "apt would remove user,"),
        (lambda machine: machine.install("lib_3"), "apt would install lib=2 in place of 3,"),
        (lambda machine: run("apt-mark", "hold", "lib"), "lib has been put on hold"),
    ],
)
def test_it_refuses_what_was_not_planned(machine, change, cause):
    change(machine)
    before = machine.status.read_text()
    done = machine.script("-y")
    assert done.returncode == 1 and cause in done.stdout
    assert machine.status.read_text() == before


def test_a_package_that_was_since_installed_by_hand_stays_manual(machine):
    machine.install("part_1")
    assert machine.script("-y").returncode == 0
    assert machine.marks() == [["app", "lib", "part"], []]


def test_it_finishes_a_run_that_stopped_after_unpacking(machine):
    unpacked = (machine.debs / f"{label}.deb" for label in ("app_1", "part_1"))
    assert run("dpkg", *machine.options, "--remove", "old").returncode == 0
    assert run("dpkg", *machine.options, "--unpack", *unpacked).returncode == 0
    done = machine.script("-y")
    assert done.returncode == 0, done.stdout
    assert machine.status.read_text().count("install ok installed") == 3
