import pytest
from packaging.version import Version

from resolver.pypi.index.errors import IndexFailure, Unreadable
from tests.resolver.pypi.index.reading import needs
from tests.resolver.pypi.server import sdist_of, sha256

WHEEL = "/files/app-1.0-py3-none-any.whl"
LARGE = {"app": {"1.0": {"requires": ["lib>=1"], "padding": 400_000}}}


def replace(server, path, content):
    server.files[path] = content
    server.links["app"][0].update(hashes={"sha256": sha256(content)}, size=len(content))


def test_each_page_and_each_metadata_file_is_asked_for_once(serve, connect):
    pins = {f"p{number}": Version("1") for number in range(40)}
    server = serve({name: {"1.0": ["lib"], "2.0": []} for name in pins})
    index = connect(server.url, cache=False)
    index.prefetch_pins(pins)
    index.prefetch(pins)
    for name in pins:
        index.prefetch_metadata(index.releases(name)[:1])
        assert len(index.metadata(index.releases(name)[0]).requires) == 1
    assert len(server.requests) == len(set(server.requests)) == 80


@pytest.mark.parametrize("sizes", [True, False])
def test_a_large_wheel_is_read_in_parts_and_only_once(serve, connect, sizes):
    server = serve(LARGE, metadata=False, sizes=sizes)
    assert needs(connect(server.url)) == needs(connect(server.url)) == ["lib>=1"]
    assert ["Range" in headers for _, path, headers in server.seen if path == WHEEL] == [True, True]


@pytest.mark.parametrize(("faults", "requests"), [((), 1), ((416,), 2), ((501,), 2), ((206,), 2)])
def test_a_server_without_ranges_sends_the_whole_wheel(serve, connect, faults, requests):
    server = serve(LARGE, metadata=False, ranges=False)
    server.fail(WHEEL, *faults)
    assert needs(connect(server.url)) == ["lib>=1"]
    assert server.requests.count(WHEEL) == requests


@pytest.mark.parametrize("fault", [404, (200, {}, b"<html>"), (200, {}, b"Name: app\nVersion: 1.0\nRequi")])
def test_the_wheel_stands_in_for_a_metadata_file_that_is_not_there(serve, connect, fault):
    server = serve()
    server.links["app"][0]["core-metadata"] = True
    server.fail(".metadata", fault)
    assert needs(connect(server.url)) == ["lib>=1"]


@pytest.mark.parametrize("fault", [500, 403, "cut", (200, {}, b"Name: app\nVersion: 1.0\n")])
@pytest.mark.parametrize("options", [{}, {"html": True}, {"metadata": False}])
def test_a_failing_server_never_makes_a_release_unusable(serve, connect, fault, options):
    server = serve(LARGE, **options)
    server.fail("/files/", fault, forever=True)
    with pytest.raises(IndexFailure, match="/files/app"):
        needs(connect(server.url))
    server.faults.clear()
    assert needs(connect(server.url)) == ["lib>=1"]


@pytest.mark.parametrize("fault", [404, (200, {}, b"<html>Sign in</html>")])
def test_a_listed_file_must_be_served(serve, connect, fault):
    server = serve(metadata=False, sizes=False)
    server.links["app"][0]["hashes"] = {}
    server.fail("/files/", fault, forever=True)
    with pytest.raises(IndexFailure):
        needs(connect(server.url))


def test_a_damaged_wheel_with_the_listed_hash_is_unusable(serve, connect):
    server = serve(LARGE, metadata=False)
    replace(server, WHEEL, server.files[WHEEL][:-100])
    with pytest.raises(Unreadable, match="damaged"):
        needs(connect(server.url))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name: app\nVersion: 1.0\nRequires-Dist: lib (>=1.*.x\n", "malformed requirement"),
        ("Name: other\nVersion: 1.0\n", "other 1.0"),
        ("Name: app\nVersion: 2\n", "app 2"),
        ("Metadata-Version: 3.0\nName: app\nVersion: 1\n", "unknown version"),
        ("", "no name"),
    ],
)
def test_bad_metadata_makes_a_release_unusable(serve, connect, text, cause):
    with pytest.raises(Unreadable, match=cause):
        needs(connect(serve({"app": {"1.0": {"metadata": text}}}).url))


def test_folded_lines_are_joined_and_the_description_is_not_read(serve, connect):
    text = (
        "Name: App\r\nVersion: 1\r\nLicense: a\r\n \r\n b\r\nrequires-dist: a\r\n >=1\r\n\r\nRequires-Dist: b"
    )
    assert needs(connect(serve({"app": {"1.0": {"metadata": text}}}).url)) == ["a>=1"]


@pytest.mark.parametrize(
    ("head", "is_static"),
    [("2.2", True), ("2.4\nDynamic: Summary", True), ("2.1", False), ("2.2\nDynamic: Requires-Dist", False)],
)
def test_a_source_archive_counts_only_if_its_dependencies_are_static(serve, connect, head, is_static):
    server = serve({"app": {"1.0": {"sdist": True}}})
    text = f"Metadata-Version: {head}\nName: app\nVersion: 1.0\nRequires-Dist: lib\n"
    replace(server, "/files/app-1.0.tar.gz", sdist_of("app-1.0", text.encode()))
    if is_static:
        assert needs(connect(server.url)) == ["lib"]
    else:
        with pytest.raises(Unreadable, match="only a build"):
            needs(connect(server.url))


@pytest.mark.parametrize("faults", [(), (405,)])
def test_a_size_or_a_hash_that_the_page_lacks_is_found_out(serve, connect, faults):
    server = serve(sizes=False)
    server.links["app"][0]["hashes"] = {}
    server.fail(WHEEL, *faults)
    index = connect(server.url)
    (release,) = index.releases("app")
    index.prefetch_sizes([release])
    assert index.size(release) == len(server.files[WHEEL])
    assert index.hashed(release).best.hashes == {"sha256": sha256(server.files[WHEEL])}
