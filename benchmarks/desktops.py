"""Simulated Debian machines in scratch apt roots, for the benchmarks that compare us with apt's solvers."""

import os
import re
import shutil
import subprocess
from pathlib import Path

BASE = "?and(?or(?priority(required),?priority(important),?priority(standard)),?not(?section(libs)))"


def fields(stanza):
    return dict(re.findall(r"(?m)^(\S+): (.*)$", stanza))


def mirror():
    """Where this machine gets Debian's main archive."""
    command = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[0]


class Machine:
    """Only `apt-get update` and simulations run here. A root that is already there is used as it is."""

    def __init__(self, root):
        self.root = Path(root).resolve()
        for folder in ("etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/lib/apt/lists/partial", "solvers"):
            (self.root / folder).mkdir(parents=True, exist_ok=True)
        (self.root / "var/cache/apt/archives/partial").mkdir(parents=True, exist_ok=True)
        self.status = self.root / "status"
        if not self.status.exists():
            self.status.touch()
        shutil.copy("/etc/apt/apt.conf.d/01autoremove", self.root / "etc/apt/apt.conf.d")
        proxies = subprocess.run(
            ["apt-config", "dump", "Acquire::http"], capture_output=True, text=True
        ).stdout
        (self.root / "apt.conf").write_text(
            f'Dir "{self.root}"; Dir::State::status "{self.status}"; Dir::Log::Planner "";\n'
            f'Dir::Bin::Solvers {{ "{self.root}/solvers"; "/usr/lib/apt/solvers"; }};\n'
            f'APT::Solver::RunAsUser "root"; APT::Sandbox::User "root"; Acquire::Languages "none";\n{proxies}'
        )
        self.environment = {**os.environ, "APT_CONFIG": str(self.root / "apt.conf"), "LC_ALL": "C"}

    def run(self, *command, **variables):
        environment = self.environment | variables
        return subprocess.run(
            command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )

    def follow(self, suite):
        (self.root / "etc/apt/sources.list").write_text(f"deb [trusted=yes] {mirror()} {suite} main\n")
        self.run("apt-get", "update").check_returncode()

    def available(self):
        stanzas = filter(None, self.run("apt-cache", "dumpavail").stdout.split("\n\n"))
        return {stanza.split(None, 2)[1]: stanza for stanza in stanzas}

    def set_up(self, names):
        """Record as installed what apt would install for the standard system and these packages."""
        self.status.write_text("")
        manual = {line.partition("/")[0] for line in self.run("apt", "list", BASE).stdout.splitlines()[1:]}
        manual |= set(names)
        installed, _ = self.simulate("install", *sorted(manual))
        available = self.available()
        self.status.write_text(
            "".join(f"{available[name]}\nStatus: install ok installed\n\n" for name in installed)
        )
        native = self.run("dpkg", "--print-architecture").stdout.strip()
        marks = (
            f"Package: {name}\nArchitecture: {native}\nAuto-Installed: 1\n\n"
            for name in installed.keys() - manual
        )
        (self.root / "var/lib/apt/extended_states").write_text("".join(marks))

    def simulate(self, *words):
        """The versions that apt would install, by name, and the names to remove. None if it refuses."""
        done = self.run("apt-get", "-s", *words)
        if done.returncode:
            return None
        installs = dict(re.findall(r"(?m)^Inst (\S+) (?:\[\S+\] )?\((\S+)", done.stdout))
        return [installs, sorted(re.findall(r"(?m)^Remv (\S+)", done.stdout))]

    def dump(self, path, *words):
        self.run("apt-get", "-s", "--solver", "dump", *words, APT_EDSP_DUMP_FILENAME=str(path))
