"""Plans for an image or a chroot, with real apt on small made-up trees."""

import json
import shlex
import time

import pytest

from cudf_parser import InputError
from resolver import Request
from resolver import resolve as solve
from resolver.debian import apt_command, machine_scenario
from tests.cli.program import resolve  # noqa: F401
from tests.integration.scratch_apt import Apt, changes_in, empty_apt  # noqa: F401


def package(name, version="1", **fields):
    fields = {key.replace("_", "-"): value for key, value in fields.items()}
    return {"Package": name, "Version": version, "Architecture": "amd64", "Installed-Size": "1", **fields}


BASE = package("base", Essential="yes")
OFFER = [
    BASE,
    package("app", Depends="big | small, lib7", Recommends="extra"),
    package("big", Installed_Size="900"),
    *map(package, ("small", "lib7", "extra")),
]


class Tree(Apt):
    def stock(self, installed, available):
        super().stock(installed, available)
        self.write("var/lib/dpkg/status", (self.root / "status").read_text())

    def write(self, path, text):
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text)

    def plan(self, *names):
        return solve(machine_scenario(root=self.root).universe, Request(install=names)).best

    def incoming(self, *names):
        return {f"{each.name}={each.record.version}" for each in self.plan(*names).install}


@pytest.fixture
def tree(empty_apt, tmp_path, monkeypatch):  # noqa: F811
    """The host has other packages and settings, none of which may count."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    empty_apt.stock([package("lib7")], [package("app", "9")])
    (empty_apt.root / "etc/apt/apt.conf.d/host").write_text('APT::Install-Recommends "false";')
    made = Tree(tmp_path / "an image")
    made.stock([BASE], OFFER)
    return made


def test_only_the_trees_state_and_settings_count(tree):
    assert tree.incoming("app") == {"app=1", "big=1", "lib7=1", "extra=1"}
    tree.write("etc/apt/apt.conf.d/lean", 'Binary::apt-get::APT::Install-Recommends "false";')
    assert tree.incoming("app") == {"app=1", "big=1", "lib7=1"}
    chroot = f"chroot {shlex.quote(str(tree.root))} "
    assert all(part.startswith(chroot) for part in apt_command(tree.plan("app")).split(" && "))


def test_a_link_leads_where_it_would_inside_the_tree(tree):
    (tree.root / "etc/apt/preferences.d/pins").symlink_to("/srv/pins")
    for barred, taken in (("big", "small=1"), ("small", "big=1")):
        tree.write("srv/pins", f"Package: {barred}\nPin: version *\nPin-Priority: -1\n")
        time.sleep(0.03)  # Only a file that has settled is cached.
        assert taken in tree.incoming("app")


def test_the_cache_tells_trees_apart(tree, tmp_path):
    other = Tree(tmp_path / "other")
    other.stock([BASE], [BASE, package("lib7", "2")])
    time.sleep(0.03)
    assert [each.incoming("lib7") for each in (tree, other, other)] == [{"lib7=1"}, {"lib7=2"}, {"lib7=2"}]


def test_nothing_in_the_tree_is_run_or_changed(tree, resolve):  # noqa: F811
    program = tree.root.parent / "program"
    program.write_text(f"#!/bin/sh\ntouch {tree.root.parent}/ran\n")
    program.chmod(0o755)
    keys = ["Dir::Bin::dpkg", "Dir::Bin::ischroot", "Binary::apt-get::Dir::Bin::dpkg", "DPkg::Pre-Invoke::"]
    keys += ["AptCli::Hooks::Install::", "APT::Install::Pre-Invoke::"]
    text = "".join(f'{key} "{program}";\n' for key in keys)
    tree.write("etc/apt/apt.conf.d/hooks", f'{text}Dir::Cache::pkgcache "{tree.root}/cache.bin";\n')
    before = {path: path.stat().st_mtime_ns for path in tree.root.rglob("*")}
    assert resolve(f"install app --apt --root '{tree.root}' --list apt-get").out == "app\n"
    assert {path: path.stat().st_mtime_ns for path in tree.root.rglob("*")} == before
    assert not (tree.root.parent / "ran").exists()


def test_the_architecture_is_that_of_the_trees_dpkg(tree):
    offer = [package("app", Architecture="riscv64"), package("app", "2")]
    tree.stock([package("dpkg", Architecture="riscv64")], offer)
    assert tree.incoming("app") == {"app=1"}
    tree.stock([], offer)
    with pytest.raises(InputError, match="cannot tell the architecture"):
        tree.plan("app")
    tree.write("etc/apt/apt.conf", 'APT::Architecture "amd64";')
    assert tree.incoming("app") == {"app=2"}


@pytest.mark.parametrize("has_status", [True, False])
def test_an_empty_tree_gets_its_essential_packages(tree, has_status):
    tree.stock([], OFFER)
    if not has_status:
        (tree.root / "var/lib/dpkg/status").unlink()
    words = shlex.split(apt_command(tree.plan("lib7")))
    assert words[0] == "mmdebstrap" and {"--include=base=1,lib7=1", str(tree.root)} < {*words}


def test_a_tree_that_cannot_be_read_is_refused(tree, resolve):  # noqa: F811
    def error(options):
        ended = resolve(f"install app {options}")
        assert (ended.code, ended.out) == (2, "")
        return " ".join(ended.err.split())

    assert "no folder" in error("--apt --root absent")
    assert "`mmdebstrap` or `apt-get`" in error("--apt --root . --list all")
    assert "add --apt" in error("--root .")
    assert "apt-get update" in error("--apt --root .")
    tree.write("etc/apt/apt.conf", '#include "/etc/apt/other";\n')
    assert "#include" in error(f"--apt --root '{tree.root}'")


def test_the_names_lead_apt_to_the_plan(tree, resolve, monkeypatch):  # noqa: F811
    line = f"install app -c smallest --apt --root '{tree.root}'"
    assert resolve(f"{line} --list mmdebstrap").out == "app,lib7,small\n"
    names = resolve(f"{line} --list apt-get").out
    assert names == "--no-install-recommends app small\n"
    output = json.loads(resolve(f"{line} --list apt-get --json").out)
    assert (output["names"], output["names_suffice"]) == (["app", "small"], True)
    monkeypatch.setenv("APT_CONFIG", str(tree.root / "apt.conf"))
    assert changes_in(tree.get(f"install {names}", "internal").stdout) == {"app=1", "lib7=1", "small=1"}


def test_it_is_said_when_names_cannot_give_the_plan(tree, resolve):  # noqa: F811
    tree.stock([BASE], [*OFFER, package("lib7", "2")])
    ended = resolve(f"install lib7=1 --apt --root '{tree.root}' --list apt-get")
    assert "cannot reproduce this plan: apt would not pick lib7=1" in " ".join(ended.err.split())


def test_the_json_lists_an_upgrade_with_its_sizes(tree, resolve):  # noqa: F811
    tree.stock([BASE, package("lib7")], [BASE, package("lib7", "2", Installed_Size="3")])
    sizes = {"download_bytes": 1, "installed_bytes": 3072, "disk_change_bytes": 2048}
    assert json.loads(resolve(f"upgrade --apt --root '{tree.root}' --json").out)["changes"] == [
        {"package": "lib7", "action": "upgrade", "from": "1", "to": "2", **sizes}
    ]
