import json
from urllib.parse import urljoin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resolver.pypi.index.cache import Entry
from resolver.pypi.index.errors import IndexFailure, Unreadable
from resolver.pypi.index.logins import Logins
from resolver.pypi.index.pages import read_page
from tests.resolver.pypi.index.reading import needs, versions
from tests.resolver.pypi.server import JSON, sha256

HTML = {"Content-Type": "text/html"}


@pytest.mark.parametrize("html", [False, True])
def test_each_release_has_the_file_that_pip_would_take(serve, connect, html):
    releases = {
        "10.0": {"tags": ["py2.py3-none-any", "py39-none-any", "cp38-cp38-win32"], "sdist": True},
        "2.0": {"tags": ["cp38-cp38-win32"], "sdist": True, "yanked": "a <b>"},
        "3.0": {"tags": ["cp38-cp38-win32"]},
        "4.0": {"requires_python": ">=3.10"},
        "5.0rc1": {"requires_python": ">=3.6.*", "yanked": True},
        "6.0": {"tags": ["2-py3-none-any", "10-py3-none-any"]},
        "1!1+local": [],
        "nonsense": [],
    }
    server = serve({"My.App": releases}, html=html)
    index = connect(server.url)
    found = index.releases("my_app")
    assert [(each.best.filename, each.best.yanked) if each.best else each.unusable for each in found] == [
        ("my_app-2.0.tar.gz", "a <b>"),
        "it has no wheel for Python 3.9 on this platform, and no source archive",
        "it needs Python >=3.10",
        ("my_app-5.0rc1-py3-none-any.whl", True),
        ("my_app-6.0-10-py3-none-any.whl", False),
        ("my_app-10.0-py39-none-any.whl", False),
        ("my_app-1!1+local-py3-none-any.whl", False),
    ]
    assert len(found[-2].files) == 4
    assert found[0].best.hashes == {"sha256": sha256(server.files["/files/my_app-2.0.tar.gz"])}
    assert needs(index, "my-app") == []
    with pytest.raises(Unreadable, match="needs Python"):
        index.metadata(found[2])


@pytest.mark.parametrize("fault", [{"yanked": True}, {"requires-python": ">=3.12"}])
def test_a_fault_of_one_file_leaves_the_others(serve, connect, fault):
    server = serve({"app": {"1.0": {"tags": ["py39-none-any", "py3-none-any"]}}})
    server.links["app"][0].update(fault)
    assert connect(server.url).releases("app")[0].best.filename == "app-1.0-py3-none-any.whl"


@given(
    st.sampled_from(["", "/", "//other.test/", "https://other.test/"]),
    st.lists(st.sampled_from(["..", ".", "a", "b.c", "%2B"]), max_size=4),
    st.sampled_from(["", "?to=a/b"]),
)
def test_links_are_resolved_as_the_standard_library_does(start, folders, query):
    base, link = "https://index.test/root/simple/app/", start + "/".join([*folders, "app-1.zip"]) + query
    content = json.dumps({"files": [{"filename": "app-1.zip", "url": f"{link}#x"}]}).encode()
    url = read_page(Entry(content, base, JSON), Logins([])).files[0].url
    assert url == (link if link.startswith("https:") else urljoin(base, link))


def test_links_are_relative_to_where_a_redirect_has_led_even_from_the_cache(serve, connect):
    front, back = serve({}), serve(max_age=600)
    front.fail("/app/", (301, {"Location": f"{back.url}/app/"}))
    for _ in range(2):
        assert connect(front.url).releases("app")[0].best.url.startswith(f"{back.origin}/files/")
    assert len(front.requests) == 1


def test_html_may_state_its_base(serve, connect):
    server = serve()
    server.fail("/app/", (200, HTML, b"<base href='/files/'><A HREF=app-1.0-py3-none-any.whl>x</A>"))
    assert needs(connect(server.url)) == ["lib>=1"]


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        (JSON, b'{"meta": {"api-version": "2.0"}, "files": []}'),
        (JSON, b'{"files": [{"filename": "app-1.zip", "ur'),
        (JSON, b'{"error": "try later"}'),
        (JSON, b'{"files": [{"filename": 1, "url": "a"}]}'),
        (JSON, b'{"files": [{"filename": "app-1.zip", "url": "file:///tmp/app-1.zip"}]}'),
        (JSON, b"[]"),
        ("text/html", b'<meta name="pypi:repository-version" content="2.0">'),
        ("text/html", b"<html><form>Sign in to see app</form></html>"),
        ("text/html", b"<html><h1>Down for maintenance</h1></html>"),
        ("text/html", b'<a href="app-1.zip">app-1.zip</a><a href="app-2'),
        ("text/html", b""),
        ("text/plain", b"busy"),
    ],
)
def test_what_is_no_page_is_an_error_and_is_not_kept(serve, connect, kind, body):
    server = serve()
    server.fail("/app/", (200, {"Content-Type": kind, "Cache-Control": "max-age=600"}, body))
    with pytest.raises(IndexFailure, match="/simple/app/"):
        connect(server.url).releases("app")
    assert versions(connect(server.url)) == ["1.0"]


@pytest.mark.parametrize("answer", [404, (200, HTML, b"<html><h1>Links for App</h1></html>")])
def test_a_project_may_have_no_files(serve, connect, answer):
    server = serve()
    server.fail("/app/", answer)
    assert versions(connect(server.url)) == []


def test_extra_indexes_add_their_releases_and_must_answer(serve, connect):
    main, extra = serve(), serve({"app": {"1.0": ["other"], "0.9": []}, "lib": {"1": []}})
    index = connect(main.url, extra.url)
    assert (versions(index), needs(index), versions(index, "lib")) == (["0.9", "1.0"], ["lib>=1"], ["1"])
    extra.fail("/", 403)
    with pytest.raises(IndexFailure, match="403"):
        connect(main.url, extra.url).releases("app")


@pytest.mark.parametrize("layout", ["flat", "folders", "pages", "find-links"])
def test_a_folder_is_an_index(serve, connect, tmp_path, monkeypatch, layout):
    server = serve({"app": {"1.0": ["lib>=1"]}, "app-x": {"2": []}}, html=True, metadata=False)
    root = tmp_path / "an index"
    folder = {"folders": root / "app", "pages": tmp_path / "files"}.get(layout, root)
    folder.mkdir(parents=True)
    for path, content in server.files.items():
        (folder / path.removeprefix("/files/")).write_bytes(content)
    if layout == "pages":
        (root / "app").mkdir(parents=True)
        (root / "app/index.html").write_bytes(server.page("app")[1])
    monkeypatch.chdir(tmp_path)
    places = ["an index", root.as_uri()]
    if layout == "find-links":
        monkeypatch.setenv("PIP_FIND_LINKS", root.as_uri())
        places = [serve({}).url]
    for index in map(connect, places):
        assert (versions(index), needs(index), versions(index, "lib")) == (["1.0"], ["lib>=1"], [])
        assert index.size(index.releases("app")[0]) == len(server.files["/files/app-1.0-py3-none-any.whl"])
    with pytest.raises(IndexFailure, match="no such folder"):
        connect("missing")
