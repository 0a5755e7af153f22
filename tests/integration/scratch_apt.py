"""A scratch apt root with two architectures, in which apt only ever simulates."""

import re
import shlex
import subprocess
import sys

import pytest

from tests.cli.program import PATIENCE, ROOT
from tests.resolver.debian.scenarios import stanza


class Apt:
    """A scratch root. Its lists are written in place, so that nothing but `apt-get -s` ever runs."""

    def __init__(self, root):
        self.root = root
        for folder in ("etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/lib/apt/lists/partial", "solvers"):
            (root / folder).mkdir(parents=True)
        self.lists = root / "var/lib/apt/lists/_packages_._Packages"
        (root / "etc/apt/sources.list").write_text("deb [trusted=yes] file:/packages ./\n")
        (root / "apt.conf").write_text(
            f'Dir "{root}"; Dir::State::status "{root}/status"; Dir::Cache::pkgcache "";\n'
            f'Dir::Cache::srcpkgcache ""; Dir::Log::Planner ""; Dir::Bin::Solvers {{ "{root}/solvers"; }};\n'
            'APT::Architecture "amd64"; APT::Architectures { "amd64"; "i386"; };\n'
            'APT::Solver::RunAsUser "root";\n'
        )
        self.script("solvers/resolve-edsp", "cli.programs.edsp")

    def script(self, path, module):
        code = f"from {module} import main; main()"
        (self.root / path).write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-c", code])} "$@"\n')
        (self.root / path).chmod(0o755)

    def stock(self, installed, available, automatic=()):
        (self.root / "status").write_text(
            "".join(stanza({**p, "Status": p.get("Status", "install ok installed")}) for p in installed)
        )
        self.lists.write_text(
            "".join(stanza({**p, "Status": "", "Filename": "x.deb", "Size": "1"}) for p in available)
        )
        (self.root / "var/lib/apt/extended_states").write_text(
            "".join(f"Package: {name}\nArchitecture: amd64\nAuto-Installed: 1\n\n" for name in automatic)
        )

    def get(self, line, solver="resolve-edsp"):
        command = ["apt-get", "-s", "-o", f"APT::Solver={solver}", *shlex.split(line)]
        return subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=PATIENCE
        )

    def changes(self, line, solver="resolve-edsp"):
        """`name=version` for what apt would install, and `name-` for what it would remove."""
        done = self.get(line, solver)
        assert done.returncode == 0 and "W: " not in done.stdout, done.stdout
        return changes_in(done.stdout)


def changes_in(simulation):
    installs = re.findall(r"^Inst (\S+) (?:\[\S+\] )?\((\S+)", simulation, re.MULTILINE)
    removals = re.findall(r"^(?:Remv|Purg) (\S+)", simulation, re.MULTILINE)
    return {f"{name}={version}" for name, version in installs} | {f"{name}-" for name in removals}


@pytest.fixture
def empty_apt(peer, tmp_path, monkeypatch):
    peer("apt-get")
    scratch = Apt(tmp_path / "root")
    monkeypatch.setenv("APT_CONFIG", str(scratch.root / "apt.conf"))
    monkeypatch.setenv("LC_ALL", "C")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("RESOLVE_TIMEOUT", str(PATIENCE))
    return scratch
