"""Nothing here makes a connection."""

import os

import pytest

from resolver import InputError
from resolver.pypi.index import settings
from resolver.pypi.index.settings import Settings, config_files, read_settings


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file of settings, where only those in the test's folder are read."""
    monkeypatch.delenv("PIP_CONFIG_FILE")
    monkeypatch.setenv("XDG_CONFIG_DIRS", str(tmp_path / "system"))
    monkeypatch.setenv("VIRTUAL_ENV", str(tmp_path / "venv"))
    monkeypatch.setattr(settings, "config_files", lambda: [f for f in config_files() if f != "/etc/pip.conf"])

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    return write


def test_each_place_overrides_those_before_it(write, tmp_path, monkeypatch):
    assert "/etc/pip.conf" in config_files()
    for name in "system/pip/pip.conf", ".pip/pip.conf", ".config/pip/pip.conf", "venv/pip.conf", "named":
        write(name, f"[global]\nindex_url = {name}\n")
        if name == "named":
            monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / name))
        assert read_settings().index_url == name
    write("system/pip/pip.conf", "[install]\nindex-url = install\n[download]\nindex-url = download\n")
    assert read_settings().index_url == "install"
    monkeypatch.setenv("PIP_INDEX_URL", "variable")
    assert read_settings().index_url == "variable"


def test_a_named_file_hides_the_user_s_and_the_null_device_hides_all(write, tmp_path, monkeypatch):
    write(".pip/pip.conf", "[global]\nextra-index-url =\n  a%20\n  b\ntimeout = 2\n")
    assert read_settings() == Settings(extra_index_url=["a%20", "b"], timeout=2)
    write("named", "")
    for name in str(tmp_path / "named"), os.devnull:
        monkeypatch.setenv("PIP_CONFIG_FILE", name)
        assert read_settings() == Settings()


def test_the_indexes_are_those_that_pip_would_use(connect, monkeypatch):
    assert connect(None).urls == (Settings().index_url,)
    monkeypatch.setenv("PIP_INDEX_URL", "http://me:x@127.0.0.1/a/")
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", "http://127.0.0.1/b http://127.0.0.1/a")
    assert connect(None).urls == ("http://127.0.0.1/a", "http://127.0.0.1/b")
    assert connect("http://127.0.0.1/c").urls[:2] == ("http://127.0.0.1/c", "http://127.0.0.1/b")
    monkeypatch.setenv("PIP_NO_INDEX", "yes")
    with pytest.raises(InputError, match="no-index"):
        connect(None)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (".pip/pip.conf", "index-url = http://me:s3cret@127.0.0.1\n", "pip.conf:1: "),
        (".pip/pip.conf", "[global]\ns3cret\n", "pip.conf:2: "),
        (".pip/pip.conf", "[global]\ntimeout = soon\n", "timeout cannot be 'soon'"),
        (".netrc", "machine a password b s3cret\n", "netrc:"),
    ],
)
def test_bad_settings_are_named_without_their_passwords(write, connect, name, text, message):
    write(name, text)
    with pytest.raises(InputError, match=message) as caught:
        connect("http://127.0.0.1/simple")
    assert "s3cret" not in str(caught.value)
