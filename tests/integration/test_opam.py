"""`resolve-cudf` under the real opam, offline, in a scratch root."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = {
    "core.1": "",
    "core.2": "",
    "core.3": "flags: avoid-version",
    "json_io.1": 'depends: ["core"]',
    "json_io.2": 'depends: ["core" {>= "2"}]',
    "relic.1": 'depends: ["core" {< "2"}]',
    "notes.1": "",
    "notes.2": "",
    "3d.1": "",
    "viewer.1": 'depends: ["json_io" {>= "2"} "3d"]',
    "client.1": 'depends: ["json_io"]',
    "hermit.1": 'conflicts: ["3d"]',
}
INSTALLED = ["core.1", "json_io.1", "notes.1", "relic.1"]

FILES = "%{input}% %{output}%"
RECOMMENDED = f"{FILES} %{{criteria}}% --timeout %{{timeout}}%"
ASPCUD = (
    "-count(removed),-sum(solution,avoid-version),-sum(request,version-lag),-count(down),"
    "-sum(solution,version-lag),-count(changed),-sum(solution,missing-depexts)"
)
BUILT_IN = (
    "-removed,-count[avoid-version,changed],-count[version-lag,request],-count[version-lag,changed],"
    "-count[missing-depexts,changed],-changed"
)


@pytest.fixture(scope="module")
def prepared(peer, tmp_path_factory):
    """An environment whose opam root has `INSTALLED`, and whose PATH has us under the peers' names too."""
    home = tmp_path_factory.mktemp("opam")
    for package, fields in REPOSITORY.items():
        folder = home / "repository" / "packages" / package.split(".")[0] / package
        folder.mkdir(parents=True)
        (folder / "opam").write_text(f'opam-version: "2.0"\n{fields}\n')
    (home / "repository" / "repo").write_text('opam-version: "2.0"\n')
    (home / "bin").mkdir()
    for name in ("resolve-cudf", "aspcud", "mccs", "packup"):
        script = home / "bin" / name
        program = f"import sys; sys.argv[0] = '{name}'; from cli.programs.cudf import main; main()"
        script.write_text(
            f'#!/bin/sh\n"{sys.executable}" -c "{program}" "$@"\n'
            'code=$?\necho "$code $*" >> "$CALLS"\nexit $code\n'
        )
        script.chmod(0o755)
    environment = {key: value for key, value in os.environ.items() if not key.startswith("OPAM")}
    environment |= {"OPAMROOT": str(home / "root"), "TMPDIR": str(home), "CALLS": os.devnull}
    environment |= {"OPAMROOTISOK": "1", "OPAMYES": "1", "OPAMNODEPEXTS": "1", "OPAMCOLOR": "never"}
    environment |= {"OPAMUTF8": "never", "PATH": f"{home / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    for words in (
        ["init", "--bare", "--no-setup", "--no-opamrc", "--disable-sandboxing", "own", home / "repository"],
        ["switch", "create", "trial", "--empty"],
        ["install", "--fake", *INSTALLED, f"--solver=resolve-cudf {RECOMMENDED}"],
    ):
        subprocess.run([peer("opam"), *words], env=environment, check=True, capture_output=True)
    return environment


@pytest.fixture
def opam(prepared, tmp_path):
    """Run opam, make sure that we answered it, and give the actions it plans and our last arguments."""

    def plan(*words, solver=f"resolve-cudf {RECOMMENDED}", **settings):
        calls = tmp_path / "calls"
        command = ["opam", *words, "--show-actions", *([f"--solver={solver}"] if solver else [])]
        done = subprocess.run(
            command, env=prepared | {"CALLS": str(calls)} | settings, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        assert {line.split()[0] for line in calls.read_text().splitlines()} == {"0"}
        actions = re.findall(r"- (install|remove|upgrade|downgrade) +(\S+) +(?:\d+ to )?(\d+)", done.stdout)
        return {f"{verb} {name}.{version}" for verb, name, version in actions}, calls.read_text()

    return plan


VIEWER = {"remove relic.1", "upgrade core.2", "upgrade json_io.2", "install 3d.1", "install viewer.1"}


def test_install_with_the_criteria_for_an_unknown_solver(opam):
    actions, call = opam("install", "client")
    assert "-removed,-notuptodate,-changed --timeout 60." in call
    assert actions == {"install client.1", "upgrade notes.2"}


def test_install_with_the_built_in_solvers_criteria(opam):
    assert opam("install", "viewer", f"--criteria={BUILT_IN}")[0] == VIEWER


def test_install_in_the_place_of_aspcud(opam):
    actions, call = opam("install", "viewer", solver="aspcud")
    assert ASPCUD in call
    assert actions == VIEWER | {"upgrade notes.2"}


@pytest.mark.parametrize(("solver", "mark"), [("mccs", " -lexagregate["), ("packup", " -u ")])
def test_install_in_the_place_of_the_other_solvers(solver, mark, opam):
    actions, call = opam("install", "client", solver=solver)
    assert mark in call
    assert "install client.1" in actions
    assert actions <= {"install client.1", "upgrade notes.2"}


def test_install_under_leximax(opam):
    actions, _ = opam("install", "client", "--criteria=leximax:removed,changed")
    assert actions == {"install client.1"}


def test_a_preset_with_the_prefix_for_best_effort(opam):
    words = [
        "install",
        "--best-effort",
        "3d",
        "client",
        "viewer",
        "hermit",
        "--criteria=paranoid,-version_lag",
    ]
    actions, _ = opam(*words, OPAMBESTEFFORTPREFIXCRITERIA="+sum(solution,opam-query),")
    assert actions == VIEWER - {"upgrade core.2"} | {"upgrade core.3", "install client.1"}


def test_upgrade(opam):
    assert opam("upgrade", solver="aspcud")[0] == {"upgrade notes.2"}


def test_remove(opam):
    actions, _ = opam("remove", "core", f"--criteria={BUILT_IN}")
    assert actions == {"remove core.1", "remove json_io.1", "remove relic.1"}


def test_best_effort(opam):
    actions, call = opam("install", "--best-effort", "3d", "viewer", "hermit", solver="aspcud")
    assert "+sum(solution,opam-query)" in call
    assert actions == VIEWER | {"upgrade notes.2"}


def test_fixup_with_the_mixed_criteria_that_aspcud_rejects(opam, prepared, tmp_path):
    root = shutil.copytree(prepared["OPAMROOT"], tmp_path / "root", symlinks=True)
    state = root / "trial" / ".opam-switch" / "switch-state"
    state.write_text('opam-version: "2.0"\nroots: ["client.1"]\ninstalled: ["client.1" "core.1"]\n')
    actions, call = opam("upgrade", "--fixup", solver="aspcud", OPAMROOT=str(root))
    assert "-count(changed),-count[avoid-version:,true]" in call
    assert actions == {"install json_io.1"}


def test_the_manuals_set_up_covers_install_upgrade_fixup_and_best_effort(opam, prepared, tmp_path):
    root = shutil.copytree(prepared["OPAMROOT"], tmp_path / "root", symlinks=True)
    page = (Path(__file__).parents[2] / "docs/opam.md").read_text()
    set_up, undo = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)[:2]
    own = {"solver": None, "OPAMROOT": str(root)}

    def run(script):
        subprocess.run(
            ["sh", "-ec", script], env=prepared | {"OPAMROOT": str(root)}, check=True, capture_output=True
        )

    def record(*packages):
        listed = " ".join(f'"{package}"' for package in packages)
        state = f'opam-version: "2.0"\nroots: [{listed}]\ninstalled: [{listed}]\n'
        (root / "trial" / ".opam-switch" / "switch-state").write_text(state)

    run(set_up.splitlines()[0])
    record("core.1", "notes.1")
    assert "upgrade core.3" in opam("upgrade", **own)[0]
    run(set_up)
    assert opam("upgrade", **own)[0] == {"upgrade core.2", "upgrade notes.2"}
    assert opam("install", "viewer", **own)[0] == VIEWER - {"remove relic.1", "upgrade json_io.2"} | {
        "install json_io.2"
    }
    assert "install viewer.1" in opam("install", "--best-effort", "3d", "viewer", "hermit", **own)[0]
    record("client.1", "json_io.2")
    assert opam("upgrade", "--fixup", **own)[0] == {"install core.2"}
    run(undo)
    assert not re.search("solver|best-effort", (root / "config").read_text())
