"""What apt knows beyond a scenario reaches the solver as apt itself reads it."""

import shlex

import pytest

from tests.integration.scratch_apt import empty_apt

__all__ = ["empty_apt"]

RECOMMENDS = "APT::Install-Recommends"


def package(name, **fields):
    return {"Package": name, "Version": "1", "Architecture": "amd64", **fields}


@pytest.mark.parametrize(
    ("settings", "words", "recommended"),
    [
        (f'Binary::apt-get::{RECOMMENDS} "false";', "", False),
        (f'Binary::apt::{RECOMMENDS} "false";', "", True),
        (f'Binary::apt-get::{RECOMMENDS} "false";', f"-o {RECOMMENDS}=1", True),
        ("", f"-o Binary::apt-get::{RECOMMENDS}=false", True),
        ("", "--Install-Recommends off", False),
        ("", f"--no-install-recommends --OPTION {RECOMMENDS}=yes", True),
    ],
)
def test_settings_apply_in_apts_order(empty_apt, settings, words, recommended):
    empty_apt.stock([], [package("editor", Recommends="spell"), package("spell")])
    (empty_apt.root / "etc/apt/apt.conf.d/mine").write_text(settings)
    expected = {"editor=1", *["spell=1"] * recommended}
    line = f"{words} install editor"
    assert empty_apt.changes(line) == empty_apt.changes(line, "internal") == expected


@pytest.mark.parametrize("folder", ["my work@home", "a, b (2)", "a:amd64 b"])
def test_build_dep_takes_any_path(empty_apt, tmp_path, folder):
    empty_apt.stock([], [package("build-essential"), package("tool")])
    (tmp_path / folder / "debian").mkdir(parents=True)
    control = "Source: work\nBuild-Depends: tool\n\nPackage: work\nArchitecture: any\n"
    (tmp_path / folder / "debian/control").write_text(control)
    assert empty_apt.changes(f"build-dep {shlex.quote(str(tmp_path / folder))}") == {
        "build-essential=1",
        "tool=1",
    }
