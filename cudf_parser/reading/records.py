"""The patterns that cut a document into stanzas, and take a usual package stanza whole.

Usual means the core properties in libcudf's order, then declared extra properties in any order.
A pattern runs in C. Only a package's name and position are kept until the package is needed.
"""

import re
from collections.abc import Collection
from os.path import commonprefix

from cudf_parser.reading.layout import Layout
from cudf_parser.reading.terminals import terminal

Record = re.Match[bytes]
"""A stanza. A usual one has the groups from `NAME` to `KEEP`; any other has `UNUSUAL` alone."""

NAME, VERSION, DEPENDS, CONFLICTS, PROVIDES, INSTALLED, KEEP, UNUSUAL = range(1, 9)

# Loops are possessive, so they need no memory however long they run. Before 3.11.5, Python resumed at the
# wrong place after one whose last turn failed midway; the final `(?!)` makes every failure one at the start.
_GAP = r"(?:\n++|[ \t]++\n|#.*+\n|(?!))*+"
# Lines of blanks end a stanza if another stanza follows; elsewhere CUDF makes them continuation lines.
_ANY_STANZA = (
    r"(?:[ \t]*+[^ \t\n].*+\n"
    r"|(?:[ \t]++\n|#.*+\n|(?!))++(?!\n|\Z|(?:package|request|preamble)[ \t]*:)|(?!))++"
)
_KEYS_IN_PATTERN = 200

CORE_KEY = "(?:package|version|depends|conflicts|provides|installed|keep|request|install|remove|upgrade)"
"""The keys that are suspect at the start of a continuation line."""

# A continuation that is blank, or that may be an indented key, is left to the careful reading.
_WRAPPED_RELATION = r".*+(?:\n[ \t]++[^\n:]++|(?!))*+"
_CONTINUATIONS = rf"(?:[ \t]++(?!{CORE_KEY}:).++\n|(?!))*+"
_COMMENTS = r"(?:#.*+\n|(?!))*+"

_NAME = terminal("NAME") + "+"
_NUMBER = "[1-9][0-9]{0,39}+"  # The plain spellings of POSITIVE, which are quicker to match.
_FEATURE = f"{_NAME}(?: = {_NUMBER}|)"
_FEATURES = f"{_FEATURE}(?: ?, {_FEATURE}){{0,9999}}"
_KEEP = "version|package|feature|none"


def head(data: bytes) -> Record:
    """The comments that open a document, with its preamble, if there is one, as group 1."""
    found = re.match(rf"{_GAP}(?:(?=preamble[ \t]*:)({_ANY_STANZA}){_GAP})?".encode(), data)
    assert found is not None
    return found


def record_pattern(extras: Collection[str], layout: Layout) -> re.Pattern[bytes]:
    """A pattern whose matches follow each other without a gap, from the first stanza to the last newline."""
    relation, end = (_WRAPPED_RELATION, rf"\n{_COMMENTS}") if layout.untidy else (".*+", r"\n")
    ending = rf"(?:{_extra_line(extras, layout.untidy)}|(?!))*+(?:\n|\Z)"
    if layout.orders:
        ending = f"(?:{_order_trie(layout.orders)}|{ending})"
    # `(?:x|)` is much faster than `(?:x)?`.
    usual = (
        rf"package: ({_NAME}){end}version: ({_NUMBER}){end}"
        rf"(?:depends: ({relation}){end}|)(?:conflicts: ({relation}){end}|)"
        rf"(?:provides:(?: ({_FEATURES})| ?){end}|)"
        rf"(?:installed: (?:(true)|false){end}|)(?:was-installed: (?:true|false){end}|)"
        rf"(?:keep: ({_KEEP})\n|){ending}"
    )
    return re.compile(f"(?:{usual}|({_ANY_STANZA}))(?:(?=p)|{_GAP})".encode())


def loose_pattern(extras: Collection[str], layout: Layout) -> re.Pattern[bytes]:
    """A slower pattern for the whole of one package stanza, with its lines in any order and any blanks.

    It has the same groups. `(?(n)(?!))` refuses a key whose group has matched already, and the empty group at
    the end makes `lastindex` say that any group may have matched.
    """
    relation = _WRAPPED_RELATION if layout.untidy else ".*+"
    lines = [
        rf"version:(?(2)(?!))~({_NUMBER})",
        rf"depends:(?(3)(?!))~({relation})",
        rf"conflicts:(?(4)(?!))~({relation})",
        rf"provides:(?(5)(?!))(?(8)(?!))~({_FEATURES})",
        r"installed:(?(6)(?!))(?(9)(?!))~(true)",
        rf"keep:(?(7)(?!))~({_KEEP})",
        r"provides:(?(5)(?!))(?(8)(?!))()",
        r"installed:(?(6)(?!))(?(9)(?!))~(false)",
        r"was-installed:(?(10)(?!))~(true|false)",
    ]
    line = "|".join([*(rf"{core}~\n" for core in lines), _extra_line(extras, layout.untidy)])
    pattern = rf"package:~({_NAME})~\n(?:{line}){{1,999}}(?(2)|(?!))()"
    return re.compile(pattern.replace("~", r"[ \t]*+").encode())


def unfold(text: bytes) -> bytes:
    """A wrapped value on one line."""
    first, *more = text.split(b"\n")
    return b"".join([first, *[line[1:] for line in more]]) if more else text


def _extra_line(extras: Collection[str], wrapped: bool) -> str:
    keys = [f"{key}:" for key in extras] if len(extras) <= _KEYS_IN_PATTERN else []
    if wrapped and keys:
        return rf"{_trie(keys)}.*+\n{_CONTINUATIONS}|#.*+\n"
    return rf"{_trie(['#', *keys])}.*+\n"


def _order_trie(orders: Collection[tuple[str, ...]]) -> str:
    """The rest of a stanza whose keys come in one of some orders. A known next key costs no choice."""
    branches: dict[str, list[tuple[str, ...]]] = {}
    for order in orders:
        branches.setdefault(order[0] if order else "", []).append(order[1:])
    options = [rf"{key}:.*+\n{_order_trie(rests)}" if key else r"\n" for key, rests in branches.items()]
    return options[0] if len(options) == 1 else f"(?:{'|'.join(options)})"


def _trie(keys: list[str], depth: int = 0) -> str:
    """Alternatives that read a shared prefix once. Keys end in a colon, so none is a prefix of another."""
    if len(keys) == 1 or depth == 8:
        return f"(?:{'|'.join(keys)})"
    shared = commonprefix(keys)  # noqa: RUF071
    branches: dict[str, list[str]] = {}
    for key in keys:
        branches.setdefault(key[len(shared)], []).append(key[len(shared) :])
    return f"{shared}(?:{'|'.join(_trie(branch, depth + 1) for branch in branches.values())})"
