"""The real apt, which checks each plan it is given, simulating on a scratch state with two architectures."""

import json
import os
import random

import pytest

from resolver import InputError
from resolver.debian import machine_scenario
from tests.cli.program import ROOT, resolve  # noqa: F401
from tests.integration.scratch_apt import empty_apt  # noqa: F401
from tests.resolver.debian.rules.test_universe import random_problem
from tests.resolver.debian.scenarios import best_plan


def deb(name, version="1", architecture="amd64", **fields):
    return {"Package": name, "Version": version, "Architecture": architecture, **fields}


MAIL_SERVER = {"Provides": "mail-transport-agent", "Conflicts": "mail-transport-agent"}
INSTALLED = [
    deb("base", Essential=True, Depends="libc"),
    deb("libc", Multi_Arch="same"),
    deb("exim", **MAIL_SERVER),
    deb("editor", Depends="libui1"),
    deb("libui1"),
    deb("frozen", Status="hold ok installed"),
    deb("tool", Depends="tool-data"),
    deb("tool-data", "1", "all"),
]
AVAILABLE = [
    *INSTALLED,
    deb("libc", "2", Multi_Arch="same"),
    deb("libc", "2", "i386", Multi_Arch="same"),
    deb(
        "game", "1", "i386", Depends="libc (>= 2), fonts, python:any", Recommends="music", Installed_Size="70"
    ),
    deb("fonts", "1", "all", Multi_Arch="foreign", Installed_Size="5"),
    deb("music", "1", "all", Multi_Arch="foreign"),
    deb("python", Multi_Arch="allowed"),
    deb("postfix", "1:3~rc1", **MAIL_SERVER),
    deb("editor", "2", Depends="libui2"),
    deb("libui2", Breaks="libui1"),
    deb("frozen", "2"),
    deb("thaw", Depends="frozen (>= 2)"),
    deb("tool", "2", Depends="tool-data, python"),
    deb("client", Depends="api (>= 2)"),
    deb("any-api", Provides="api"),
    deb("new-api", Provides="api (= 2)", Depends="fonts"),
]
GAME = {"game:i386=1", "libc=2", "libc:i386=2", "fonts=1", "python=1"}


@pytest.fixture
def apt(empty_apt):  # noqa: F811
    empty_apt.stock(INSTALLED, AVAILABLE, automatic=["libui1", "tool-data"])
    return empty_apt


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("install game:i386", {*GAME, "music=1"}),
        ("install game:i386 music-", GAME),
        ("-o APT::Solver::resolve-edsp::Preferences=leximax:changed,new install game:i386", GAME),
        ("install postfix", {"postfix=1:3~rc1", "exim-"}),
        ("install client", {"client=1", "new-api=1", "fonts=1"}),
        ("install thaw frozen", {"thaw=1", "frozen=2"}),
        ("remove libui1", {"libui1-", "editor=2", "libui2=1"}),
        ("remove --autoremove tool", {"tool-", "tool-data-"}),
        ("upgrade", {"libc=2"}),
        ("upgrade --with-new-pkgs", {"libc=2", "tool=2", "python=1"}),
        ("dist-upgrade", {"libc=2", "tool=2", "python=1", "editor=2", "libui2=1", "libui1-"}),
        ("satisfy 'api (>= 2)'", {"new-api=1", "fonts=1"}),
    ],
)
def test_apt_accepts_the_plan(apt, line, expected):
    assert apt.changes(line) == expected


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("install postfix exim", "conflicts with mail-transport-agent, provided by"),
        ("install thaw", "frozen is held: it must stay at 1."),
        ("remove libc", "base is essential: it must stay installed."),
    ],
)
def test_apt_shows_the_explanation(apt, line, reason):
    done = apt.get(line)
    assert done.returncode == 100
    assert reason in done.stdout
    assert "E: External solver failed with: The request is impossible." in done.stdout


@pytest.mark.parametrize("pattern", ["^tool-.*a$", "^tool-[[:alpha:]]+$"])
def test_apt_keeps_what_it_must_never_autoremove(apt, pattern):
    (apt.root / "etc/apt/apt.conf.d/keep").write_text(
        f'APT::NeverAutoRemove {{ "^other$"; "{pattern}"; }};\n'
    )
    assert apt.changes("remove --autoremove tool") == {"tool-"}


def test_pins_choose_the_candidate(apt):
    (apt.root / "etc/apt/preferences").write_text("Package: editor\nPin: version 1\nPin-Priority: 1001\n")
    assert apt.changes("remove libui1") == {"libui1-", "editor-"}
    assert "editor=2" in apt.changes("-o APT::Solver::Strict-Pinning=no remove libui1")
    apt.stock([deb("editor", "2")], AVAILABLE[1:])
    assert apt.changes("dist-upgrade") == {"editor=1", "libui1=1"}


def test_apt_cudf_runs_resolve_cudf(apt, peer, monkeypatch):
    (apt.root / "solvers/resolve-cudf").symlink_to(peer("apt-cudf"))
    apt.script("resolve-cudf", "cli.programs.cudf")
    monkeypatch.setenv("PATH", f"{apt.root}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CUDFSOLVERS", str(ROOT / "contrib/apt-cudf"))
    assert apt.changes("install postfix", "resolve-cudf") == {"postfix=1:3~rc1", "exim-"}
    assert apt.changes("install game:i386", "resolve-cudf") == GAME


def test_apt_accepts_the_command_that_resolve_prints(apt, resolve):  # noqa: F811
    ended = resolve("install game:i386 postfix --apt --json")
    command = json.loads(ended.out)["command"]
    line = command.partition(" && ")[0].removeprefix("apt-get ")
    assert apt.changes(line, "internal") == {*GAME, "music=1", "postfix=1:3~rc1", "exim-"}


def test_apt_and_the_translation_agree_on_which_installations_are_broken(apt):
    fields = ("Multi_Arch", "Depends", "Pre_Depends", "Conflicts", "Breaks", "Provides")
    # apt leaves a conflict out of the scenario unless it knows the name in the owner's architecture.
    known = [deb(name, "0", architecture) for name in "abcv" for architecture in ("amd64", "i386")]
    verdicts = set()
    for seed in range(60):
        packages = {
            (p["Package"], p["Architecture"] == "i386"): p for p in random_problem(random.Random(seed))[0]
        }
        installed = [
            deb(p["Package"], p["Version"], p["Architecture"], **{key: p[key] for key in fields})
            for p in packages.values()
        ]
        apt.stock(installed, known)
        plan = best_plan(machine_scenario(), "paranoid")
        sound = apt.get("check", "internal").returncode == 0
        assert sound == (not plan.remove and not plan.install), seed
        verdicts.add(sound)
    assert verdicts == {True, False}


def test_the_machine_has_sizes(apt):
    plan = best_plan(machine_scenario().asking(install=["game:i386"]), "-removed,-sum(installedsize)")
    assert plan.values == (0, 75)


def test_a_machine_without_lists_is_told_to_update(apt):
    apt.lists.unlink()
    with pytest.raises(InputError, match="no package lists; run 'apt-get update'"):
        machine_scenario()


def test_apts_own_complaint_is_passed_on_and_no_scratch_file_stays(apt, monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    machine_scenario()
    (apt.root / "etc/apt/sources.list").write_text("nonsense\n")
    with pytest.raises(InputError, match=r"apt could not describe this machine.*Malformed line 1"):
        machine_scenario()
    assert list(tmp_path.iterdir()) == [apt.root]


def test_a_machine_without_apt_is_told_what_else_to_give(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt-get was not found"):
        machine_scenario()
