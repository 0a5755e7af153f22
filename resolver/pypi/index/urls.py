"""Addresses, and how they are parted from the passwords in them."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from resolver.pypi.index.errors import IndexFailure

Login = tuple[str, str]
_PORTS = {"http": 80, "https": 443}


class Origin(NamedTuple):
    scheme: str
    host: str
    port: int


def shown(url: str) -> str:
    """For messages. All up to the last `@` goes, since a mistyped password may hold any character."""
    if url.startswith("file:"):
        return path_of(url)
    return re.sub(r"(?s)^(\w+://)?.*@", r"\1", url).partition("?")[0]


def origin_of(url: str) -> Origin:
    try:
        parts = urlsplit(url)
        if parts.scheme in _PORTS and parts.hostname:
            return Origin(parts.scheme, parts.hostname, parts.port or _PORTS[parts.scheme])
    except ValueError:
        pass
    hint = ". In a password, write / as %2F, # as %23 and ? as %3F" if "@" in url else ""
    raise IndexFailure(f"this is not an http or https address{hint}", shown(url))


def split_login(url: str) -> tuple[str, Login | None]:
    """The address alone, and the user and password that were in it."""
    found = re.match(r"(\w+://)([^/?#]*)@", url) if "@" in url else None
    if found is None:
        return url, None
    user, _, password = found[2].partition(":")
    return found[1] + url[found.end() :], (unquote(user), unquote(password))


def located(place: str) -> str:
    """The URL of a place that the user has named, by its URL or its path."""
    if place.startswith("file:"):
        place = path_of(place)
    elif "://" in place:
        origin_of(place)
        return place
    if not os.path.exists(path := os.path.abspath(os.path.expanduser(place))):
        raise IndexFailure("there is no such folder, and it is not an http or https address", shown(place))
    return Path(path).as_uri()


def path_of(url: str) -> str:
    path = unquote(urlsplit(url).path)
    return path.lstrip("/") if os.name == "nt" else path
