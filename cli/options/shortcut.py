"""Reads an ordinary command line without Typer, which takes as long to load as a large problem to solve.

`cli.options.app` is the authority. Help, completion, mistakes and unusual spellings are all left to it, and a
property test holds the two readings equal.
"""

import re
from collections.abc import Sequence
from typing import Any

from cli.options.invocation import Invocation

_SHORT = {"-u": "--universe", "-c": "--criteria", "-t": "--timeout", "-o": "--output"}
_SEARCH = {"--criteria", "--timeout", "--algorithm", "--json"}
_FRONT = {"--all", "--pick", "--plot"}
_SOLVE = _SEARCH | _FRONT | {"--at-most", "--output"}
_VERB = _SOLVE | {"--universe", "--apt"}
_WHY = _SEARCH | {"--at-most", "--universe", "--apt", "--install", "--remove", "--upgrade", "--upgrade-all"}
_MANY = 1 << 30

COMMANDS = {
    "install": (_VERB, 1, _MANY),
    "remove": (_VERB, 1, _MANY),
    "upgrade": (_VERB, 0, _MANY),
    "solve": (_SOLVE, 1, 1),
    "check": ({"--criteria", "--json"}, 1, 2),
    "why": (_WHY, 1, 1),
    "why-not": (_WHY, 1, 1),
    "moco": (_SEARCH | _FRONT, 1, 1),
}
"""Each command's options, and the fewest and most arguments it takes."""


def parse(words: Sequence[str]) -> Invocation | None:
    """The invocation that Typer would read from these words, or `None` if Typer has to be asked."""
    if not words or words[0] not in COMMANDS:
        return None
    options, fewest, most = COMMANDS[words[0]]
    arguments: list[str] = []
    given: dict[str, Any] = {}
    rest = iter(words[1:])
    for word in rest:
        if word == "-" or not word.startswith("-"):
            arguments.append(word)
            continue
        flag, equals, attached = _SHORT.get(word, word).partition("=")
        if flag not in options:
            return None
        field = flag[2:].replace("-", "_")
        default = Invocation._field_defaults[field]
        if default is False and not equals:
            given[field] = True
            continue
        value = attached if equals else next(rest, "")
        if default is False or not value:
            return None
        if default == ():
            given[field] = (*given.get(field, ()), value)
        elif field == "timeout" and re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", value):
            given[field] = float(value)
        elif field == "pick" and re.fullmatch(r"[1-9][0-9]{0,8}", value):
            given[field] = int(value)
        elif field in ("timeout", "pick"):
            return None
        else:
            given[field] = value
    return Invocation(words[0], tuple(arguments), **given) if fewest <= len(arguments) <= most else None
