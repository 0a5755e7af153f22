"""Decides which user and password, if any, go with a request."""

import os
from collections.abc import Iterable, Mapping
from itertools import takewhile

from resolver import InputError
from resolver.pypi.index.urls import Login, Origin, origin_of, split_login


class Logins:
    def __init__(self, named: Iterable[str]) -> None:
        """`named` are the addresses that the user has given, with the passwords in them."""
        remote = [url for url in named if not url.startswith("file:")]
        self._given = [(origin_of(url), *split_login(url)) for url in remote]
        self._linked: dict[Origin, Login] = {}
        self._netrc = _read_netrc() if remote else {}

    def without_login(self, link: str) -> str:
        """Some indexes write a login into their links. It is kept here, for that origin."""
        url, login = split_login(link)
        if login is not None:
            self._linked[origin_of(url)] = login
        return url

    def of(self, url: str, asked: str) -> Login | None:
        """The login for `url`, to which a request for `asked` has led."""
        origin, first = origin_of(url), origin_of(asked)
        if (first, origin) == (("http", origin.host, 80), ("https", origin.host, 443)):
            return self.of(asked, asked)
        given = [(base, login) for at, base, login in self._given if at == origin]
        # Two indexes on one server may have a login each, so the nearest address decides.
        near = [(_shared_parts(base, url), login) for base, login in given if login]
        if near:
            return max(near, key=lambda each: each[0])[1]
        if origin in self._linked:
            return self._linked[origin]
        if origin != first and origin.host == first.host and not given:
            return None  # netrc names no port or scheme, and a redirect must not choose them.
        return self._netrc.get(origin.host) or (self._netrc.get("default") if given else None)

    def appear_in(self, content: bytes, url: str) -> bool:
        """Whether the answer from `url` repeats the password or the token that was sent."""
        user, password = self.of(url, url) or ("", "")
        secret = (password or user).encode(errors="replace")
        return bool(secret) and (secret in content or secret in url.encode(errors="replace"))


def _shared_parts(one: str, other: str) -> int:
    pairs = zip(one.split("/"), other.split("/"), strict=False)
    return sum(takewhile(bool, (left == right for left, right in pairs)))


def _read_netrc() -> Mapping[str, Login]:
    names = [os.environ["NETRC"]] if os.environ.get("NETRC") else ["~/.netrc", "~/_netrc"]
    for path in filter(os.path.isfile, map(os.path.expanduser, names)):
        import netrc

        try:
            hosts = netrc.netrc(path).hosts
        except OSError:
            return {}
        except (netrc.NetrcParseError, UnicodeError) as error:
            raise InputError("this netrc file is malformed", path, getattr(error, "lineno", None)) from None
        return {host.lower(): (each[0] or each[1] or "", each[2] or "") for host, each in hosts.items()}
    return {}
