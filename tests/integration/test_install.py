"""`make install` for real, and the installed solver as apt runs it: as the user `_apt`."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.cli.program import PATIENCE, ROOT
from tests.conftest import missing
from tests.integration.scratch_apt import Apt, changes_in

PROTECT = 'APT::NeverAutoRemove { "^precious$"; };\n'


@pytest.fixture(autouse=True)
def outside_make(monkeypatch):
    """`make test` exports its own choice of Python, which `make install` would take for the user's."""
    for name in ("PYTHON", "MAKEFLAGS", "MAKELEVEL"):
        monkeypatch.delenv(name, raising=False)


def run(*command, cwd=ROOT, **options):
    words = list(map(str, command))
    return subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=5 * PATIENCE, **options)


def check_settings_that_only_root_can_read(folder, solvers):
    apt = Apt(folder / "root")
    apt.stock(
        [{"Package": name, "Version": "1", "Architecture": "amd64"} for name in ("precious", "junk")],
        [],
        ["precious", "junk"],
    )
    shutil.rmtree(apt.root / "solvers")
    (apt.root / "solvers").symlink_to(solvers)
    parts, private = apt.root / "etc/apt/apt.conf.d", folder / "private"
    private.mkdir(mode=0o700)
    (private / "protect").write_text(PROTECT)

    def autoremove(*options):
        line = ["apt-get", "-s", "-o", "APT::Solver::RunAsUser=_apt", "--solver", "resolve-edsp", *options]
        done = run(*line, "autoremove", env={**os.environ, "APT_CONFIG": str(apt.root / "apt.conf")})
        assert done.returncode == 0, done.stderr
        return changes_in(done.stdout), done.stderr

    def check_lost(path, *options):
        changes, said = autoremove(*options)
        assert not changes and f"cannot read {path}" in said

    (parts / "protect").write_text(PROTECT)
    (parts / "ignored.bak").touch(0o600)
    assert autoremove() == ({"junk-"}, "")
    (parts / "protect").chmod(0o640)
    check_lost(parts / "protect")
    (parts / "protect").unlink()
    check_lost(private / "protect", "-c", private / "protect")
    (parts / "link").symlink_to(private / "protect")
    check_lost(parts / "link")
    parts.chmod(0o700)
    check_lost(parts)


def check_a_changed_python(prefix):
    libraries = next((prefix / "lib/cudf-resolver/lib").iterdir())
    for spoil in (
        lambda: libraries.rename(libraries.with_name("python2.0")),
        (prefix / "lib/cudf-resolver/bin/python").unlink,
    ):
        spoil()
        done = run(prefix / "bin/resolve", "install", "foo")
        assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
        assert f"make -C {ROOT} install PREFIX='{prefix}'" in done.stderr
        done = run(prefix / "bin/resolve-edsp", input="Request: EDSP 0.5\n")
        assert (done.returncode, done.stdout[:6]) == (0, "Error:") and "To repair it" in done.stdout


def test_an_installation_from_start_to_end(peer):
    """One test, since installing takes most of its time."""
    peer("apt-get")
    if os.geteuid():
        missing("only root can have apt run a solver as _apt")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)  # pytest's own folders are closed to other users.
        prefix, solvers = folder / "my prefix", folder / "solvers"
        make = [peer("make"), f"PREFIX={prefix}", f"SOLVERS={solvers}"]
        done = run(*make, "install", umask=0o077)
        assert done.returncode == 0, done.stderr
        assert run(*make, "install", "PYTHON=false").returncode == 2
        assert "Proven best" in run(prefix / "bin/resolve", "install", "foo", cwd=folder).stdout
        check_settings_that_only_root_can_read(folder, solvers)
        check_a_changed_python(prefix)
        assert run(*make, "uninstall").returncode == 0
        assert sorted(each.name for each in (*prefix.rglob("*"), *solvers.iterdir())) == ["bin", "lib"]


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "Makefile", tmp_path)
    return tmp_path


def test_make_names_the_package_that_is_missing(peer, clone):
    (clone / "ensurepip.py").write_text("raise ImportError")
    done = run(peer("make"), ".venv/pyvenv.cfg", f"PYTHON={sys.executable}", cwd=clone)
    assert done.returncode == 2 and "apt-get install python3-venv" in done.stderr


def test_make_mends_a_half_made_environment_once(peer, clone):
    run(sys.executable, "-m", "venv", "--without-pip", ".venv", cwd=clone)
    make = [peer("make"), ".venv/pyvenv.cfg", f"PYTHON={sys.executable}"]
    assert run(*make, "--question", cwd=clone).returncode == 1
    assert run(*make, cwd=clone).returncode == 0
    assert run(*make, "--question", cwd=clone).returncode == 0
