"""Scenarios as people save them, and as they damage them."""

import gzip
import io
import lzma
import re
from pathlib import Path

import pytest

from cudf_parser.source import read_bytes
from resolver import InputError
from resolver.debian import load_scenario
from resolver.debian.reading import index
from resolver.debian.reading.index import Index
from resolver.debian.scenario import is_scenario, parse_scenario
from tests.resolver.debian.scenarios import outcome

CLEAN = (Path(__file__).parents[4] / "fixtures/edsp/mail.edsp").read_text()
PLAN = {"postfix=3.7.11-1", "libc6=2.36-9", "ssl-cert=1.1.2", "mutt=2.2.12-1"}

SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Latin-1": CLEAN.replace("APT-ID: 6", "APT-ID: 6\nMaintainer: Ren\xe9").encode("latin-1"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "tabs": CLEAN.replace(": ", ":\t").encode(),
    "no spaces": CLEAN.replace(": ", ":").replace(", ", ",").replace(" (>= ", "(>=").encode(),
    "trailing blanks": CLEAN.replace("\n", " \t\n").encode(),
    "blanks after a name": CLEAN.replace("Package: mutt", "Package: mutt ").encode(),
    "blanks after the request": CLEAN.replace("dump\n\n", "dump\n \n").encode(),
    "wrapped": CLEAN.replace(", ", ",\n  ").encode(),
    "comments": ("# saved\n\n" + CLEAN.replace("\n", "\n# Installed: yes\n")).encode(),
    "more blank lines": ("\n" + CLEAN.replace("\n\n", "\n\n\n")).encode(),
    "no final newline": CLEAN.rstrip().encode(),
    "lower case": re.sub(r"(?m)^[\w-]+:", lambda key: key[0].lower(), CLEAN).encode(),
    "fields in another order": re.sub(r"(Package: .*\n)(.*\n)", r"\2\1", CLEAN).encode(),
    "path of a local file": CLEAN.replace("imap-client", "/tmp/my debs/a, (1).deb").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_scenario_gives_the_same_plan(how):
    assert outcome(load_scenario(io.BytesIO(SAVED[how]))) == PLAN


@pytest.mark.parametrize(
    ("right", "wrong", "line", "cause"),
    [
        ("EDSP 0.5", "EIPP 0.1", 1, "expected EDSP 0.5"),
        ("Request: EDSP 0.5\n", "", 1, "starts with 'Request: EDSP 0.5'"),
        ("Architecture: amd64\nArchitectures", "Architectures", 1, "has no Architecture"),
        ("postfix:amd64", "postfox:amd64", 4, "Install names postfox:amd64"),
        ("Solver: dump", "Upgrade-All: true", 5, "must be yes or no"),
        ("Solver: dump", "Forbid-Remov: yes", 5, "did you mean Forbid-Remove?"),
        ("dump\n\n", "dump\n", 7, "is a blank line missing?"),
        ("3.7.11-1", "3.7 11", 9, "not a Debian version"),
        ("APT-ID: 1\n", "", 7, "has no APT-ID"),
        ("(>= 2.36)", "(=> 2.36)", 15, "expected a relation"),
        ("agent\n\nPackage: exim4", "agent\nPackage: exim4", 19, "is a blank line missing?"),
        ("2\nInstalled: yes", "2\nInstalled: yse", 24, "must be yes or no"),
        ("2\nInstalled: yes", "2\nInstaled: yes", 24, "did you mean Installed?"),
        ("2\nInstalled: yes", "2\nInstalled yes", 24, "expected 'Field: value'"),
        ("2\nInstalled: yes", "2\n\nInstalled: yes", 25, "has no Package"),
        ("APT-ID: 4", "APT-ID: 4\nInstalled: yes", 43, "libc6 is installed twice"),
        ("Package: exim4", "Package: libc6:amd64", 20, "not a package name"),
        ("Architecture: all", "Architecture: any", 48, "not an architecture"),
        ("foreign", "forein", 51, "Multi-Arch must be"),
        ("imap-client, mail", "imap-client mail", 62, "expected a relation"),
        ("imap-client,", "imap-client (>= 1),", 62, "only = can give"),
        ("imap-client, ", "imap-client\nProvides: ", 63, "Provides is given twice"),
    ],
)
def test_a_fault_is_reported_with_its_line(right, wrong, line, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        outcome(parse_scenario(CLEAN.replace(right, wrong, 1).encode(), "saved"))
    assert (caught.value.source, caught.value.line) == ("saved", line)


@pytest.mark.parametrize("data", [b"", b"# nothing\n", gzip.compress(CLEAN.encode())[:-20]])
def test_an_empty_or_truncated_file_is_refused(data):
    with pytest.raises(InputError):
        load_scenario(io.BytesIO(data))


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("size", [1, 2, 77])
def test_a_stream_gives_the_same_index_in_pieces_of_any_size(how, size, monkeypatch):
    whole = index.Index(*read_bytes(io.BytesIO(SAVED[how])))
    monkeypatch.setattr(index, "PIECE_BYTES", size)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(SAVED[how])))
    streamed = index.index_stdin().contents
    assert (streamed.starts, streamed.plain) == (whole.contents.starts, whole.contents.plain)
    assert [list(each.pairs()) for each in streamed[1:5]] == [
        list(each.pairs()) for each in whole.contents[1:5]
    ]
    assert whole.contents.plain or how != "clean"


@pytest.mark.parametrize("name", ["odd~name", "a@b", "perl::Foo", "/bin/sh", "caf\xe9", "_x"])
def test_a_name_that_only_apt_accepts(name):
    text = CLEAN.replace("imap-client", f"{name}:any").replace("ssl-cert", name.replace(":", "_"))
    assert outcome(parse_scenario(text.encode())) == {
        each.replace("ssl-cert", name.replace(":", "_")) for each in PLAN
    }


def test_a_scenario_is_told_from_cudf():
    assert is_scenario(SAVED["clean"]) and is_scenario(SAVED["comments"]) and is_scenario(SAVED["lower case"])
    assert not is_scenario(b"request: \ninstall: a\n")
    assert not is_scenario(b"Package: a\nVersion: 1\n")


def test_multi_arch_none_is_the_default_spelt_out():
    stanza = "Package: a\nArchitecture: amd64\nVersion: 1\nAPT-ID: 1\nMulti-Arch: none\n"
    index = Index(f"Request: EDSP 0.5\nArchitecture: amd64\n\n{stanza}".encode(), "")
    assert [each.multi_arch for each in index.named("a")] == ["no"]
