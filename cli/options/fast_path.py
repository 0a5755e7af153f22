"""Reads an ordinary command line without Typer, which takes as long to load as a large problem to solve.

Help, mistakes and unusual spellings are all left to Typer, and a property test holds the two readings equal.
"""

from collections.abc import Sequence
from typing import Any

from cli.options.table import COMMANDS, Invocation, flags, lacks_arguments, options


def parse(words: Sequence[str]) -> Invocation | None:
    """The invocation that Typer would read from these words, or `None` if Typer has to be asked."""
    if not words or words[0] not in COMMANDS:
        return None
    command, offered = COMMANDS[words[0]], options(words[0])
    fields = {flag: field for field, option in offered.items() for flag in flags(field, option)}
    arguments: list[str] = []
    given: dict[str, Any] = {}
    rest = iter(words[1:])
    for word in rest:
        if word == "-" or not word.startswith("-"):
            arguments.append(word)
            continue
        flag, equals, attached = word.partition("=") if word.startswith("--") else (word, "", "")
        if flag not in fields:
            return None
        field, option = fields[flag], offered[fields[flag]]
        if not option.takes and not equals:
            given[field] = flags(field, option)[flag]
            continue
        text = attached if equals else next(rest, "")
        if not option.takes or not text:
            return None
        try:
            value = option.read(text)
        except ValueError:
            return None
        given[field] = (*given.get(field, ()), value) if Invocation._field_defaults[field] == () else value
    invocation = Invocation(words[0], tuple(arguments), **given)
    return None if lacks_arguments(invocation) or len(arguments) > command.most else invocation
