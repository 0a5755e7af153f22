"""One item of a Depends, Conflicts or Provides field."""

import operator
import re
from typing import NamedTuple

from resolver.debian.reading.version import VERSION, version_key

NAME = r"[^\s,|()\[\]<>:]++"
"""apt accepts far more than Debian's policy does, and third parties use that."""
PLAIN_NAME = r"[A-Za-z0-9][A-Za-z0-9.+_-]*+"

_RELATION = re.compile(
    rf"\s*({NAME}(?::+{NAME})*?)(?::+({NAME}))?\s*(?:\(\s*(<<|<=|=|>=|>>|<|>)\s*({VERSION})\s*\)\s*)?",
)
_USUAL = re.compile(r"([a-z0-9.+-]++)()(?: \((<<|<=|=|>=|>>) ([0-9][\w.+~:-]{0,999}+)\)|)", re.ASCII)
"""Some of the same texts with the same groups, in half the time."""
_PATH = re.compile(r",\s*(?:[./]|builddeps:)")
_HOLDS = {"<<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">>": operator.gt}
_OBSOLETE = {"<": "<=", ">": ">="}


class Relation(NamedTuple):
    """`name:qualifier (op version)`. All but the name may be empty."""

    name: str
    qualifier: str
    op: str
    version: str

    def allows(self, key: str | None) -> bool:
        """Whether the version with this sort key is within the bound. No version at all meets no bound."""
        return not self.op or (key is not None and _HOLDS[self.op](key, version_key(self.version)))

    def __str__(self) -> str:
        name = f"{self.name}:{self.qualifier}" if self.qualifier else self.name
        return f"{name} ({self.op} {self.version})" if self.op else name


def parse_relation(text: str) -> Relation:
    """Raises `ValueError`; the caller knows the line."""
    match = _USUAL.fullmatch(text) or _RELATION.fullmatch(text)
    if match is None:
        raise ValueError(f"expected a relation such as 'libc6 (>= 2.36)', found {text.strip()[:80]!r}")
    name, qualifier, op, version = match.groups("")
    # The named tuple's own constructor is written in Python, and a request makes tens of thousands.
    return tuple.__new__(Relation, (name, qualifier, _OBSOLETE.get(op, op), version))


def parse_provides(text: str) -> list[Relation]:
    """The names in a Provides field. `apt install ./x.deb` adds the path, which need not read as a name."""
    items = list(filter(None, map(str.strip, text.split(","))))
    if _PATH.search("," + text):
        items = [item for item in items if _RELATION.fullmatch(item)]
    provides = [parse_relation(item) for item in items]
    for relation in provides:
        if relation.op not in ("", "="):
            raise ValueError(f"only = can give a provided version, found {str(relation)!r}")
    return provides
