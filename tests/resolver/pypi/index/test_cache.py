import os

import pytest

from resolver.pypi.index.errors import IndexFailure
from tests.resolver.pypi.index.reading import needs, versions


def test_a_fresh_answer_is_not_asked_for_again(serve, connect, tmp_path):
    server = serve(max_age=600)
    assert needs(connect(server.url)) == needs(connect(server.url)) == ["lib>=1"]
    assert len(server.requests) == 2
    assert (tmp_path / ".cache/resolve").stat().st_mode & 0o077 == 0


def test_a_stale_page_is_revalidated_and_never_stands_in_for_a_failing_index(serve, connect):
    server = serve()
    assert needs(connect(server.url)) == needs(connect(server.url)) == ["lib>=1"]
    assert ["If-None-Match" in headers for _, _, headers in server.seen] == [False, False, True]
    server.add("app", "2.0")
    assert versions(connect(server.url)) == ["1.0", "2.0"]
    server.fail("/", 503, forever=True)
    with pytest.raises(IndexFailure):
        versions(connect(server.url))


@pytest.mark.parametrize(("control", "age"), [("no-store", 0), ("no-cache", 0), ("public", 600)])
def test_the_server_may_forbid_reuse(serve, connect, control, age):
    server = serve()
    server.fail("/", (200, {"Cache-Control": f"{control}, max-age=600", "Age": age}, b'{"files": []}'))
    assert [versions(connect(server.url)) for _ in range(2)] == [[], ["1.0"]]


def test_a_file_that_quotes_an_address_with_a_login_is_kept(serve, connect):
    server = serve(
        {"app": {"1": {"metadata": "Name: app\nVersion: 1\n\nSet db://user:pass@host"}}}, max_age=600
    )
    assert needs(connect(server.url)) == needs(connect(server.url)) == []
    assert len(server.requests) == 2


def test_a_file_that_was_replaced_is_fetched_again(serve, connect):
    server = serve()
    assert needs(connect(server.url)) == ["lib>=1"]
    server.links["app"].clear()
    server.add("app", "1.0", ["other"])
    assert needs(connect(server.url)) == ["other"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:-5]),
        lambda path: path.write_bytes(path.read_bytes().replace(b"1.0", b"7.0")),
        lambda path: path.write_bytes(b""),
        lambda path: path.chmod(0o666),
        lambda path: (path.unlink(), path.mkdir()),
        lambda path: (path.unlink(), os.mkfifo(path)),
    ],
)
def test_a_damaged_entry_counts_as_absent(serve, connect, tmp_path, damage):
    server = serve(max_age=600)
    needs(connect(server.url, cache=tmp_path))
    for path in list(tmp_path.glob("*/*")):
        damage(path)
    assert needs(connect(server.url, cache=tmp_path)) == ["lib>=1"]
    assert (len(server.requests), len(list(tmp_path.glob("*/*")))) == (4, 2)


@pytest.mark.parametrize("by_variable", [False, True])
def test_it_can_be_turned_off(serve, connect, tmp_path, monkeypatch, by_variable):
    if by_variable:
        monkeypatch.setenv("XDG_CACHE_HOME", os.devnull)
    server = serve(max_age=600)
    for _ in range(2):
        needs(connect(server.url, cache=by_variable))
    assert (len(server.requests), list(tmp_path.iterdir())) == (4, [])
