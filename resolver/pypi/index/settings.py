"""What pip's files and `PIP_*` variables say about indexes, in pip's order of precedence."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from resolver import InputError

T = TypeVar("T")
_ALIASES = {"pypi-url": "index-url", "default-timeout": "timeout"}
_TRUTH = dict.fromkeys(("y", "yes", "t", "true", "on", "1"), True)
_TRUTH |= dict.fromkeys(("n", "no", "f", "false", "off", "0"), False)


class Settings(NamedTuple):
    """Each field is the option of pip that has its name."""

    index_url: str = "https://pypi.org/simple"
    extra_index_url: Sequence[str] = ()
    no_index: bool = False
    find_links: Sequence[str] = ()
    trusted_host: Sequence[str] = ()
    cert: str = ""
    client_cert: str = ""
    proxy: str = ""
    timeout: float = 15.0
    retries: int = 5


def read_settings() -> Settings:
    stated = _stated()

    def value(key: str, default: T, read: Callable[[str], T]) -> T:
        if key not in stated:
            return default
        text, source = stated[key]
        try:
            return read(text)
        except (ValueError, KeyError):
            raise InputError(f"pip's setting {key} cannot be {text!r}", source) from None

    usual = Settings()
    bundle = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE", "")
    return Settings(
        value("index-url", usual.index_url, str.strip),
        value("extra-index-url", usual.extra_index_url, str.split),
        value("no-index", False, lambda text: _TRUTH[text.lower()]),
        value("find-links", usual.find_links, str.split),
        value("trusted-host", usual.trusted_host, str.split),
        value("cert", bundle, os.path.expanduser),
        value("client-cert", "", os.path.expanduser),
        value("proxy", "", str.strip),
        value("timeout", usual.timeout, _seconds),
        value("retries", usual.retries, lambda text: max(0, int(text))),
    )


def config_files() -> list[str]:
    """A later file overrides an earlier one."""
    named, variable = os.environ.get("PIP_CONFIG_FILE", ""), os.environ.get
    if named == os.devnull:
        return []
    if sys.platform == "win32":
        name, system = "pip.ini", [variable("PROGRAMDATA", "C:/ProgramData") + "/pip"]
        user = ["~/pip", variable("APPDATA", "~") + "/pip"]
    elif sys.platform == "darwin":
        name, system = "pip.conf", ["/Library/Application Support/pip"]
        native = os.path.expanduser("~/Library/Application Support/pip")
        user = ["~/.pip", native if os.path.isdir(native) else "~/.config/pip"]
    else:
        shared = (variable("XDG_CONFIG_DIRS") or "/etc/xdg").split(os.pathsep)
        name, system = "pip.conf", [*(f"{each}/pip" for each in shared), "/etc"]
        user = ["~/.pip", (variable("XDG_CONFIG_HOME") or "~/.config") + "/pip"]
    # The user's pip is that of the active environment, and this program may have been installed in another.
    folders = [*system, *([] if os.path.exists(named) else user), variable("VIRTUAL_ENV") or sys.prefix]
    return [os.path.join(os.path.expanduser(each), name) for each in folders] + ([named] if named else [])


def _stated() -> dict[str, tuple[str, str]]:
    """Each setting's text and its source. `[install]` in any file overrides `[global]` in every file."""
    files = [(path, _sections(path)) for path in config_files() if os.path.isfile(path)]
    stated: dict[str, tuple[str, str]] = {}
    for section in "global", "install":
        merged = {_key(k): (v, path) for path, found in files for k, v in found.get(section, {}).items()}
        stated |= {key: each for key, each in merged.items() if each[0]}
    return stated | {_key(k[4:]): (v, k) for k, v in os.environ.items() if k.startswith("PIP_") and v}


def _sections(path: str) -> dict[str, dict[str, str]]:
    import configparser

    parser = configparser.RawConfigParser()
    try:
        parser.read(path, encoding="utf-8-sig")
    except (configparser.Error, UnicodeError) as error:
        # The parser's own message quotes the line, which may hold a password.
        line = getattr(error, "lineno", None) or getattr(error, "errors", [(None,)])[0][0]
        raise InputError("pip's settings are malformed, or state a name twice", path, line) from None
    return {name: dict(parser.items(name)) for name in parser.sections()}


def _key(name: str) -> str:
    key = name.lower().replace("_", "-").removeprefix("--")
    return _ALIASES.get(key, key)


def _seconds(text: str) -> float:
    if not 0 < float(text) < 1e9:
        raise ValueError(text)
    return float(text)
