"""A scan on the second core changes nothing but the time."""

import os
import signal

import pytest

from cli.process import read_ahead
from cudf_parser import InputError, load
from cudf_parser.document import parse_document
from tests.cudf_parser.contents import contents

STANZAS = [
    f"package: p{n // 2}\nversion: {n % 2 + 1}\nprovides: f{n % 7} = 1 , g\n"
    f"installed: {str(n % 5 == 0).lower()}\nsize: {n}"
    for n in range(1024)
]


def text(stanzas):
    return "\n\n".join(["preamble: \nproperty: size: nat = [0]", *stanzas])


def read_with_help(path, monkeypatch, meanwhile=lambda child: None, shared=False):
    monkeypatch.setattr(read_ahead, "MIN_BYTES", 0)
    monkeypatch.setattr(read_ahead, "_BYTES_PER_IMPORT", 0 if shared else 1 << 30)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    read_ahead.start(str(path), None)
    child = read_ahead._started[str(path)].child
    meanwhile(child)
    data, source, ahead = read_ahead.read(str(path))
    assert not os.path.exists(f"/proc/{child}")
    scanned = len(ahead.scan.names) if ahead else None
    return parse_document(data, source, ahead=ahead), scanned


@pytest.mark.parametrize(
    ("stanzas", "scanned"),
    [
        (STANZAS, 768),
        ([*STANZAS, "request: \ninstall: f1\n"], 1024),
        ([*STANZAS[:600], "package: odd\ninstalled: true\nversion: 1", *STANZAS[600:]], 512),
        (["request: \ninstall: g", *STANZAS], 0),
    ],
)
def test_the_document_is_the_same(stanzas, scanned, tmp_path, monkeypatch):
    (path := tmp_path / "problem").write_text(text(stanzas))
    helped, count = read_with_help(path, monkeypatch)
    assert (contents(helped), count) == (contents(load(path)), scanned)


@pytest.mark.parametrize("odd", [100, 500, 520, 1023])
def test_both_processes_scan_a_part(odd, tmp_path, monkeypatch):
    stanzas = [*STANZAS[:odd], "package: odd\ninstalled: true\nversion: 1", *STANZAS[odd:]]
    (path := tmp_path / "problem").write_text(text(stanzas))
    helped, count = read_with_help(path, monkeypatch, shared=True)
    assert contents(helped) == contents(load(path))
    assert odd - 256 <= count <= odd


def test_a_fault_keeps_its_line(tmp_path, monkeypatch):
    (path := tmp_path / "problem").write_text(text([*STANZAS, "package: a\nversion: x\n"]))
    with pytest.raises(InputError) as caught:
        read_with_help(path, monkeypatch)
    assert caught.value.line == path.read_text().count("\n")


def test_a_child_that_dies_costs_only_time(tmp_path, monkeypatch):
    stanzas = [f"package: {'p' * 200}{n}\nversion: 1" for n in range(2000)]  # more than its pipe holds
    (path := tmp_path / "problem").write_text(text(stanzas))
    helped, count = read_with_help(path, monkeypatch, lambda child: os.kill(child, signal.SIGKILL))
    assert (contents(helped), count) == (contents(load(path)), None)
