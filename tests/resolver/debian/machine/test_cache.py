"""The cache of apt's state saves asking apt again, and never changes an answer."""

import gzip
import os
import shutil
import stat
import time

import pytest

from cudf_parser import InputError
from resolver.debian import machine_scenario
from resolver.debian.machine import dump, sizes
from resolver.debian.machine.caller import Caller
from resolver.debian.machine.configuration import read_configuration
from tests.integration.scratch_apt import empty_apt

__all__ = ["empty_apt"]


def package(name, version, **fields):
    return {"Package": name, "Version": version, "Architecture": "amd64", **fields}


INSTALLED = [package("lib", "1", **{"Installed-Size": "7"})]
AVAILABLE = [
    package("lib", "2", **{"Installed-Size": "9"}),
    package("app", "1", Depends="lib", Provides="tool, odd~name (= 2)", Replaces="old", Essential="yes"),
]


class Machine:
    def __init__(self, apt, cache, monkeypatch):
        self.root, self.lists, self.file, self.dumps = apt.root, apt.lists, cache / "resolve/apt-state", 0
        apt.stock(INSTALLED, AVAILABLE)
        monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
        running = dump.running

        def counted(command, *rest):
            self.dumps += 1
            return running(command, *rest)

        monkeypatch.setattr(dump, "running", counted)

    def described(self):
        """All that the index tells."""
        time.sleep(0.03)  # A file that has only just changed is not trusted.
        index, _ = dump.describe_machine(read_configuration(Caller("apt-get"))[0])
        records = [record for name in sorted(index.names()) for record in index.named(name)]
        groups = index.installed, index.providing("tool"), index.providing("odd~name"), index.replacing("old")
        return (
            [(each.version, index.download_size(each), index.installed_size(each)) for each in records],
            [[record.name for record in group] for group in groups],
            index.essential(),
            [dict(stanza) for stanza in (index.request, *(each.stanza for each in records))],
        )


@pytest.fixture
def machine(empty_apt, tmp_path, monkeypatch):
    return Machine(empty_apt, tmp_path / "cache", monkeypatch)


def test_the_second_request_does_not_ask_apt(machine):
    first = machine.described()
    assert first[:3] == ([("1", 1, None), ("2", 1, 9), ("1", None, 7)], [["lib"], *[["app"]] * 3], ["app"])
    assert (machine.described(), machine.dumps) == (first, 1)
    assert [stat.S_IMODE(each.stat().st_mode) for each in (machine.file, machine.file.parent)] == [
        0o600,
        0o700,
    ]


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("etc/apt/preferences", "Package: lib\nPin: version 2\nPin-Priority: -1\n"),
        ("etc/apt/preferences.d/pin", "Package: lib\nPin: version 2\nPin-Priority: 990\n"),
        *(
            (f"etc/apt/preferences.d/{name}", "Package: lib\nPin: version 2\nPin-Priority: 990\n")
            for name in ("lock", "partial", "auxfiles", "__pycache__")
        ),
        ("var/lib/apt/extended_states", "Package: lib\nArchitecture: amd64\nAuto-Installed: 1\n"),
        ("status", "Package: lib\nStatus: hold ok installed\nVersion: 1\nArchitecture: amd64\n"),
        ("etc/apt/apt.conf.d/id", 'APT::Machine-ID "0123";'),
        ("etc/machine-id", "0123\n"),
    ],
)
def test_a_change_to_any_input_is_seen(machine, path, text):
    first = machine.described()
    (machine.root / path).write_text(text)
    changed = machine.described()
    machine.file.unlink()
    assert first != changed == machine.described()


def test_a_list_that_keeps_its_size_and_date_is_read_again(machine):
    machine.described()
    before = machine.lists.stat()
    machine.lists.write_text(machine.lists.read_text().replace("Version: 2", "Version: 3"))
    os.utime(machine.lists, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert machine.described()[0][1] == ("3", 1, 9)


def test_a_change_while_apt_reads_is_not_stored(machine, monkeypatch):
    monkeypatch.setattr(dump, "denied_files", lambda _: machine.lists.touch() or [])
    machine.described()
    assert not machine.file.exists()


def stand_in(folder, name, script):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return str(folder / name)


@pytest.mark.parametrize(
    ("ending", "said"), [("kill -9 $$", "signal 9"), ("echo E: bad >&2; exit 100", "E: bad")]
)
def test_sizes_that_are_cut_short_are_an_error_and_not_stored(machine, monkeypatch, tmp_path, ending, said):
    whole = machine.described()
    machine.file.unlink()
    machine.lists.with_name(f"{machine.lists.name}.gz").write_bytes(gzip.compress(machine.lists.read_bytes()))
    machine.lists.unlink()
    with monkeypatch.context() as broken:
        broken.setattr(sizes, "_HELPER", stand_in(tmp_path, "helper", f"echo Package: lib; {ending}"))
        with pytest.raises(InputError, match=f"sizes from .*Packages.gz: .*{said}"):
            machine.described()
    assert not machine.file.exists()
    assert machine.described() == whole


@pytest.mark.parametrize(
    ("program", "script", "said"),
    [
        ("cat", 'case $1 in */scenario) head -c -20 "$1"; exit 1;; esac; exec {} "$@"', "cut short"),
        ("apt-config", '{} "$@" | head -n 40; kill -9 $$', "apt-config was stopped"),
        ("apt-get", 'echo "W: Unable to read /pin - open (5: Input/output error)" >&2; exec {} "$@"', "/pin"),
    ],
)
def test_a_partial_description_is_an_error_and_not_stored(
    machine, monkeypatch, tmp_path, program, script, said
):
    stand_in(tmp_path / "bin", program, script.format(shutil.which(program)))
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    time.sleep(0.03)
    with pytest.raises(InputError, match=said):
        machine_scenario()
    assert not machine.file.exists()


def test_a_cache_of_the_first_format_is_dropped(machine):
    """It may lack sizes."""
    first = machine.described()
    machine.file.write_bytes(machine.file.read_bytes().replace(b'"version": 2', b'"version": 1', 1))
    assert (machine.described(), machine.dumps) == (first, 2)


def test_no_damaged_byte_goes_unseen(machine):
    machine.described()
    whole, key = machine.file.read_bytes(), dump.fingerprint(read_configuration(Caller("apt-get"))[0]).key
    assert dump.cache.load(key) is not None
    for place in (*range(150), *range(150, len(whole), len(whole) // 200), len(whole) - 1):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            machine.file.write_bytes(damaged)
            assert dump.cache.load(key) is None


@pytest.mark.parametrize("instead", [os.mkfifo, os.mkdir, lambda path: path.write_text("[]\n")])
def test_something_else_in_its_place_stops_no_run(machine, instead):
    first = machine.described()
    machine.file.unlink()
    instead(machine.file)
    assert machine.described() == first
    assert os.listdir(machine.file.parent) == [machine.file.name]


def test_a_cache_that_others_can_write_is_not_used(machine):
    first = machine.described()
    machine.file.chmod(0o666)
    assert (machine.described(), machine.dumps) == (first, 2)


def test_a_cache_that_cannot_be_written_stops_no_run(machine, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", os.devnull)
    assert machine.described() == machine.described() and machine.dumps == 2
