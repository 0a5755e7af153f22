"""Turns a page in HTML into the links that its JSON form would have."""

import re
from html.parser import HTMLParser
from typing import Any
from urllib.parse import unquote

from resolver.pypi.index.cache import Entry

_ARCHIVE = re.compile(r"\.(whl|zip|tar|tar\.\w+|t[gbx]z|egg|exe)$")


def read_anchors(entry: Entry) -> tuple[str, str, list[dict[str, Any]]]:
    """The API's version, the base of the links, and the links. Raises `ValueError` for any other page."""
    charset = re.search(r"charset=\"?([\w-]+)", entry.kind)
    text, parser = entry.content.decode(charset[1] if charset else "utf-8", "replace"), _Parser()
    try:
        parser.feed(text)
    except AssertionError:
        raise ValueError("the markup is malformed") from None
    if parser.is_in_anchor or text.rfind("<") > text.rfind(">"):
        raise ValueError("the page is cut off")
    if not parser.links and not _is_empty_listing(parser, entry.url):
        raise ValueError("a login page or an error page stands in for the index")
    return parser.version, parser.base, parser.links


def _is_empty_listing(parser: "_Parser", url: str) -> bool:
    """A page with no files has no text but a heading such as "Links for NAME", and asks for nothing."""
    name = url.removesuffix("index.html").rstrip("/").rpartition("/")[2]
    words = re.findall(r"[\w-]+", re.sub(r"[-_.]+", "-", " ".join(parser.text).lower()))
    return (
        bool(parser.tags)
        and parser.tags.isdisjoint({"form", "input", "script"})
        and (name in words or not words)
    )


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.version, self.base, self.is_in_anchor = "1.0", "", False
        self.links: list[dict[str, Any]] = []
        self.tags: set[str] = set()
        self.text: list[str] = []

    def handle_data(self, data: str) -> None:
        self.text.append(data)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        found = {key: value or "" for key, value in attrs}
        self.tags.add(tag)
        if tag == "a":
            self.is_in_anchor = True
            if link := _link(found):
                self.links.append(link)
        elif tag == "base":
            self.base = self.base or found.get("href", "")
        elif tag == "meta" and found.get("name") == "pypi:repository-version":
            self.version = found.get("content", self.version)

    def handle_endtag(self, tag: str) -> None:
        self.is_in_anchor &= tag not in ("a", "body", "html")


def _link(found: dict[str, str]) -> dict[str, Any] | None:
    url, _, fragment = found.get("href", "").strip().partition("#")
    filename = unquote(url.partition("?")[0].rpartition("/")[2])
    if not _ARCHIVE.search(filename):
        return None
    metadata = found.get("data-core-metadata", found.get("data-dist-info-metadata", "false"))
    return {
        "filename": filename,
        "url": url,
        "hashes": _hashes(fragment),
        "requires-python": found.get("data-requires-python"),
        "yanked": "data-yanked" in found and (found["data-yanked"] or True),
        "core-metadata": metadata != "false" and _hashes(metadata),
        "upload-time": found.get("data-upload-time"),
        "size": int(found["data-size"]) if found.get("data-size", "").isdecimal() else None,
    }


def _hashes(text: str) -> dict[str, str]:
    return dict(re.findall(r"\b(md5|sha\w+|blake2\w+)=([0-9a-fA-F]+)", text))
