import ssl
import subprocess
import time
import traceback

import pytest

from resolver.pypi.index.errors import IndexFailure
from resolver.pypi.index.http import download
from tests.resolver.pypi.index.reading import needs, versions, with_login

CUT_PAGE = 200, {"Content-Length": None, "Connection": "close"}, b'<html><a href="app-0.1.zip">a</a>'
BAD_GZIP = 200, {"Content-Encoding": "gzip"}, b"not gzip"


@pytest.mark.parametrize("fault", [408, 429, 500, 502, 503, "cut", "drop", CUT_PAGE, BAD_GZIP])
def test_a_fault_is_retried_and_is_an_error_if_it_lasts(serve, connect, fault):
    server = serve()
    server.fail("/app/", fault, fault)
    assert versions(connect(server.url)) == ["1.0"]
    server.fail("/app/", fault, forever=True)
    with pytest.raises(IndexFailure, match=r"/simple/app/: .*tried 6 times"):
        connect(server.url, cache=False).releases("app")


@pytest.mark.parametrize("fault", ["hang", "stall"])
def test_a_silent_server_times_out(serve, connect, monkeypatch, fault):
    monkeypatch.setenv("PIP_DEFAULT_TIMEOUT", "0.05")
    server = serve()
    server.fail("/app/", fault, forever=True)
    with pytest.raises(IndexFailure, match=r"no answer in 0.05 s \(tried 2 times"):
        connect(server.url).releases("app")


def test_a_server_that_has_gone_is_an_error(serve, connect):
    with serve() as server:
        pass
    with pytest.raises(IndexFailure, match="refused"):
        connect(server.url).releases("app")


def test_retry_after_is_waited_out_unless_it_is_long(serve, connect):
    server, start = serve(), time.monotonic()
    server.fail("/app/", (429, {"Retry-After": "soon"}), (429, {"Retry-After": "1"}))
    assert versions(connect(server.url)) == ["1.0"]
    assert time.monotonic() - start >= 1
    server.fail("/app/", (503, {"Retry-After": "3600"}))
    with pytest.raises(IndexFailure, match="pause of 3600 s"):
        connect(server.url).releases("app")


@pytest.mark.parametrize(("to", "cause"), [("/simple/app/", "without end"), ("file:///tmp/x", "no http")])
def test_a_bad_redirect_is_an_error(serve, connect, to, cause):
    server = serve()
    server.fail("/app/", (302, {"Location": to}), forever=True)
    with pytest.raises(IndexFailure, match=cause):
        connect(server.url).releases("app")


@pytest.mark.parametrize("place", ["url", "machine 127.0.0.1", "default"])
def test_a_login_goes_to_its_own_server_alone(serve, connect, tmp_path, place):
    private, other = serve(login="me:s3/cret"), serve()
    url = with_login(private.url, "me:s3%2Fcret") if place == "url" else private.url
    if place != "url":
        (tmp_path / ".netrc").write_text(f"{place} login me password s3/cret\n")
    assert needs(connect(url, cache=False)) == ["lib>=1"]
    path = "/files/app-1.0-py3-none-any.whl.metadata"
    for origin in other.origin, other.origin.replace("127.0.0.1", "localhost"):
        private.fail(path, (302, {"Location": origin + path}))
        assert needs(connect(url, cache=False)) == ["lib>=1"]
    assert [headers["Authorization"] for _, _, headers in other.seen] == [None, None]


def test_two_indexes_on_one_server_have_a_login_each(serve, connect):
    server = serve()
    connect(with_login(server.url, "a:1"), with_login(f"{server.url}2", "b:2")).releases("app")
    assert [headers["Authorization"] for _, _, headers in server.seen] == ["Basic YTox", "Basic Yjoy"]


@pytest.mark.parametrize("login", ["me:s3cret", "s3cret", "me:s3cret/x", "me:s3cret#x", "me:a@s3cret"])
@pytest.mark.parametrize("fault", [401, 500, "cut"])
def test_no_password_reaches_a_message(serve, connect, login, fault):
    server = serve()
    server.fail("/", fault, forever=True)
    with pytest.raises(IndexFailure, match=r"127\.0\.0\.1") as caught:
        connect(with_login(server.url, login)).releases("app")
    assert "s3cret" not in "".join(traceback.format_exception(caught.value)) + repr(caught.value)


@pytest.mark.parametrize("in_links", [False, True])
def test_no_password_reaches_the_cache_or_a_file_s_url(serve, connect, tmp_path, in_links):
    server = serve(login="me:s3cret", max_age=600)
    if in_links:
        link = server.links["app"][0]
        link["url"] = with_login(f"{server.origin}/files/{link['filename']}", "me:s3cret")
    index = connect(with_login(server.url, "me:s3cret"))
    assert needs(index) == ["lib>=1"]
    assert "s3cret" not in repr((index.releases("app"), index.urls))
    kept = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert kept
    assert b"s3cret" not in b"".join(kept)
    with pytest.raises(IndexFailure, match=r"401.*netrc"):
        connect(server.url).releases("app")


@pytest.mark.parametrize("variable", ["PIP_PROXY", "http_proxy"])
def test_a_proxy_is_used(serve, connect, monkeypatch, variable):
    proxy, server = serve(), serve({"app": {"2.0": []}})
    monkeypatch.setenv(variable, with_login(proxy.origin, "a:1"))
    assert versions(connect(server.url)) == ["1.0"]
    assert (proxy.seen[0][1], proxy.seen[0][2]["Proxy-Authorization"]) == (f"{server.url}/app/", "Basic YTox")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert versions(connect(server.url)) == (["1.0"] if variable == "PIP_PROXY" else ["2.0"])


def test_a_proxy_that_cannot_be_used_is_refused(serve, connect, monkeypatch):
    monkeypatch.setenv("PIP_PROXY", "socks5://a:s3cret@127.0.0.1:1")
    with pytest.raises(IndexFailure, match=r"^socks5://127"):
        connect(serve().url).releases("app")


def test_an_idle_connection_that_the_server_has_closed_costs_no_retry(serve, connect, monkeypatch):
    monkeypatch.setenv("PIP_RETRIES", "0")
    index = connect((server := serve()).url)
    assert versions(index) == ["1.0"]
    server.fail("/files/", "drop")
    assert needs(index) == ["lib>=1"]


@pytest.fixture
def context(tmp_path, peer):
    """A server's side of TLS. Its certificate is the file `cert`."""
    words = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=test"
    )
    command = [peer("openssl"), *words.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    return context


def test_tls_goes_through_a_proxy_by_a_tunnel(serve, connect, monkeypatch, tmp_path, context):
    proxy, server = serve(), serve({"app": {"2.0": []}}, tls=context, login="me:s3cret")
    monkeypatch.setenv("https_proxy", with_login(proxy.origin, "a:1"))
    monkeypatch.setenv("PIP_CERT", str(tmp_path / "cert"))
    assert versions(connect(with_login(server.url, "me:s3cret"))) == ["2.0"]
    [(method, _, headers)] = proxy.seen
    assert (method, headers["Proxy-Authorization"], headers["Authorization"]) == (
        "CONNECT",
        "Basic YTox",
        None,
    )


def test_a_certificate_is_checked_unless_the_host_is_trusted(serve, connect, monkeypatch, tmp_path, context):
    server = serve(tls=context)
    with pytest.raises(IndexFailure, match="certificate is not trusted"):
        connect(server.url).releases("app")
    monkeypatch.setenv("PIP_TRUSTED_HOST", f"127.0.0.1:{server.server_port}")
    assert needs(connect(server.url)) == ["lib>=1"]
    monkeypatch.delenv("PIP_TRUSTED_HOST")
    monkeypatch.setenv("PIP_CERT", str(tmp_path / "cert"))
    assert needs(connect(server.url)) == ["lib>=1"]
    with pytest.raises(IndexFailure, match="certificate is not trusted"):
        connect(server.url.replace("127.0.0.1", "localhost")).releases("app")
    server.fail("/app/", (302, {"Location": f"{serve().url}/app/"}))
    with pytest.raises(IndexFailure, match="not encrypted"):
        connect(server.url).releases("app")
    monkeypatch.setenv("PIP_CERT", str(tmp_path / "missing"))
    with pytest.raises(IndexFailure, match="missing: the certificate cannot be read"):
        connect(server.url).releases("app")


def test_a_download_is_retried_counted_and_kept(serve):
    server, told = serve(), []
    server.files["/all.zip"] = b"12345"
    server.fail("/all.zip", "cut")
    url = f"{server.origin}/all.zip"
    assert download(url, int, on_bytes=lambda *each: told.append(each))[0] == 12345
    assert told[-1] == (5, 5)
    assert download(url, int, max_age=600)[0] == 12345
    assert len(server.requests) == 2
    with pytest.raises(IndexFailure, match="404"):
        download(f"{url}x", int)
