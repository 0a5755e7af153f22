"""Samples how a document is laid out, to pick the fastest pattern. A wrong guess only costs time."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

_WINDOWS = 16
_WINDOW_BYTES = 4096
_BYTES_PER_KEY = 50_000  # A key takes as long to compile as it saves on this much text.
_MAX_KEYS = 400
_MAX_ORDER = 40


class Layout(NamedTuple):
    """The commonest `orders` of a stanza's extra keys, and whether stanzas hold comments or wrapped lines."""

    orders: tuple[tuple[str, ...], ...] = ()
    untidy: bool = False


def sample_layout(data: bytes, extras: Collection[str]) -> Layout:
    """The layout of stanzas taken from all over a document."""
    step = max(len(data) // _WINDOWS, _WINDOW_BYTES)
    windows = [data[start : start + _WINDOW_BYTES].decode("latin-1") for start in range(0, len(data), step)]
    stanzas = [stanza.partition("package:")[2] for window in windows for stanza in window.split("\n\n")[1:-1]]
    untidy = any("\n " in stanza or "\n\t" in stanza or "\n#" in stanza for stanza in stanzas)
    room = min(len(data) // _BYTES_PER_KEY, _MAX_KEYS)
    if not room or not extras:
        return Layout((), untidy)
    keys = re.compile(r"\n([^:\n]*)").findall
    seen = Counter([tuple(filter(extras.__contains__, keys(stanza))) for stanza in stanzas])
    orders = []
    for order, _ in seen.most_common():
        if len(order) <= min(room, _MAX_ORDER):
            orders.append(order)
            room -= len(order)
    return Layout(tuple(orders), untidy)
