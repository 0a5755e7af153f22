"""The grammar's text and the patterns of its terminals, available without importing Lark."""

import os

with open(os.path.join(os.path.dirname(__file__), "cudf.lark"), encoding="utf-8") as _file:
    GRAMMAR = _file.read()


def terminal(name: str) -> str:
    """The regular expression that the grammar gives a terminal."""
    line = GRAMMAR.partition(f"\n{name}: /")[2].partition("/\n")[0]
    return f"(?:{line})" if "|" in line else line
